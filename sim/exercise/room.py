"""One exercise and all who take part: their actions in turn, the clock, and what each is shown."""

import json
import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, replace
from math import floor
from pathlib import Path
from typing import Any, Literal, NamedTuple

from scenarios.faults.errors import Location, ScenarioError, refusal
from sim.dispatch.policy import Proposal
from sim.exercise import actions, views
from sim.exercise.actions import ConflictError, RefusedError
from sim.exercise.debrief import debrief_files
from sim.exercise.drill import WrittenDrill
from sim.exercise.edits import Editor
from sim.exercise.journal import Entry, Journal
from sim.exercise.play import INSTANT, Choice, Exercise
from sim.exercise.road_map import RoadMap, roads_without_events
from sim.exercise.words import forecast_figures
from sim.results.figures.summary import FORMAT
from sim.results.storage.checksums import checksum
from sim.results.storage.inputs import graph_digest, scenario_digest
from sim.results.storage.ownership import write_folder
from sim.results.storage.replacement import locked
from sim.roads.time_dependent import load_time_dependent_search
from sim.roads.timed_legs import load_leg_tables
from sim.runner.day import Runner
from sim.settings import SettingError
from sim.world.forecast import forecast

Role = Literal["controller", "team"]
_TICK_SECONDS = 1.0


@dataclass(frozen=True)
class _Clock:
    running: bool = False
    speed: float = 5.0  # minutes a second
    pauses_on_news: bool = True
    paused_for_news: bool = False


class _Suggestion(NamedTuple):
    proposal: Proposal
    effect: str
    view: views.Data


class Shown(NamedTuple):
    """A page's state as JSON. Its `tag` depends on nothing else, so it tells of nothing else."""

    tag: str
    body: bytes


