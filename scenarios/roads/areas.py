"""The edges whose shapes touch a circle or a polygon."""

from collections.abc import Sequence

import shapely

from scenarios.faults.errors import Location
from scenarios.faults.findings import Findings, refusal
from scenarios.model.scenario import Point, RoadGraph
from scenarios.roads.graph import system_fault
from scenarios.roads.names import labels
from scenarios.roads.shapes import Shapes, format_metres
from scenarios.roads.stretches import CoveredEdges
from scenarios.schema.events import Circle
from scenarios.schema.position import Position, lat_lon_fault


class AreaFinder:
    """Finds the edges that touch an area. It raises `ScenarioError`, with a hint, if none does."""

    def __init__(self, shapes: Shapes, findings: Findings) -> None:
        self.graph = shapes.graph
        self.findings = findings
        self.shapes = shapes
        self.shapeless = self.graph.number_of_edges() - len(shapes.edges)

    def in_circle(self, circle: Circle) -> CoveredEdges:
        centre = place_point(self.graph, circle, circle.where())
        return self._touching("circle", [centre], circle.radius_m, circle.where())

    def in_polygon(self, corners: Sequence[Position | tuple[float, float]], where: Location) -> CoveredEdges:
        """Return the edges that touch a polygon."""
        return self._touching("polygon", polygon_points(self.graph, corners, where), 0.0, where)

    def _touching(self, kind: str, points: list[Point], metres: float, where: Location) -> CoveredEdges:
        if not self.shapes.edges:
            raise refusal(where, f"a {kind} needs roads with coordinates; give them under roads.nodes")
        if self.shapeless:
            cause = f"the {kind} cannot shut the {self.shapeless} edges with an end missing from roads.nodes"
            self.findings.warn(where, cause)
        area = self._area(points)
        if edges := self.shapes.within(area, metres):
            return CoveredEdges(edges, self.shapes, shapely.buffer(area, metres))
        nearest, distance = self.shapes.nearest(self._area(points))
        gap = format_metres(distance - metres)
        road = labels(self.graph, [nearest]) or f"from {nearest[0]} to {nearest[1]}"
        cause = f"the {kind} touches no road; it misses the nearest, {road}, by {gap}"
        swapped = [(north, east) for east, north in points]
        system = self.graph.graph["system"]
        possible = system == "x and y" or all(abs(lat) <= 90 for _, lat in swapped)
        if possible and self.shapes.within(self._area(swapped), metres):
            cause += f"; are {system} swapped?"
        raise refusal(where, cause)

    def _area(self, points: list[Point]) -> shapely.Geometry:
        return self.shapes.point(points[0]) if len(points) == 1 else self.shapes.polygon(points)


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
