"""The edges' shapes, projected onto a plane in metres for measuring distances."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import networkx as nx
import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from scenarios.model.events import Edge
from scenarios.model.scenario import Point, RoadGraph
from scenarios.roads.distance import median_point, points_of
from scenarios.roads.edge_table import EdgeIds, EdgeTable
from scenarios.roads.graph import Road

EARTH_RADIUS_METRES = 6_371_009


class _Drawn(NamedTuple):
    edges: EdgeIds
    roads: list[Road]
    road_numbers: NDArray[np.int32]
    lines: NDArray[np.object_]
    tree: shapely.STRtree
    shapeless: int


class Shapes:
    """A graph's edges as Shapely lines in metres.

    `edges` and `lines` share one index. An edge without coordinates is in neither.
    """

    def __init__(self, graph: RoadGraph) -> None:
        self.graph = graph
        self._projection = None
        if graph.graph["system"] == "lat and lon":
            from pyproj import Proj

            lon, lat = median_point(points_of([nx.get_node_attributes(graph, "point").values()]))
            # On a sphere: within 0.6% of the ellipsoid, and several times quicker.
            self._projection = Proj(proj="aeqd", lon_0=lon, lat_0=lat, R=EARTH_RADIUS_METRES)

    @property
    def edges(self) -> EdgeIds:
        return self._drawn.edges

    @property
    def lines(self) -> NDArray[np.object_]:
        return self._drawn.lines

    @property
    def shapeless(self) -> int:
        """How many edges have no coordinates."""
        return self._drawn.shapeless

    @property
    def tree(self) -> shapely.STRtree:
        return self._drawn.tree

    def road(self, line: int) -> Road:
        return self._drawn.roads[self._drawn.road_numbers.item(line)]

    def where(self, test: Callable[[Road], bool]) -> NDArray[np.bool_]:
        """For each line, whether its road passes the test."""
        return np.array(list(map(test, self._drawn.roads)), np.bool_)[self._drawn.road_numbers]

    def forget(self) -> None:
        """Call this when the graph has gained or lost edges. The lines are made again if they are needed."""
        vars(self).pop("_drawn", None)

    @cached_property
    def _drawn(self) -> _Drawn:
        table = EdgeTable(self.graph)
        shapes, (roads, numbers) = table.shapes(or_straight=True), table.roads()
        sizes = np.diff(shapes.bounds)
        rows, lines = np.flatnonzero(sizes), np.empty(0, dtype=object)
        if len(rows):
            owners = np.repeat(np.arange(len(rows)), sizes[rows])
            lines = np.asarray(shapely.linestrings(self.to_metres(shapes.values), indices=owners))
        edges = table.edges.take(rows)
        return _Drawn(edges, roads, numbers[rows], lines, shapely.STRtree(lines), len(sizes) - len(rows))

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
