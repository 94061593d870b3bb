"""Trucks move along open roads and within their limits, without jumps, and get home if they can."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise
from math import inf
from typing import TypeAlias

import networkx as nx

from scenarios.model.events import Breakdown, Closure, Edge, RoadEvent, Slowdown
from scenarios.model.scenario import Scenario, Truck, TruckStart
from scenarios.roads.graph import edges_along
from scenarios.roads.restrictions import SLOW, banned_turns, has_turn_rules, place_text, restricted_edges
from sim.model.records import Deliver, Depart, Drive, Load, Return, Unload
from sim.results.audit.common import Faults, Log, differs, exceeds, start_time
from sim.results.figures.driven import banned_turns_taken, driven_edges, limits_met

_Activity: TypeAlias = Load | Unload | Depart | Return | Drive | Deliver


def movement_faults(scenario: Scenario, log: Log) -> Faults:
    """Find driving that the roads do not allow, gaps in a truck's day, and trucks left out needlessly."""
    road_events: dict[Edge, list[RoadEvent]] = defaultdict(list)
    for event in scenario.events:
        if isinstance(event, Closure | Slowdown):
            for edge in event.edges:
                road_events[edge].append(event)
    by_truck: dict[str, list[_Activity]] = defaultdict(list)
    last_edges: dict[str, Edge | None] = {}
    for record in log:
        match record["type"]:
            case "load" | "unload" | "depart" | "return" | "drive" | "deliver":
                by_truck[record["truck"]].append(record)
        if record["type"] == "drive":
            yield from _drive_faults(scenario, record, road_events, last_edges.get(record["truck"]))
            last_edges[record["truck"]] = driven_edges(record)[-1] if record["keys"] else None
        elif record["type"] == "depart":
            start = scenario.trucks[record["truck"]].start
            came_by = _way_to_start(scenario, start) if start and "under_way" in record else []
            last_edges[record["truck"]] = came_by[-1] if came_by else None
    for truck, activities in by_truck.items():
        yield from _continuity_faults(scenario, scenario.trucks[truck], activities)
        yield from _turn_back_faults(scenario, scenario.trucks[truck], activities)


def _way_to_start(scenario: Scenario, start: TruckStart) -> list[Edge]:
    return edges_along(scenario.roads, [*start.came_by, start.node or ""])


def _drive_faults(
    scenario: Scenario, drive: Drive, road_events: Mapping[Edge, list[RoadEvent]], last: Edge | None
) -> Faults:
    truck, km, size = drive["truck"], 0.0, scenario.trucks[drive["truck"]].type.size
    for edge, (entered, left) in zip(driven_edges(drive), pairwise(drive["times"]), strict=True):
        tail, head, _ = edge
        if (road := scenario.roads.get_edge_data(*edge)) is None:
            yield drive, f"{truck} drove from {tail} to {head}, where there is no road"
            continue
        km += road["km"]
        active, factor = [], 1.0
        if edge in road_events:
            active = [event for event in road_events[edge] if event.holds(entered) and event.concerns(size)]
            factor = max((event.factor for event in active if isinstance(event, Slowdown)), default=1.0)
        for limit in road.get("restrictions", ()):
            if limit.kind == SLOW and limit.concerns(size) and limit.holds(entered):
                factor = max(factor, limit.most)
        if scenario.noise:
            factor *= scenario.noise.factor(scenario.roads, edge)
        stood = sum(end - start for start, end in drive.get("breaks", ()) if entered <= start < left)
        if differs(left - entered - stood, road["minutes"] * factor):
            yield drive, f"{truck} took {left - entered} minutes from {tail} to {head}"
        # On a map, a truck that is inside a closed stretch may drive out of it.
        inside = road_events.get(last, ()) if last and has_turn_rules(scenario.roads) else ()
        last = edge
        for event in active:
            if isinstance(event, Closure) and event not in inside:
                yield drive, f"{truck} entered {tail} to {head} at {entered}, while {event.id} held it"
    if differs(km, drive["km"]) or differs(drive["times"][-1], drive["t"]):
        yield drive, f"the length or the end of a stretch of {truck} is misreported"


def _turn_back_faults(scenario: Scenario, truck: Truck, activities: Sequence[_Activity]) -> Faults:
    """A truck is led back only along the edges that it came by from a depot, and only after standing."""
    came_by: list[Edge] = []
    stopped = 0.0
    for record in activities:
        if "under_way" in record and (start := truck.start):
            came_by = _way_to_start(scenario, start)
            stopped = (start.free_at or record["t"]) if start.trapped_since is None else start.trapped_since
            continue
        if record["type"] == "drive" and record.get("led_back"):
            if exceeds(stopped + scenario.turn_back_minutes, record["times"][0]):
                yield record, f"{record['truck']} was led back before it had stood"
            if any(not came_by or came_by.pop() != edge for edge in driven_edges(record)):
                yield record, f"{record['truck']} was led back along a way that it had not come by"
            continue
        stopped = record["t"]
        if record["type"] == "drive":
            came_by += driven_edges(record)
        elif record["type"] != "deliver":
            came_by.clear()


