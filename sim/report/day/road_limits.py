"""What the report says and draws of the limits on the roads."""

from collections import defaultdict
from typing import Any

from scenarios.model.events import Edge
from scenarios.model.scenario import Scenario
from scenarios.roads.graph import ferry_minutes
from scenarios.roads.obstacles import LACKS_LIMITS, SERVED_FROM, UNREACHABLE
from scenarios.roads.restrictions import barred_edges, restricted_edges
from sim.report.day.results import DayResults
from sim.report.map.lines import MapLines
from sim.results.figures.descriptions import site_label
from sim.results.figures.driven import route_warnings, warnings_by_drive


def limit_notes(day: DayResults) -> list[str]:
    """Sentences on the stations that no truck can reach, and on the doubtful ways in the routes."""
    causes = (fault.cause for fault in day.origin.scenario.warnings)
    unreachable = [_with_name(day, cause, f" {UNREACHABLE}") for cause in causes if UNREACHABLE in cause]
    return list(map(_sentence, unreachable + route_warnings(day.scenario, day.log)))


def trip_warnings(day: DayResults) -> dict[tuple[str, int], list[str]]:
    """Sentences on all that a driver should know of the roads, by the truck's id and the trip's number."""
    by_drive: dict[int, list[str]] = defaultdict(list)
    for drive, text in warnings_by_drive(day.scenario, day.log, with_hours=True):
        by_drive[id(drive)].append(text.replace("a route", "this trip", 1))
    causes = [fault.cause for fault in day.origin.scenario.warnings]
    of_the_map = [cause for cause in causes if LACKS_LIMITS in cause]
    by_site = {
        cause.partition(SERVED_FROM)[0]: _with_name(day, cause, SERVED_FROM)
        for cause in causes
        if SERVED_FROM in cause
    }
    found = {}
    for truck, trips in day.trips.items():
        for trip in trips:
            sites = [f"depot {end['depot']}" for end in (trip.depart, trip.end) if end]
            sites += [f"station {stop.record['station']}" for stop in trip.stops]
            texts = [text for drive in trip.drives for text in by_drive.get(id(drive), ())]
            texts += [*(by_site[site] for site in sites if site in by_site), *of_the_map]
            found[truck, trip.number] = list(map(_sentence, dict.fromkeys(texts)))
    return found


def _with_name(day: DayResults, warning: str, verb: str) -> str:
    """A warning that begins as "station S" and then has that verb, with the site's name added."""
    site, _, rest = warning.partition(verb)
    kind, _, key = site.partition(" ")
    return f"{kind} {site_label(day.scenario, key)}{verb}{rest}"


def _sentence(text: str) -> str:
    return f"{text[0].upper()}{text[1:]}."


def limit_lines(scenario: Scenario, map_lines: MapLines) -> dict[str, Any]:
    """The numbers of the lines that are `barred`, by truck type if any are, and of the `ferries`."""
    graph, restricted = scenario.roads, restricted_edges(scenario.roads)
    types = {truck.type.name: truck.type.size for truck in scenario.trucks.values()}
    barred = {name: sorted(barred_edges(restricted, size)) for name, size in types.items()}
    ferries = set(ferry_minutes(graph))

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
