"""A day's results, sorted for the report."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import Any, cast

from scenarios.model import Scenario, without_events
from sim.report.day.journeys import Journey, Record, journeys
from sim.results.origin import Origin
from sim.results.result import Result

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
    def of(cls, result: Result) -> "Day":
        origin = result.origin
        assert origin is not None
        scenario = origin.scenario if origin.command == "run" else without_events(origin.scenario)
        return cls(origin, scenario, result.summary, result.plan, cast(list[Record], result.log))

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
