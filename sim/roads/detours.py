"""The way that a truck takes: the usual one if it is open, or else a detour searched on the graph."""

from collections.abc import Mapping
from itertools import pairwise
from math import inf
from typing import Any, NamedTuple

import networkx as nx

from scenarios.model.events import Edge
from scenarios.roads.restrictions import has_turn_rules
from sim.roads.positions import ROUNDING
from sim.roads.travel_times import TravelTimes, slowed

_Parallel = Mapping[int, Mapping[str, Any]]  # the edges between two nodes, by key


class Route(NamedTuple):
    """The edges that a truck takes, and the ids of the events that it goes round or meets."""

    edges: list[Edge]  # empty also if there is no way
    avoided: list[str]  # the events that were in the way


def find_route(travel: TravelTimes, source: str, target: str) -> Route:
    """The quickest way from a position to a site under the events of `travel`.

    An event is let in only once it is in the way, so `avoided` names none that made no difference.
    """
    open_roads = travel.open_roads
    edges = open_roads.path(source, target)
    avoided: list[str] = []
    while blocking := [event for event in travel.blocking(edges) if event not in avoided]:
        avoided += blocking
        in_the_way = TravelTimes(open_roads, (event for event in travel.events if event.id in avoided))
        if has_turn_rules(open_roads.graph):  # which the networkx graph cannot express
            edges = in_the_way.path(source, target)
        else:
            edges = _detour(in_the_way, source, target)
    return Route(edges, avoided)


def _detour(travel: TravelTimes, source: str, target: str) -> list[Edge]:
    if not travel.reaches(source, target):
        return []
    open_roads = travel.open_roads
    graph: Any = open_roads.graph  # networkx's type stubs take a multigraph's edges for plain ones
    # The times on open roads steer A*, as no event can beat them. Nodes too far for the detour need none.
    least = open_roads.arrays.minutes_to(open_roads.target(target), travel.minutes(source, target) + ROUNDING)

    def estimate(node: str, _: str) -> float:
        return least.item(open_roads.arrays.source(node))

    def quickest(tail: str, head: str, parallel: _Parallel) -> tuple[float, float, int]:
        """The minutes, km and key of the edge to take."""
        usable = (
            (slowed(data["minutes"], travel.events_by_edge.get((tail, head, key), ())), data["km"], key)
            for key, data in parallel.items()
            if (tail, head, key) not in open_roads.use.barred
        )
        return min(usable, default=(inf, inf, 0))

    nodes = nx.astar_path(graph, source, target, estimate, weight=lambda *step: quickest(*step)[0])
    return [(tail, head, quickest(tail, head, graph[tail][head])[2]) for tail, head in pairwise(nodes)]
