"""A map's limits that hold on only some days of the period, as closures that are known from the start."""

from collections import defaultdict
from collections.abc import Iterator, Set
from itertools import count, groupby
from math import inf

from scenarios.clock import MINUTES_PER_DAY
from scenarios.events import Closure, Edge
from scenarios.model import RoadGraph, Span
from scenarios.roads.restrictions import Restriction, place_text, restricted_edges
from scenarios.size import Size, thresholds_text


def dated_closures(graph: RoadGraph, period: Span, taken: Set[str]) -> Iterator[Closure]:
    """Yield a closure for each run of days of each such limit. Its id is none of those `taken`."""
    edges: dict[tuple[str, Restriction], list[Edge]] = defaultdict(list)
    for edge, restrictions in restricted_edges(graph).items():
        for own in restrictions:
            if own.days and own.is_obeyed:
                edges[place_text(graph, edge, own), own].append(edge)
    ids = (name for number in count(1) if (name := f"dated-limit-{number}") not in taken)
    for (place, own), closed in edges.items():
        over = ((own.kind, own.most),) if own.kind in Size._fields else ()
        for _, run in groupby(enumerate(own.days), lambda each: each[1] - each[0]):
            days = [day for _, day in run]
            until = (days[-1] + 1.0) * MINUTES_PER_DAY
            yield Closure(
                id=next(ids),
                at=max(period.start, float(days[0] * MINUTES_PER_DAY)),
                until=until if until < period.end else inf,
                reported=period.start,
                end_known=True,
                note=own.tag,
                subject=place + thresholds_text(over),
                edges=tuple(sorted(closed)),
                over=over,
            )
