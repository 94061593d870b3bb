"""Chooses how to match each part of a record's geometry, and in which direction."""

from collections.abc import Iterator, Sequence
from itertools import compress
from math import cos, dist, hypot, radians, sin

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry, BaseMultipartGeometry

from scenarios.feeds.matching.endpoints import edges_between
from scenarios.feeds.matching.index import Names, Projection, RoadIndex, Vectors, name_keys
from scenarios.feeds.matching.lines import LineMatcher, clip_to_map
from scenarios.feeds.record import Record
from scenarios.model.events import Edge
from scenarios.roads.stretches import CoveredEdges

# Two points closer than this count as one, and their order shows no direction.
SAME_POINT_METRES = 10.0
MAX_TOLERANCE_METRES = 1000.0
# A road this close to a right angle with a compass direction could be meant either way.
ACROSS = cos(radians(75))
# Roads whose distances differ by less than this are as near as each other, like those of a junction.
TIE_METRES = 1.0
NAMED_METRES = 150.0  # from a point to the road that it names
OPPOSITE = cos(radians(150))


class Matcher:
    """Matches one record's `geometry`, in the roads' coordinates, to edges within `tolerance` metres.

    After `edges` has run, `warnings` lists what had to be assumed.
    """

    def __init__(self, index: RoadIndex, record: Record, geometry: BaseGeometry, tolerance: float) -> None:
        self._index, self._record = index, record
        self._tolerance = max(tolerance, min(record.radius_m, MAX_TOLERANCE_METRES))
        self._names = name_keys(record.roads)
        self._geometry = shapely.transform(geometry, index.shapes.to_metres)
        self._directions = DirectionFilter(record.bearings)
        self.warnings = self._directions.warnings
        self._spots: list[BaseGeometry] = []  # on the roads that its points were matched to

    def is_on_the_map(self) -> bool:
        """Tell whether the geometry comes near the convex hull of the roads."""
        geometry = self._geometry
        if self._record.ends_only:
            geometry = geometry.convex_hull
        named = NAMED_METRES if self._names and geometry.length < SAME_POINT_METRES else 0.0
        return bool(
            shapely.dwithin(
                self._index.convex_hull, geometry, max(self._record.radius_m, self._tolerance, named)
            )
        )

    def edges(self) -> tuple[Edge, ...]:
        """Return the directed edges that the record closes, sorted; empty if it is on no road."""
        geometry = self._geometry
        if self._record.ends_only:
            found = self._between(shapely.get_coordinates(geometry)[[0, -1]])
        else:
            if geometry.geom_type == "MultiLineString" and geometry.length > 0:
                geometry = shapely.line_merge(geometry, directed=self._record.in_order)
            found = {edge for part in _parts(geometry) for edge in self._part(part)}
        edges = [self._index.edges[edge] for edge in found]
        return CoveredEdges(edges, self._index.shapes, self._area()) if edges else ()

    def _area(self) -> BaseGeometry:
        """Where the record may lie. Two ends stand for the circle between them."""
        geometry = shapely.make_valid(self._geometry)
        if self._record.ends_only:
            geometry = shapely.minimum_bounding_circle(geometry) | geometry
        return shapely.union_all([geometry, *self._spots]).buffer(max(self._tolerance, self._record.radius_m))

    def _part(self, part: BaseGeometry) -> set[int]:
        if part.geom_type == "Polygon" or (self._record.radius_m and part.length < SAME_POINT_METRES):
            return self._inside(part)
        if part.length < SAME_POINT_METRES:
            return self._at(shapely.get_coordinates(part)[0])
        return self._along(part)

    def _inside(self, area: BaseGeometry) -> set[int]:
        edges = self._index.near(shapely.make_valid(area), self._record.radius_m).tolist()
        named = [edge for edge in edges if self._index.has_name(edge, self._names)]
        if self._names and not named:
            self.warnings.append("no road in the area has the name that is given, so all of them are shut")
        return {edge for edge in named or edges if self._directions.allows(*self._index.chords[edge])}

    def _at(self, point: Vectors) -> set[int]:
        if self._record.in_order and not self._record.bearings:
            self.warnings.append("a single spot shows no direction, so both are shut")
        index, projections = self._index, road_at(self._index, point, self._tolerance, self._names)
        far = (spot for spot in projections if spot.distance > self._tolerance)
        self._spots += [index.shapes.lines[spot.edge].interpolate(spot.along) for spot in far]
        if self._names and projections and not index.has_name(projections[0].edge, self._names):
            nearest = index.shapes.road(projections[0].edge).label or "which has no name"
            self.warnings.append(
                f"no road there is called {self._record.roads[0]}, so the nearest, {nearest}, is shut"
            )
        return {
            projection.edge
            for projection in projections
            if self._directions.allows(projection.east, projection.north)
        }

    def _along(self, line: BaseGeometry) -> set[int]:
        forward, backward = self._closed_directions(shapely.get_coordinates(line))
        line_matcher = LineMatcher(self._index, self._tolerance, self._names)
        parts = clip_to_map(line, self._index, self._tolerance)
        if forward and backward:
            says_both = self._record.both_ways or bool(self._record.bearings)
            found = [line_matcher.both_ways(part, says_both) for part in parts]
        else:
            found = [line_matcher.one_way(part if forward else part[::-1]) for part in parts]
        if sum(part.metres for part in found) < shapely.length(line & self._index.convex_hull) / 2:
            self.warnings.append("most of the line follows no road; if it is rough, raise `tolerance_m`")
        return {edge for part in found for edge in part.edges}

    def _between(self, ends: Vectors) -> set[int]:
        if dist(*ends) < SAME_POINT_METRES:
            return self._at(ends[0])
        pairs = list(compress((ends, ends[::-1]), self._closed_directions(ends)))
        stretches = [edges_between(self._index, pair, self._tolerance, self._names) for pair in pairs]
        if any(stretches):
            return set().union(*stretches)
        self.warnings.append("no road on the map joins the two ends, so only the road at an end is shut")
        projections = (
            projection
            for end in ends
            for projection in road_at(self._index, end, self._tolerance, self._names)
        )
        chords = [last - first for first, last in pairs]
        return {
            projection.edge
            for projection in projections
            if (np.dot(chords, (projection.east, projection.north)) > 0).any()
        }

    def _closed_directions(self, points: Vectors) -> tuple[bool, bool]:
        """Whether the record shuts the way in which the points run, and the way back."""
        chord = points[-1] - points[0]
        if self._record.in_order:
            # Publishers often list the points by rising milepost, whichever way the traffic runs.
            if DirectionFilter(self._record.bearings).allows(*chord):
                return True, False
            self.warnings.append("the coordinates run against the named direction, and the name decides")
            return False, True
        return self._directions.allows(*chord), self._directions.allows(*-chord)


