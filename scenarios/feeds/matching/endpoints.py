"""Finds the stretch of road between two points, for a record that gives only its ends."""

import heapq
from math import dist

from scenarios.feeds.matching.index import Names, Projection, RoadIndex, Vectors

# A way much longer than the straight line is a way round, not the road that was meant.
MAX_DETOUR_FACTOR = 3
# A metre off the road, or along a road of another name, counts as this many along the named one.
OFF_ROAD, OTHER_ROAD = 5, 2


def edges_between(index: RoadIndex, ends: Vectors, tolerance: float, names: Names) -> set[int]:
    """Return the numbers of the edges from `ends[0]` to `ends[1]`; empty if no likely path joins them.

    Each end may lie up to `tolerance` metres from its road. Roads with one of the `names` are preferred.
    """
    starts, finishes = index.projections(ends, tolerance)
    if not starts or not finishes:
        return set()
    if not any(index.has_name(projection.edge, names) for projection in starts):
        names = frozenset()
    path = _shortest_path(
        index, starts, {projection.edge: projection for projection in finishes}, ends, names
    )
    if len(path) < 2:
        return set(path)
    first, last = (
        next(f for f in projections if f.edge == path[at])
        for projections, at in ((starts, 0), (finishes, -1))
    )
    covered = {edge: index.lengths[edge] for edge in path}
    covered |= {first.edge: index.lengths[first.edge] - first.along, last.edge: last.along}
    # An end that lies just past a junction does not shut the edge beyond it.
    enough = min(tolerance, max(covered.values()))
    return {edge for edge, metres in covered.items() if metres >= min(enough, index.lengths[edge] / 2)}


def _shortest_path(
    index: RoadIndex, starts: list[Projection], finishes: dict[int, Projection], ends: Vectors, names: Names
) -> list[int]:
    """A* over edges, since both ends lie part of the way along one."""
    goal, longest = ends[1].tolist(), MAX_DETOUR_FACTOR * dist(*ends)
    # Each has its estimate, whether it goes on, its cost, its metres, its last edge and the edge before.
    queue: list[tuple[float, bool, float, float, int, int]] = []

    def enter(edge: int, along: float, cost: float, metres: float, before: int) -> None:
        rate = OTHER_ROAD if names and not index.has_name(edge, names) else 1
        finish = finishes.get(edge)
        if finish and finish.along > along and metres + finish.along - along <= longest:
            total = cost + rate * (finish.along - along) + OFF_ROAD * finish.distance
            heapq.heappush(queue, (total, False, total, metres, edge, before))
        rest, left = index.lengths[edge] - along, dist(index.head_of(edge), goal)
        if metres + rest + left <= longest:
            cost += rate * rest
            heapq.heappush(queue, (cost + left, True, cost, metres + rest, edge, before))

    for projection in starts:
        enter(projection.edge, projection.along, OFF_ROAD * projection.distance, 0, -1)
    came_from: dict[int, int] = {}
    settled = set()
    while queue:
        _, is_partial, cost, metres, edge, before = heapq.heappop(queue)
        if not is_partial:
            path = [edge]
            while before >= 0:
                path.append(before)
                before = came_from[before]
            return path[::-1]
        if (junction := index.edges[edge][1]) not in settled:
            settled.add(junction)
            came_from[edge] = before
            for following in index.next_edges(edge):
                enter(following, 0, cost, metres, edge)
    return []
