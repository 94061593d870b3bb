"""Trucks move along open roads, without jumps, and get home if they can."""

from collections import defaultdict
from itertools import pairwise

import networkx as nx

from scenarios.events import Breakdown, Closure, Edge, RoadEvent, Slowdown
from scenarios.model import Scenario, Truck
from sim.results.audit.terms import MARGIN, Faults, Log, Record, differs


def movement_faults(scenario: Scenario, log: Log) -> Faults:
    events: dict[Edge, list[RoadEvent]] = defaultdict(list)
    for event in (event for event in scenario.events if isinstance(event, Closure | Slowdown)):
        for edge in event.edges:
            events[edge].append(event)
    by_truck: dict[str, list[Record]] = defaultdict(list)
    for record in log:
        if record["type"] in ("load", "unload", "depart", "return", "drive", "deliver"):
            by_truck[record["truck"]].append(record)
        if record["type"] == "drive":
            yield from _stretch_faults(scenario, record, events)
    for truck, records in by_truck.items():
        yield from _journey_faults(scenario, scenario.trucks[truck], records)
        yield from _turning_faults(scenario, records)


def _stretch_faults(scenario: Scenario, drive: Record, events: dict[Edge, list[RoadEvent]]) -> Faults:
    km = 0.0
    for (tail, head, key), (entered, left) in zip(_edges(drive), pairwise(drive["times"]), strict=True):
        if (edge := scenario.roads.get_edge_data(tail, head, key)) is None:
            yield drive, f"{drive['truck']} drove from {tail} to {head}, where there is no road"
            continue
        km += edge["km"]
        holding = [event for event in events.get((tail, head, key), ()) if event.at <= entered < event.until]
        factor = max([1.0, *(event.factor for event in holding if isinstance(event, Slowdown))])
        factor *= scenario.noise.factor(scenario.roads, (tail, head, key)) if scenario.noise else 1.0
        if differs(left - entered, edge["minutes"] * factor):
            yield drive, f"{drive['truck']} took {left - entered} minutes from {tail} to {head}"
        for closure in holding:
            if isinstance(closure, Closure):
                yield (
                    drive,
                    f"{drive['truck']} entered {tail} to {head} at {entered}, while {closure.id} held it",
                )
    if differs(km, drive["km"]) or differs(drive["times"][-1], drive["t"]):
        yield drive, f"the length or the end of a stretch of {drive['truck']} is misreported"


def _edges(drive: Record) -> list[Edge]:
    ends = (pair[::-1] if drive.get("led_back") else pair for pair in pairwise(drive["nodes"]))
    return [(tail, head, key) for (tail, head), key in zip(ends, drive["keys"], strict=True)]


def _turning_faults(scenario: Scenario, records: Log) -> Faults:
    """A truck is led back only along the edges that it came by, and only after standing."""
    trail: list[Edge] = []
    stopped = 0.0
    for record in records:
        if record["type"] == "drive" and record.get("led_back"):
            if record["times"][0] < stopped + scenario.turn_back_minutes - MARGIN:
                yield record, f"{record['truck']} was led back before it had stood"
            if any(not trail or trail.pop() != edge for edge in _edges(record)):
                yield record, f"{record['truck']} was led back along a way that it had not come by"
        else:
            trail = (
                trail + _edges(record)
                if record["type"] == "drive"
                else trail
                if record["type"] == "deliver"
                else []
            )
            stopped = record["t"]


def _journey_faults(scenario: Scenario, truck: Truck, records: Log) -> Faults:
    home = scenario.depots[truck.home]
    node, free, depot = home.node, scenario.day.start, home.id
    for record in records:
        kind = record["type"]
        if kind == "drive":
            place, begins = record["nodes"][0], record["times"][0]
        elif kind == "deliver":
            place, begins = scenario.stations[record["station"]].node, record["arrived"]
        else:
            place, begins = scenario.depots[record["depot"]].node, record.get("start", record["t"])
            if record["depot"] not in home.alliance:
                yield record, f"{truck.id} used {record['depot']}, which is not of its alliance"
        if place != node:
            yield record, f"{truck.id} is at {place}, but was last at {node}"
        if begins < free and differs(begins, free):
            yield record, f"{truck.id} began this at {begins}, but was busy until {free}"
        if depot != (record["depot"] if kind in ("load", "unload", "depart") else ""):
            yield record, f"{truck.id} did this while " + (f"standing at {depot}" if depot else "on a trip")
        node, free = record["nodes"][-1] if kind == "drive" else node, record["t"]
        depot = "" if kind == "depart" else record["depot"] if kind == "return" else depot
    lasting = (event for event in scenario.events if event.until == float("inf"))
    if depot != home.id and not any(isinstance(e, Breakdown) and e.truck == truck.id for e in lasting):
        shut = [
            edge for closure in scenario.closures if closure.until == float("inf") for edge in closure.edges
        ]
        reached = {node, *nx.descendants(nx.restricted_view(scenario.roads, [], shut), node)}
        if home.node in reached:
            yield records[-1], f"{truck.id} stopped at {node}, though a way home is open"
        elif not depot and any(scenario.depots[ally].node in reached for ally in home.alliance):
            yield records[-1], f"{truck.id} stopped at {node}, though it can reach an allied depot"
