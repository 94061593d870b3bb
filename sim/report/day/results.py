"""A day's results, with the log grouped as the report needs it."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from scenarios.model.events import PowerCut
from scenarios.model.scenario import Scenario, as_known_at_start, without_events
from sim.explain.dry_periods import DryPeriod, dry_periods
from sim.model.records import (
    Deliver,
    OrderChange,
    Record,
    RecordsByType,
    Shortfall,
    TruckRecord,
    is_truck_record,
)
from sim.report.day.directions import Directions
from sim.report.day.trips import DrivenTrip, driven_trips
from sim.report.map.credit import attribution
from sim.results.figures.critical_sites import CriticalSite, critical_sites
from sim.results.figures.summary import ordering_stations
from sim.results.origin import Origin
from sim.results.result import Result
from sim.results.storage.files import JsonObject
from sim.wording import dated_clock

OrderRecord = OrderChange | Deliver | Shortfall  # those that change what a station still wants


class Sheet(NamedTuple):
    """A driver's trips in one shift. With no `shifts`, that runs from the first work to the last."""

    number: int  # from 1
    truck: str
    start: float
    end: float
    trips: list[DrivenTrip]


@dataclass(frozen=True)
class DayResults:
    """The results of a run or a plan. For a plan, the events are the known ones, and the log a forecast."""

    origin: Origin
    scenario: Scenario
    summary: JsonObject
    plan: JsonObject
    log: list[Record]

    @classmethod
    def from_result(cls, result: Result) -> "DayResults":
        """The day of a result that has an `origin`, which a routing benchmark's result does not."""
        origin = result.origin
        assert origin is not None
        scenario = origin.scenario
        if origin.command == "plan":  # Up to version 0.2.6 a plan knew of no event, so its log names none.
            knows_events = any("id" in record for record in result.log)
            scenario = as_known_at_start(scenario) if knows_events else without_events(scenario)
        return cls(origin, scenario, result.summary, result.plan, result.log)

    @property
    def is_plan(self) -> bool:
        return self.origin.command == "plan"

    @cached_property
    def has_names(self) -> bool:
        """Whether any depot or station has a name beside its id."""
        return any(
            site.name for sites in (self.scenario.depots, self.scenario.stations) for site in sites.values()
        )

    def station_label(self, key: str) -> str:
        """The station's id, with its name if it has one."""
        return self.scenario.stations[key].label

    @cached_property
    def dated(self) -> Scenario:
        """The scenario for a page. If that spans several days, its clock names the first day too."""
        scenario, day = self.scenario, self.scenario.day
        return replace(scenario, clock=dated_clock(scenario.clock, day.end - day.start))

    @cached_property
    def by_type(self) -> RecordsByType:
        return RecordsByType(self.log)

    @cached_property
    def by_truck(self) -> dict[str, list[TruckRecord]]:
        """Each truck's records in order, by its id. An idle truck gives an empty list."""
        groups = defaultdict(list)
        for record in filter(is_truck_record, self.log):
            groups[record["truck"]].append(record)
        return groups

    @cached_property
    def by_station(self) -> dict[str, list[OrderRecord]]:
        """The records that change each station's order, by its id."""
        groups: dict[str, list[OrderRecord]] = defaultdict(list)
        for record in self.log:
            if record["type"] == "order" or record["type"] == "deliver" or record["type"] == "shortfall":
                groups[record["station"]].append(record)
        return groups

    @cached_property
    def dry_periods(self) -> list[DryPeriod]:
        return dry_periods(self.scenario, self.log)

    @cached_property
    def critical_sites(self) -> list[CriticalSite]:
        return critical_sites(self.dated, self.summary, self.log, self.dry_periods)

    @cached_property
    def directions(self) -> Directions:
        return Directions(self.dated)

    @cached_property
    def power_cuts(self) -> list[PowerCut]:
        return [event for event in self.scenario.events if isinstance(event, PowerCut)]

    def lacks_mains_power(self, station: str, time: float) -> bool:
        """Whether a power cut holds at the station at that time."""
        return any(cut.holds(time) and station in cut.stations for cut in self.power_cuts)

    @cached_property
    def ordering_stations(self) -> set[str]:
        return ordering_stations(self.scenario, self.by_type)

    @cached_property
    def trips(self) -> dict[str, list[DrivenTrip]]:
        """The trips of every truck in the fleet, by its id."""
        return {
            key: driven_trips(truck.type, self.by_truck[key]) for key, truck in self.scenario.trucks.items()
        }

    @cached_property
    def sheets(self) -> list[Sheet]:
        """One for each shift with a trip, by truck."""
        found: list[Sheet] = []
        for truck, trips in self.trips.items():
            for shift, worked in groupby(trips, lambda trip: trip.depart.get("shift")):
                made = list(worked)
                start, end = shift or self._working_hours(made)
                found.append(Sheet(len(found) + 1, truck, start, end, made))
        return found

    def _working_hours(self, trips: list[DrivenTrip]) -> tuple[float, float]:
        first, last = trips[0], trips[-1]
        start = first.load["asked"] if first.load and first.load["type"] == "load" else first.depart["t"]
        return start, last.end["t"] if last.end else max(last.depart["t"], self.scenario.day.end)

    @cached_property
    def attribution(self) -> str:
        """The notice that a map from OpenStreetMap must carry. It is empty for other roads."""
        return attribution(self.scenario.roads)
