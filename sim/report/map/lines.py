"""The lines that the page draws: all roads, and the edges that trucks and events are on."""

from collections.abc import Sequence
from itertools import chain
from math import cos, radians
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scenarios.model.events import Edge
from scenarios.model.scenario import Point, RoadGraph
from scenarios.roads.edge_table import NO_ROW, EdgeTable, lanes
from scenarios.roads.graph import FERRY, UNNAMED, edges_from_to, has_straight_lines

Floats = NDArray[np.float64]

_STEPS = 2**17  # across the map: a metre in a county
_KM_PER_DEGREE = 111.195
_ROAD_CLASSES = {
    "motorway": 2,
    "trunk": 2,
    "primary": 2,
    "secondary": 1,
    "tertiary": 1,
    "": 1,
}  # the others are 0
_MOST_SITES_WITH_LINES = 8  # sites whose straight lines are all drawn
_ARC = np.linspace(0, 1, 13)


class MapProjection:
    """Page coordinates for a road graph. `nodes` has an x and y for each junction, in the graph's order.

    Degrees get the equidistant cylindrical projection, true to scale at the map's middle. Junctions with no
    coordinates are laid out by travel time.
    """

    def __init__(self, graph: RoadGraph) -> None:
        no_point = np.nan, np.nan
        given = np.array([data.get("point", no_point) for _, data in graph.nodes(data=True)], np.float64)
        missing = np.isnan(given[:, 0])
        self.nodes_without_coordinates = int(missing.sum())
        self._degrees = graph.graph["system"] == "lat and lon" and not missing.all()
        if self._degrees:
            latitudes = given[~missing, 1]
            self._meridian = given[~missing, 0][0]
            self._longitude_scale = cos(radians((latitudes.min() + latitudes.max()) / 2))
        km = self._km(given)
        if self.nodes_without_coordinates:
            from sim.report.map.layout import lay_out

            km = lay_out(graph, km)
        self._corner = km.min(axis=0)
        self.km_per_step = (float(np.ptp(km, axis=0).max()) or 1.0) / _STEPS
        self.nodes: Floats = (km - self._corner) / self.km_per_step

    def project(self, points: Floats) -> Floats:
        """The page coordinates of points that are given as rows in the graph's own coordinates."""
        projected: Floats = (self._km(points) - self._corner) / self.km_per_step
        return projected

    def _km(self, points: Floats) -> Floats:
        x, y = points.T
        if self._degrees:
            east = (x - self._meridian + 180) % 360 - 180  # also across the antimeridian
            x, y = east * self._longitude_scale * _KM_PER_DEGREE, y * _KM_PER_DEGREE
        return np.column_stack([x, -y])


