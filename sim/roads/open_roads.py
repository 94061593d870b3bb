"""Quickest paths on open roads, searched once and kept for every closure and every run."""

from collections.abc import Iterable
from functools import cached_property, lru_cache

import numpy as np
from scipy.sparse.csgraph import dijkstra

from scenarios.events import Edge
from scenarios.model import RoadGraph, Scenario
from scenarios.roads.restrictions import barred_edges, has_turn_rules
from scenarios.size import DEFAULT_SIZE, Size, lightest
from sim.roads.arrays import RoadArrays
from sim.roads.positions import Floats, Positions
from sim.roads.tree_repair import Tree, new_scratch, nodes_to_edges
from sim.roads.turns import TurnPositions

# Trees from sites are all kept. One from another junction serves a truck for a moment.
_JUNCTION_TREES = 128
_LANDMARKS = 16


def site_nodes(scenario: Scenario) -> list[str]:
    """The nodes of the depots and then of the stations, each once."""
    depots, stations = scenario.depots.values(), scenario.stations.values()
    return list(dict.fromkeys([*(depot.node for depot in depots), *(station.node for station in stations)]))


def lightest_size(scenario: Scenario) -> Size:
    """The size of the scenario's lightest truck."""
    return lightest(truck.type.size for truck in scenario.trucks.values())


class OpenRoads:
    """Quickest paths on the graph with no event, for a truck of this `size`, or another by `for_size`.

    `sites` are the nodes that trucks drive to. A source is a node, or any other of the `positions`.
    """

    def __init__(
        self,
        graph: RoadGraph,
        sites: Iterable[str],
        size: Size = DEFAULT_SIZE,
        positions: Positions | None = None,
    ) -> None:
        self.graph, self.size = graph, size
        self.positions = positions or (TurnPositions if has_turn_rules(graph) else Positions)(graph)
        self.barred = barred_edges(self.positions.restricted, size)
        self.site_index = {node: index for index, node in enumerate(dict.fromkeys(sites))}
        self.arrays = RoadArrays(self.positions, self.barred, list(self.site_index))
        self.scratch = new_scratch(self.arrays.edges, self.arrays.targets)
        self._site_tree = lru_cache(None)(self._search)
        self._junction_tree = lru_cache(_JUNCTION_TREES)(self._search)
        self.minutes_from = lru_cache(_JUNCTION_TREES)(self._minutes_from)
        self._by_size = {size: self}

    @classmethod
    def of(cls, scenario: Scenario) -> "OpenRoads":
        """For the scenario's roads, depots and stations, and its lightest truck."""
        return cls(scenario.roads, site_nodes(scenario), lightest_size(scenario))

    def for_size(self, size: Size) -> "OpenRoads":
        """Those for a truck of this size. Sizes that may use the same roads get the same object."""
        if size not in self._by_size:
            barred = barred_edges(self.positions.restricted, size)
            same = next((own for own in self._by_size.values() if own.barred == barred), None)
            self._by_size[size] = same or OpenRoads(self.graph, self.site_index, size, self.positions)
        return self._by_size[size]

    def tree(self, source: str) -> Tree:
        """The quickest paths from this source."""
        return self._site_tree(source) if source in self.site_index else self._junction_tree(source)

    def target(self, site: str) -> int:
        """The site's number in `arrays`. Where no rule limits turning, it may be any node."""
        index = self.site_index.get(site)
        return self.arrays.source(site) if index is None else self.arrays.targets.item(index)

    @cached_property
    def landmarks(self) -> Floats:
        """By node, the minutes from a few sites, each as far as can be from those before it."""
        sites, apart = list(self.site_index), np.full(len(self.site_index), np.inf)
        columns: list[Floats] = []
        while len(columns) < _LANDMARKS and apart.max() > 0:
            columns.append(self._minutes_from(sites[apart.argmax()]))
            apart = np.minimum(apart, columns[-1][self.arrays.targets])
        return np.column_stack(columns)

    def minutes(self, source: str, site: str) -> float:
        """The time of the quickest path; infinite if there is none."""
        return self.tree(source).minutes.item(self.site_index[site])

    def path(self, source: str, site: str) -> list[Edge]:
        """The edges of the quickest path; empty also if there is none."""
        return self.arrays.traced(self.tree(source).via, self.target(site))

    def _minutes_from(self, source: str) -> Floats:
        """To every node of `arrays`."""
        return np.asarray(dijkstra(self.arrays.matrix, indices=[self.arrays.source(source)])[0])

    def _search(self, source: str) -> Tree:
        start = [self.arrays.source(source)]
        (minutes,), (via,) = dijkstra(self.arrays.matrix, indices=start, return_predecessors=True)
        nodes_to_edges(self.arrays.edges, via)
        return Tree(minutes[self.arrays.targets], via)
