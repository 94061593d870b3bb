"""The places of a snapshot, when they are shut, and the travel between them, as the optimiser takes it."""

from collections.abc import Iterable, Sequence
from functools import cache
from itertools import product
from math import inf
from typing import Any

import numpy as np

from optimizer import tuning
from optimizer.problem import AFTER_CLOSING, MARGIN, Floats, Legs, Periods, TimedLegs
from scenarios.model.clock import MINUTES_PER_DAY
from scenarios.model.events import Edge
from scenarios.model.scenario import Span, Truck, merged
from sim.roads.detours import find_route
from sim.roads.router import Router
from sim.roads.timed_legs import leg_tables
from sim.rules.snapshot import Snapshot


def last_planned_time(snapshot: Snapshot) -> float:
    """The time up to which the optimiser is told what changes. A trip may end well after the look-ahead."""
    return snapshot.horizon + MINUTES_PER_DAY


def closed_hours(closed: Iterable[Span]) -> list[Span]:
    """The times outside a site's opening hours, without the closing times themselves."""
    return [Span(span.start + AFTER_CLOSING, span.end) for span in closed]


def downtime(snapshot: Snapshot, kind: str, name: str) -> list[Span]:
    """The known outages of a "depot" or "station", or breakdowns of a "truck", with a margin before each."""
    return [Span(event.at - MARGIN, event.until) for event in snapshot.known.downtime.of(kind, name)]


def as_periods(snapshot: Snapshot, spans: Iterable[Span]) -> Periods:
    """Those of the spans that a plan can meet, joined and in order."""
    last = last_planned_time(snapshot)
    return tuple(
        (s.start, s.end) for s in merged(s for s in spans if s.end > snapshot.now and s.start < last)
    )


class Places:
    """Numbers the nodes of the depots and of the `stations`, and then the positions of the trucks' `starts`.

    After them come the ends of trucks that are cut off from home, each of which stands for some depots.
    `roads` has the different roads of those trucks.
    """

    def __init__(
        self, snapshot: Snapshot, stations: Iterable[str], starts: Sequence[tuple[Truck, str]]
    ) -> None:
        self._snapshot, scenario = snapshot, snapshot.scenario
        sites = [depot.node for depot in scenario.depots.values()]
        self._sites = list(dict.fromkeys([*sites, *(scenario.stations[name].node for name in stations)]))
        nodes = dict.fromkeys([*self._sites, *(start for _, start in starts)])
        self.of_node = {node: index for index, node in enumerate(nodes)}
        self.roads, self._starts = snapshot.all_roads(truck for truck, _ in starts), starts
        self._paths = cache(self._find_paths)
        self._ends: dict[tuple[str, ...], int] = {}

    def nearest_of(self, depots: tuple[str, ...]) -> int:
        """The place that stands for the nearest of these depots.

        With none, a truck stays where it finishes.
        """
        return self._ends.setdefault(depots, len(self.of_node) + len(self._ends))

    def closing_times(self, end: int, minutes: Floats) -> tuple[float, ...]:
        """By place, when the depot closes that `end` stands for from there.

        Empty if that is always the same.
        """
        depots = next((names for names, place in self._ends.items() if place == end), ())
        if len(depots) < 2:
            return ()
        closes = np.array([self._snapshot.scenario.depots[name].hours.end for name in depots])
        return tuple(closes[minutes[:, self._columns(depots)].argmin(axis=1)].tolist())

    def legs(self, roads: Router, *, with_junctions: bool, with_ferries: bool) -> Legs:
        """The legs between all places on these roads and, if asked for, where a driver can rest."""
        snapshot, sources, size = self._snapshot, self._sources(roads), len(self.of_node) + len(self._ends)
        minutes = np.full((size, size), inf)
        km = np.full((size, size), inf)
        first = np.full((size, size), -1, np.int32)
        to_sites = np.s_[[self.of_node[source] for source in sources], : len(self._sites)]
        minutes[to_sites], km[to_sites], timed = leg_tables(
            roads, sources, self._sites, snapshot.now, last_planned_time(snapshot)
        )
        if timed:
            first[to_sites] = timed.first
        ferries = None
        if with_ferries and (table := _ferry_table(roads, sources, self._sites)) is not None:
            ferries = np.zeros((size, size, table.shape[2]))
            ferries[to_sites] = table
        for depots, place in self._ends.items():
            if depots:
                columns = self._columns(depots)
                nearest = np.arange(size), columns[minutes[:, columns].argmin(axis=1)]
                minutes[:, place] = minutes[nearest]
                km[:, place] = km[nearest]
                first[:, place] = first[nearest]
                if ferries is not None:
                    ferries[:, place] = ferries[nearest]
            else:
                minutes[:, place] = km[:, place] = 0.0
        np.fill_diagonal(minutes, 0.0)
        np.fill_diagonal(km, 0.0)
        junctions = self._junctions(roads) if with_junctions and self._is_small else {}
        return Legs(minutes, km, timed and TimedLegs(first, timed.segments), junctions, ferries)

    def longest_edge(self, most: float) -> float:
        """The longest edge of up to `most` minutes, on the ways that trucks are likely to drive."""
        graph = self._snapshot.scenario.roads
        minutes = (
            graph.edges[edge]["minutes"]
            for roads in self.roads
            for edges in self._paths(roads).values()
            for edge in edges
            if edge not in roads.open_roads.ferries
        )
        return float(max((edge for edge in minutes if edge <= most), default=0.0))

    def _sources(self, roads: Router) -> list[str]:
        starts = (start for truck, start in self._starts if self._snapshot.roads_of(truck) is roads)
        return list(dict.fromkeys([*self._sites, *starts]))

    @property
    def _is_small(self) -> bool:
        edges = self.roads[0].open_roads.positions.edges
        return len(self.of_node) <= tuning.FEW_PLACES and len(edges) <= tuning.FEW_EDGES

    def _find_paths(self, roads: Router) -> dict[tuple[str, str], list[Edge]]:
        """Those of all legs if the problem is small, or else the usual ones from the first depot."""
        if not self._is_small:
            return {
                (self._sites[0], site): roads.open_roads.path(self._sites[0], site) for site in self._sites
            }
        pairs = product(self._sources(roads), self._sites)
        return {pair: find_route(roads.best_case, *pair).edges for pair in pairs if pair[0] != pair[1]}

    def _junctions(self, roads: Router) -> dict[tuple[int, int], list[float]]:
        return {
            (self.of_node[source], self.of_node[site]): [
                roads.best_case.minutes_on(edge) * (-1 if edge in roads.open_roads.ferries else 1)
                for edge in edges
            ]
            for (source, site), edges in self._paths(roads).items()
            if edges
        }

    def _columns(self, depots: tuple[str, ...]) -> Any:
        return np.array([self.of_node[self._snapshot.scenario.depots[depot].node] for depot in depots])


def _ferry_table(roads: Router, sources: Sequence[str], sites: Sequence[str]) -> Floats | None:
    """As `Legs.ferries` has it. None if no leg takes a ferry."""
    if not roads.open_roads.ferries:
        return None
    table = roads.best_case.ferry_table(sources, sites)
    if not table.any():
        return None
    # A leg that has no way under all events at once keeps its ferry, as the truck waits for its own way.
    is_cut = roads.worst_case.matrices(sources, sites)[0] == inf
    held_up = np.where(is_cut, inf, roads.worst_case.ferry_table(sources, sites)[..., 0])
    return np.dstack([table, np.minimum(table[..., 0], held_up)])
