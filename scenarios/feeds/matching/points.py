"""Finds the road that a point lies on."""

from math import cos, radians

from scenarios.feeds.matching.index import Names, Projection, RoadIndex, Vectors

# Roads whose distances differ by less than this are as near as each other, like those of a junction.
TIE_METRES = 1.0
OPPOSITE = cos(radians(150))


def road_at(index: RoadIndex, point: Vectors, tolerance: float, names: Names) -> list[Projection]:
    """Return a point's projections onto the nearest road in both directions; empty if none is in `tolerance`.

    For a one-way road, the nearest carriageway that runs the other way is included.
    """
    (projections,) = index.projections(point.reshape(1, 2), tolerance)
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
        for projection in projections
        if projection.east * nearest.east + projection.north * nearest.north < OPPOSITE
        and not index.is_two_way(projection.edge)
    ]
    return road + back[:1]
