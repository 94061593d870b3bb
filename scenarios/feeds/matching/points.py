"""Finds the road that a point lies on."""

from math import cos, radians

from scenarios.feeds.matching.index import Names, Projection, RoadIndex, Vectors

# Roads whose distances differ by less than this are as near as each other, like those of a junction.
TIE_METRES = 1.0
NAMED_METRES = 150.0  # from a point to the road that it names
OPPOSITE = cos(radians(150))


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
