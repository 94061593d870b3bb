"""How the team did, against the built-in policies on the same events."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from math import ceil, inf
from pathlib import Path
from typing import Any, NamedTuple

from scenarios.model.clock import MINUTES_PER_DAY
from scenarios.model.policies import DEFAULT_POLICY
from scenarios.model.scenario import Scenario, is_time_of_day
from sim.exercise.drill import WrittenDrill
from sim.exercise.pages import render
from sim.exercise.play import INSTANT, Choice, Exercise, NewsItem
from sim.exercise.views import script_view
from sim.exercise.words import FIGURES, NOTICEABLE, Words
from sim.outcome import Outcome, outcome_files
from sim.replay.saved_steps import after_steps
from sim.results.figures import descriptions
from sim.results.figures.expectations import Verdict, judge
from sim.results.figures.headline import headline
from sim.results.figures.summary import FORMAT
from sim.results.origin import Switch
from sim.results.storage import files
from sim.rules.prices import tariff
from sim.runner.day import Runner
from sim.simulation import STEPPED
from sim.studies.ranking import rank_figures

TEAM = "team"
PLAYERS = {
    TEAM: ("Your team", ""),
    "detour": ("No re-planning", "Drivers find their own way round, and nobody answers the news"),
    "reoptimize": ("The optimiser", "It knows what the team knew, and re-plans at all news"),
    "hindsight": ("With hindsight", "The optimiser knows every event from the start"),
}
_DAYS_TO_REPLAY = 16  # in all, to weigh the decisions; each trial plays the whole period
_FEWEST_TURNS, _MOST_SHOWN = 3, 5
_HARMS = "stranded", "weighted_critical", "weighted_unserved", "priced_cost"  # the gravest first
_LABELS = {key: label.strip() for key, label in descriptions.FIGURES.items()} | {
    "lost_without_power": "Sales lost for want of power",
    "driving_minutes": "Minutes of driving",
    "early_minutes": "Minutes of waiting for windows",
    "held_minutes": "Minutes held at stations",
    "break_minutes": "Minutes on breaks",
}
_STATION_FIGURES = {
    "truck": "first served by",
    "arrived": "first truck arrives",
    "start": "first unloading starts",
}


class _Turn(NamedTuple):
    """The news and the team's choices from `start` until the next turn."""

    start: float
    news: list[NewsItem]
    choices: list[Choice]

    @property
    def follows_optimiser(self) -> bool:
        """Whether all news was answered at once, and only by accepting suggestions."""
        times = [choice.at for choice in self.choices]
        is_answered = all(any(abs(time - item.at) <= INSTANT for time in times) for item in self.news)
        return is_answered and all(choice.kind in ("accept", "keep") for choice in self.choices)


def debrief_files(
    exercise: Exercise, runner: Runner, drill: WrittenDrill, folder: Path
) -> dict[str, str | bytes]:
    """The result folder of an exercise that is over, by file name."""
    played, words = replace(runner.scenario, events=exercise.script.played), exercise.words
    team, others = exercise.simulation.results(STEPPED, with_steps=True), runner.on(played)
    outcomes = {name: team if name == TEAM else others.run(name) for name in PLAYERS}
    judged = _Judge(played, runner, team)
    rows = {name: judged.figures(outcome) for name, outcome in outcomes.items()}
    verdicts = {name: judge(played.expect, outcome.summary) for name, outcome in outcomes.items()}
    scorecard = {
        "format": FORMAT,
        "figures": {name: {key: row[key] for key in FIGURES} for name, row in rows.items()},
        "expectations": [verdict._asdict() for verdict in verdicts[TEAM]],
        "costliest": judged.costliest(_turns(exercise), words),
    }
    page = render(
        "debrief.html",
        name=played.name,
        headline=headline(played, team.summary, team.log),
        against=words.differences(rows[DEFAULT_POLICY], rows[TEAM]),
        players=PLAYERS,
        figures=list(_figure_rows(words, rows)),
        expectations=[_expectation(played, words, each) for each in zip(*verdicts.values(), strict=True)],
        scorecard=scorecard,
        exercise=exercise,
        script=script_view(exercise),
        words=words,
    )
    is_changed = exercise.script.is_changed
    missed = [verdict.path for verdict in verdicts[DEFAULT_POLICY] if is_changed and not verdict.passed]
    return outcome_files(team, report=True) | {
        files.DEBRIEF: page,
        files.SCORECARD: files.as_json(scorecard),
        files.DRILL: drill.text(played, exercise.script.as_written(), missed, folder),
    }


