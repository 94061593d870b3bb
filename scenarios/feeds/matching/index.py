"""The roads that feeds are matched to, with a spatial index for projecting points onto nearby edges."""

import re
from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from scenarios.model.events import Edge
from scenarios.model.scenario import RoadGraph
from scenarios.reading.spelling import normalize_name
from scenarios.roads.graph import Road, edge_shape, other_lane
from scenarios.roads.names import RoadNames
from scenarios.roads.shapes import Shapes

Vectors: TypeAlias = NDArray[np.float64]
Names: TypeAlias = frozenset[str]

# The short form first. Words that share one, as Street and Saint do, count as the same.
_SHORT_FORMS = (
    "st street saint str strasse, ste sainte, rd road, av ave avenue avenida avda, blvd boulevard bd bld, "
    "dr drive doctor doutor, ln lane, hwy highway, fwy freeway, expy expressway expwy, pkwy parkway pky, "
    "pl place plaza, ct court, cres crescent, ter terrace tce, sq square, cir circle, trl trail, wy way, "
    "br bridge, mt mount, ft fort, rt rte route, n north, s south sao, e east, w west, ne northeast, "
    "nw northwest, se southeast, sw southwest, r rua rue, estr estrada, tv trav travessa, al alameda, "
    "pc pca praca, pte ponte, vd viaduto, c calle, ctra carretera, sta santa, sto santo, prof professor"
)
_ABBREVIATIONS = {word: forms.split()[0] for forms in _SHORT_FORMS.split(",") for word in forms.split()}
_LEADING_KINDS = {"r", "av", "estr", "tv", "al", "pc", "pte", "vd", "c", "ctra"}


class Projection(NamedTuple):
    """The point on an edge that is nearest to a given point. Lengths are in metres."""

    edge: int
    distance: float
    along: float  # from the start of the edge
    side: float  # how far the point lies to the left
    east: float  # the edge's heading there, as a unit vector
    north: float


