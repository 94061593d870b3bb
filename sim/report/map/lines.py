"""The lines that the page draws: all roads, and the edges that trucks and events are on."""

from collections.abc import Iterator, Sequence
from itertools import chain
from math import cos, radians
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scenarios.model.events import Edge
from scenarios.model.scenario import Point, RoadGraph
from scenarios.roads.graph import FERRY, UNNAMED, edges_from_to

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
        # networkx's type stubs take a multigraph's edges for plain ones.
        self._adjacency: list[tuple[str, Any]] = list(graph.adjacency())
        self._projection = MapProjection(graph)
        self._row = {node: row for row, node in enumerate(graph)}
        self._indices: dict[tuple[Edge, bool], int] = {}
        self._straight = all(
            len(neighbours) == len(graph) - 1
            and all(parallel[0]["road"] == UNNAMED for parallel in neighbours.values())
            for _, neighbours in self._adjacency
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

    def line_index(self, edge: Edge, backward: bool = False) -> int:
        """The index of this edge's line among the `ways` of `as_data`. A new edge is added to them."""
        return self._indices.setdefault((edge, backward), len(self._indices))

    def as_data(self) -> dict[str, Any]:
        """The scale, the roads in three classes from minor to major, and the indexed lines, as JSON data."""
        by_class: list[list[tuple[Edge, bool]]] = [[], [], []]
        if not self._straight or len(self._row) <= _MOST_SITES_WITH_LINES:
            for edge, kind in (road for road in self._roads() if road[1] != FERRY):
                by_class[_ROAD_CLASSES.get(kind.removesuffix("_link"), 0)].append((edge, False))
        return {
            "kmPerStep": None
            if self._projection.nodes_without_coordinates
            else float(f"{self._projection.km_per_step:.6g}"),
            "roads": [self._delta_encoded(edges) for edges in by_class],
            "ways": self._delta_encoded(list(self._indices)),
        }

    def _roads(self) -> Iterator[tuple[Edge, str]]:
        """Each edge with its kind of road. A two-way road comes once."""
        seen = set()
        for start, neighbours in self._adjacency:
            for end, parallel in neighbours.items():
                for key, data in parallel.items():
                    signature = data.get("shape") or data["road"]
                    back = signature[::-1] if isinstance(signature, tuple) else signature
                    if (end, start, back, data["km"]) not in seen or start == end:
                        seen.add((start, end, signature, data["km"]))
                        yield (start, end, key), data["road"].kind

    def _delta_encoded(self, edges: Sequence[tuple[Edge, bool]]) -> dict[str, list[int]]:
        """The number of points in each line, and each point's offset from the one before."""
        shapes = [self._graph.get_edge_data(*edge).get("shape") for edge, _ in edges]
        flat = np.fromiter(chain.from_iterable(chain.from_iterable(filter(None, shapes))), float)
        projected, lines, taken = self._projection.project(flat.reshape(-1, 2)), [], 0
        for (edge, backward), shape in zip(edges, shapes, strict=True):
            line = projected[taken : (taken := taken + len(shape))] if shape else self._without_shape(edge)
            lines.append(line[::-1] if backward else line)
        points = np.rint(np.concatenate([np.zeros((1, 2)), *lines])).astype(int)
        return {"sizes": list(map(len, lines)), "steps": np.diff(points, axis=0).ravel().tolist()}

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


def _road_key(data: dict[str, Any]) -> tuple[float, str]:
    return data["minutes"], data["road"].label
