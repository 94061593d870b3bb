"""The way that a truck takes: the usual one if it is open, or else a detour searched on the graph."""

from collections.abc import Mapping
from itertools import pairwise
from math import inf
from typing import Any, NamedTuple

import networkx as nx

from scenarios.model.events import Edge, RoadEvent, by_edge
from scenarios.roads.restrictions import has_turn_rules
from sim.roads.positions import ROUNDING
from sim.roads.travel_times import TravelTimes, slowed


class Route(NamedTuple):
    """The edges that a truck takes, and the ids of the events that it goes round or meets."""

    edges: list[Edge]  # empty also if there is no way
    avoided: list[str]  # the events that were in the way


def find_route(travel: TravelTimes, source: str, target: str) -> Route:
    """The quickest way from a position to a site under the events of `travel`.

    An event is let in only once it is in the way, so `avoided` names none that made no difference.
    """
    edges = travel.open_roads.path(source, target)
    avoided: list[str] = []
    while blocking := [event for event in travel.blocking(edges) if event not in avoided]:
        avoided += blocking
        events = [event for event in travel.events if event.id in avoided]
        if has_turn_rules(travel.open_roads.graph):  # which the networkx graph cannot express
            edges = TravelTimes(travel.open_roads, events).path(source, target)
        else:
            edges = _detour(travel, source, target, by_edge(events))
    return Route(edges, avoided)


def _detour(
    travel: TravelTimes, source: str, target: str, held: Mapping[Edge, list[RoadEvent]]
) -> list[Edge]:
    graph: Any = travel.open_roads.graph  # networkx's type stubs take a multigraph's edges for plain ones
    index, barred = travel.open_roads.positions.node_index, travel.open_roads.use.barred
    # No detour takes longer than the way under all events, so the rest of the map need not be timed.
    longest = travel.minutes(source, target)
    arrays = travel.open_roads.arrays
    from_source = arrays.minutes_from(arrays.source(source), longest + ROUNDING)

    def quickest(
        tail: str, head: str, parallel: Mapping[int, Mapping[str, Any]]
    ) -> tuple[float, float, int] | None:
        way = min(
            (
                (slowed(data["minutes"], held.get((tail, head, key), ())), data["km"], key)
                for key, data in parallel.items()
                if (tail, head, key) not in barred
            ),
            default=(inf, inf, 0),
        )
        return way if way[0] < inf else None

    def minutes(head: str, tail: str, parallel: Any) -> float | None:
        way = quickest(tail, head, parallel)
        return None if way is None else way[0]

    # Searching backward lets the times from the source on open roads steer A*: no event can beat them.
    try:
        backward = nx.astar_path(
            nx.reverse_view(graph),
            target,
            source,
            lambda node, _: from_source.item(index[node]),
            weight=minutes,
        )
    except nx.NetworkXNoPath:
        return []
    ways = (
        (tail, head, quickest(tail, head, graph[tail][head])) for tail, head in pairwise(reversed(backward))
    )
    return [(tail, head, way[2]) for tail, head, way in ways if way is not None]
