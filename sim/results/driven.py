"""The roads that a log's trucks drove, and the restrictions that they met there."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from scenarios.events import Edge
from scenarios.model import Scenario
from scenarios.roads.restrictions import (
    Restriction,
    TurnRestriction,
    banned_turns,
    place_text,
    restricted_edges,
)
from sim.model.records import Drive, Record, RecordsByType


def driven_edges(drive: Drive) -> list[Edge]:
    """In the order driven. A truck that is led back runs against each edge, from its head to its tail."""
    ends = (pair[::-1] if drive.get("led_back") else pair for pair in pairwise(drive["nodes"]))
    return [(tail, head, key) for (tail, head), key in zip(ends, drive["keys"], strict=True)]


def limits_met(scenario: Scenario, log: Sequence[Record]) -> Iterator[tuple[Drive, Edge, Restriction]]:
    """Each restriction on an edge that a truck drove, if it is meant for a truck of that size."""
    restricted = restricted_edges(scenario.roads)
    for drive in RecordsByType(log)[Drive] if restricted else ():
        size = scenario.trucks[drive["truck"]].type.size
        for edge in driven_edges(drive):
            yield from ((drive, edge, own) for own in restricted.get(edge, ()) if own.concerns(size))


def banned_turns_taken(scenario: Scenario, log: Sequence[Record]) -> Iterator[tuple[Drive, TurnRestriction]]:
    """Each turn that a restriction bans. A truck starts afresh after a stop at a site, or being led back."""
    bans: dict[Edge, list[tuple[list[Edge], TurnRestriction]]] = defaultdict(list)
    for turn in scenario.roads.graph.get("turns", ()):
        for run, banned in banned_turns(scenario.roads, turn):
            for edge in banned:
                bans[edge].append((list(run), turn))
    sites = {own.node for own in scenario.depots.values()} | {own.node for own in scenario.stations.values()}
    behind: dict[str, list[Edge]] = defaultdict(list)
    for drive in RecordsByType(log)[Drive] if bans else ():
        edges = behind[drive["truck"]]
        for edge in () if drive.get("led_back") else driven_edges(drive):
            yield from ((drive, turn) for run, turn in bans.get(edge, ()) if edges[-len(run) :] == run)
            edges.append(edge)
        if drive.get("led_back") or drive["nodes"][-1] in sites:
            edges.clear()


def limits_not_obeyed(scenario: Scenario, log: Sequence[Record]) -> list[str]:
    """Warnings of the limits on the routes that tankroute does not obey, such as one by the time of day."""
    met = [
        f"{place_text(scenario.roads, edge, own)}, which has {own.tag}"
        for _, edge, own in limits_met(scenario, log)
        if not own.is_obeyed
    ]
    met += [
        f"the turn from way {turn.ways[0]} to way {turn.ways[-1]}, which has {turn.tag}"
        for _, turn in banned_turns_taken(scenario, log)
        if not turn.is_obeyed
    ]
    return [
        f"a route takes {place}; tankroute does not obey that, so check it" for place in dict.fromkeys(met)
    ]
