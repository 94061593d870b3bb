"""What a map or a list of edges forbids, and to which trucks."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from scenarios.events import Edge
from scenarios.model import RoadGraph
from scenarios.size import Size

BARRED = "barred"  # to every fuel truck
GATE = "gate"  # barred, unless it is on the private road of a site
PRIVATE = "private"  # a road that is kept only for the sites on it, and then counts as `DESTINATION`
DESTINATION = "destination"  # only to reach or leave a site
OTHER = "other"  # a limit that is never obeyed, such as one on axle loads
UNREADABLE = "unreadable"


class Restriction(NamedTuple):
    """A limit on an edge, or on entering a node. `kind` is a field of `Size` or one of the words above."""

    kind: str
    tag: str  # as it is written, such as `maxheight=3.2`
    most: float = 0.0  # for a field of `Size`
    is_obeyed: bool = True
    days: tuple[int, ...] = ()  # from 0 for the period's first, if it holds only on some

    def concerns(self, size: Size) -> bool:
        """Whether it is meant for a truck of this size."""
        return self.kind not in Size._fields or size.exceeds(self.kind, self.most)

    def bars(self, size: Size) -> bool:
        """Whether it keeps a truck of this size out for the whole period."""
        return self.is_obeyed and not self.days and self.kind != DESTINATION and self.concerns(size)


class TurnRestriction(NamedTuple):
    """OSM `ways` that may not be driven in a row or, if `is_only`, must be. `nodes` join each to the next."""

    ways: tuple[int, ...]
    nodes: tuple[str, ...]
    is_only: bool
    tag: str
    is_obeyed: bool = True


def has_turn_rules(graph: RoadGraph) -> bool:
    """Whether it matters which way a truck faces. It does on a map, unless version 0.1 saved the map."""
    return "turns" in graph.graph


def restricted_edges(graph: RoadGraph) -> dict[Edge, tuple[Restriction, ...]]:
    """The restrictions of each edge that has any, with those of the node where it ends."""
    adjacency: Iterator[tuple[str, Any]] = graph.adjacency()  # far quicker than `graph.edges`
    found: dict[Edge, tuple[Restriction, ...]] = {
        (start, end, key): data["restrictions"]
        for start, ends in adjacency
        for end, keys in ends.items()
        for key, data in keys.items()
        if "restrictions" in data
    }
    for node, data in graph.nodes(data=True):
        for edge in graph.in_edges(node, keys=True) if "restrictions" in data else ():
            found[edge] = found.get(edge, ()) + data["restrictions"]
    return found


def barred_edges(restricted: dict[Edge, tuple[Restriction, ...]], size: Size) -> frozenset[Edge]:
    """Those of the result of `restricted_edges` that a truck of this size may never use."""
    return frozenset(edge for edge, own in restricted.items() if any(each.bars(size) for each in own))


def place_text(graph: RoadGraph, edge: Edge, restriction: Restriction) -> str:
    """Where a restriction of the edge stands, such as `way 102 (Mill Road)` or `node 5 of way 102`."""
    data = graph.edges[edge]
    road = data["road"]
    text = f"way {', '.join(map(str, road.ways))}" if road.ways else f"the edge from {edge[0]} to {edge[1]}"
    text += f" ({road.label})" if road.label else ""
    return text if restriction in data.get("restrictions", ()) else f"node {edge[1]} of {text}"


def banned_turns(graph: RoadGraph, turn: TurnRestriction) -> Iterator[tuple[tuple[Edge, ...], list[Edge]]]:
    """Each run of edges along a turn restriction, from its first on, with the edges that may not follow."""
    if turn.nodes[0] not in graph:
        return
    entries = graph.in_edges(turn.nodes[0], keys=True)
    runs: list[tuple[Edge, ...]] = [(edge,) for edge in entries if _is_of(graph, edge, turn.ways[0])]
    for way, end in zip(turn.ways[1:], [*turn.nodes[1:], None], strict=True):
        arrived: list[tuple[Edge, ...]] = []
        while runs:
            run = runs.pop()
            onward = list(graph.out_edges(run[-1][1], keys=True))
            along = [edge for edge in onward if _is_of(graph, edge, way) and edge not in run]
            if end is not None:
                along = [edge for edge in along if edge[1] != run[-1][0] or not _is_of(graph, run[-1], way)]
                arrived += [(*run, edge) for edge in along if edge[1] == end]
                runs += [(*run, edge) for edge in along if edge[1] != end]
            if turn.is_only:
                yield run, [edge for edge in onward if edge not in along]
            elif end is None:
                yield run, along
        runs = arrived


def _is_of(graph: RoadGraph, edge: Edge, way: int) -> bool:
    return way in graph.edges[edge]["road"].ways