def _parts(geometry: BaseGeometry) -> Iterator[BaseGeometry]:
    if isinstance(geometry, BaseMultipartGeometry):
        for part in geometry.geoms:
            yield from _parts(part)
    elif not geometry.is_empty:
        yield geometry


class DirectionFilter:
    """Accepts the headings that agree with any of `bearings`, in degrees clockwise from north.

    `warnings` gains an entry whenever a road runs across the bearings, so that both its ways are accepted.
    """

    def __init__(self, bearings: Sequence[int]) -> None:
        self._angles = [radians(bearing) for bearing in bearings]
        self.warnings: list[str] = []

    def allows(self, east: float, north: float) -> bool:
        """Tell whether a heading, given as a vector, is accepted. With no bearings, every heading is."""
        if not self._angles:
            return True
        size = hypot(east, north) or 1
        cosine = max(east * sin(angle) + north * cos(angle) for angle in self._angles) / size
        if abs(cosine) < ACROSS:
            self.warnings.append("the road shows no such direction, so both ways are shut")
        return cosine > -ACROSS


def road_at(index: RoadIndex, point: Vectors, tolerance: float, names: Names) -> list[Projection]:
    """Return a point's projections onto the nearest road in both directions; empty if none is in `tolerance`.

    A road with one of the `names` wins over a nearer one, up to `NAMED_METRES` away.
    For a one-way road, the nearest carriageway that runs the other way is included.
    """
    (around,) = index.projections(point.reshape(1, 2), max(tolerance, NAMED_METRES) if names else tolerance)
    named = [projection for projection in around if index.has_name(projection.edge, names)]
    projections = named or [projection for projection in around if projection.distance <= tolerance]
    projections.sort(key=lambda projection: index.weighted_distance(projection, names, tolerance))
    if not projections:
        return []
    nearest = projections[0]
    limit = index.weighted_distance(nearest, names, tolerance) + TIE_METRES
    road = [
        projection
        for projection in projections
        if index.weighted_distance(projection, names, tolerance) <= limit
    ]
    if any(index.is_two_way(projection.edge) for projection in road):
        return road
    back = [
        projection
        for projection in projections + sorted(around, key=lambda spot: spot.distance)
        if (projection in named or projection.distance <= tolerance)
        and projection.east * nearest.east + projection.north * nearest.north < OPPOSITE
        and not index.is_two_way(projection.edge)
    ]
    return road + back[:1]
