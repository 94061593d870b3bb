"""Reads an event that comes up while a scenario runs, as if it were written in the scenario's file."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import count
from math import ceil, inf, isfinite
from numbers import Real
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from scenarios.composing.dated_times import convert_dated_times
from scenarios.faults.errors import Fault, Findings, Location, ScenarioError, refusal
from scenarios.faults.limits import EVENTS
from scenarios.loader import as_yaml
from scenarios.model.clock import MINUTES_PER_DAY, format_hours, parse_clock
from scenarios.model.events import Closure, Event, NewOrder, Slowdown, written_id
from scenarios.model.scenario import Scenario, Span
from scenarios.model.wall_clock import WallClock
from scenarios.reading.tree import Fields, entries_at
from scenarios.reading.yaml_tree import read_yaml
from scenarios.resolve.context import Context
from scenarios.resolve.events import EventResolver
from scenarios.resolve.fleet import refuse_huge_orders
from scenarios.resolve.network import Network
from scenarios.roads.places import PlaceFinder
from scenarios.schema.events import EventSpec
from scenarios.schema.messages import faults_of
from scenarios.schema.scenario import ScenarioSpec
from scenarios.schema.settings import DaySpec

_WHERE = Location("the event")
_TIMES = "at", "until", "reported", "opens", "closes"


@dataclass(frozen=True, kw_only=True)
class _RunningContext(Context):
    """Of the file, only the new event is at hand. The period is the scenario's."""

    scenario: Scenario

    @property
    def day(self) -> Span:
        return self.scenario.day

    @property
    def clock(self) -> WallClock:
        return self.scenario.clock

    @property
    def max_water_m(self) -> float:
        return self.scenario.max_water_m


class InjectReader:
    """Reads events for the roads, sites and trucks of one scenario. Trusted ones `may_name_files`."""

    def __init__(self, scenario: Scenario, *, may_name_files: bool = True) -> None:
        self._may_name_files = may_name_files
        self._places = PlaceFinder(scenario.roads, None, Findings())

    def read(
        self, scenario: Scenario, written: object, now: float, *, may_be_past: bool = False
    ) -> tuple[list[Event], list[Fault]]:
        """The event, or one for each day, and its warnings. Its id differs from those in `scenario`.

        `at` is `now` by default, and a time may be a number of minutes. Raises `ScenarioError`.
        """
        if not isinstance(written, Mapping):
            raise refusal(
                _WHERE, f"expected a mapping such as {{'breakdown': {{'truck': 'T1'}}}}, not {written!r}"
            )
        findings, exact = self._places.findings, dict[float, float]()
        findings.faults, findings.warnings = [], []
        at = now if written.get("at") is None else written["at"]
        spec = _validated(scenario, _with_clock_times({**written, "at": at}, scenario.clock, exact), findings)
        if getattr(getattr(spec, spec.kind), "file", None) is not None and not self._may_name_files:
            raise refusal(_WHERE, "it may not name a file")
        day = DaySpec.model_construct(set(), days=ceil(scenario.day.end / MINUTES_PER_DAY))
        alone = ScenarioSpec.model_construct(day=day, depots=[], stations=[], events=[spec])
        context = _RunningContext(alone, Path(), findings, frozenset(), scenario=scenario)
        sites, network = (scenario.depots, scenario.stations), Network(scenario.roads, {})
        resolver = EventResolver(context, *sites, scenario.trucks, network, self._places)
        refuse_huge_orders(context, dict(scenario.trucks))
        events = [_settled(event, exact) for event in resolver.resolve(_free_id(scenario, spec), spec)]
        if spec.repeat and not may_be_past:
            events = [replace(event, reported=now) for event in events if event.at >= now]
        taken = {event.id for event in scenario.events}
        for event in events:
            for cause in _faults(scenario, event, taken, -inf if may_be_past else now):
                findings.fault(_WHERE, cause)
        EVENTS.check(len(scenario.events) + len(events), _WHERE)
        if findings.faults:
            raise findings.error()
        return events, findings.warnings

    def added_to(self, scenario: Scenario, written: Iterable[object]) -> Scenario:
        """The scenario with these events more, before it runs. Raises `ScenarioError`."""
        for event in written:
            events, _ = self.read(scenario, event, scenario.day.start, may_be_past=True)
            scenario = replace(scenario, events=(*scenario.events, *events))
        return scenario


def _with_clock_times(
    written: Mapping[Any, Any], clock: WallClock, exact: dict[float, float]
) -> dict[Any, Any]:
    """The event with each number of minutes as a clock time. `exact` gets what each then stands for."""

    def as_text(time: object) -> object:
        if isinstance(time, bool) or not isinstance(time, Real) or not (isfinite(time) and float(time) >= 0):
            return time
        text = format_hours(clock.local(float(time)))
        exact[clock.elapsed(parse_clock(text) or 0.0)] = float(time)
        return text

    event = {key: as_text(value) if key in _TIMES else value for key, value in written.items()}
    if isinstance(order := event.get("order"), Mapping) and isinstance(order.get("window"), list | tuple):
        event["order"] = {**order, "window": list(map(as_text, order["window"]))}
    return event


def _validated(scenario: Scenario, event: Mapping[Any, Any], findings: Findings) -> EventSpec:
    text = as_yaml({"day": {"date": scenario.clock.date}, "events": [event]}, _WHERE)
    root = read_yaml(text, lambda line: _WHERE, findings)
    assert isinstance(root, Fields)
    convert_dated_times(root)
    fields = next(entries_at(root, "events.*"))
    assert isinstance(fields, Fields)
    try:
        return EventSpec.model_validate(fields)
    except ValidationError as error:
        raise ScenarioError(*faults_of(error, fields)) from None


def _free_id(scenario: Scenario, spec: EventSpec) -> str:
    """By default its kind and its position after the scenario's own, where a daily event counts once."""
    taken = {written_id(event.id) for event in scenario.events}
    names = (f"{spec.kind}-{number}" for number in count(len(taken) + 1))
    return spec.id or next(name for name in names if name not in taken)


def _settled(event: Event, exact: Mapping[float, float]) -> Event:
    """With its exact times, and on whole edges, since the roads of a running day cannot be cut."""
    times = ((name, getattr(event, name, inf)) for name in _TIMES)
    changes: dict[str, Any] = {name: exact[time] for name, time in times if time in exact}
    if isinstance(event, Closure | Slowdown):
        changes["edges"] = tuple(event.edges)
    return replace(event, **changes)


def _faults(scenario: Scenario, event: Event, taken: set[str], now: float) -> Iterator[str]:
    if event.id in taken:
        yield f"the event id {event.id!r} is taken"
    for field, time in (("at", event.at), ("reported", event.reported)):
        if time < now:
            yield f"{field}: {scenario.clock.text(time)} is past; it is now {scenario.clock.text(now)}"
            break
    if isinstance(event, NewOrder):
        for kind in dict.fromkeys(truck.type for truck in scenario.trucks.values()):
            lacking = [name for name in event.demand if kind.payload_share(name) == 0]
            if lacking and kind.payload_kg < inf:
                yield f"no weight is given for {lacking[0]!r}, which the `payload_kg` of {kind.name} needs"
