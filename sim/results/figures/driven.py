"""The roads that a log's trucks drove, and the restrictions that they met there."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache, partial
from itertools import pairwise
from typing import NamedTuple

from scenarios.model.events import Edge
from scenarios.model.scenario import Scenario
from scenarios.roads.restrictions import (
    DOUBTS,
    SLOW,
    Restriction,
    TurnRestriction,
    banned_turns,
    place_text,
    restrictions_on,
)
from sim.model.records import Drive, Record, RecordsByType


def driven_edges(drive: Drive) -> list[Edge]:
    """In the order driven. A truck that is led back runs against each edge, from its head to its tail."""
    ends = (pair[::-1] if drive.get("led_back") else pair for pair in pairwise(drive["nodes"]))
    return [(tail, head, key) for (tail, head), key in zip(ends, drive["keys"], strict=True)]


class LimitMet(NamedTuple):
    """A restriction on an edge that a truck `entered` at a time, from an edge with those `behind`."""

    drive: Drive
    edge: Edge
    entered: float
    limit: Restriction
    behind: tuple[Restriction, ...]


def limits_met(scenario: Scenario, log: Sequence[Record]) -> Iterator[LimitMet]:
    """Each restriction on an edge that a truck drove, if it is meant for a truck of that size."""
    limits_on, behind = cache(partial(restrictions_on, scenario.roads)), dict[str, tuple[Restriction, ...]]()
    for drive in RecordsByType(log)[Drive]:
        truck = drive["truck"]
        size = scenario.trucks[truck].type.size
        for edge, entered in zip(driven_edges(drive), drive["times"], strict=False):
            for limit in (limits := limits_on(edge)):
                if limit.concerns(size):
                    yield LimitMet(drive, edge, entered, limit, behind.get(truck, ()))
            behind[truck] = limits


def banned_turns_taken(scenario: Scenario, log: Sequence[Record]) -> Iterator[tuple[Drive, TurnRestriction]]:
    """Each turn that a restriction bans. A truck starts afresh after a stop at a site, or being led back."""
    bans: dict[Edge, list[tuple[list[Edge], TurnRestriction]]] = defaultdict(list)
    for turn in scenario.roads.graph.get("turns", ()):
        for run, banned in banned_turns(scenario.roads, turn):
            for edge in banned:
                bans[edge].append((list(run), turn))
    sites = {site.node for site in scenario.depots.values()} | {
        site.node for site in scenario.stations.values()
    }
    behind: dict[str, list[Edge]] = defaultdict(list)
    if not bans:
        return
    for drive in RecordsByType(log)[Drive]:
        edges = behind[drive["truck"]]
        if not drive.get("led_back"):
            for edge in driven_edges(drive):
                yield from ((drive, turn) for run, turn in bans.get(edge, ()) if edges[-len(run) :] == run)
                edges.append(edge)
        if drive.get("led_back") or drive["nodes"][-1] in sites:
            edges.clear()


def route_warnings(scenario: Scenario, log: Sequence[Record]) -> list[str]:
    """A warning of each doubtful way, and each limit that may hold, on the routes of the log."""
    return list(dict.fromkeys(text for _, text in warnings_by_drive(scenario, log)))


def warnings_by_drive(
    scenario: Scenario, log: Sequence[Record], *, with_hours: bool = False
) -> Iterator[tuple[Drive, str]]:
    """Each such warning with its drive. `with_hours` adds the ways that are shut at other times."""
    for drive, edge, _, limit, _ in limits_met(scenario, log):
        if not limit.is_obeyed:
            cause = "that may not allow the truck, so check it"
        elif limit.kind in DOUBTS:
            cause = "it may not allow the truck, but there is no other way, so check it"
        elif with_hours and limit.spans and limit.kind != SLOW:
            cause = "it is shut at other times, so keep to those on this sheet"
        else:
            continue
        yield (
            drive,
            f"a route takes {place_text(scenario.roads, edge, limit)}, which has {limit.tag}; {cause}",
        )
