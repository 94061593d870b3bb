"""The map that both pages draw, and the road that a click on it stands for."""

import json
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from scenarios import load_scenario
from scenarios.model.events import Closure, Edge, Slowdown
from scenarios.model.scenario import RoadGraph, Scenario
from scenarios.roads.graph import edges_from_to
from scenarios.roads.restrictions import has_turn_rules
from sim.exercise.actions import RefusedError
from sim.report.map.lines import MapLines
from sim.world.movement import Crossing

_CLICK_METRES = 5  # the radius of the place that a click on a real map names


def roads_without_events(scenario: Scenario, path: Path) -> RoadGraph:
    """The roads as they would be with no event.

    A real map's edges are cut where its closures end, and an order may bring a new site. Either would show
    the team what is to come.
    """
    are_new = [station.is_new for station in scenario.stations.values()]
    has_road_events = any(isinstance(event, Closure | Slowdown) for event in scenario.events)
    if not (any(are_new) or (has_road_events and has_turn_rules(scenario.roads))):
        return scenario.roads
    overrides = [f"{name}=null" for name in ("events", "closures", "orders", "random", "plan", "expect")]
    if all(are_new):  # A scenario needs a station.
        depot = next(iter(scenario.depots.values()))
        names = ("lon", "lat") if scenario.roads.graph["system"] == "lat and lon" else ("x", "y")
        place = dict(zip(names, depot.point, strict=True)) if depot.point else {"node": depot.node}
        overrides.append(f"stations={json.dumps([{'id': f'beside {depot.id}', **place}])}")
    return load_scenario(path, overrides).roads


class RoadMap:
    """Draws the `plain` roads, and places on them what is on the scenario's own `roads`."""

    def __init__(self, roads: RoadGraph, plain: RoadGraph) -> None:
        self._roads, self.plain = roads, plain
        self.lines = MapLines(plain)
        self.data = self.lines.as_data()
        self._drawn: dict[Edge, list[int]] = {}

    def point(self, node: str) -> list[int]:
        """A junction's x and y on the page."""
        if node in self.plain:
            return self.lines.point(node)
        return self.lines.ring([self._roads.nodes[node]["point"]])

    def line(self, edge: Edge) -> list[int]:
        """The x and y on the page of the points along an edge, in one flat list."""
        if edge not in self._drawn:
            if shape := self._roads.get_edge_data(*edge).get("shape"):
                self._drawn[edge] = self.lines.ring(shape)
            elif self.plain.has_edge(*edge):
                self._drawn[edge] = self.lines.line(edge)
            else:
                self._drawn[edge] = [*self.point(edge[0]), *self.point(edge[1])]
        return self._drawn[edge]

    def position(self, crossing: Crossing) -> list[int]:
        """A truck's x and y on the page, and then those of a point that it heads for."""
        line = _as_line(self.line(crossing.edge))
        along = line.length * crossing.share
        shares = [along, max(0.0, along - 1), min(line.length, along + 1)]
        at, behind, ahead = shapely.get_coordinates(shapely.line_interpolate_point(line, shares))
        heading = (behind - ahead if crossing.backward else ahead - behind) * 20
        return [round(value) for value in (*at, *(at + heading))]

    def place(self, x: float, y: float, reach: float) -> dict[str, Any]:
        """The road drawn nearest to that point: as a scenario names its `place`, and in `words`."""
        click = shapely.Point(x, y)
        nearest = self._tree.query_nearest(click, max_distance=reach)
        if not len(nearest):
            raise RefusedError("There is no road at that spot. Zoom in, and choose a spot on the road.")
        starts, ends = map(
            self._nodes_at, shapely.get_coordinates(self._tree.geometries[nearest[0]])[[0, -1]]
        )
        edges = [edge for start in starts for end in ends for edge in edges_from_to(self.plain, start, end)]
        edge = min(edges, key=lambda edge: _as_line(self.lines.line(edge)).distance(click))
        name = self.plain.get_edge_data(*edge)["road"].label
        road = {"road": name} if name else {}
        if has_turn_rules(self.plain):
            words = f"{name or 'A road with no name'}, at the chosen spot"
            return {"place": road | {"near": self._circle(edge, click)}, "words": words}
        if name and len(edges) > 1:  # `between` would close the other roads too
            return {"place": road, "words": name}
        words = f"{name or 'The road'} between {edge[0]} and {edge[1]}"
        return {"place": {"between": list(edge[:2])}, "words": words}

    def _circle(self, edge: Edge, click: shapely.Point) -> dict[str, float]:
        drawn = _as_line(self.lines.line(edge))
        lengths = np.cumsum([0, *np.hypot(*np.diff(shapely.get_coordinates(drawn), axis=0).T)])
        shape = self.plain.get_edge_data(*edge).get("shape") or [
            self.plain.nodes[node]["point"] for node in edge[:2]
        ]
        x, y = (round(float(np.interp(drawn.project(click), lengths, axis)), 6) for axis in np.array(shape).T)
        centre = {"lat": y, "lon": x} if self.plain.graph["system"] == "lat and lon" else {"x": x, "y": y}
        return centre | {"radius_m": _CLICK_METRES}

    def _nodes_at(self, point: Any) -> list[str]:
        nodes, points = self._junctions
        return [nodes[row] for row in np.flatnonzero(np.abs(points - point).max(axis=1) <= 1)]

    @cached_property
    def _junctions(self) -> tuple[list[str], Any]:
        return list(self.plain), np.array([self.lines.point(node) for node in self.plain])

    @cached_property
    def _tree(self) -> shapely.STRtree:
        """Of the very lines that the page has."""
        lines: list[Any] = []
        for road_class in (each for each in self.data["roads"] if each["sizes"]):
            points, sizes = np.reshape(road_class["steps"], (-1, 2)).cumsum(axis=0), road_class["sizes"]
            of_class: Any = shapely.linestrings(points, indices=np.repeat(range(len(sizes)), sizes))
            lines.extend(of_class)
        return shapely.STRtree(lines)


def _as_line(flat: list[int]) -> shapely.LineString:
    return shapely.LineString(np.reshape(flat, (-1, 2)))
