"""Travel times from any junction to the sites, under closures and slowdowns that do not change."""

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from optimizer.jit.compiler import entry_point
from scenarios.model.events import Edge, RoadEvent, by_edge
from sim.roads.arrays import Changes, EdgeArrays
from sim.roads.open_roads import OpenRoads
from sim.roads.paths import Paths, Row
from sim.roads.positions import NO_EDGE, Flags, Floats, Indices


class TravelTimes:
    """Quickest ways from the position `source` to the node of a `site`, with all `events` holding at once.

    Times and lengths are infinite where there is no way.
    """

    def __init__(self, open_roads: OpenRoads, events: Iterable[RoadEvent] = ()) -> None:
        self.open_roads, self.events = open_roads, tuple(events)
        self.events_by_edge = by_edge(self.events)
        self._sailing: dict[tuple[str, str], float] = {}
        self._ferry_rows: dict[str, Floats] = {}

    def minutes(self, source: str, site: str) -> float:
        """The time of the quickest way."""
        if source == site:
            return 0.0
        return self._paths.minutes(self.open_roads.arrays.source(source), self.open_roads.site_index[site])

    def km(self, source: str, site: str) -> float:
        """The length of the quickest way."""
        return self._row(source, site).km.item(self.open_roads.site_index[site])

    def penalty(self, source: str, site: str) -> float:
        """What counts against that way for the roads of last resort in it."""
        if not self.open_roads.arrays.has_penalties or (found := self._row(source, site).penalties) is None:
            return 0.0
        return found.item(self.open_roads.site_index[site])

    def minutes_on(self, edge: Edge) -> float:
        """The time along one edge."""
        return slowed(
            self.open_roads.graph.get_edge_data(*edge)["minutes"], self.events_by_edge.get(edge, ())
        )

    def reaches(self, source: str, site: str) -> bool:
        """Whether there is any way."""
        return self.minutes(source, site) < np.inf

    def matrices(self, sources: Sequence[str], sites: Sequence[str]) -> tuple[Floats, Floats]:
        """Minutes and km, with a row for each source and a column for each site."""
        columns = np.array([self.open_roads.site_index[site] for site in sites], np.int32)
        minutes, km = np.empty((len(sources), len(sites))), np.empty((len(sources), len(sites)))
        for index, source in enumerate(sources):
            row = self._paths.row(self.open_roads.arrays.source(source), columns)
            minutes[index], km[index] = row.minutes[columns], row.km[columns]
        return minutes, km

    def sailing(self, source: str, site: str) -> float:
        """The minutes of the quickest way that are a ferry's."""
        if source == site or not self.open_roads.ferries:
            return 0.0
        if (source, site) not in self._sailing:
            ferries = (edge for edge in self.path(source, site) if edge in self.open_roads.ferries)
            self._sailing[source, site] = sum(map(self.minutes_on, ferries))
        return self._sailing[source, site]

    def ferry_table(self, sources: Sequence[str], sites: Sequence[str]) -> Floats:
        """The ferries of each way, with a row for each source and a column for each site.

        A way has three figures: its minutes by ferry, those of its longest crossing, and the driving before
        that one.
        """
        roads, arrays = self.open_roads, self.open_roads.arrays
        is_ferry = np.zeros(len(arrays.edges.tails), np.bool_)
        is_ferry[[number for edge in roads.ferries for number in arrays.numbers(edge)]] = True
        every = np.arange(len(arrays.targets), dtype=np.int32)
        for source in sources:
            if source in self._ferry_rows:
                continue
            reached = every[self._paths.row(arrays.source(source), every).minutes < np.inf]
            self.load_tree(source, reached)
            edges, found = arrays.edges_with(self.changes), np.zeros((len(reached), 3))
            _measure_ferries(edges, is_ferry, arrays.scratch.via, arrays.targets[reached], found)
            self._ferry_rows[source] = np.zeros((len(arrays.targets), 3))
            self._ferry_rows[source][reached] = found
        columns = np.array([roads.site_index[site] for site in sites])
        return np.array([self._ferry_rows[source][columns] for source in sources])

    def load_tree(self, source: str, sites: Indices) -> None:
        """Put the quickest ways to the sites of these indices into the scratch arrays, for a moment."""
        self._paths.load_tree(self.open_roads.arrays.source(source), sites)

    def path(self, source: str, site: str) -> list[Edge]:
        """The edges of the quickest way; empty also if there is none."""
        arrays = self.open_roads.arrays
        return arrays.driven(self._paths.way(arrays.source(source), self.open_roads.site_index[site])[1])

    def blocking(self, path: Iterable[Edge]) -> list[str]:
        """The events that hold an edge of the path."""
        return list(dict.fromkeys(event.id for edge in path for event in self.events_by_edge.get(edge, ())))

    @cached_property
    def changes(self) -> Changes:
        """The numbers of the edges that events hold, and their minutes."""
        numbers = self.open_roads.arrays.numbers
        changed = sorted(
            (number, self.minutes_on(edge)) for edge in self.events_by_edge for number in numbers(edge)
        )
        edges = np.array([edge for edge, _ in changed], np.int32)
        return Changes(edges, np.array([minutes for _, minutes in changed], np.float64))

    @cached_property
    def _paths(self) -> Paths:
        return self.open_roads.paths.under(self.changes)

    def _row(self, source: str, site: str) -> Row:
        return self._paths.row_with(self.open_roads.arrays.source(source), self.open_roads.site_index[site])


def slowed(minutes: float, events: Iterable[RoadEvent]) -> float:
    """An edge's time under the largest factor. A closure makes it infinite, even if it was zero."""
    factor = max((event.factor for event in events), default=1.0)
    return factor if factor == np.inf else minutes * factor


@entry_point
def _measure_ferries(
    edges: EdgeArrays, is_ferry: Flags, via: Indices, targets: Indices, found: Floats
) -> None:
    """Fill a row of zeros for the tree's way to each target, as `ferry_table` has it."""
    for index in range(len(targets)):
        edge, crossing = via[targets[index]], 0.0
        while edge != NO_EDGE:
            minutes = edges.minutes[edge]
            if is_ferry[edge]:
                found[index, 0] += minutes
                crossing += minutes
                if crossing > found[index, 1]:
                    found[index, 1], found[index, 2] = crossing, 0.0
            elif minutes > 0 and found[index, 0] > 0:
                found[index, 2] += minutes
                crossing = 0.0
            edge = via[edges.tails[edge]]
