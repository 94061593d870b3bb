"""The way that a truck takes: the usual one if it is open, or else a detour searched on the graph."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any, NamedTuple

import networkx as nx

from scenarios.model import Edge
from sim.roads.travel import Travel


class Route(NamedTuple):
    edges: list[Edge]  # empty also if there is no way
    avoided: list[str]  # the closures that forced a detour, or left no way


def find_route(travel: Travel, source: str, target: str) -> Route:
    """A closure is let in only once it is in the way, so `avoided` names no bystander."""
    edges, avoided = travel.atlas.path(source, target), []
    while blocking := travel.blocking(edges):
        avoided += blocking
        shut = {edge for edge, closures in travel.shut.items() if not set(closures).isdisjoint(avoided)}
        edges = _detour(travel, source, target, shut)
    return Route(edges, avoided)


def _detour(travel: Travel, source: str, target: str, shut: set[Edge]) -> list[Edge]:
    graph: Any = travel.atlas.graph  # networkx's type stubs take a multigraph's edges for plain ones
    index = travel.atlas.arrays.node_index
    from_source = travel.atlas.tree(source).minutes

    def quickest(
        tail: str, head: str, parallel: Mapping[int, Mapping[str, Any]]
    ) -> tuple[float, float, int] | None:
        ways = [
            (data["minutes"], data["km"], key)
            for key, data in parallel.items()
            if (tail, head, key) not in shut
        ]
        return min(ways, default=None)

    def minutes(head: str, tail: str, parallel: Any) -> float | None:
        way = quickest(tail, head, parallel)
        return None if way is None else way[0]

    # Searching backward lets the times from the source on open roads steer A*: no closure can beat them.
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
