"""The edges that touch a circle or a polygon, and the sites that lie within one."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray
from pyproj import Proj

from scenarios.faults.errors import Findings, Location, refusal
from scenarios.model.scenario import CoordinateSystem, Point, RoadGraph
from scenarios.roads.distance import median_point
from scenarios.roads.footprints import read_footprint
from scenarios.roads.graph import system_fault
from scenarios.roads.names import labels
from scenarios.roads.shapes import Shapes, format_metres
from scenarios.roads.stretches import CoveredEdges
from scenarios.schema.events import Circle
from scenarios.schema.position import Position, lat_lon_fault

_EDGE_METRES = 0.001  # so that a rounding does not put a site on the edge outside
_OUTLINE_DECIMALS = 6


class AreaFinder:
    """Finds the edges that touch an area. It raises `ScenarioError`, with a hint, if none does."""

    def __init__(self, shapes: Shapes, findings: Findings) -> None:
        self.graph = shapes.graph
        self.findings = findings
        self.shapes = shapes
        self.shapeless = shapes.shapeless

    def in_circle(self, circle: Circle) -> CoveredEdges:
        centre = place_point(self.graph, circle, circle.where())
        return self._touching("circle", shapely.Point(centre), circle.radius_m, circle.where())

    def in_polygon(self, corners: Sequence[Position | tuple[float, float]], where: Location) -> CoveredEdges:
        """Return the edges that touch a polygon."""
        polygon = shapely.Polygon(polygon_points(self.graph, corners, where))
        return self._touching("polygon", polygon, 0.0, where)

    def in_file(self, path: Path, where: Location) -> CoveredEdges:
        """Return the edges that touch any polygon of a file."""
        area = read_footprint(path, where, self.graph, self.findings)
        return self._touching(f"footprint in {path.name}", area, 0.0, where)

    def _touching(self, kind: str, written: shapely.Geometry, metres: float, where: Location) -> CoveredEdges:
        if not self.shapes.edges:
            raise refusal(where, f"a {kind} needs roads with coordinates; give them under roads.nodes")
        if self.shapeless:
            cause = f"the {kind} cannot shut the {self.shapeless} edges with an end missing from roads.nodes"
            self.findings.warn(where, cause)
        area = self._in_metres(written)
        if edges := self.shapes.within(area, metres):
            return CoveredEdges(edges, self.shapes, shapely.buffer(area, metres))
        nearest, distance = self.shapes.nearest(area)
        gap = format_metres(distance - metres)
        road = labels(self.graph, [nearest]) or f"from {nearest[0]} to {nearest[1]}"
        cause = f"the {kind} touches no road; it misses the nearest, {road}, by {gap}"
        system = self.graph.graph["system"]
        if (swapped := _swapped(system, written)) and self.shapes.within(self._in_metres(swapped), metres):
            cause += f"; are {system} swapped?"
        raise refusal(where, cause)

    def _in_metres(self, written: shapely.Geometry) -> shapely.Geometry:
        return shapely.transform(written, self.shapes.to_metres)


def _swapped(system: CoordinateSystem, written: shapely.Geometry) -> shapely.Geometry | None:
    """The shape with east and north exchanged, or None if that is off the globe."""
    swapped = shapely.transform(written, lambda points: points[:, ::-1])
    return swapped if system == "x and y" or max(map(abs, shapely.bounds(swapped)[1::2])) <= 90 else None


def place_point(graph: RoadGraph, written: Position | tuple[float, float], where: Location) -> Point:
    """Return a position in the roads' coordinates. A bare pair is (lat, lon) or (x, y), as the roads are."""
    if isinstance(written, Position):
        if cause := system_fault(graph, written.system):
            raise refusal(where, f"the place {cause}")
        return written.point
    if graph.graph["system"] != "lat and lon":
        return written
    lat, lon = written
    if cause := lat_lon_fault(lat, lon):
        raise refusal(where, f"a corner is [lat, lon]: {cause}")
    return lon, lat


def polygon_points(
    graph: RoadGraph, corners: Sequence[Position | tuple[float, float]], where: Location
) -> list[Point]:
    """Return the corners in the roads' coordinates. Raises `ScenarioError` if they enclose no area."""
    points = [place_point(graph, corner, where) for corner in corners]
    if len(set(points)) < 3 or not shapely.Polygon(points).is_valid:
        raise refusal(where, "the polygon crosses itself or has no area; list its corners in order")
    return points


class Area:
    """One or more polygons, or the circle of `metres` around a point."""

    def __init__(self, system: CoordinateSystem, written: shapely.Geometry, metres: float = 0.0) -> None:
        self._system, self._written, self._metres = system, written, metres
        self.kind = "circle" if isinstance(written, shapely.Point) else "polygon"
        self._projection = None
        if system == "lat and lon":
            lon, lat = median_point(shapely.get_coordinates(written))
            self._projection = Proj(proj="aeqd", lon_0=lon, lat_0=lat, ellps="WGS84")
        self._shape = shapely.transform(written, self._to_metres)

    @property
    def outline(self) -> tuple[Point, ...]:
        """Its edge, as a ring that ends where it begins. Several polygons have none."""
        if self.kind == "polygon":
            corners = shapely.get_coordinates(shapely.get_exterior_ring(self._written))
            return tuple((east, north) for east, north in corners.tolist())
        ring = shapely.get_coordinates(shapely.buffer(self._shape, self._metres, quad_segs=16))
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
        if swapped := _swapped(self._system, self._written):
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
