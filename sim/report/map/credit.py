"""Whose data a map shows."""

from scenarios.model.scenario import RoadGraph
from scenarios.roads.graph import has_straight_lines

OSM_ATTRIBUTION = "© OpenStreetMap contributors, ODbL"


def attribution(graph: RoadGraph) -> str:
    """The notice that a map from OpenStreetMap must carry. It is empty for other roads."""
    roads = () if has_straight_lines(graph) else (data["road"] for _, _, data in graph.edges(data=True))
    return OSM_ATTRIBUTION if any(road.ways for road in roads) else ""
