"""What a stretch of road is called, and the place by which an event closes it."""

from collections.abc import Sequence
from functools import cached_property
from math import atan2, cos, degrees, radians
from typing import Any

import numpy as np

from scenarios.model.scenario import Point, Scenario
from scenarios.roads.distance import km_between
from scenarios.roads.graph import FERRY, Road
from scenarios.roads.names import RoadNames, midpoint
from scenarios.roads.restrictions import has_turn_rules
from scenarios.writing.events import written_place
from sim.studies.risks.stretches import Stretches

_COMPASS = "north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west"
_CIRCLE_METRES = 5


class StretchPlaces:
    """Describes the `links` at which a stretch is lost."""

    def __init__(self, scenario: Scenario, stretches: Stretches) -> None:
        self._scenario, self._stretches, self._graph = scenario, stretches, scenario.roads

    def name(self, links: Sequence[int]) -> str:
        """Its road, and where on that it is if the road has more stretches."""
        road, (edge, *_) = self._stretches.road(links[0]), self._stretches.edges(links[:1])
        if self._is_whole_road(links):
            return road.signed_as
        if has_turn_rules(self._graph):
            return f"{_road_words(road)}, {self._from_nearest_site(midpoint(self._graph, edge))}"
        return f"{_road_words(road)} between {edge[0]} and {edge[1]}"

    def place(self, links: Sequence[int]) -> dict[str, Any]:
        """The value of an event's `block`."""
        stretches, graph = self._stretches, self._graph
        if self._is_whole_road(links):
            return {"road": stretches.road(links[0]).label}
        edges = stretches.edges(links)
        if len(links) == 1 and graph.get_edge_data(*edges[0]).get("part_of"):
            # The ends of a piece may be cuts that are made only after the events are read.
            if whole := stretches.uncut(links[0]):
                return {"between": list(whole)}
            if not all(map(self._is_junction, edges[0][:2])):
                (east, north), label = midpoint(graph, edges[0]), stretches.road(links[0]).label
                near = {"lat": round(north, 6), "lon": round(east, 6), "radius_m": _CIRCLE_METRES}
                return {"road": label, "near": near} if label else {"near": near}
        return written_place(graph, edges)

    def _is_junction(self, node: str) -> bool:
        """Whether a node is there when the events are read."""
        return (
            node in self._sites or len({*self._graph.successors(node), *self._graph.predecessors(node)}) > 2
        )

    def _is_whole_road(self, links: Sequence[int]) -> bool:
        """Whether the road's name stands for these links, and for none outside their stretches."""
        stretches = self._stretches
        named = self._names.edges(stretches.road(links[0]).label)
        inside = stretches.edges(link for each in stretches.of_links(links) for link in stretches.links(each))
        return len(named) <= len(inside) and set(stretches.edges(links)) <= set(named) <= set(inside)

    def _from_nearest_site(self, point: Point) -> str:
        points = self._site_points
        km = km_between("lat and lon", np.broadcast_to(point, points.shape), points)
        nearest = int(km.argmin())
        east, north = (point - points[nearest]).tolist()
        bearing = degrees(atan2(((east + 180) % 360 - 180) * cos(radians(point[1])), north))
        distance = f"{km[nearest]:.1f} km" if km[nearest] >= 1 else f"{10 * round(100 * km[nearest])} m"
        return f"{distance} {_COMPASS[round(bearing / 45) % 8]} of {list(self._sites.values())[nearest]}"

    @cached_property
    def _sites(self) -> dict[str, str]:
        """The label of a site at each node that has any."""
        scenario = self._scenario
        labels = {station.node: station.label for station in scenario.stations.values()}
        return labels | {depot.node: f"depot {depot.label}" for depot in scenario.depots.values()}

    @cached_property
    def _site_points(self) -> np.ndarray:
        return np.array([self._graph.nodes[node]["point"] for node in self._sites])

    @cached_property
    def _names(self) -> RoadNames:
        return RoadNames(self._graph)


def _road_words(road: Road) -> str:
    if road.kind == FERRY:
        return f"the ferry {road.label}".strip()
    if road.structure and road.structure not in road.label.casefold():
        return f"the {road.structure} on {road.signed_as or 'an unnamed road'}"
    return road.signed_as or ("an unnamed road" if road.kind else "the road")
