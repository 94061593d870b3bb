"""The roads that all the feeds of a scenario are laid on. Each view of them is built when first needed."""

from functools import cached_property

from scenarios.events import Edge
from scenarios.feeds.matching.index import RoadIndex
from scenarios.model import RoadGraph
from scenarios.roads.graph import edge_shape
from scenarios.roads.names import RoadNames
from scenarios.roads.shapes import Shapes


class Roads:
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

    def chord(self, edge: Edge) -> tuple[float, float]:
        """The metres east and north from its start to its end; none without coordinates."""
        if not (shape := edge_shape(self.graph, edge)):
            return 0, 0
        start, end = self.shapes.to_metres([shape[0], shape[-1]])
        return end[0] - start[0], end[1] - start[1]
