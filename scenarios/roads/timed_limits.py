"""A map's limits that hold at some times only, in the form of closures and slowdowns for the searches."""

from collections import defaultdict
from collections.abc import Mapping
from math import ceil, inf

from scenarios.model.events import Closure, Edge, RoadEvent, Slowdown
from scenarios.model.scenario import RoadGraph
from scenarios.model.size import Size
from scenarios.roads.graph import FERRY
from scenarios.roads.restrictions import SLOW, Restriction

_ID = "map limit\n"  # no event's id has a line break


def timed_limits(
    graph: RoadGraph, restricted: Mapping[Edge, tuple[Restriction, ...]], size: Size
) -> tuple[RoadEvent, ...]:
    """Those of the `restricted` edges for a truck of this size, with one for all that hold at the same time.

    A closure begins so early that a truck that enters an edge is off it when the ban begins.
    """
    held: dict[tuple[float, float, float], list[Edge]] = defaultdict(list)
    for edge, restrictions in restricted.items():
        for limit in restrictions:
            if (limit.spans or limit.kind == SLOW) and limit.is_obeyed and limit.concerns(size):
                for start, end in limit.spans or [(-inf, inf)]:
                    held[start, end, limit.most if limit.kind == SLOW else inf].append(edge)
    found: list[RoadEvent] = []
    for number, ((start, end, factor), listed) in enumerate(sorted(held.items())):
        name, edges = f"{_ID}{number}", tuple(sorted(set(listed)))
        if factor < inf:
            found.append(Slowdown(id=name, at=start, until=end, reported=-inf, edges=edges, factor=factor))
        else:
            roads = (graph.get_edge_data(*edge) for edge in edges)
            ahead = ceil(max((data["minutes"] for data in roads if data["road"].kind != FERRY), default=0))
            found.append(Closure(id=name, at=start - ahead, until=end, reported=-inf, edges=edges))
    return tuple(found)


def is_event(name: str) -> bool:
    """Whether this id of a closure or slowdown is that of a scenario's event, and not of a map's limit."""
    return not name.startswith(_ID)
