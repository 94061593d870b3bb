"""Whether traffic goes in one of the compass directions that a record names."""

from collections.abc import Sequence
from math import cos, hypot, radians, sin

# A road this close to a right angle with a compass direction could be meant either way.
ACROSS = cos(radians(75))


class Compass:
    def __init__(self, bearings: Sequence[int]) -> None:
        self._angles = [radians(bearing) for bearing in bearings]
        self.doubts: list[str] = []

    def allows(self, east: float, north: float) -> bool:
        """With no bearings, every heading does."""
        if not self._angles:
            return True
        size = hypot(east, north) or 1
        cosine = max(east * sin(angle) + north * cos(angle) for angle in self._angles) / size
        if abs(cosine) < ACROSS:
            self.doubts.append("the road shows no such direction, so both ways are shut")
        return cosine > -ACROSS
