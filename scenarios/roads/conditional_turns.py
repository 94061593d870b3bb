"""Gives each turn that is banned only at some times, or to some trucks, an edge of its own.

The turn itself is then banned throughout, and a truck makes it by a copy of the edge that it leads to. The
copy has the turn's restrictions, so it is closed and opened like any road.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, cast

from scenarios.model.events import Closure, Edge, Event, Slowdown
from scenarios.model.scenario import RoadGraph
from scenarios.roads.restrictions import Restriction, banned_turns


def add_turning_edges(graph: RoadGraph, events: Sequence[Event]) -> Iterator[Event]:
    """Add the copies to the graph, and yield the events, each with the copies of its edges."""
    limits: dict[tuple[Edge, str], list[Restriction]] = defaultdict(list)
    for turn in graph.graph.get("turns", ()):
        if turn.limits:
            for edge in dict.fromkeys(edge for _, edges in banned_turns(graph, turn) for edge in edges):
                limits[edge, turn.approach] += turn.limits
    copies: dict[Edge, list[Edge]] = defaultdict(list)
    for (edge, approach), added in limits.items():
        data = graph.edges[edge]
        copy: dict[str, Any] = data | {"restrictions": (*data.get("restrictions", ()), *added)}
        key = graph.add_edge(edge[0], edge[1], **copy, turn_from=approach)
        copies[edge].append((edge[0], edge[1], cast(int, key)))
    for event in events:
        if isinstance(event, Closure | Slowdown) and not copies.keys().isdisjoint(event.edges):
            more = (each for edge in event.edges for each in copies.get(edge, ()))
            event = replace(event, edges=tuple(sorted([*event.edges, *more])))
        yield event