class _Judge:
    """Weighs a turn by letting the optimiser take over just before it, and again just after it."""

    def __init__(self, scenario: Scenario, runner: Runner, team: Outcome) -> None:
        self._scenario, self._runner, self._team = scenario, runner, team
        self._tariff = tariff(scenario, runner.open_roads)

    def figures(self, outcome: Outcome) -> dict[str, float]:
        summary = outcome.summary
        ranked = {"cost": summary["cost"]["total"]} | rank_figures(self._scenario, self._tariff, outcome)
        return {key: summary[key] for key in FIGURES if key not in ranked} | ranked

    def costliest(self, turns: Sequence[_Turn], words: Words) -> list[dict[str, Any]]:
        handed_over, harmful = cache(self._handed_over), []
        for turn, end in zip(turns, [*(turn.start for turn in turns[1:]), inf], strict=False):
            if turn.follows_optimiser:
                continue
            before, after = handed_over(turn.start), handed_over(end)
            harm = [round(after[key] - before[key]) for key in _HARMS]
            if harm > [0] * len(_HARMS) and (effects := words.differences(before, after)):
                shown = {
                    "at": turn.start,
                    "news": [item.text for item in turn.news],
                    "decisions": [choice.text for choice in turn.choices],
                    "change": {key: round(after[key] - before[key], 6) for key in FIGURES},
                    "effects": effects,
                }
                harmful.append((harm, shown))
        harmful.sort(key=lambda pair: pair[0], reverse=True)
        return [shown for _, shown in harmful[:_MOST_SHOWN]]

    def _handed_over(self, time: float) -> dict[str, float]:
        origin, switch = self._team.origin, Switch(time, DEFAULT_POLICY)
        if time == inf or origin is None:
            return self.figures(self._team)
        opening, *later = origin.steps  # The opening plan is not the team's.
        steps = [opening, *(step for step in later if step.at < time)]
        simulation = after_steps(self._runner.on(origin.scenario), STEPPED, steps, time)
        return self.figures(self._runner.play(simulation, [switch], STEPPED, (switch,), with_steps=False))


def _turns(exercise: Exercise) -> list[_Turn]:
    """One for each time of news or of a choice. If they are too many to replay, some are joined."""
    news = [item for item in exercise.news if item.at > exercise.day.start]
    times = sorted({item.at for item in news} | {choice.at for choice in exercise.choices})
    starts = [time for before, time in zip([-inf, *times], times, strict=False) if time - before > INSTANT]
    days = ceil((exercise.day.end - exercise.day.start) / MINUTES_PER_DAY)
    starts = starts[:: max(1, ceil(len(starts) / max(_FEWEST_TURNS, _DAYS_TO_REPLAY // days)))]
    return [
        _Turn(
            start,
            [item for item in news if start <= item.at < end],
            [choice for choice in exercise.choices if start <= choice.at < end],
        )
        for start, end in zip(starts, [*starts[1:], inf], strict=False)
    ]


def _figure_rows(words: Words, rows: dict[str, dict[str, float]]) -> Iterator[tuple[str, list[str]]]:
    for key, figure in FIGURES.items():
        if key == "cost" or any(row[key] >= NOTICEABLE for row in rows.values()):
            yield figure.label, [words.figure(key, row[key]) for row in rows.values()]


def _expectation(scenario: Scenario, words: Words, verdicts: Sequence[Verdict]) -> dict[str, Any]:
    """One expectation in words, with what each player got."""
    path = verdicts[0].path
    owner, _, field = path.rpartition(".")
    label = _LABELS.get(field, field)
    if (station := owner.removeprefix("stations.")) in scenario.stations:
        label = f"{words.station(station)}: {_STATION_FIGURES.get(field, label.lower())}"
    elif path == "cost.total":
        field, label = "cost", "Cost"
    elif owner:
        label = path

    def found(verdict: Verdict) -> str:
        if is_time_of_day(path) and isinstance(verdict.found, int | float):
            return words.time(verdict.found)
        return "none" if verdict.found is None else descriptions.found_text(verdict, scenario.clock)

    return {
        "label": descriptions.figure_label(field, label, scenario.units),
        "wanted": verdicts[0].wanted,
        "found": [(found(verdict), verdict.passed) for verdict in verdicts],
    }
