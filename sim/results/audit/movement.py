"""Trucks move along open roads, without jumps, and get home if they can."""

from collections import defaultdict
from itertools import pairwise

import networkx as nx

from scenarios.model import Closure, Edge, Scenario, Truck
from sim.results.audit.terms import Faults, Log, Record, differs


def movement_faults(scenario: Scenario, log: Log) -> Faults:
    closures: dict[Edge, list[Closure]] = defaultdict(list)
    for closure in scenario.closures:
        for edge in closure.edges:
            closures[edge].append(closure)
    by_truck: dict[str, list[Record]] = defaultdict(list)
    for record in log:
        if record["type"] in ("load", "unload", "depart", "return", "drive", "deliver"):
            by_truck[record["truck"]].append(record)
        if record["type"] == "drive":
            yield from _stretch_faults(scenario, record, closures)
    for truck, records in by_truck.items():
        yield from _journey_faults(scenario, scenario.trucks[truck], records)


def _stretch_faults(scenario: Scenario, drive: Record, closures: dict[Edge, list[Closure]]) -> Faults:
    km = 0.0
    steps = zip(pairwise(drive["nodes"]), drive["keys"], pairwise(drive["times"]), strict=True)
    for (tail, head), key, (entered, left) in steps:
        if not scenario.roads.has_edge(tail, head, key):
            yield drive, f"{drive['truck']} drove from {tail} to {head}, where there is no road"
            continue
        edge = scenario.roads[tail][head][key]
        km += edge["km"]
        if differs(left - entered, edge["minutes"]):
            yield drive, f"{drive['truck']} took {left - entered} minutes from {tail} to {head}"
        for closure in closures.get((tail, head, key), ()):
            if closure.at <= entered < closure.until:
                yield (
                    drive,
                    f"{drive['truck']} entered {tail} to {head} at {entered}, while {closure.id} held it",
                )
    if differs(km, drive["km"]) or differs(drive["times"][-1], drive["t"]):
        yield drive, f"the length or the end of a stretch of {drive['truck']} is misreported"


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
    if depot != home.id:
        shut = [
            edge for closure in scenario.closures if closure.until == float("inf") for edge in closure.edges
        ]
        reached = {node, *nx.descendants(nx.restricted_view(scenario.roads, [], shut), node)}
        if home.node in reached:
            yield records[-1], f"{truck.id} stopped at {node}, though a way home is open"
        elif not depot and any(scenario.depots[ally].node in reached for ally in home.alliance):
            yield records[-1], f"{truck.id} stopped at {node}, though it can reach an allied depot"
