"""Travel times from any junction to the sites, under one set of closures."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from scenarios.model import Closure, Edge
from sim.roads.arrays import Floats
from sim.roads.atlas import Atlas
from sim.roads.repair import measure


class _Row(NamedTuple):
    minutes: Floats
    km: Floats


class Travel:
    """Times and lengths are infinite where there is no way."""

    def __init__(self, atlas: Atlas, closures: Iterable[Closure] = ()) -> None:
        self.atlas, self.closures = atlas, tuple(closures)
        self.shut: dict[Edge, list[str]] = {}  # each shut edge, and the closures that hold it
        for closure in self.closures:
            for edge in closure.edges:
                self.shut.setdefault(edge, []).append(closure.id)
        self._shut_edges = np.array(sorted(atlas.arrays.edge_index[edge] for edge in self.shut), np.int32)
        self._is_shut = np.zeros(len(atlas.arrays.edge_ids), np.bool_)
        self._is_shut[self._shut_edges] = True
        self._rows: dict[str, _Row] = {}

    def minutes(self, source: str, site: str) -> float:
        return self._row(source).minutes.item(self.atlas.site_index[site])

    def km(self, source: str, site: str) -> float:
        return self._row(source).km.item(self.atlas.site_index[site])

    def reaches(self, source: str, site: str) -> bool:
        return self.minutes(source, site) < np.inf

    def matrices(self, sources: Sequence[str], sites: Sequence[str]) -> tuple[Floats, Floats]:
        """Minutes and km."""
        columns = np.array([self.atlas.site_index[site] for site in sites])
        rows = [self._row(source) for source in sources]
        return np.array([row.minutes[columns] for row in rows]), np.array([row.km[columns] for row in rows])

    def blocking(self, path: Iterable[Edge]) -> list[str]:
        """The closures that hold an edge of the path."""
        return list(dict.fromkeys(closure for edge in path for closure in self.shut.get(edge, ())))

    def _row(self, source: str) -> _Row:
        if source not in self._rows:
            atlas, scratch = self.atlas, self.atlas.scratch
            scratch.minutes[:], scratch.via[:] = atlas.tree(source)
            scratch.km[:] = -1
            km = np.empty(len(atlas.site_nodes))
            measure(atlas.arrays.edges, scratch, self._is_shut, self._shut_edges, atlas.site_nodes, km)
            self._rows[source] = _Row(scratch.minutes[atlas.site_nodes], km)
        return self._rows[source]
