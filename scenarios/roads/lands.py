"""Tells the main network from islands, and both from fragments that a gap in the map has cut off.

A land is a set of roads that touch. Its core is its longest part in which every node reaches every other.
"""

import numpy as np
import shapely
from numpy.typing import NDArray

from scenarios.roads.reach import Reach
from scenarios.roads.shapes import Shapes

ISLAND_METRES = 5000.0  # Separate streets that add up to this, counting each direction, are no fragment.
WATER_METRES = 200.0  # Nor are streets this far from every connected road, however short.


class Lands:
    """Lines are the indices of `shapes`, and of `tree`."""

    def __init__(self, shapes: Shapes, tree: shapely.STRtree) -> None:
        self._lines, self._tree = shapes.lines, tree
        reach = Reach(shapes.graph)
        starts = np.array([reach.number[start] for start, _, _ in shapes.edges], dtype=np.intp)
        ends = np.array([reach.number[end] for _, end, _ in shapes.edges], dtype=np.intp)
        part, self.land = reach.strong_parts[starts], reach.weak_parts[starts]
        inside = part == reach.strong_parts[ends]
        # A shopping centre's service roads can be long and seem separate, yet they make no island.
        self._street = np.array([road.kind != "service" for road in shapes.roads], dtype=bool)
        metres = np.bincount(part, weights=shapely.length(shapes.lines) * (inside & self._street))
        land_of = dict(zip(part[inside].tolist(), self.land[inside].tolist(), strict=True))
        cores: dict[int, int] = {}
        for candidate in sorted(land_of, key=lambda number: -metres[number]):
            cores.setdefault(land_of[candidate], candidate)
        self._main = next(iter(cores), None)
        large = [land for land, core in cores.items() if land == self._main or metres[core] >= ISLAND_METRES]
        self._in_core = inside & np.isin(part, list(cores.values()))
        self._in_large_core = self._in_core & np.isin(self.land, large)
        self._fragments = dict.fromkeys(large, False)  # Others are judged when a site comes near them.

    def on_mainland(self, line: int) -> bool:
        return self._main is None or bool(self.land[line] == self._main)

    def on_fragment(self, line: int) -> bool:
        return self._is_fragment(int(self.land[line]))

    def on_island(self, line: int) -> bool:
        return not self.on_mainland(line) and not self.on_fragment(line)

    def connected(self, lines: NDArray[np.intp]) -> NDArray[np.bool_]:
        """For each line, whether it is in the core of the mainland or of an island."""
        lands = self.land[lines]
        fragments = [land for land in np.unique(lands).tolist() if self._is_fragment(land)]
        return np.asarray(self._in_core[lines] & ~np.isin(lands, fragments))

    def _is_fragment(self, land: int) -> bool:
        if land not in self._fragments:
            own = self.land == land
            _, near = self._tree.query(self._lines[own], predicate="dwithin", distance=WATER_METRES)
            self._fragments[land] = bool(not self._street[own].any() or self._in_large_core[near].any())
        return self._fragments[land]