def _continuity_faults(scenario: Scenario, truck: Truck, activities: Sequence[_Activity]) -> Faults:
    """Each activity begins where the last one ended, and no sooner. The last leaves the truck at home."""
    home = scenario.depots[truck.home]
    node, busy_until = home.node, scenario.day.start
    depot: str | None = home.id  # None on a trip
    free_at = (truck.start and truck.start.free_at) or -inf
    if truck.start and truck.start.node:
        node, depot = truck.start.node, truck.start.depot or depot
    for record in activities:
        if record["type"] != "drive" and record["type"] != "deliver" and record["depot"] not in home.alliance:
            yield record, f"{truck.id} used {record['depot']}, which is not of its alliance"
        place, begins = _place_and_start(scenario, record)
        if place != node:
            yield record, f"{truck.id} is at {place}, but was last at {node}"
        if exceeds(busy_until, begins):
            yield record, f"{truck.id} began this at {begins}, but was busy until {busy_until}"
        if depot != _depot_needed(record):
            state = f"standing at {depot}" if depot else "on a trip"
            yield record, f"{truck.id} did this while {state}"
        busy_until = record["t"]
        if "under_way" not in record and exceeds(free_at, begins):
            yield record, f"{truck.id} began this at {begins}, but was not free before {free_at}"
        if record["type"] == "drive":
            node = record["nodes"][-1]
        elif record["type"] == "depart":
            depot = None
        elif record["type"] == "return":
            depot = record["depot"]
    if depot == home.id or _is_never_repaired(scenario, truck):
        return
    reachable = _reachable_in_the_end(scenario, truck, node)
    if home.node in reachable:
        yield activities[-1], f"{truck.id} stopped at {node}, though a way home is open"
    elif depot is None and any(scenario.depots[ally].node in reachable for ally in home.alliance):
        yield activities[-1], f"{truck.id} stopped at {node}, though it can reach an allied depot"


def _place_and_start(scenario: Scenario, record: _Activity) -> tuple[str, float]:
    """The node at which an activity begins, and when."""
    if record["type"] == "drive":
        return record["nodes"][0], record["times"][0]
    if record["type"] == "deliver":
        return scenario.stations[record["station"]].node, record["arrived"]
    if record["type"] == "depart" and "under_way" in record:
        return record["under_way"], record["t"]
    return scenario.depots[record["depot"]].node, start_time(record)


def _depot_needed(record: _Activity) -> str | None:
    """The depot at which a truck must stand to do this, or None if it must be on a trip."""
    if record["type"] == "load" or record["type"] == "unload" or record["type"] == "depart":
        return record["depot"]
    return None


def _is_never_repaired(scenario: Scenario, truck: Truck) -> bool:
    breakdowns = (event for event in scenario.events if isinstance(event, Breakdown))
    return any(event.truck == truck.id and event.until == inf for event in breakdowns)


def _reachable_in_the_end(scenario: Scenario, truck: Truck, node: str) -> set[str]:
    """The nodes that it can surely reach from `node`, once every closure that has an end is over."""
    roads, size = scenario.roads, truck.type.size
    closed = [
        edge
        for closure in scenario.closures
        if closure.until == inf and closure.concerns(size)
        for edge in closure.edges
    ]
    closed += [
        edge for edge, limits in restricted_edges(roads).items() if any(r.concerns(size) for r in limits)
    ]
    for turn in roads.graph.get("turns", ()):
        closed += [edge for _, banned in banned_turns(roads, turn) for edge in banned]
    return {node, *nx.descendants(nx.restricted_view(roads, [], closed), node)}


def road_limit_faults(scenario: Scenario, log: Log) -> Faults:
    """Find trucks on roads that are barred to them, and banned turns."""
    for drive, edge, entered, limit, behind in limits_met(scenario, log):
        # A truck may drive out of a road on which a ban with no end has caught it.
        is_caught = any(
            each.spans and each.spans[-1][0] <= entered < each.spans[-1][1] == inf for each in behind
        )
        if limit.bars_at(scenario.trucks[drive["truck"]].type.size, entered) and not (
            limit.spans and is_caught
        ):
            place = place_text(scenario.roads, edge, limit)
            yield drive, f"{drive['truck']} drove {place}, which has {limit.tag}"
    for drive, turn in banned_turns_taken(scenario, log):
        if turn.is_obeyed:
            yield drive, f"{drive['truck']} took a banned turn at {turn.nodes[-1]}: {turn.tag}"