class MapLines:
    """The geometry of a road graph in page coordinates. Call `as_data` after the last `line_index`."""

    def __init__(self, graph: RoadGraph) -> None:
        self._graph = graph
        self._projection = MapProjection(graph)
        self._row = {node: row for row, node in enumerate(graph)}
        self._indices: dict[tuple[Edge, bool], int] = {}
        adjacency: Any = graph.adjacency()  # networkx's type stubs take a multigraph's edges for plain ones
        self._straight = has_straight_lines(graph) or all(
            len(neighbours) == len(graph) - 1
            and all(parallel[0]["road"] == UNNAMED for parallel in neighbours.values())
            for _, neighbours in adjacency
        )

    @property
    def note(self) -> str:
        """A remark to show on a map that is not a true picture of the roads. It is empty for others."""
        if missing := self._projection.nodes_without_coordinates:
            some = "The roads have" if missing == len(self._row) else "Some junctions have"
            return f"{some} no coordinates: laid out by travel time, not to scale"
        return "Roads are straight lines between the sites" if self._straight else ""

    def point(self, node: str) -> list[int]:
        """A junction's x and y on the page."""
        return [round(value) for value in self._projection.nodes[self._row[node]].tolist()]

    def ring(self, points: Sequence[Point]) -> list[int]:
        """The x and y on the page of points in the roads' own coordinates, in one flat list."""
        projected = self._projection.project(np.array(points, float).reshape(-1, 2))
        return [round(value) for value in projected.ravel().tolist()]

    def line(self, edge: Edge) -> list[int]:
        """The x and y on the page of the points along an edge, in one flat list."""
        if shape := self._graph.get_edge_data(*edge).get("shape"):
            return self.ring(shape)
        return [round(value) for value in self._without_shape(edge).ravel().tolist()]

    def line_index(self, edge: Edge, backward: bool = False) -> int:
        """The index of this edge's line among the `ways` of `as_data`. A new edge is added to them."""
        return self._indices.setdefault((edge, backward), len(self._indices))

    def as_data(self) -> dict[str, Any]:
        """The scale, the roads in three classes from minor to major, and the indexed lines, as JSON data."""
        return {
            "kmPerStep": None
            if self._projection.nodes_without_coordinates
            else float(f"{self._projection.km_per_step:.6g}"),
            "roads": self._roads(),
            "ways": self._delta_encoded(list(self._indices)),
        }

    def _roads(self) -> list[dict[str, Any]]:
        """The lines of each class of road, with their names. A two-way road comes once."""
        if self._straight and len(self._row) > _MOST_SITES_WITH_LINES:
            return [self._delta_encoded([]) | _names([], [])] * 3
        table = EdgeTable(self._graph)
        shapes, (roads, numbers), km = table.shapes(), table.roads(), table.amounts("km")
        has_shape = np.diff(shapes.bounds) > 0
        ahead, behind = np.tile(np.column_stack([numbers, km]), (2, 1, 1))
        ahead[has_shape] = shapes.values[shapes.bounds[:-1][has_shape] + 1]
        behind[has_shape] = shapes.values[shapes.bounds[1:][has_shape] - 2]
        back = lanes(table.edges, ahead, behind)[1]
        is_drawn = (back == NO_ROW) | (back >= np.arange(len(back))) | (km[back] != km)
        kinds = (road.kind.removesuffix("_link") for road in roads)
        classes = np.array([-1 if kind == FERRY else _ROAD_CLASSES.get(kind, 0) for kind in kinds])[numbers]
        names, found = [road.signed_as for road in roads], []
        for rows in (np.flatnonzero(is_drawn & (classes == number)) for number in range(3)):
            if has_shape[rows].all():
                points, bounds = shapes.take(rows)
                lines = _steps(self._projection.project(points), np.diff(bounds).tolist())
            else:
                lines = self._delta_encoded([(table.edges[row], False) for row in rows])
            found.append(lines | _names(names, numbers[rows].tolist()))
        return found

    def _delta_encoded(self, edges: Sequence[tuple[Edge, bool]]) -> dict[str, list[int]]:
        """The `_steps` of these edges, some of which are drawn backward."""
        shapes = [self._graph.get_edge_data(*edge).get("shape") for edge, _ in edges]
        flat = np.fromiter(chain.from_iterable(chain.from_iterable(filter(None, shapes))), float)
        projected, lines, taken = self._projection.project(flat.reshape(-1, 2)), [], 0
        for (edge, backward), shape in zip(edges, shapes, strict=True):
            line = projected[taken : (taken := taken + len(shape))] if shape else self._without_shape(edge)
            lines.append(line[::-1] if backward else line)
        return _steps(np.concatenate([np.zeros((0, 2)), *lines]), list(map(len, lines)))

    def _without_shape(self, edge: Edge) -> Floats:
        """A line for an edge with no geometry: straight, or curved aside if a parallel road is quicker."""
        start, end, _ = edge
        ends = self._projection.nodes[[self._row[start], self._row[end]]]
        parallel = edges_from_to(self._graph, start, end) + edges_from_to(self._graph, end, start)
        roads = sorted({_road_key(self._graph.get_edge_data(*other)) for other in parallel})
        if not (rank := roads.index(_road_key(self._graph.get_edge_data(*edge)))):
            return ends
        along = ends[1] - ends[0]
        side = (rank + 1) // 2 * (-1) ** rank * (1 if start < end else -1)
        offsets = np.outer(_ARC * (1 - _ARC), [-along[1], along[0]]) * 0.8 * side
        curve: Floats = ends[0] + np.outer(_ARC, along) + offsets
        return curve


def _steps(points: Floats, sizes: list[int]) -> dict[str, list[int]]:
    """The number of points in each line, and each point's offset from the one before."""
    return {"sizes": sizes, "steps": np.diff(np.rint(points).astype(int), axis=0, prepend=0).ravel().tolist()}


def _names(of_roads: Sequence[str], roads: Sequence[int]) -> dict[str, Any]:
    """The different `names` of the lines along these roads, and by which of them each line is `named`."""
    indices: dict[str, int] = {}
    named = [indices.setdefault(of_roads[road], len(indices)) for road in roads]
    return {"names": list(indices), "named": named}


def _road_key(data: dict[str, Any]) -> tuple[float, str]:
    return data["minutes"], data["road"].label