class Room:
    """The exercise in a folder, begun or taken up where it stopped. Only one room may have a folder.

    `shown` has each role's state, and `debrief` the result files once they are written. Both may be read at
    any time, from any thread. `say` gets what the person at the terminal should know.
    """

    def __init__(self, runner: Runner, path: Path, folder: Path, say: Callable[[str], None]) -> None:
        scenario, self.folder, self._say = runner.scenario, folder, say
        self.name, self._runner, self._drill = scenario.name, runner, WrittenDrill(path)
        self._journal = _journal_of(runner, folder)
        self.is_resumed = bool(self._journal.entries)
        self.exercise = self._rebuilt()
        self.road_map = RoadMap(scenario.roads, roads_without_events(scenario, path))
        self.setting = views.setting(scenario, self.exercise.words, self.road_map)
        self.shown: dict[Role, Shown] = {}
        self.debrief: Mapping[str, str | bytes] = {}
        self._turn, self._clock, self._fault = threading.Lock(), _Clock(), ""
        self._suggestion: _Suggestion | None = None
        self._prepare()

    def act(self, role: Role, action: actions.Action) -> views.Data:
        """Take an action, and return its answer once it is on the disk. Raises `RefusedError`."""
        if role != "controller" and not isinstance(action, actions.TeamAction):
            raise RefusedError("Only the controller can do that.")
        with self._turn:
            if self.exercise.dispatcher.is_over:
                raise RefusedError("The exercise is over.")
            try:
                return self._answer(action)
            finally:
                self._show()

    def keep_time(self, stopping: threading.Event) -> None:
        """Call `tick` once a second until told to stop."""
        began = time.monotonic()
        while not stopping.wait(_TICK_SECONDS - (time.monotonic() - began) % _TICK_SECONDS):
            self.tick()

    def tick(self) -> None:
        """Let a second pass on a running clock, or write the debrief if that is due."""
        with self._turn:
            try:
                if self.exercise.dispatcher.is_over and not (self.debrief or self._fault):
                    self._write_debrief()
                elif self._clock.running and self._suggestion is None:
                    steps = floor((self.exercise.now + INSTANT / 2) / self._clock.speed) + 1
                    self._run(steps * self._clock.speed, pausing=self._clock.pauses_on_news)
                else:
                    return
            except Exception as error:  # The server must go on, and nobody is waiting for an answer.
                self._fault, self._clock = str(error), replace(self._clock, running=False)
                self._say(f"error: {error}")
            self._show()

    def _prepare(self) -> None:
        """Load all that the first suggestion would wait for, and make the opening plan."""
        simulation, snapshot = self.exercise.simulation, self.exercise.dispatcher.snapshot()
        simulation.planner.load()
        load_time_dependent_search(self._runner.open_roads)
        load_leg_tables(snapshot.known.roads)
        if not self.is_resumed:
            self._enter(self.exercise.plan_entry(simulation.planner.first(snapshot), None))
        self._show()

    def _answer(self, action: actions.Action) -> views.Data:
        exercise = self.exercise
        match action:
            case actions.Suggest():
                self._suggestion = self._suggestion or self._suggested()
            case actions.Answer():
                self._answer_suggestion(action)
            case actions.Send() | actions.Move() | actions.Lock():
                self._edit(action)
            case actions.SetClock():
                changes = action.model_dump(exclude={"do"}, exclude_none=True)
                if action.running:
                    changes["paused_for_news"], self._suggestion = False, None
                self._clock = replace(self._clock, **changes)
            case actions.Jump():
                self._clock, is_next = replace(self._clock, running=False), action.do == "next"
                self._run(exercise.next_event if is_next else exercise.day.end, pausing=is_next)
            case actions.Reschedule():
                self._reschedule(action)
            case actions.AddEvent():
                return {"warnings": self._add(action.event)}
            case actions.PickRoad():
                return self.road_map.place(action.x, action.y, action.reach)
        return {}

    def _suggested(self) -> _Suggestion:
        exercise, words = self.exercise, self.exercise.words
        snapshot, planner = exercise.dispatcher.snapshot(), exercise.simulation.planner
        proposal = planner.search(snapshot)
        before, after = forecast(snapshot, snapshot.plan), forecast(snapshot, proposal.plan)
        view = views.suggestion_view(snapshot, words, proposal.plan, before, after)
        view["key"] = checksum(json.dumps([exercise.revision, snapshot.now, view]).encode())[:12]
        effect = "; ".join(words.differences(forecast_figures(before), forecast_figures(after)))
        return _Suggestion(proposal, effect, view)

    def _answer_suggestion(self, action: actions.Answer) -> None:
        exercise, suggestion = self.exercise, self._suggestion
        if suggestion is None or suggestion.view["key"] != action.key:
            raise ConflictError("That suggestion has been answered or overtaken. Ask for a new one.")
        if action.do == "refuse":
            choice = Choice(exercise.now, "refuse", "Refused the optimiser's plan")
            self._enter({"do": "note", "choice": choice})
        elif suggestion.view["changes"]:
            choice = Choice(exercise.now, "accept", "Accepted the optimiser's plan", suggestion.effect)
            self._enter(exercise.plan_entry(suggestion.proposal, choice))
        else:
            choice = Choice(exercise.now, "keep", "Kept the plan, as the optimiser advised")
            self._enter(exercise.plan_entry(suggestion.proposal, choice))
        self._suggestion = None

    def _edit(self, action: actions.Edit) -> None:
        exercise, snapshot = self.exercise, self.exercise.dispatcher.snapshot()
        if action.revision != exercise.revision:
            raise ConflictError("Someone else has just changed the plan. Look at it, and then try again.")
        edited = Editor(snapshot, exercise.words).edited(action)
        before, after = map(forecast_figures, (forecast(snapshot, snapshot.plan), edited.forecast))
        effect = "; ".join(exercise.words.differences(before, after))
        proposal = Proposal(edited.plan, deferred=frozenset(snapshot.orders))
        self._enter(exercise.plan_entry(proposal, Choice(exercise.now, action.do, edited.text, effect)))

    def _reschedule(self, action: actions.Reschedule) -> None:
        exercise, script = self.exercise, self.exercise.script
        if action.event not in script.waiting or script.due(action.event) != action.due:
            raise ConflictError("That event has begun, or someone else has just changed it.")
        if action.do == "drop":
            self._enter({"do": "drop", "event": action.event})
        else:
            due = exercise.now if action.do == "release" else self._time_within(action.to)
            self._enter({"do": "move", "event": action.event, "due": due})

    def _add(self, typed: Mapping[str, Any]) -> list[str]:
        exercise, event = self.exercise, dict(typed)
        if event.keys() & {"repeat", "id"}:
            raise RefusedError("An added event gets its own id, and does not repeat.")

        def minute(text: object) -> object:
            return exercise.words.typed_time(text, exercise.now) if isinstance(text, str) else text

        event |= {name: minute(event[name]) for name in ("at", "until", "reported") if name in event}
        if isinstance(order := event.get("order"), dict) and isinstance(order.get("window"), list):
            event["order"] = order | {"window": list(map(minute, order["window"]))}
        try:
            parts, warnings = exercise.script.read(event, exercise.now)
        except ScenarioError as error:
            causes = "; ".join(fault.cause for fault in error.faults).replace("`", "")
            raise RefusedError(f"This event cannot be added: {causes}.") from None
        self._check_within(parts[0].at)
        self._enter({"do": "add", "event": event})
        return warnings

    def _time_within(self, text: str) -> float:
        self._check_within(minute := self.exercise.words.typed_time(text, self.exercise.now))
        return minute

    def _check_within(self, minute: float) -> None:
        if minute >= (end := self.exercise.day.end):
            raise RefusedError(f"That is too late. The exercise ends at {self.exercise.words.time(end)}.")

    def _run(self, until: float, *, pausing: bool) -> None:
        self._clock = replace(self._clock, paused_for_news=False)
        self._enter({"do": "run", "until": min(until, self.exercise.day.end), "pausing": pausing})
        if self.exercise.dispatcher.is_over:
            self._clock = replace(self._clock, running=False)

    def _enter(self, entry: Entry) -> None:
        """Do it and save it, or else do neither."""
        exercise = self.exercise
        before, known = (exercise.now, exercise.revision), len(exercise.news)
        try:
            exercise.enter(entry)
            self._journal.add(entry)
        except Exception as error:
            self.exercise, self._suggestion = self._rebuilt(), None
            if isinstance(error, OSError):
                raise RefusedError(
                    f"That could not be saved, so it was not done: {error.strerror}."
                ) from None
            raise
        has_news, self._fault = len(exercise.news) > known, ""
        if has_news or (exercise.now, exercise.revision) != before:
            self._suggestion = None
        if entry.get("choice"):
            self._clock = replace(self._clock, paused_for_news=False)
        elif has_news and (self._clock.pauses_on_news or not self._clock.running):
            self._clock = replace(self._clock, running=False, paused_for_news=True)

    def _rebuilt(self) -> Exercise:
        exercise = Exercise(self._runner, self._drill.events)
        for line, entry in enumerate(self._journal.entries, start=2):
            try:
                exercise.enter(entry)
            except (ValueError, TypeError, LookupError) as error:
                cause = f"damaged: this entry cannot be done ({error})"
                raise refusal(Location(str(self._journal.path), line), cause) from None
        return exercise

    def _write_debrief(self) -> None:
        contents = debrief_files(self.exercise, self._runner, self._drill, self.folder)
        with locked(self.folder):
            write_folder(self.folder, contents)
        self.debrief = contents
        self._say(f"The exercise is over. For the debrief, open {self.folder / 'debrief.html'}")

    def _show(self) -> None:
        exercise, is_over = self.exercise, self.exercise.dispatcher.is_over
        snapshot = exercise.dispatcher.snapshot()
        known = views.known_view(exercise, self.road_map, snapshot, forecast(snapshot, snapshot.plan))
        known["clock"] = asdict(self._clock)
        known["suggestion"] = self._suggestion and self._suggestion.view
        known["phase"] = "debrief" if self.debrief else "over" if is_over else "play"
        truth = views.true_view(exercise, self.road_map) | {"fault": self._fault}
        self.shown = {"team": _shown(known), "controller": _shown(known | {"truth": truth})}


def _shown(state: views.Data) -> Shown:
    body = json.dumps(state, allow_nan=False, separators=(",", ":")).encode()
    return Shown(checksum(body)[:16], body)


def _journal_of(runner: Runner, folder: Path) -> Journal:
    scenario = runner.scenario
    digest = checksum((scenario_digest(scenario) + graph_digest(scenario)).encode())[:16]
    header = {"format": FORMAT, "scenario": digest, "settings": asdict(runner.settings)}
    journal = Journal(folder, header)
    if journal.header != header:
        cause = "holds an exercise of another scenario, or of this one before an edit or with other options"
        raise SettingError(f"{folder} {cause}; to begin a new one, name another folder with --out")
    return journal
