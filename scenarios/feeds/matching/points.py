"""The road that a point lies on."""

from math import cos, radians

from scenarios.feeds.matching.index import Foot, Names, RoadIndex, Vectors

# Roads whose distances differ by less than this are as near as each other, like those of a junction.
TIE_METRES = 1.0
OPPOSITE = cos(radians(150))


def road_at(index: RoadIndex, point: Vectors, tolerance: float, names: Names) -> list[Foot]:
    """The nearest road in both directions: for a one-way road, with the carriageway that runs back."""
    (feet,) = index.feet(point.reshape(1, 2), tolerance)
    feet.sort(key=lambda foot: index.remoteness(foot, names, tolerance))
    if not feet:
        return []
    nearest = feet[0]
    reach = index.remoteness(nearest, names, tolerance) + TIE_METRES
    road = [foot for foot in feet if index.remoteness(foot, names, tolerance) <= reach]
    if any(index.is_two_way(foot.edge) for foot in road):
        return road
    back = [
        foot
        for foot in feet
        if foot.east * nearest.east + foot.north * nearest.north < OPPOSITE
        and not index.is_two_way(foot.edge)
    ]
    return road + back[:1]
