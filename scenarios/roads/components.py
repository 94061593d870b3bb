"""Tells the main network from islands, and both from fragments that a gap in the map has cut off.

Each of them is a weakly connected component of the graph. A component's core is its longest strongly
connected component.
"""

import numpy as np
import shapely
from numpy.typing import NDArray

from scenarios.roads.reach import Reach
from scenarios.roads.shapes import Shapes

ISLAND_METRES = 5000.0  # Separate streets that add up to this, counting each direction, are no fragment.
ISLAND_GAP_METRES = 200.0  # Nor are streets this far from every connected road, however short.


class Components:
    """Classifies each edge as on the main network, on an island or on a fragment.

    A `line` is an index into `shapes.lines`, and `tree` is the spatial index of those lines. `reach` has the
    roads that join them, and `counted` tells by line whether it is one of those.
    """

    def __init__(
        self, shapes: Shapes, tree: shapely.STRtree, reach: Reach, counted: NDArray[np.bool_]
    ) -> None:
        self._lines, self._tree = shapes.lines, tree
        starts = np.array([reach.number[start] for start, _, _ in shapes.edges], dtype=np.intp)
        ends = np.array([reach.number[end] for _, end, _ in shapes.edges], dtype=np.intp)
        strong, self.component = reach.strong_parts[starts], reach.weak_parts[starts]
        inside = (strong == reach.strong_parts[ends]) & counted
        self._starts, self._ends = starts, ends
        # A shopping centre's service roads can be long and seem separate, yet they make no island.
        self._street = np.array([road.kind != "service" for road in shapes.roads], dtype=bool) & counted
        metres = np.bincount(strong, weights=shapely.length(shapes.lines) * (inside & self._street))
        component_of = dict(zip(strong[inside].tolist(), self.component[inside].tolist(), strict=True))
        cores: dict[int, int] = {}
        for candidate in sorted(component_of, key=lambda number: -metres[number]):
            cores.setdefault(component_of[candidate], candidate)
        self._main = next(iter(cores), None)
        large = [
            component
            for component, core in cores.items()
            if component == self._main or metres[core] >= ISLAND_METRES
        ]
        self._in_core = inside & np.isin(strong, list(cores.values()))
        self._in_large_core = self._in_core & np.isin(self.component, large)
        self._fragments = dict.fromkeys(large, False)  # Others are judged when a site comes near them.

    def on_main_network(self, line: int) -> bool:
        return self._main is None or bool(self.component[line] == self._main)

    def on_fragment(self, line: int) -> bool:
        return self._is_fragment(int(self.component[line]))

    def on_island(self, line: int) -> bool:
        return not self.on_main_network(line) and not self.on_fragment(line)

    def connected(self, lines: NDArray[np.intp]) -> NDArray[np.bool_]:
        """For each line, tell whether it is in the core of the main network or of an island."""
        components = self.component[lines]
        fragments = [
            component for component in np.unique(components).tolist() if self._is_fragment(component)
        ]
        return np.asarray(self._in_core[lines] & ~np.isin(components, fragments))

    def joined(self, reach: Reach) -> NDArray[np.bool_]:
        """For each line, whether the roads of `reach` join it both ways to the bulk of a core."""
        parts = reach.strong_parts[self._starts]
        inside = parts == reach.strong_parts[self._ends]
        counted = self._in_core & inside
        pairs, sizes = np.unique([self.component[counted], parts[counted]], axis=1, return_counts=True)
        largest = dict(pairs.T[np.argsort(sizes, kind="stable")].tolist())
        return np.asarray(inside & np.isin(parts, list(largest.values())))

    def _is_fragment(self, component: int) -> bool:
        if component not in self._fragments:
            members = self.component == component
            _, near = self._tree.query(self._lines[members], predicate="dwithin", distance=ISLAND_GAP_METRES)
            self._fragments[component] = bool(
                not self._street[members].any() or self._in_large_core[near].any()
            )
        return self._fragments[component]
