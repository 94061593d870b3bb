"""Opens as much of the roads that are shut to through traffic as the sites along them need."""

from collections.abc import Iterator, Sequence, Set
from dataclasses import replace
from typing import Any

import networkx as nx

from scenarios.model.events import Closure, Edge
from scenarios.model.size import DEFAULT_SIZE
from scenarios.roads.reach import Reach
from scenarios.roads.restrictions import barred_edges
from scenarios.roads.stretches import CoveredEdges

_LAST_RESORT = 1e6  # times its minutes: any way round is better


def sparing_sites(closures: Sequence[Closure], reach: Reach, sites: Sequence[str]) -> Iterator[Closure]:
    """Yield the closures without the edges that are a site's only way in or out. One may then be gone."""
    shut = {edge for closure in closures for edge in closure.edges}
    needed = {
        *_ways_to_sites(reach, sites, shut, is_back=False),
        *_ways_to_sites(reach, sites, shut, is_back=True),
    }
    for closure in closures:
        edges = closure.edges
        if kept := [edge for edge in edges if edge[:2] not in needed]:
            yield replace(closure, edges=edges.only(kept) if isinstance(edges, CoveredEdges) else tuple(kept))


def _ways_to_sites(
    reach: Reach, sites: Sequence[str], shut: Set[Edge], *, is_back: bool
) -> Iterator[tuple[str, str]]:
    """Each pair of nodes on the ways from the first site to the others, or back, that use `shut` least."""
    barred = barred_edges(reach.restricted, DEFAULT_SIZE)

    def pair(near: str, far: str) -> tuple[str, str]:
        return (far, near) if is_back else (near, far)

    def cost(near: str, far: str, parallel: dict[Any, Any]) -> float:
        minutes = {(*pair(near, far), key): data["minutes"] for key, data in parallel.items()}
        return float(
            min(
                value * _LAST_RESORT ** ((edge in shut) + 2 * (edge in barred))
                for edge, value in minutes.items()
            )
        )

    graph = reach.graph.reverse(copy=False) if is_back else reach.graph
    before, _ = nx.dijkstra_predecessor_and_distance(graph, sites[0], weight=cost)
    for node in filter(before.__contains__, sites):
        while node != sites[0]:
            yield pair(before[node][0], node)
            node = before[node][0]
