"""The edges' shapes laid on a flat plane in metres, for questions of distance."""

from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from scenarios.model import Edge, RoadGraph
from scenarios.roads.graph import Point, edge_shape


class Shapes:
    def __init__(self, graph: RoadGraph) -> None:
        shapes = [(edge, shape) for edge in graph.edges(keys=True) if (shape := edge_shape(graph, edge))]
        self.edges: list[Edge] = [edge for edge, _ in shapes]
        points = np.array([value for _, shape in shapes for point in shape for value in point]).reshape(-1, 2)
        self._projection = None
        if graph.graph["system"] == "lat and lon" and shapes:
            from pyproj import Proj

            lon, lat = np.median(points, axis=0)
            self._projection = Proj(proj="aeqd", lon_0=lon, lat_0=lat, ellps="WGS84")
        owners = np.repeat(np.arange(len(shapes)), [len(shape) for _, shape in shapes])
        self.lines: NDArray[np.object_] = np.empty(len(shapes), dtype=object)
        if shapes:
            shapely.linestrings(self.to_metres(points), indices=owners, out=self.lines)

    def to_metres(self, points: ArrayLike) -> NDArray[np.float64]:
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
        """The edges that come this close to the area, in the order of the graph."""
        shapely.prepare(area)
        return [self.edges[index] for index in np.flatnonzero(shapely.dwithin(area, self.lines, metres))]

    def nearest(self, area: shapely.Geometry) -> tuple[Edge, float]:
        metres = shapely.distance(area, self.lines)
        return self.edges[metres.argmin()], float(metres.min())


def format_metres(metres: float) -> str:
    return f"{metres:.0f} m" if metres < 1000 else f"{metres / 1000:,.1f} km"
