"""Quickest paths on open roads, searched once and kept for every closure and every run."""

from collections.abc import Iterable, Set
from functools import cached_property, partial

from scenarios.model.events import Edge, RoadEvent, by_edge
from scenarios.model.scenario import RoadGraph, Scenario
from scenarios.model.size import DEFAULT_SIZE, Size, lightest
from scenarios.roads.graph import ferry_minutes, has_straight_lines
from scenarios.roads.restrictions import DESTINATION, DOUBTS, barred_edges, edges_with, has_turn_rules
from scenarios.roads.timed_limits import timed_limits
from sim.roads.arrays import RoadArrays
from sim.roads.paths import UsualPaths
from sim.roads.positions import Positions, RoadUse
from sim.roads.search_choice import choose_search
from sim.roads.straight_lines import search_on_lines
from sim.roads.turns import TurnPositions


def site_nodes(scenario: Scenario) -> list[str]:
    """The nodes of the depots and then of the stations and the history's sites, each once."""
    depots, stations = scenario.depots.values(), (*scenario.stations.values(), *scenario.past_sites.values())
    return list(dict.fromkeys([*(depot.node for depot in depots), *(station.node for station in stations)]))


def lightest_size(scenario: Scenario) -> Size:
    """The size of the scenario's lightest truck."""
    return lightest(truck.type.size for truck in scenario.trucks.values())


class OpenRoads:
    """Quickest paths on the graph with no event, for a truck of this `size`, or another by `for_size`.

    `sites` are the nodes that trucks drive to. A source is a node, or any other of the `positions`.
    The paths take no notice of the map's `timed_limits`, which a `Router` adds to its events.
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
        self.use, self.timed_limits = self._rules_for(size)
        self.timed_limits_by_edge = by_edge(self.timed_limits)
        self.site_index = {node: index for index, node in enumerate(dict.fromkeys(sites))}
        self.arrays = RoadArrays(self.positions, self.use, list(self.site_index))
        self._by_size = {size: self}

    @classmethod
    def of(cls, scenario: Scenario) -> "OpenRoads":
        """For the scenario's roads, depots and stations, and its lightest truck."""
        return cls(scenario.roads, site_nodes(scenario), lightest_size(scenario))

    def for_size(self, size: Size) -> "OpenRoads":
        """Those for a truck of this size. Sizes that may use the same roads get the same object."""
        if size not in self._by_size:
            rules = self._rules_for(size)
            same = next(
                (each for each in self._by_size.values() if (each.use, each.timed_limits) == rules), None
            )
            self._by_size[size] = same or OpenRoads(self.graph, self.site_index, size, self.positions)
        return self._by_size[size]

    def _rules_for(self, size: Size) -> tuple[RoadUse, tuple[RoadEvent, ...]]:
        restricted = self.positions.restricted
        barred = barred_edges(restricted, size)
        for_sites, doubtful = (
            edges_with(restricted, size, kinds) - barred for kinds in ([DESTINATION], DOUBTS)
        )
        usable = {edge: limits for edge, limits in restricted.items() if edge not in barred}
        return RoadUse(barred, for_sites, doubtful), timed_limits(self.graph, usable, size)

    @cached_property
    def paths(self) -> UsualPaths:
        """The paths with no event, from which those under any events are found."""
        if has_straight_lines(self.graph):
            return UsualPaths(self.arrays, partial(search_on_lines, self.arrays))
        return UsualPaths(self.arrays, choose_search(self.arrays))

    @cached_property
    def ferries(self) -> Set[Edge]:
        """The edges that are a ferry's, and that this truck may use."""
        return ferry_minutes(self.graph).keys() - self.use.barred

    def target(self, site: str) -> int:
        """The site's number in `arrays`."""
        return self.arrays.targets.item(self.site_index[site])

    def minutes(self, source: str, site: str) -> float:
        """The time of the quickest path; infinite if there is none."""
        return self.paths.minutes(self.arrays.source(source), self.site_index[site])

    def path(self, source: str, site: str) -> list[Edge]:
        """The edges of the quickest path; empty also if there is none."""
        return self.arrays.driven(self.paths.kept_way(self.arrays.source(source), self.site_index[site])[1])
