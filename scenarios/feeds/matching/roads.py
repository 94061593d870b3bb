"""The roads that all the feeds of a scenario are matched to."""

from functools import cached_property

from scenarios.feeds.matching.index import Names, RoadIndex, name_keys
from scenarios.model.events import Edge
from scenarios.model.scenario import RoadGraph
from scenarios.roads.graph import edge_shape
from scenarios.roads.names import RoadNames
from scenarios.roads.shapes import Shapes


class FeedRoads:
    """A road graph with its shapes, spatial index and names, each built when it is first needed.

    Pass `shapes` if they are built already.
    """

    def __init__(self, graph: RoadGraph, shapes: Shapes | None) -> None:
        self.graph, self._shapes = graph, shapes

    @cached_property
    def shapes(self) -> Shapes:
        return self._shapes or Shapes(self.graph)

    @cached_property
    def index(self) -> RoadIndex:
        return RoadIndex(self.shapes)

    @cached_property
    def names(self) -> RoadNames:
        return RoadNames(self.graph)

    def edges_named_alike(self, name: str) -> list[Edge]:
        """Return the edges of the roads whose names differ from this only in abbreviations or punctuation."""
        return [
            edge
            for spelling in self._by_key.get(name_keys([name]), ())
            for edge in self.names.edges(spelling)
        ]

    @cached_property
    def _by_key(self) -> dict[Names, list[str]]:
        found: dict[Names, list[str]] = {}
        for name in self.names:
            found.setdefault(name_keys([name]), []).append(name)
        return found

    def chord(self, edge: Edge) -> tuple[float, float]:
        """Return the metres east and north from an edge's start to its end; zeros without coordinates."""
        if not (shape := edge_shape(self.graph, edge)):
            return 0, 0
        start, end = self.shapes.to_metres([shape[0], shape[-1]])
        return end[0] - start[0], end[1] - start[1]
