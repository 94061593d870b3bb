"""Which field of the scenario is behind the reason for an unserved order, if one is."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import inf

from scenarios.model.calendar import next_open
from scenarios.model.scenario import TOLERANCE, Scenario, Station, Truck, TruckType
from scenarios.model.schedule import Conditions, Limit, Start, Stop, broken_limits
from scenarios.model.serving import candidates, evaluate_direct
from scenarios.model.shifts import Shift
from sim.model.records import Record, RecordsByType, Shortfall
from sim.roads.open_roads import OpenRoads
from sim.roads.router import Router
from sim.rules.costs import shift_of, wheel_minutes

_Driven = Mapping[tuple[str, float], float]  # minutes, by shift as `shift_of` names it


def name_rules(scenario: Scenario, open_roads: OpenRoads, log: Sequence[Record]) -> None:
    """Add `rule` to each shortfall of the log that hours or a driver's, truck's or site's limit caused."""
    if not (shortfalls := RecordsByType(log)[Shortfall]):
        return
    driven = defaultdict[tuple[str, float], float](float)
    shifts: dict[str, tuple[str, float]] = {}
    for record in log:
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
    lacking = shortfall["volumes"]
    admitted, carriers, uncarried = candidates(allied, station, lacking)
    if admitted and uncarried:
        return "products"
    rules = (_drivers_rule(scenario, open_roads, station, truck, driven) for truck in carriers)
    if rule := next(filter(None, rules), None):
        return rule
    if len(carriers) < len(allied):
        return "truck_types" if len(admitted) < len(allied) else "products"
    ordered = sum(max(volume, station.demand.get(name, 0.0)) for name, volume in lacking.items())
    types = {truck.type for truck in carriers}
    is_heavy = any(kind.full_load(lacking) < min(ordered, sum(kind.compartments)) for kind in types)
    return "payload_kg" if is_heavy else None


def _drivers_rule(
    scenario: Scenario, open_roads: OpenRoads, station: Station, truck: Truck, driven: _Driven
) -> str | None:
    """Tries one more trip from home on open roads, in each shift."""
    kind, home = truck.type, scenario.depots[truck.home]
    if truck.shifts is None and kind.break_rule is None and kind.max_driving_minutes == inf:
        return None
    open_roads = open_roads.for_size(kind.size)
    trip_minutes = open_roads.minutes(home.node, station.node) + open_roads.minutes(station.node, home.node)
    if trip_minutes == inf and open_roads.use.barred:
        return None
    roads = Router(open_roads)
    sailing = roads.sailing(home.node, station.node, 0) + roads.sailing(station.node, home.node, 0)
    least = min((driven.get((truck.id, span.start), 0.0) for span in truck.shift_spans), default=-inf)
    if least + trip_minutes - sailing > kind.max_driving_minutes + TOLERANCE:
        return "max_driving_minutes"
    known = Conditions(
        scenario.day.end,
        False,
        lambda source, site, time: time + open_roads.minutes(source, site),
        sailing=roads.sailing,
    )
    stop = Stop(station, 0.0, -inf, inf)

    def fits(driven_as: TruckType) -> bool:
        starts = (Start(home.node, scenario.day.start, Shift(span=span)) for span in truck.shift_spans)
        timings = (evaluate_direct(driven_as, start, stop, home, home, known) for start in starts)
        return any({Limit.SHIFT, Limit.DAY}.isdisjoint(broken_limits(each)) for each in timings)

    if kind.break_rule and not fits(kind) and fits(replace(kind, break_rule=None)):
        return "break"
    return "shifts" if truck.shifts is not None else None
