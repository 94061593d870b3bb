"""The stretch of road between two points, where a feed gives nothing else."""

import heapq
from math import dist

from scenarios.feeds.matching.index import Foot, Names, RoadIndex, Vectors

# A way much longer than the straight line is a way round, not the road that was meant.
MOST_WINDING = 3
# A metre off the road, or along a road of another name, counts as this many along the named one.
OFF_ROAD, OTHER_ROAD = 5, 2


def stretch_between(index: RoadIndex, ends: Vectors, tolerance: float, names: Names) -> set[int]:
    """The edges from the first point to the second; none if no likely way joins them."""
    starts, finishes = index.feet(ends, tolerance)
    if not starts or not finishes:
        return set()
    if not any(index.is_called(foot.edge, names) for foot in starts):
        names = frozenset()
    way = _shortest_way(index, starts, {foot.edge: foot for foot in finishes}, ends, names)
    if len(way) < 2:
        return set(way)
    first, last = (next(f for f in feet if f.edge == way[at]) for feet, at in ((starts, 0), (finishes, -1)))
    covered = {edge: index.lengths[edge] for edge in way}
    covered |= {first.edge: index.lengths[first.edge] - first.along, last.edge: last.along}
    # An end that lies just past a junction does not shut the edge beyond it.
    enough = min(tolerance, max(covered.values()))
    return {edge for edge, metres in covered.items() if metres >= min(enough, index.lengths[edge] / 2)}


def _shortest_way(
    index: RoadIndex, starts: list[Foot], finishes: dict[int, Foot], ends: Vectors, names: Names
) -> list[int]:
    """A* over edges, since both ends lie part of the way along one."""
    goal, longest = ends[1].tolist(), MOST_WINDING * dist(*ends)
    # Each has its estimate, whether it goes on, its cost, its metres, its last edge and the edge before.
    queue: list[tuple[float, bool, float, float, int, int]] = []

    def enter(edge: int, along: float, cost: float, metres: float, before: int) -> None:
        rate = OTHER_ROAD if names and not index.is_called(edge, names) else 1
        finish = finishes.get(edge)
        if finish and finish.along > along and metres + finish.along - along <= longest:
            total = cost + rate * (finish.along - along) + OFF_ROAD * finish.distance
            heapq.heappush(queue, (total, False, total, metres, edge, before))
        rest, left = index.lengths[edge] - along, dist(index.head_of(edge), goal)
        if metres + rest + left <= longest:
            cost += rate * rest
            heapq.heappush(queue, (cost + left, True, cost, metres + rest, edge, before))

    for foot in starts:
        enter(foot.edge, foot.along, OFF_ROAD * foot.distance, 0, -1)
    came_from: dict[int, int] = {}
    passed = set()
    while queue:
        _, goes_on, cost, metres, edge, before = heapq.heappop(queue)
        if not goes_on:
            way = [edge]
            while before >= 0:
                way.append(before)
                before = came_from[before]
            return way[::-1]
        if (junction := index.edges[edge][1]) not in passed:
            passed.add(junction)
            came_from[edge] = before
            for following in index.onward(edge):
                enter(following, 0, cost, metres, edge)
    return []
