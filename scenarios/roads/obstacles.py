"""Says which restrictions keep a truck from a site, and how large a truck would get there."""

from collections.abc import Iterator

from scenarios.faults.errors import listing
from scenarios.model.events import Edge
from scenarios.model.size import Size, measure_text
from scenarios.roads.graph import edges_from_to
from scenarios.roads.reach import LAST_RESORT_MINUTES, Reach
from scenarios.roads.restrictions import Restriction, barred_edges, place_text

UNREACHABLE = "is unreachable: "  # in a station's warning, before the cause
SERVED_FROM = " is served from a road "  # in a site's warning, after its label
LACKS_LIMITS = "has no hazmat or hgv tags"  # in a map's warning
_MOST_NAMED = 3


def obstacle_text(reach: Reach, size: Size, depot: str, site: str) -> str:
    """Words for what keeps a truck of this size from driving between two nodes and back.

    Empty if there is no road even without restrictions.
    """
    if not reach.both_ways(depot, site):
        return ""
    smaller = next(
        (tried for tried in _smaller(reach, size) if reach.for_size(tried).both_ways(depot, site)), None
    )
    roads = reach.for_size(smaller) if smaller else reach
    barred = barred_edges(reach.restricted, size)
    roads = roads.without(
        barred - barred_edges(reach.restricted, smaller) if smaller else barred, LAST_RESORT_MINUTES
    )
    met: dict[str, Restriction] = {}
    for pair in roads.path(depot, site) + roads.path(site, depot):
        parallel = edges_from_to(reach.graph, *pair)
        edge = min(
            parallel,
            key=lambda edge: [len(_barring(reach, edge, tried)) for tried in (smaller or size, size)],
        )
        for limit in _barring(reach, edge, size):
            met.setdefault(f"{place_text(reach.graph, edge, limit)} has {limit.tag}", limit)
    text = listing(list(met), _MOST_NAMED, "; ")
    if any(limit.kind not in Size._fields for limit in met.values()):
        truck = "fuel truck of this size" if any(limit.sizes for limit in met.values()) else "fuel truck"
        return f"{text}, so no {truck} may pass"
    most = {limit.kind: limit.most for limit in sorted(met.values(), key=lambda limit: -limit.most)}
    return (
        f"{text}; a truck of at most {' and '.join(measure_text(*each) for each in most.items())} would pass"
    )


def _barring(reach: Reach, edge: Edge, size: Size) -> list[Restriction]:
    return [limit for limit in reach.restricted.get(edge, ()) if limit.bars(size)]


def _smaller(reach: Reach, size: Size) -> Iterator[Size]:
    """The size with one measure cut down to each limit on the map, the least cut first."""
    limits = {
        (limit.most / getattr(size, limit.kind), limit.kind, limit.most)
        for restrictions in reach.restricted.values()
        for limit in restrictions
        if limit.kind in Size._fields and limit.bars(size)
    }
    return (size._replace(**{measure: most}) for _, measure, most in sorted(limits, reverse=True))
