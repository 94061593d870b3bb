"""Quickest paths on open roads, searched once and kept for every closure and every run."""

from collections.abc import Iterable
from functools import cached_property, lru_cache

import numpy as np
from scipy.sparse.csgraph import dijkstra

from scenarios.events import Edge
from scenarios.model import RoadGraph, Scenario
from sim.roads.arrays import Floats, Indices, RoadArrays
from sim.roads.tree_repair import NO_EDGE, Tree, new_scratch, nodes_to_edges

# Trees from sites are all kept. One from another junction serves a truck for a moment.
_JUNCTION_TREES = 128
_LANDMARKS = 16


def site_nodes(scenario: Scenario) -> list[str]:
    """The nodes of the depots and then of the stations, each once."""
    depots, stations = scenario.depots.values(), scenario.stations.values()
    return list(dict.fromkeys([*(depot.node for depot in depots), *(station.node for station in stations)]))


class OpenRoads:
    """Quickest paths on the graph with no event. `sites` are the nodes that trucks drive to."""

    def __init__(self, graph: RoadGraph, sites: Iterable[str]) -> None:
        self.graph = graph
        self.arrays = RoadArrays(graph)
        self.site_index = {node: index for index, node in enumerate(dict.fromkeys(sites))}
        self.site_nodes = np.array([self.arrays.node_index[node] for node in self.site_index], np.int32)
        self.scratch = new_scratch(self.arrays.edges, self.site_nodes)
        self._site_tree = lru_cache(None)(self._search)
        self._junction_tree = lru_cache(_JUNCTION_TREES)(self._search)

    @classmethod
    def of(cls, scenario: Scenario) -> "OpenRoads":
        """For the scenario's roads, depots and stations."""
        return cls(scenario.roads, site_nodes(scenario))

    def tree(self, source: str) -> Tree:
        """The quickest paths from this node to all others."""
        return self._site_tree(source) if source in self.site_index else self._junction_tree(source)

    @cached_property
    def landmarks(self) -> Floats:
        """By node, the minutes from a few sites, each as far as can be from those before it."""
        sites, apart = list(self.site_index), np.full(len(self.site_index), np.inf)
        columns: list[Floats] = []
        while len(columns) < _LANDMARKS and apart.max() > 0:
            columns.append(self.tree(sites[apart.argmax()]).minutes)
            apart = np.minimum(apart, columns[-1][self.site_nodes])
        return np.column_stack(columns)

    def minutes(self, source: str, target: str) -> float:
        """The time of the quickest path between two nodes; infinite if there is none."""
        return float(self.tree(source).minutes[self.arrays.node_index[target]])

    def path(self, source: str, target: str) -> list[Edge]:
        """The edges of the quickest path between two nodes; empty also if there is none."""
        return self.traced(self.tree(source).via, target)

    def traced(self, via: Indices, target: str) -> list[Edge]:
        """The path to the target in a tree."""
        path, edge, tails = [], via[self.arrays.node_index[target]], self.arrays.edges.tails
        while edge != NO_EDGE:
            path.append(self.arrays.edge_ids[edge])
            edge = via[tails[edge]]
        return path[::-1]

    def _search(self, source: str) -> Tree:
        start = [self.arrays.node_index[source]]
        (minutes,), (via,) = dijkstra(self.arrays.matrix, indices=start, return_predecessors=True)
        nodes_to_edges(self.arrays.edges, via)
        return Tree(minutes, via)
