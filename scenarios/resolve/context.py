"""What every step of resolving needs."""

from collections.abc import Collection, Iterable, Mapping, Set
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from pydantic import ValidationError

from scenarios.faults.errors import Findings, Location, unknown
from scenarios.model.clock import ON_A_DAY, describe_backward_span, parse_clock
from scenarios.model.scenario import Dispatch, Span
from scenarios.model.wall_clock import WallClock
from scenarios.schema.events import EventSpec, HappeningSpec
from scenarios.schema.messages import faults_of
from scenarios.schema.scenario import ScenarioSpec
from scenarios.schema.section import Section
from scenarios.schema.sites import SiteSpec, StationSpec
from scenarios.schema.sources import OrderRows, PastOrderRow, RecordRows

SECTION_OF = {"truck type": "truck_types", "depot": "depots", "truck": "depots", "station": "stations"}


@dataclass(frozen=True)
class Context:
    """The validated file, its path and the findings so far, which every step of resolving takes."""

    spec: ScenarioSpec
    file: Path
    findings: Findings
    faulty: frozenset[str]  # sections with parts left out of `spec`; checks that need them would mislead
    # By section, with those of the parts left out.
    written_names: Mapping[str, Set[str]] = field(default_factory=dict)
    records: RecordRows = field(default_factory=dict)
    orders: OrderRows = field(default_factory=OrderRows)

    @property
    def day(self) -> Span:
        return self.spec.day.period

    @property
    def clock(self) -> WallClock:
        """Every time in `spec` is local, and this gives its minute in the simulation."""
        return self.spec.day.clock

    @property
    def max_water_m(self) -> float:
        return self.spec.roads.max_water_m

    def minute(self, written: float | None, default: float) -> float:
        """The simulation's minute of a written time, or the default if that was left out."""
        return default if written is None else self.clock.elapsed(written)

    def describe_backward(self, start: float, end: float) -> str:
        """The error text for a span, in the simulation's minutes, that does not end after it starts."""
        return describe_backward_span(self.clock.local(start), self.clock.local(end))

    @cached_property
    def past_orders(self) -> list[tuple[PastOrderRow, EventSpec]]:
        """The valid rows of `random.history`, each as an event. The others' faults go to `findings`."""
        found = []
        for row in self.orders.history:
            try:
                found.append((row, EventSpec.model_validate(row.event)))
            except ValidationError as error:
                self.findings.add(faults_of(error, row.event))
        return found

    @cached_property
    def happenings(self) -> list[HappeningSpec]:
        """The scripted events, the random ones and the orders of the history."""
        possible = self.spec.random.events if self.spec.random else []
        return [*self.spec.events, *possible, *(event for _, event in self.past_orders)]

    @property
    def has_orders(self) -> bool:
        """Whether a station has an order, or an event brings one."""
        demands = [station.demand for station in self.spec.stations]
        demands += [event.order.demand for event in self.happenings if event.order]
        return any(any(demand.values()) for demand in demands)

    @cached_property
    def dispatch(self) -> Dispatch:
        """The `dispatch` section. Unless it says otherwise, tanks are kept supplied if nobody orders."""
        written = self.spec.dispatch.replenish
        by_default = not self.has_orders and any(station.tanks for station in self.spec.stations)
        fields = dict(self.spec.dispatch)
        fields.update(replenish=by_default if written is None else written is True)
        return Dispatch(**fields, replenish_critical=written is not False)

    @property
    def sites(self) -> list[SiteSpec]:
        return [*self.spec.depots, *self.spec.stations]

    @cached_property
    def placed(self) -> list[SiteSpec]:
        """All that needs a node on the roads: the sites, and the trucks that give their position."""
        fleets = (depot.trucks for depot in self.spec.depots if isinstance(depot.trucks, list))
        return [*self.sites, *filter(None, (truck.whereabouts for fleet in fleets for truck in fleet))]

    def is_valid(self, *sections: str) -> bool:
        """Tell whether all these top-level sections passed validation with nothing left out."""
        return self.faulty.isdisjoint(sections)

    def exists(self, kind: str, name: str, known: Collection[str], where: Location) -> bool:
        """Tell whether `name` is among the `known` names of its `kind`, and record a fault if it is not.

        No fault is recorded if the name may belong to an item that was left out for a fault of its own.
        """
        section = SECTION_OF[kind]
        if name not in known and self.is_valid(section):
            self.findings.fault(where, unknown(kind, name, known))
        elif name not in known and kind != "truck" and name not in self.written_names.get(section, {name}):
            self.findings.fault(where, unknown(kind, name, sorted(self.written_names[section])))
        return name in known

    def refuse_repeats(self, kind: str, ids: Iterable[tuple[str, Location]]) -> None:
        """Record a fault for each id that occurs again."""
        first: dict[str, Location] = {}
        for name, where in ids:
            if name in first:
                self.findings.fault(
                    where, f"the {kind} id {name!r} is repeated; it is first at {first[name]}"
                )
            first.setdefault(name, where)

    def window(self, station: StationSpec) -> Span:
        """Return the station's window, with the period's start and end for those left out."""
        start, end = station.window
        span = Span(self.minute(start, self.day.start), self.minute(end, self.day.end))
        if not self.refuse_later_day(station, "window", 0) and span.end < span.start and self.is_valid("day"):
            cause = self.describe_backward(span.start, span.end)
            self.findings.fault(station.where("window"), f"stations.{station.id}.window: {cause}")
        return span

    def refuse_later_day(self, section: Section, *path: str | int) -> bool:
        """Record a fault if the time at `path` names a day after the period, and tell whether it does.

        That is no fault if another file or `--set` has cut the period short.
        """
        text, where, day = section.written(*path), section.where(*path), self.spec.day
        if not isinstance(text, str) or not ON_A_DAY.fullmatch(text.strip()) or not self.is_valid("day"):
            return False
        is_cut_short = "days" in day.model_fields_set and day.where("days").file != where.file
        if is_cut_short or self.minute(parse_clock(text), 0) <= self.day.end:
            return False
        end = self.clock.text(self.day.end)
        self.findings.fault(where, f"{text} is past the period, which ends at {end}; see `day.days`")
        return True
