"""Tests a road's heading against the compass directions that a record names."""

from collections.abc import Sequence
from math import cos, hypot, radians, sin

# A road this close to a right angle with a compass direction could be meant either way.
ACROSS = cos(radians(75))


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
