"""Finds the edges that a place stands for, and words for it."""

from __future__ import annotations

from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from scenarios.faults.errors import Findings, Location, refusal
from scenarios.model.events import Edge
from scenarios.model.scenario import RoadGraph
from scenarios.roads.edge_table import EdgeTable
from scenarios.roads.graph import edges_from_to, unknown_node
from scenarios.roads.names import RoadNames, labels
from scenarios.schema.events import Circle, ExactEdge, PlaceSpec

if TYPE_CHECKING:
    from scenarios.roads.areas import AreaFinder
    from scenarios.roads.shapes import Shapes


class PlaceFinder:
    """Finds the edges of the place that an event names. Pass `shapes` if they are built already."""

    def __init__(
        self, graph: RoadGraph, shapes: Shapes | None, findings: Findings, folder: Path = Path()
    ) -> None:
        self.graph = graph
        self.shapes = shapes
        self.findings = findings
        self.folder = folder  # of the files that places name

    def find(self, place: PlaceSpec) -> tuple[tuple[Edge, ...], str]:
        """Return the sorted edges and a description of the place. Raises `ScenarioError` for no edge."""
        if place.road is not None:
            return self._road(place.road, place.near, place.where("road"))
        if place.edges:
            edges = _sorted([self._exact(edge) for edge in place.edges])
            words = f"{len(edges):,} listed edge{'s' * (len(edges) > 1)}"
        elif place.nodes:
            edges, words = self._link(*place.nodes, both_ways=place.between is not None, where=place.where())
        elif place.way is not None:
            edges, words = _sorted(self._way(place.way, place.where("way"))), f"way {place.way}"
        elif place.near is not None:
            edges, words = self._areas.in_circle(place.near), circle_words(place.near)
        elif place.file is not None:
            path = self.folder / place.file
            edges, words = self._areas.in_file(path, place.where("file")), f"in {path.name}"
        else:
            edges, words = self._areas.in_polygon(place.polygon or [], place.where("polygon")), "in a polygon"
        roads = labels(self.graph, edges)
        return edges, f"{roads} ({words})" if roads else words

    def _link(self, *ends: str, both_ways: bool, where: Location) -> tuple[tuple[Edge, ...], str]:
        start, end = ends
        for node in ends:
            if node not in self.graph:
                raise refusal(where, unknown_node(self.graph, node))
        edges = self._from_to(start, end) + (self._from_to(end, start) if both_ways else [])
        words = f"between {start} and {end}" if both_ways else f"from {start} to {end}"
        if not edges:
            neighbours = ", ".join(list(self.graph.successors(start))[:8]) or "no other node"
            raise refusal(where, f"no edge runs {words}; {start} leads to {neighbours}")
        return _sorted(edges), words

    def _exact(self, edge: ExactEdge) -> Edge:
        self._link(edge.start, edge.end, both_ways=False, where=edge.where())
        parallel = edges_from_to(self.graph, edge.start, edge.end)
        if edge.number > len(parallel):
            cause = f"{len(parallel)} edges run straight from {edge.start} to {edge.end}, not {edge.number}"
            raise refusal(edge.where(), cause)
        return parallel[edge.number - 1]

    def _from_to(self, start: str, end: str) -> list[Edge]:
        return edges_from_to(self.graph, start, end) + self._pieces.get((start, end), [])

    def _road(self, name: str, circle: Circle | None, where: Location) -> tuple[tuple[Edge, ...], str]:
        edges = self._names.edges(name)
        if not edges:
            raise refusal(where, self._names.unknown(name))
        spelling = self._names.spelling(name)
        if circle is None:
            return _sorted(edges), spelling
        inside = self._areas.in_circle(circle)
        if not (part := inside.only(edges)):
            there = labels(self.graph, inside) or "only unnamed roads"
            raise refusal(
                where, f"{spelling} does not pass {circle_words(circle)}; the circle touches {there}"
            )
        return part, f"{spelling} ({circle_words(circle)})"

    def _way(self, way: int, where: Location) -> list[Edge]:
        if way not in self._ways:
            hint = (
                "it is not on the map, or a truck may not use it"
                if self._ways
                else "the roads are not from OSM"
            )
            raise refusal(where, f"no road is OSM way {way}: {hint}")
        return self._ways[way]

    @cached_property
    def _pieces(self) -> dict[tuple[str, str], list[Edge]]:
        pieces: dict[tuple[str, str], list[Edge]] = {}
        table = EdgeTable(self.graph)
        for edge, whole in zip(table.edges, table.values("part_of"), strict=True):
            if whole:
                pieces.setdefault(whole, []).append(edge)
        return pieces

    @cached_property
    def _ways(self) -> dict[int, list[Edge]]:
        ways: dict[int, list[Edge]] = {}
        table = EdgeTable(self.graph)
        for edge, road in zip(table.edges, table.values("road"), strict=True):
            for way in road.ways:
                ways.setdefault(way, []).append(edge)
        return ways

    @cached_property
    def _names(self) -> RoadNames:
        return RoadNames(self.graph)

    @cached_property
    def _areas(self) -> AreaFinder:
        # These need shapely and pyproj.
        from scenarios.roads.areas import AreaFinder
        from scenarios.roads.shapes import Shapes

        return AreaFinder(self.shapes or Shapes(self.graph), self.findings)


def _sorted(edges: list[Edge]) -> tuple[Edge, ...]:
    return tuple(sorted(set(edges)))


def circle_words(circle: Circle) -> str:
    """Return words such as `within 500 m of 41.18, -8.66`."""
    east, north = circle.point
    centre = f"x {east:g}, y {north:g}" if circle.system == "x and y" else f"{north}, {east}"
    return f"within {circle.radius_m:g} m of {centre}"
