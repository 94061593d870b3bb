"""Which field of the scenario is behind the reason for an unserved order, if one is."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import inf

from scenarios.model.calendar import next_open
from scenarios.model.scenario import ALWAYS, TOLERANCE, Scenario, Station, Truck
from scenarios.model.schedule import (
    Conditions,
    Limit,
    Start,
    Stop,
    TripOutline,
    broken_limits,
    evaluate_direct,
)
from scenarios.model.shifts import Shift
from sim.model.records import Record, RecordsByType, Shortfall
from sim.roads.open_roads import OpenRoads
from sim.roads.router import Router
from sim.rules.costs import shift_of, wheel_minutes

_Driven = Mapping[tuple[str, float], float]  # minutes, by shift as `shift_of` names it


def name_rules(scenario: Scenario, open_roads: OpenRoads, log: Sequence[Record]) -> None:
    """Add `rule` to each shortfall of the log that hours or a driver's, truck's or site's limit caused."""
    shortfalls, driven = RecordsByType(log)[Shortfall], defaultdict[tuple[str, float], float](float)
    shifts: dict[str, tuple[str, float]] = {}
    for record in log if shortfalls else ():
        if record["type"] == "depart":
            shifts[record["truck"]] = shift_of(record)
        elif record["type"] == "drive":
            driven[shifts[record["truck"]]] += wheel_minutes(record)
    for shortfall in shortfalls:
        if rule := _rule(scenario, open_roads, shortfall, driven):
            shortfall["rule"] = rule


def _rule(scenario: Scenario, open_roads: OpenRoads, shortfall: Shortfall, driven: _Driven) -> str | None:
    station, dispatch = scenario.stations[shortfall["station"]], scenario.dispatch
    alliance = scenario.depots[station.depot].alliance
    if shortfall["reason"] == "closed":
        if station.closed or all(scenario.depots[key].closed for key in alliance):
            return "hours"
        return "loading_hours" if all(scenario.depots[key].no_loading for key in alliance) else None
    if shortfall["reason"] == "window":
        return "hours" if next_open(station.closed, station.window.start) > station.window.end else None
    if shortfall["reason"] == "no_stock":
        return "min_drop" if dispatch.allows_parts(station) and dispatch.min_drop else None
    if shortfall["reason"] != "no_truck":
        return None
    allied = [truck for truck in scenario.trucks.values() if truck.home in alliance]
    admitted = [truck for truck in allied if station.admits(truck.type)]
    lacking = shortfall["volumes"]
    carriers = [truck for truck in admitted if truck.type.full_load(lacking)]
    if admitted and not all(any(truck.type.full_load([name]) for truck in carriers) for name in lacking):
        return "products"
    rules = (_drivers_rule(scenario, open_roads, station, truck, driven) for truck in carriers)
    if rule := next(filter(None, rules), None):
        return rule
    if len(carriers) < len(allied):
        return "truck_types" if len(admitted) < len(allied) else "products"
    ordered = sum(max(volume, station.demand.get(name, 0.0)) for name, volume in lacking.items())
    types = {truck.type for truck in carriers}
    is_heavy = any(own.full_load(lacking) < min(ordered, sum(own.compartments)) for own in types)
    return "payload_kg" if is_heavy else None


def _drivers_rule(
    scenario: Scenario, open_roads: OpenRoads, station: Station, truck: Truck, driven: _Driven
) -> str | None:
    """Tries one more trip from home on open roads, in each shift."""
    own, home = truck.type, scenario.depots[truck.home]
    if truck.shifts is None and own.break_rule is None and own.max_driving_minutes == inf:
        return None
    open_roads = open_roads.for_size(own.size)
    spans = [ALWAYS] if truck.shifts is None else truck.shifts
    trip_minutes = open_roads.minutes(home.node, station.node) + open_roads.minutes(station.node, home.node)
    if trip_minutes == inf and open_roads.use.barred:
        return None
    roads = Router(open_roads)
    sailing = roads.sailing(home.node, station.node, 0) + roads.sailing(station.node, home.node, 0)
    least = min((driven.get((truck.id, span.start), 0.0) for span in spans), default=-inf)
    if least + trip_minutes - sailing > own.max_driving_minutes + TOLERANCE:
        return "max_driving_minutes"
    known = Conditions(
        scenario.day.end,
        False,
        lambda source, site, time: time + open_roads.minutes(source, site),
        sailing=roads.sailing,
    )
    trip = TripOutline([Stop(station, 0.0, -inf, inf)], home)

    def fits(*, with_breaks: bool) -> bool:
        kind = own if with_breaks else replace(own, break_rule=None)
        starts = (Start(home.node, scenario.day.start, Shift(span=span)) for span in spans)
        timings = (evaluate_direct(kind, start, trip, home, known, at_depot=True) for start in starts)
        return any({Limit.SHIFT, Limit.DAY}.isdisjoint(broken_limits(each)) for each in timings)

    if own.break_rule and not fits(with_breaks=True) and fits(with_breaks=False):
        return "break"
    return "shifts" if truck.shifts is not None else None