class RoadIndex:
    """Finds the edges near a point or a shape. An edge's number is its position in `shapes.edges`."""

    def __init__(self, shapes: Shapes) -> None:
        self.shapes = shapes
        self.edges = list(shapes.edges)
        self.lengths: list[float] = shapely.length(shapes.lines).tolist()
        self._tree = shapes.tree
        self._name_keys: dict[Road, Names] = {}
        points, owners = shapely.get_coordinates(shapes.lines, return_index=True)
        self.convex_hull = shapely.convex_hull(shapely.linestrings(points))
        shapely.prepare(self.convex_hull)
        corners = np.searchsorted(owners, np.arange(len(self.edges) + 1))
        self._heads = points[corners[1:] - 1]
        self.chords: Vectors = self._heads - points[corners[:-1]]

        # The straight pieces of all edges, in the order of the edges.
        steps = np.diff(points, axis=0)
        sizes = np.hypot(*steps.T)
        real = (owners[1:] == owners[:-1]) & (sizes > 0)
        self._origins, self._sizes, self._owners = points[:-1][real], sizes[real], owners[1:][real]
        self._headings = steps[real] / self._sizes[:, None]
        self._first = np.searchsorted(self._owners, np.arange(len(self.edges) + 1))
        before = self._sizes.cumsum() - self._sizes
        self._offsets = before - before[self._first[self._owners]]

    def near(self, geometry: BaseGeometry, metres: float) -> NDArray[np.intp]:
        """Return the sorted numbers of the edges within `metres` of the geometry."""
        return np.sort(self._tree.query(geometry, "dwithin", metres))

    def projections(
        self, points: Vectors, metres: float, headings: Vectors | None = None, least_cosine: float = -1
    ) -> list[list[Projection]]:
        """For each point, return its projections onto the edges within `metres`.

        With `headings`, a unit vector for each point, an edge counts only where the cosine of its angle to
        the heading is at least `least_cosine`.
        """
        edges = self.near(shapely.MultiPoint(points), metres)
        counts = self._first[edges + 1] - self._first[edges]
        pieces = np.repeat(self._first[edges] - (counts.cumsum() - counts), counts) + np.arange(counts.sum())
        east, north = self._headings[pieces].T
        dx, dy = (points[:, axis, None] - self._origins[pieces, axis] for axis in (0, 1))
        ahead, side = dx * east + dy * north, dy * east - dx * north
        along = ahead.clip(0, self._sizes[pieces])
        squares = (ahead - along) ** 2 + side**2
        fits = squares <= metres**2
        if headings is not None:
            fits &= headings[:, :1] * east + headings[:, 1:] * north >= least_cosine
        rows, columns = np.nonzero(fits)
        owners = self._owners[pieces[columns]]
        order = np.argsort(squares[rows, columns], kind="stable")
        nearest = order[np.unique((rows * len(self.edges) + owners)[order], return_index=True)[1]]
        rows, columns = rows[nearest], columns[nearest]
        values = (
            owners[nearest],
            np.sqrt(squares[rows, columns]),
            along[rows, columns] + self._offsets[pieces[columns]],
            side[rows, columns],
            east[columns],
            north[columns],
        )
        projections: list[list[Projection]] = [[] for _ in points]
        for row, projection in zip(
            rows.tolist(), map(Projection, *(value.tolist() for value in values)), strict=True
        ):
            projections[row].append(projection)
        return projections

    def has_name(self, edge: int, names: Names) -> bool:
        """Tell whether the edge's road has one of the `names`, which come from `name_keys`."""
        if not names:
            return False
        road = self.shapes.road(edge)
        if road not in self._name_keys:
            self._name_keys[road] = name_keys(road.names + road.refs)
        return not names.isdisjoint(self._name_keys[road])

    def weighted_distance(self, projection: Projection, names: Names, tolerance: float) -> float:
        """Return the projection's distance, plus a penalty if its road has none of the `names`.

        Other roads are not ruled out, because feeds and maps seldom spell names alike.
        """
        return projection.distance + (0 if self.has_name(projection.edge, names) else tolerance / 3)

    def is_two_way(self, edge: int) -> bool:
        return bool(other_lane(self.shapes.graph, self.edges[edge]))

    def next_edges(self, edge: int) -> list[int]:
        """Return the edges that start where this one ends."""
        return self._leaving.get(self.edges[edge][1], [])

    def duplicates(self, edge: int) -> list[int]:
        """Return the edges that have the same ends and shape as this one, itself included."""
        start, end, _ = self.edges[edge]
        lines = self.shapes.lines
        parallel = (other for other in self._leaving[start] if self.edges[other][1] == end)
        return [other for other in parallel if other == edge or lines[other] == lines[edge]]

    def head_of(self, edge: int) -> list[float]:
        """Return the point where the edge ends, in metres."""
        head: list[float] = self._heads[edge].tolist()
        return head

    @cached_property
    def _leaving(self) -> dict[str, list[int]]:
        leaving = defaultdict(list)
        for number, (start, _, _) in enumerate(self.edges):
            leaving[start].append(number)
        return leaving


def name_keys(names: Iterable[str]) -> Names:
    """Return road names in a form in which `I-25` matches `I 25`, and `MILL ST.` matches `Mill Street`."""
    words = (re.findall(r"\w+", _kind_first(normalize_name(name))) for name in names)
    return frozenset("".join(_ABBREVIATIONS.get(word, word) for word in spelling) for spelling in words)


def _kind_first(name: str) -> str:
    """A sorted list writes Rua Augusta as `AUGUSTA, R.`."""
    match = re.fullmatch(r"(.+), ?((\w+)[^,]*)", name)
    return f"{match[2]} {match[1]}" if match and _ABBREVIATIONS.get(match[3]) in _LEADING_KINDS else name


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
