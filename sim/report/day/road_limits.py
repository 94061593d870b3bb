"""What the report says and draws of the limits on the roads."""

from typing import Any

from scenarios.events import Edge
from scenarios.model import Scenario
from scenarios.roads.graph import FERRY
from scenarios.roads.obstacles import UNREACHABLE
from scenarios.roads.restrictions import barred_edges, restricted_edges
from sim.report.day.results import DayResults
from sim.report.map.lines import MapLines
from sim.results.driven import limits_not_obeyed


def limit_notes(day: DayResults) -> list[str]:
    """Sentences on the stations that no truck can reach, and on limits that the routes do not obey."""
    unreachable = [fault.cause for fault in day.scenario.warnings if UNREACHABLE in fault.cause]
    return [
        f"{text[0].upper()}{text[1:]}." for text in unreachable + limits_not_obeyed(day.scenario, day.log)
    ]


def limit_lines(scenario: Scenario, map_lines: MapLines) -> dict[str, Any]:
    """The numbers of the lines that are `barred`, by truck type if any are, and of the `ferries`."""
    graph, restricted = scenario.roads, restricted_edges(scenario.roads)
    types = {truck.type.name: truck.type.size for truck in scenario.trucks.values()}
    barred = {name: sorted(barred_edges(restricted, size)) for name, size in types.items()}
    ferries = {
        (start, end, key)
        for start, end, key, data in graph.edges(keys=True, data=True)
        if data["road"].kind == FERRY
    }

    def lines(edges: set[Edge]) -> list[int]:
        """A two-way road comes once, or its dashes would fill each other's gaps."""
        once = (
            edge for edge in sorted(edges) if edge[0] <= edge[1] or (edge[1], edge[0], edge[2]) not in edges
        )
        return list(map(map_lines.line_index, once))

    return {
        "barred": {name: lines(set(edges)) for name, edges in barred.items()} if any(barred.values()) else {},
        "ferries": lines(ferries),
    }
