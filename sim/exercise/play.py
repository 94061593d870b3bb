"""An exercise as it stands. It changes only by entries of the journal, so the journal always rebuilds it."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, replace
from math import inf
from typing import Any, NamedTuple

from sim.dispatch.policy import Proposal
from sim.exercise.drill import Written
from sim.exercise.journal import Entry
from sim.exercise.script import Script, due_time
from sim.exercise.words import Words
from sim.model.records import Deliver, RecordsByType, Release, Report
from sim.results.figures.descriptions import release_text
from sim.results.origin import Decision
from sim.rules.knowledge import as_known
from sim.runner.day import Runner
from sim.simulation import REQUEST, STEPPED, Simulation
from sim.steps import as_decision
from sim.world.dispatcher import GAUGES, SCHEDULE

INSTANT = 0.01  # minutes; an event is handed to the simulation this long before it is due
_ROUTINE = {
    SCHEDULE: ("Time to plan ahead", "The plan covers only the near future, so ask for a new one."),
    GAUGES: ("The tanks have been read", ""),
}


class NewsItem(NamedTuple):
    """Something that the team has learnt `at` a time."""

    at: float
    text: str
    detail: str = ""


class Choice(NamedTuple):
    """What the team did `at` a time, and its forecast `effect`. `kind` is the name of its action."""

    at: float
    kind: str
    text: str
    effect: str = ""


class Exercise:
    """The simulation with its script, the `news` so far, and the team's `choices`.

    `revision` counts the plans that have been applied.
    """

    def __init__(self, runner: Runner, written: Mapping[str, Written]) -> None:
        scenario = runner.scenario
        self.script, self.words = Script(scenario, written), Words(scenario)
        # The delay stands for a dispatcher's time to react, and people take their own.
        dispatch = replace(scenario.dispatch, delay_minutes=0.0)
        opening = runner.on(replace(scenario, events=self.script.fixed, dispatch=dispatch))
        self.simulation, self.day = Simulation.of(opening, STEPPED), scenario.day
        self.dispatcher = self.simulation.dispatcher
        self.news: list[NewsItem] = []
        self.choices: list[Choice] = []
        self.known: set[str] = set()  # the ids of the events that the team has learnt of
        self.revision = 0
        self._told: set[object] = set()  # news comes up again until a plan answers it
        self.simulation.run_to()
        self._note_news()

    @property
    def now(self) -> float:
        return self.dispatcher.now

    @property
    def deliveries(self) -> list[Deliver]:
        """Those that are finished."""
        return list(RecordsByType(self.dispatcher.log)[Deliver])

    @property
    def next_event(self) -> float:
        """When any event next begins, is reported or ends within the period; infinite if none does."""
        times = (time for event in self.script.played for time in (event.at, event.reported, event.until))
        return min((time for time in times if self.now + INSTANT < time < self.day.end), default=inf)

    def plan_entry(self, proposal: Proposal, choice: Choice | None) -> Entry:
        """The entry that applies a checked plan now. The opening plan is nobody's choice."""
        decision = as_decision(self.dispatcher, proposal)
        if not self.dispatcher.is_due:
            decision = replace(decision, cause=REQUEST)
        return {"do": "plan", "decision": asdict(decision), "choice": choice}

    def enter(self, entry: Entry) -> None:
        """Do what an entry says."""
        match entry:
            case {"do": "run", "until": until, "pausing": pausing}:
                self._run(until if until < self.day.end else inf, pausing)
            case {"do": "plan", "decision": fields}:
                self.simulation.repeat([_decision(fields)], ())
                self.revision += 1
                self._note_news()
            case {"do": "move", "event": key, "due": due}:
                self.script.move(key, due)
                self._begin_due_events()
            case {"do": "add", "event": written}:
                self.script.add(written, self.now)
                self._begin_due_events()
            case {"do": "drop", "event": key}:
                self.script.drop(key)
            case {"do": "note"}:
                pass
            case _:
                raise ValueError("an entry of an unknown kind")
        if choice := entry.get("choice"):
            self.choices.append(Choice(*choice))

    def _run(self, until: float, pausing: bool) -> None:
        while not self.dispatcher.is_over and self.now < until:
            due = self.script.next_due
            hand_over = due - INSTANT if due <= until else inf
            if self.now >= hand_over:
                self.simulation.add(self.script.take(due))
            elif self.simulation.run_to(min(until, hand_over)) and self._note_news() and pausing:
                return

    def _begin_due_events(self) -> None:
        """An unreported one waits for the clock, or the team could notice that the moment has changed."""
        if events := self.script.take(self.now):
            self.simulation.add(events)
        if any(event.reported == due_time(event) for event in events):
            self.simulation.advance(self.dispatcher.first_free_time)
            self._note_news()

    def _note_news(self) -> bool:
        """Whether there is any that the team has not had."""
        fresh = {key: item for key, item in self._current_news() if key not in self._told}
        self._told.update(fresh)
        self.news += sorted(fresh.values(), key=lambda item: item.at)
        return bool(fresh)

    def _current_news(self) -> Iterator[tuple[object, NewsItem]]:
        words, log = self.words, RecordsByType(self.dispatcher.log)
        finders = {report["id"]: report["truck"] for report in log[Report]}
        for news in self.dispatcher.news:
            at = max(news.at, self.day.start)
            for event in news.ended:
                yield (news.at, "end", event.id), NewsItem(at, words.ending(event))
            for true in news.learnt:
                self.known.add(true.id)
                event = as_known(self.simulation.scenario, true, news.at)
                finder = finders.get(event.id) and f"Found by the driver of {finders[event.id]}"
                parts = event.note.rstrip("."), words.period(event, "with no known end"), finder
                text = ("Announced. " if event.at > at + INSTANT else "") + words.event(event)
                yield (news.at, event.id), NewsItem(at, text, ". ".join(filter(None, parts)) + ".")
        for number, release in enumerate(log[Release]):
            yield number, NewsItem(release["t"], release_text(self.simulation.scenario, release))
        if self.dispatcher.cause in _ROUTINE:
            yield (self.now, "routine"), NewsItem(self.now, *_ROUTINE[self.dispatcher.cause])


def _decision(fields: Mapping[str, Any]) -> Decision:
    return Decision(**{**fields, "deferred": tuple(fields["deferred"])})
