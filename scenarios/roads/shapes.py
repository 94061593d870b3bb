"""The edges' shapes, projected onto a plane in metres for measuring distances."""

from collections.abc import Iterable, Sequence, Set
from functools import cached_property
from itertools import compress
from typing import Any

import networkx as nx
import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from scenarios.model.events import Edge
from scenarios.model.scenario import Point, RoadGraph
from scenarios.roads.distance import median_point, points_of
from scenarios.roads.graph import Road, edge_shape

EARTH_RADIUS_METRES = 6_371_009


class Shapes:
    """A graph's edges as Shapely lines in metres.

    `edges`, `roads` and `lines` share one index. An edge without coordinates is in none of them.
    """

    def __init__(self, graph: RoadGraph) -> None:
        self.graph = graph
        self.edges: list[Edge] = []
        self.roads: list[Road] = []
        self.lines: NDArray[np.object_] = np.empty(0, dtype=object)
        self._projection = None
        if graph.graph["system"] == "lat and lon":
            from pyproj import Proj

            lon, lat = median_point(points_of([nx.get_node_attributes(graph, "point").values()]))
            # On a sphere: within 0.6% of the ellipsoid, and several times quicker.
            self._projection = Proj(proj="aeqd", lon_0=lon, lat_0=lat, R=EARTH_RADIUS_METRES)
        self._add(graph.edges(keys=True, data=True))

    @cached_property
    def tree(self) -> shapely.STRtree:
        return shapely.STRtree(self.lines)

    def replace(self, removed: Set[Edge], added: Iterable[Edge]) -> None:
        """Update the lines after these edges were removed from the graph and added to it."""
        vars(self).pop("tree", None)
        kept = [edge not in removed for edge in self.edges]
        self.edges, self.roads = list(compress(self.edges, kept)), list(compress(self.roads, kept))
        self.lines = self.lines[kept]
        self._add((*edge, self.graph.get_edge_data(*edge)) for edge in added)

    def _add(self, edges: Iterable[tuple[str, str, int, dict[str, Any]]]) -> None:
        shapes = []
        for start, end, key, data in edges:
            if shape := data.get("shape") or edge_shape(self.graph, (start, end, key)):
                self.edges.append((start, end, key))
                self.roads.append(data["road"])
                shapes.append(shape)
        if shapes:
            owners = np.repeat(np.arange(len(shapes)), list(map(len, shapes)))
            lines = shapely.linestrings(self.to_metres(points_of(shapes)), indices=owners)
            self.lines = np.append(self.lines, np.asarray(lines))

    def to_metres(self, points: ArrayLike) -> NDArray[np.float64]:
        """Project points in the graph's coordinates to rows of metres east and north."""
        rows = np.asarray(points, dtype=np.float64).reshape(-1, 2)
        if self._projection is None:
            return rows * 1000
        # As plain numbers, because pyproj warns about an array of one.
        east, north = rows[0].tolist() if len(rows) == 1 else rows.T
        return np.column_stack(self._projection(east, north))

    def point(self, point: Point) -> shapely.Point:
        return shapely.Point(self.to_metres(point)[0])

    def polygon(self, corners: Sequence[Point]) -> shapely.Polygon:
        return shapely.Polygon(self.to_metres(corners))

    def within(self, area: shapely.Geometry, metres: float) -> list[Edge]:
        """Return the edges within `metres` of an area that is itself in metres."""
        near = self.tree.query(area, predicate="dwithin", distance=metres)
        return [self.edges[index] for index in np.sort(near)]

    def nearest(self, area: shapely.Geometry) -> tuple[Edge, float]:
        """Return the edge nearest to an area that is in metres, and its distance."""
        metres = shapely.distance(area, self.lines)
        return self.edges[metres.argmin()], float(metres.min())


def format_metres(metres: float) -> str:
    """Write a distance for a message, as `250 m` or `1.2 km`."""
    return f"{metres:.0f} m" if metres < 1000 else f"{metres / 1000:,.1f} km"
