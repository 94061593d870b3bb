"""Chooses how to match each part of a record's geometry, and in which direction."""

from collections.abc import Iterator
from itertools import compress
from math import dist

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry, BaseMultipartGeometry

from scenarios.events import Edge
from scenarios.feeds.matching.directions import Compass
from scenarios.feeds.matching.ends import stretch_between
from scenarios.feeds.matching.index import RoadIndex, Vectors, spellings
from scenarios.feeds.matching.lines import Follower, on_the_map
from scenarios.feeds.matching.points import road_at
from scenarios.feeds.record import Record

# Two points closer than this are one spot, and their order shows no direction.
SPOT_METRES = 10.0
WIDEST_LINE = 1000.0


class Matcher:
    """For one record. `doubts` gathers what had to be assumed."""

    def __init__(self, index: RoadIndex, record: Record, geometry: BaseGeometry, tolerance: float) -> None:
        self._index, self._record = index, record
        self._tolerance = max(tolerance, min(record.radius_m, WIDEST_LINE))
        self._names = spellings(record.roads)
        self._geometry = shapely.transform(geometry, index.shapes.to_metres)
        self._compass = Compass(record.bearings)
        self.doubts = self._compass.doubts

    def is_on_the_map(self) -> bool:
        geometry = self._geometry
        if self._record.ends_only:
            geometry = geometry.convex_hull
        return bool(
            shapely.dwithin(self._index.outline, geometry, max(self._record.radius_m, self._tolerance))
        )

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
        if part.geom_type == "Polygon" or (self._record.radius_m and part.length < SPOT_METRES):
            return self._inside(part)
        if part.length < SPOT_METRES:
            return self._at(shapely.get_coordinates(part)[0])
        return self._along(part)

    def _inside(self, area: BaseGeometry) -> set[int]:
        edges = self._index.near(shapely.make_valid(area), self._record.radius_m).tolist()
        named = [edge for edge in edges if self._index.is_called(edge, self._names)]
        if self._names and not named:
            self.doubts.append("no road in the area has the name that is given, so all of them are shut")
        return {edge for edge in named or edges if self._compass.allows(*self._index.chords[edge])}

    def _at(self, point: Vectors) -> set[int]:
        if self._record.in_order and not self._record.bearings:
            self.doubts.append("a single spot shows no direction, so both are shut")
        feet = road_at(self._index, point, self._tolerance, self._names)
        return {foot.edge for foot in feet if self._compass.allows(foot.east, foot.north)}

    def _along(self, line: BaseGeometry) -> set[int]:
        forward, backward = self._ways(shapely.get_coordinates(line))
        follower = Follower(self._index, self._tolerance, self._names)
        parts = on_the_map(line, self._index, self._tolerance)
        if forward and backward:
            says_both = self._record.both_ways or bool(self._record.bearings)
            found = [follower.both_ways(part, says_both) for part in parts]
        else:
            found = [follower.one_way(part if forward else part[::-1]) for part in parts]
        if sum(part.metres for part in found) < shapely.length(line & self._index.outline) / 2:
            self.doubts.append("most of the line follows no road; if it is rough, raise `tolerance_m`")
        return {edge for part in found for edge in part.edges}

    def _between(self, ends: Vectors) -> set[int]:
        if dist(*ends) < SPOT_METRES:
            return self._at(ends[0])
        pairs = list(compress((ends, ends[::-1]), self._ways(ends)))
        stretches = [stretch_between(self._index, pair, self._tolerance, self._names) for pair in pairs]
        if any(stretches):
            return set().union(*stretches)
        self.doubts.append("no road on the map joins the two ends, so only the road at an end is shut")
        feet = (foot for end in ends for foot in road_at(self._index, end, self._tolerance, self._names))
        chords = [last - first for first, last in pairs]
        return {foot.edge for foot in feet if (np.dot(chords, (foot.east, foot.north)) > 0).any()}

    def _ways(self, points: Vectors) -> tuple[bool, bool]:
        """Whether the record shuts the way in which the points run, and the way back."""
        if self._record.in_order:
            return True, False
        chord = points[-1] - points[0]
        return self._compass.allows(*chord), self._compass.allows(*-chord)


def _parts(geometry: BaseGeometry) -> Iterator[BaseGeometry]:
    if isinstance(geometry, BaseMultipartGeometry):
        for part in geometry.geoms:
            yield from _parts(part)
    elif not geometry.is_empty:
        yield geometry
