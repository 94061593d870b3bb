"""Quickest paths to the sites while some edges are slower or shut. The numbers are those of `RoadArrays`."""

from collections.abc import Callable
from functools import lru_cache
from math import isnan
from typing import NamedTuple

import numpy as np

from sim.roads.arrays import NO_CHANGES, Changes, RoadArrays
from sim.roads.last_resort import PENALTY
from sim.roads.positions import NO_EDGE, Floats, Indices

_KEPT_CHANGES = 8  # the drivers who meet one closure ask about the same few
_KEPT_WAYS = 4096  # the legs of the day's trips, which are asked about at each piece of news
_SINGLE_LEGS = 2  # for each site. That many cost about as much as all rows.
_JUNCTION_ROWS = 128  # besides those from sites. One from another junction serves a truck for a moment.


class Row(NamedTuple):
    """The time and length of the quickest way to each site.

    Both are infinite where there is none, and NaN where none has been searched for.
    """

    minutes: Floats
    km: Floats
    penalties: Floats | None = None  # for roads of last resort, if there are any


def weighed_row(arrays: RoadArrays, weights: Floats, km: Floats) -> Row:
    """The row for ways whose `weights` are their minutes and their penalties together."""
    if not arrays.has_penalties:
        return Row(weights, km)
    penalties = PENALTY * np.floor(np.where(weights < np.inf, weights, 0.0) / PENALTY)
    return Row(weights - penalties, km, penalties)


# The ways from a source to some sites. If the flag is set, their edges are also put into `Scratch.via`.
Search = Callable[[int, Indices, bool], Row]


class Paths:
    """Keeps the rows that a `search` has found. A site is an index into `RoadArrays.targets`."""

    def __init__(self, arrays: RoadArrays, search: Search) -> None:
        self._arrays, self._search = arrays, search
        self._sites = np.arange(len(arrays.targets), dtype=np.int32)
        self._rows: dict[int, Row] = {}
        self._site_sources = frozenset(arrays.site_sources)

    def minutes(self, source: int, site: int) -> float:
        """The time of one leg. It equals that in the row to the last bit."""
        return self.row_with(source, site).minutes.item(site)

    def row(self, source: int, sites: Indices) -> Row:
        """The row from a source, which has at least these sites. A late re-plan needs only a few."""
        if source not in self._rows:
            if len(self._rows) == len(self._sites) + _JUNCTION_ROWS:
                self._rows.popitem()  # the latest: those from sites come first, and are needed again
            columns = len(Row._fields) if self._arrays.has_penalties else 2
            self._rows[source] = Row(*np.full((columns, len(self._sites)), np.nan))
        row = self._rows[source]
        if len(missing := sites[np.isnan(row.minutes[sites])]):
            for column, found in zip(row, self._search(source, missing, False), strict=True):
                if column is not None:
                    column[missing] = found
        return row

    def row_with(self, source: int, site: int) -> Row:
        """The row from a source, with this site. A truck that passes a junction asks for only one."""
        if self._has(source, site):
            return self._rows[source]
        is_passing = source not in self._rows and source not in self._site_sources
        return self.row(source, self._sites[site : site + 1] if is_passing else self._sites)

    def _has(self, source: int, site: int) -> bool:
        return source in self._rows and not isnan(self._rows[source].minutes.item(site))

    def way(self, source: int, site: int) -> tuple[float, Indices]:
        """The time and the edges of one leg. It has no edges if there is no way."""
        self.load_tree(source, self._sites[site : site + 1])
        target = self._arrays.targets.item(site)
        return self._arrays.scratch.minutes.item(target), self._arrays.traced(target)

    def load_tree(self, source: int, sites: Indices) -> None:
        """Put the ways to these sites into the scratch arrays, until the next search."""
        scratch, targets = self._arrays.scratch, self._arrays.targets
        scratch.via[:] = NO_EDGE
        scratch.minutes[targets[sites]] = self._search(source, sites, True).minutes


class UsualPaths(Paths):
    """The paths on open roads. `search_under` gives the search for these and for any changes."""

    def __init__(self, arrays: RoadArrays, search_under: Callable[[Changes], Search]) -> None:
        super().__init__(arrays, search_under(NO_CHANGES))
        self.kept_way, self._search_under = lru_cache(_KEPT_WAYS)(self.way), search_under
        self._kept = lru_cache(_KEPT_CHANGES)(self._changed)

    def under(self, changes: Changes) -> Paths:
        """The paths with these changes."""
        return self._kept(changes.edges.tobytes(), changes.minutes.tobytes()) if len(changes.edges) else self

    def _changed(self, edges: bytes, minutes: bytes) -> Paths:
        changes = Changes(np.frombuffer(edges, np.int32), np.frombuffer(minutes))
        return _ChangedPaths(self._arrays, self._search_under(changes), self, changes)


class _ChangedPaths(Paths):
    """Drivers ask about few legs, and most of those meet no change. So a leg does not cost a row."""

    def __init__(self, arrays: RoadArrays, search: Search, usual: UsualPaths, changes: Changes) -> None:
        super().__init__(arrays, search)
        self._usual, self._changed = usual, frozenset(changes.edges.tolist())
        self._legs: dict[tuple[int, int], float] = {}

    def minutes(self, source: int, site: int) -> float:
        if self._has(source, site) or len(self._legs) >= _SINGLE_LEGS * len(self._sites):
            return super().minutes(source, site)
        if (source, site) not in self._legs:
            minutes, edges = self._usual.kept_way(source, site)
            if not self._changed.isdisjoint(edges.tolist()):
                minutes = self._search(source, self._sites[site : site + 1], False).minutes.item()
            self._legs[source, site] = minutes
        return self._legs[source, site]
