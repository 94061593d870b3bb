"""Narrows an event that is given by a shape to the stretch of road that the shape covers."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Self

import numpy as np
import shapely

from scenarios.model.events import Closure, Edge, Event, Slowdown
from scenarios.roads.graph import FERRY
from scenarios.roads.restrictions import has_turn_rules
from scenarios.roads.shapes import Shapes
from scenarios.roads.splitting import CLOSE_METRES, cut_edges

_LEAST_METRES = 20.0  # of a stretch

_Stretch = tuple[float, float]  # in shares of an edge's length


class CoveredEdges(tuple[Edge, ...]):
    """The edges that a shape matches, sorted, with its `area` in the metres of `shapes`."""

    shapes: Shapes
    area: shapely.Geometry

    def __new__(cls, edges: Iterable[Edge], shapes: Shapes, area: shapely.Geometry) -> Self:
        covered = super().__new__(cls, sorted(edges))
        covered.shapes, covered.area = shapes, area
        return covered

    def only(self, edges: Iterable[Edge]) -> "CoveredEdges":
        """Those of its edges that are among these."""
        return CoveredEdges(set(edges).intersection(self), self.shapes, self.area)


def narrow_to_stretches(events: Sequence[Event]) -> Iterator[Event]:
    """Cut a map's edges where the areas of `CoveredEdges` end, and yield the events on the new edges.

    Listed edges stay whole.
    """
    on_roads = (event.edges for event in events if isinstance(event, Closure | Slowdown))
    covered = {id(edges): edges for edges in on_roads if isinstance(edges, CoveredEdges)}
    stretches: dict[int, dict[Edge, _Stretch]] = defaultdict(dict)
    pieces: dict[Edge, list[tuple[Edge, float]]] = {}
    if covered and has_turn_rules((shapes := next(iter(covered.values())).shapes).graph):
        cuts = defaultdict[Edge, list[float]](list)
        for key, edges in covered.items():
            for edge in edges:
                if shapes.graph.edges[edge]["road"].kind != FERRY:
                    stretches[key][edge] = _stretch(shapes.lines[shapes.edges.row(edge)], edges.area)
                    cuts[edge] += [share for share in stretches[key][edge] if 0 < share < 1]
        pieces = cut_edges(shapes, {edge: shares for edge, shares in cuts.items() if shares})
    for event in events:
        if isinstance(event, Closure | Slowdown):
            stretch = stretches[id(event.edges)]
            kept = (
                piece
                for edge in event.edges
                for piece, middle in pieces.get(edge, [(edge, -1.0)])
                if middle < 0 or edge not in stretch or stretch[edge][0] <= middle <= stretch[edge][1]
            )
            event = replace(event, edges=tuple(sorted(kept) if pieces else event.edges))
        yield event


def _stretch(line: shapely.LineString, area: shapely.Geometry) -> _Stretch:
    inside = shapely.get_coordinates(line.intersection(area))
    if line.length <= 2 * CLOSE_METRES or not len(inside):
        return 0.0, 1.0
    along = shapely.line_locate_point(line, np.asarray(shapely.points(inside)))
    first, last = along.min() - _LEAST_METRES / 2, along.max() + _LEAST_METRES / 2
    return (
        first / line.length if first > CLOSE_METRES else 0.0,
        last / line.length if last < line.length - CLOSE_METRES else 1.0,
    )
