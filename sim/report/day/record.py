"""A day's results, sorted for the report."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from scenarios.model import Scenario
from sim.dispatch.snapshot import without_events
from sim.report.day.journeys import Journey, journeys
from sim.results.costs import Record
from sim.results.origin import Origin
from sim.results.outcome import Outcome

OSM_CREDIT = "© OpenStreetMap contributors, ODbL"


@dataclass(frozen=True)
class Day:
    """For a plan, the scenario has no events and the log is that of playing the plan."""

    origin: Origin
    scenario: Scenario
    summary: dict[str, Any]
    plan: dict[str, Any]
    log: list[Record]

    @classmethod
    def of(cls, outcome: Outcome) -> "Day":
        origin = outcome.origin
        assert origin is not None
        if origin.command == "run":
            return cls(origin, origin.scenario, outcome.summary, outcome.plan, outcome.events)
        calm = without_events(origin.scenario)
        log = outcome.rehearsal or _played(calm, outcome.plan["trips"])
        return cls(origin, calm, outcome.summary, outcome.plan, log)

    @property
    def is_plan(self) -> bool:
        return self.origin.command == "plan"

    @cached_property
    def by_type(self) -> dict[str, list[Record]]:
        return self._grouped("type")

    @cached_property
    def by_truck(self) -> dict[str, list[Record]]:
        return self._grouped("truck")

    @cached_property
    def by_station(self) -> dict[str, list[Record]]:
        return self._grouped("station")

    @cached_property
    def journeys(self) -> dict[str, list[Journey]]:
        return {key: journeys(truck.type, self.by_truck[key]) for key, truck in self.scenario.trucks.items()}

    @cached_property
    def credit(self) -> str:
        """Only roads from OpenStreetMap have its ids."""
        edges = self.scenario.roads.edges(data=True)
        return OSM_CREDIT if any(data["road"].ways for _, _, data in edges) else ""

    def _grouped(self, field: str) -> dict[str, list[Record]]:
        groups = defaultdict(list)
        for record in self.log:
            if record.get(field) is not None:
                groups[record[field]].append(record)
        return groups


def _played(scenario: Scenario, trips: list[Record]) -> list[Record]:
    """The saved trips on a day with no events. Nothing is searched."""
    from sim.dispatch.policy import Detour
    from sim.dispatch.trips import Trip
    from sim.roads.atlas import Atlas
    from sim.world.day import play

    return play(scenario, Atlas.of(scenario), tuple(map(Trip.from_record, trips)), Detour()).records
