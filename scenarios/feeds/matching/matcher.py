"""Chooses how to match each part of a record's geometry, and in which direction."""

from collections.abc import Iterator, Sequence
from math import cos, dist, hypot, radians, sin

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry, BaseMultipartGeometry

from scenarios.events import Edge
from scenarios.feeds.matching.ends import stretch_between
from scenarios.feeds.matching.index import RoadIndex, Vectors, spellings
from scenarios.feeds.matching.lines import Follower, on_the_map
from scenarios.feeds.matching.points import road_at
from scenarios.feeds.record import Record

# A road this close to a right angle with a compass direction could be meant either way.
ACROSS = cos(radians(75))
# Two points closer than this are one spot, and their order shows no direction.
SPOT_METRES = 10.0


class Matcher:
    """For one record. `doubts` gathers what had to be assumed."""

    def __init__(self, index: RoadIndex, record: Record, tolerance: float) -> None:
        self._index, self._record, self._tolerance = index, record, tolerance
        self._names = spellings(record.roads)
        self._geometry = shapely.transform(record.geometry, index.shapes.to_metres)
        self.doubts: list[str] = []

    def is_on_the_map(self) -> bool:
        geometry = self._geometry
        if self._record.ends_only:
            geometry = geometry.convex_hull
        return bool(shapely.dwithin(self._index.outline, geometry, self._record.radius_m or self._tolerance))

    def edges(self) -> tuple[Edge, ...]:
        geometry = self._geometry
        if self._record.ends_only:
            found = self._between(shapely.get_coordinates(geometry)[[0, -1]])
        else:
            if geometry.geom_type == "MultiLineString" and geometry.length > 0:
                geometry = shapely.line_merge(geometry, directed=self._record.in_order)
            found = {edge for part in _parts(geometry) for edge in self._part(part)}
        return tuple(sorted(self._index.edges[edge] for edge in found))

    def _part(self, part: BaseGeometry) -> set[int]:
        if part.geom_type == "Polygon" or self._record.radius_m:
            inside = self._index.near(shapely.make_valid(part), self._record.radius_m or 0).tolist()
            return {edge for edge in inside if self._may_run(*self._index.chords[edge])}
        if part.length < SPOT_METRES:
            return self._at(shapely.get_coordinates(part)[0])
        return self._along(part)

    def _at(self, point: Vectors) -> set[int]:
        if self._record.in_order and not self._record.bearings:
            self.doubts.append("a single spot shows no direction, so both are shut")
        feet = road_at(self._index, point, self._tolerance, self._names)
        return {foot.edge for foot in feet if self._may_run(foot.east, foot.north)}

    def _along(self, line: BaseGeometry) -> set[int]:
        points = shapely.get_coordinates(line)
        chord = points[-1] - points[0]
        forward = self._record.in_order or self._may_run(*chord)
        backward = not self._record.in_order and self._may_run(*-chord)
        follower = Follower(self._index, self._tolerance, self._names)
        parts = on_the_map(line, self._index, self._tolerance)
        if forward and backward:
            return {edge for part in parts for edge in follower.both_ways(part)}
        return {edge for part in parts for edge in follower.one_way(part if forward else part[::-1])}

    def _between(self, ends: Vectors) -> set[int]:
        if dist(*ends) < SPOT_METRES:
            return self._at(ends[0])
        if stretch := stretch_between(self._index, ends, self._tolerance, self._names):
            return stretch
        self.doubts.append("no road on the map joins the two ends, so only the road at an end is shut")
        feet = (foot for end in ends for foot in road_at(self._index, end, self._tolerance, self._names))
        return {foot.edge for foot in feet if np.dot((foot.east, foot.north), ends[1] - ends[0]) > 0}

    def _may_run(self, east: float, north: float) -> bool:
        """Whether traffic with this heading goes in one of the record's compass directions."""
        if not self._record.bearings:
            return True
        agreement = _agreement(east, north, self._record.bearings)
        if abs(agreement) < ACROSS:
            self.doubts.append("the road runs across the named direction, so both ways are shut")
        return agreement > -ACROSS


def _agreement(east: float, north: float, bearings: Sequence[int]) -> float:
    """The cosine of the angle to the nearest bearing."""
    size = hypot(east, north) or 1
    return max(east * sin(angle) + north * cos(angle) for angle in map(radians, bearings)) / size


def _parts(geometry: BaseGeometry) -> Iterator[BaseGeometry]:
    if isinstance(geometry, BaseMultipartGeometry):
        for part in geometry.geoms:
            yield from _parts(part)
    elif not geometry.is_empty:
        yield geometry
