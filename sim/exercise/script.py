"""The controller's script. An event is kept from the simulation until it is due, so it can be changed."""

from collections.abc import Mapping
from dataclasses import replace
from math import inf
from typing import Any

from scenarios.faults.errors import Location, refusal
from scenarios.injects import InjectReader
from scenarios.model.clock import format_clock
from scenarios.model.events import Event, NewOrder
from scenarios.model.scenario import Scenario
from sim.exercise.drill import Written


def due_time(event: Event) -> float:
    """When it begins or is announced, whichever is first."""
    return min(event.at, event.reported)


class Script:
    """`parts` has each event by its id, as it now stands. Only a flood has several, which share their times.

    Those that are not `waiting` at the start are `fixed`: the night's, daily ones, and those of other files.
    """

    def __init__(self, scenario: Scenario, written: Mapping[str, Written]) -> None:
        self._scenario, self._written, day = scenario, dict(written), scenario.day
        self._reader = InjectReader(scenario, may_name_files=False)
        self.parts: dict[str, list[Event]] = {}
        for event in scenario.events:
            flood, _, number = event.id.rpartition(".")
            is_later_part = event.id not in written and number.isdigit() and self.is_flood(flood)
            self.parts.setdefault(flood if is_later_part else event.id, []).append(event)
        self.waiting = {key for key in self.parts if key in written and day.start < self.due(key) < day.end}
        self.fixed = tuple(part for key in self.parts if key not in self.waiting for part in self.parts[key])
        self.dropped: set[str] = set()
        self._retimed: set[str] = set()

    @property
    def is_changed(self) -> bool:
        """Whether the controller has moved, dropped or added anything."""
        return bool(self.dropped or self._retimed)

    @property
    def next_due(self) -> float:
        """When the first waiting event is due; infinite if there is none."""
        return min(map(self.due, self.waiting), default=inf)

    @property
    def played(self) -> tuple[Event, ...]:
        """All that were not dropped, in the order of the file."""
        return tuple(part for key in self.parts if key not in self.dropped for part in self.parts[key])

    def due(self, key: str) -> float:
        """The `due_time` of the event with that id."""
        return due_time(self.parts[key][0])

    def is_flood(self, key: str) -> bool:
        """Whether that is the id of an event that is written as a flood."""
        return bool(self._written.get(key, {}).get("flood"))

    def take(self, time: float) -> list[Event]:
        """The waiting events that are due by then. They can no longer be changed."""
        due = [key for key in self.parts if key in self.waiting and self.due(key) <= time]
        self.waiting -= set(due)
        return [part for key in due for part in self.parts[key]]

    def move(self, key: str, due: float) -> None:
        """Make a waiting event due at another time. Its end, its report and its window move with it."""
        self.parts[key] = [_moved(part, due, self._scenario.day.end) for part in self.parts[key]]
        self._retimed.add(key)

    def drop(self, key: str) -> None:
        """Leave out a waiting event."""
        self.waiting.remove(key)
        self.dropped.add(key)

    def read(self, written: Written, now: float) -> tuple[list[Event], list[str]]:
        """The parts of a new event that does not repeat, and its warnings. Raises `ScenarioError`."""
        taken = tuple(part for parts in self.parts.values() for part in parts)
        parts, warnings = self._reader.read(replace(self._scenario, events=taken), written, now)
        if not parts:
            raise refusal(Location("the event"), "it would change nothing")
        return parts, [warning.cause for warning in warnings]

    def add(self, written: Written, now: float) -> None:
        """Let a new event wait for its time."""
        parts, _ = self.read(written, now)
        key = parts[0].id
        self.parts[key], self._written[key] = parts, written
        self.waiting.add(key)
        self._retimed.add(key)

    def as_written(self) -> dict[str, Written]:
        """The events that were played, by id, in their authors' words and with the times that they got."""
        return {
            key: self._with_times(written, self.parts[key][0]) if key in self._retimed else written
            for key, written in self._written.items()
            if key not in self.dropped
        }

    def _with_times(self, written: Written, event: Event) -> Written:
        def text(time: float) -> str:
            return format_clock(self._scenario.clock.local(time))

        times = {"at": text(event.at)}
        if event.until < inf:
            times["until"] = text(event.until)
        if event.reported != event.at:
            times["reported"] = text(event.reported)
        rest = {name: value for name, value in written.items() if name not in ("at", "until", "reported")}
        if isinstance(event, NewOrder) and event.gives_window:
            rest["order"] = {**written["order"], "window": [text(event.opens), text(event.closes)]}
        return times | rest


def _moved(event: Event, due: float, period_end: float) -> Event:
    def moved(time: float) -> float:
        return due + (time - due_time(event))

    times: dict[str, Any] = {name: moved(getattr(event, name)) for name in ("at", "until", "reported")}
    if isinstance(event, NewOrder):
        times["opens"] = min(moved(event.opens), period_end)
        times["closes"] = period_end if event.closes >= period_end else moved(event.closes)
    return replace(event, **times)
