"""What a map or a list of edges forbids, and to which trucks."""

from collections.abc import Container, Iterator
from typing import NamedTuple

from scenarios.model.events import Edge
from scenarios.model.scenario import RoadGraph
from scenarios.model.size import Size
from scenarios.roads.stored_graph import made_edges

BARRED = "barred"  # to every fuel truck
GATE = "gate"  # barred, unless it is on the private road of a site
PRIVATE = "private"  # a road that is kept only for the sites on it, and then counts as `DESTINATION`
DESTINATION = "destination"  # only to reach or leave a site
DOUBTFUL = "doubtful"  # a last resort, where there is no other way
UNREADABLE = "unreadable"  # doubtful too
SLOW = "slow"  # a speed limit for some trucks or times, under which an edge takes `most` times as long
DOUBTS = DOUBTFUL, UNREADABLE


class SizeRange(NamedTuple):
    """The trucks whose `measure`, a field of `Size`, is `above` one value and `up_to` another."""

    measure: str
    above: float
    up_to: float

    def has(self, size: Size) -> bool:
        """Whether a truck of this size is one of them."""
        return size.exceeds(self.measure, self.above) and not size.exceeds(self.measure, self.up_to)


class Restriction(NamedTuple):
    """A limit on an edge, or on entering a node. `kind` is a field of `Size` or one of the words above.

    One with `spans` closes the edge within them, unless it is `SLOW`.
    """

    kind: str
    tag: str  # as it is written, such as `maxheight=3.2`
    most: float = 0.0  # for a field of `Size`
    is_obeyed: bool = True  # or else it only brings a warning
    spans: tuple[tuple[float, float], ...] = ()  # each start and end, if it holds for a part of the period
    sizes: tuple[SizeRange, ...] = ()  # in all of which a truck must be

    def concerns(self, size: Size) -> bool:
        """Whether it is meant for a truck of this size."""
        if self.sizes and not all(sizes.has(size) for sizes in self.sizes):
            return False
        return self.kind not in Size._fields or size.exceeds(self.kind, self.most)

    def bars(self, size: Size) -> bool:
        """Whether it keeps a truck of this size out for the whole period."""
        is_ban = self.is_obeyed and self.kind not in (DESTINATION, SLOW, *DOUBTS)
        return is_ban and not self.spans and self.concerns(size)

    def holds(self, time: float) -> bool:
        """Whether it is in force at this time."""
        return not self.spans or any(start <= time < end for start, end in self.spans)

    def bars_at(self, size: Size, time: float) -> bool:
        """Whether it keeps a truck of this size out at this time."""
        if not self.spans:
            return self.bars(size)
        return self.is_obeyed and self.kind != SLOW and self.concerns(size) and self.holds(time)


class TurnRestriction(NamedTuple):
    """OSM `ways` that may not be driven in a row or, if `is_only`, must be. `nodes` join each to the next.

    One that holds only at some times or for some trucks has `limits`; see `conditional_turns`.
    """

    ways: tuple[int, ...]
    nodes: tuple[str, ...]
    is_only: bool
    tag: str
    is_obeyed: bool = True
    limits: tuple[Restriction, ...] = ()

    @property
    def approach(self) -> str:
        """Words for the way by which a truck comes to the turn."""
        return f"way {', '.join(map(str, self.ways[:-1]))} at node {self.nodes[-1]}"


def has_turn_rules(graph: RoadGraph) -> bool:
    """Whether it matters which way a truck faces. It does on a map, and not on listed edges."""
    return "turns" in graph.graph


def restrictions_on(graph: RoadGraph, edge: Edge) -> tuple[Restriction, ...]:
    """One entry of `restricted_edges`, without a pass over the map. An edge that it lacks has none."""
    if (data := graph.get_edge_data(*edge)) is None:
        return ()
    return *data.get("restrictions", ()), *graph.nodes[edge[1]].get("restrictions", ())


def restricted_edges(graph: RoadGraph) -> dict[Edge, tuple[Restriction, ...]]:
    """The restrictions of each edge that has any, with those of the node where it ends."""
    found = {edge: data["restrictions"] for edge, data in made_edges(graph) if "restrictions" in data}
    for node, data in graph.nodes(data=True):
        if "restrictions" in data:
            for edge in graph.in_edges(node, keys=True):
                found[edge] = found.get(edge, ()) + data["restrictions"]
    return found


def barred_edges(restricted: dict[Edge, tuple[Restriction, ...]], size: Size) -> frozenset[Edge]:
    """Those of the result of `restricted_edges` that a truck of this size may never use."""
    return frozenset(edge for edge, limits in restricted.items() if any(each.bars(size) for each in limits))


def edges_with(
    restricted: dict[Edge, tuple[Restriction, ...]], size: Size, kinds: Container[str]
) -> frozenset[Edge]:
    """Those that have a restriction of these kinds throughout, for a truck of this size."""
    return frozenset(
        edge
        for edge, limits in restricted.items()
        for limit in limits
        if limit.kind in kinds and limit.is_obeyed and not limit.spans and limit.concerns(size)
    )


def place_text(graph: RoadGraph, edge: Edge, restriction: Restriction) -> str:
    """Where a restriction of the edge stands, such as `way 102 (Mill Road)` or `node 5 of way 102`."""
    data = graph.edges[edge]
    road = data["road"]
    text = f"way {', '.join(map(str, road.ways))}" if road.ways else f"the edge from {edge[0]} to {edge[1]}"
    text += f" ({road.label})" if road.label else ""
    if "turn_from" in data and restriction.tag.startswith("restriction"):
        return f"the turn from {data['turn_from']} into {text}"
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
            if turn.is_only or end is None:
                banned = [edge for edge in onward if edge not in along] if turn.is_only else along
                yield run, [edge for edge in banned if not _is_made_for(graph, edge, turn)]
        runs = arrived


def _is_made_for(graph: RoadGraph, edge: Edge, turn: TurnRestriction) -> bool:
    return bool(turn.limits) and graph.edges[edge].get("turn_from") == turn.approach


def _is_of(graph: RoadGraph, edge: Edge, way: int) -> bool:
    return way in graph.edges[edge]["road"].ways
