"""The sites that lie within a circle or a polygon."""

from collections.abc import Mapping, Sequence

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray
from pyproj import Proj

from scenarios.faults.errors import Location
from scenarios.faults.findings import refusal
from scenarios.model.scenario import CoordinateSystem, Point
from scenarios.roads.distance import median_point
from scenarios.roads.shapes import format_metres

_EDGE_METRES = 0.001  # so that a rounding does not put a site on the edge outside
_OUTLINE_DECIMALS = 6


class Area:
    """A polygon with these corners, or the circle of `metres` around a single one."""

    def __init__(self, system: CoordinateSystem, corners: Sequence[Point], metres: float = 0.0) -> None:
        self._system, self._corners, self._metres = system, corners, metres
        self.kind = "circle" if len(corners) == 1 else "polygon"
        self._projection = None
        if system == "lat and lon":
            lon, lat = median_point(corners)
            self._projection = Proj(proj="aeqd", lon_0=lon, lat_0=lat, ellps="WGS84")
        plane = self._to_metres(corners)
        self._shape = shapely.Point(plane[0]) if self.kind == "circle" else shapely.Polygon(plane)

    @property
    def outline(self) -> tuple[Point, ...]:
        """Its edge, as a ring that ends where it begins."""
        if self.kind == "polygon":
            corners = tuple(self._corners)
            return corners if corners[0] == corners[-1] else (*corners, corners[0])
        ring = shapely.get_coordinates(self._shape.buffer(self._metres))
        east, north = ring.T
        points = (
            np.column_stack(self._projection(east, north, inverse=True)) if self._projection else ring / 1000
        )
        return tuple((east, north) for east, north in (points.round(_OUTLINE_DECIMALS) + 0.0).tolist())

    def holds(self, sites: Mapping[str, Point], where: Location) -> set[str]:
        """Return the keys of the sites within it. Raises `ScenarioError`, with a hint, if there is none."""
        gaps = self._gaps(sites)
        if inside := {label for label, gap in gaps.items() if gap <= _EDGE_METRES}:
            return inside
        cause = f"the {self.kind} touches no site"
        if nearest := min(gaps, key=gaps.__getitem__, default=None):
            cause += f"; it misses the nearest, {nearest}, by {format_metres(gaps[nearest])}"
        swapped = [(north, east) for east, north in self._corners]
        if self._system == "x and y" or all(abs(lat) <= 90 for _, lat in swapped):
            other = Area(self._system, swapped, self._metres)
            if any(gap <= _EDGE_METRES for gap in other._gaps(sites).values()):
                cause += f"; are {self._system} swapped?"
        raise refusal(where, cause)

    def _gaps(self, sites: Mapping[str, Point]) -> dict[str, float]:
        distances = shapely.distance(self._shape, shapely.points(self._to_metres(list(sites.values()))))
        return dict(zip(sites, np.subtract(distances, self._metres).tolist(), strict=True))

    def _to_metres(self, points: ArrayLike) -> NDArray[np.float64]:
        rows = np.asarray(points, dtype=np.float64).reshape(-1, 2)
        east, north = rows.T.tolist()  # as lists, because pyproj takes an array of one for a scalar
        return np.column_stack(self._projection(east, north)) if self._projection else rows * 1000
