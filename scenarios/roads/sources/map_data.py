"""What a map file holds, as plain lists that depend on no setting.

Long two-way roads are cut into pieces, so that a truck that hears of a closure can soon turn back.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import pairwise
from math import ceil
from typing import NamedTuple, TypeAlias

from frozendict import frozendict

from scenarios.model.scenario import Point
from scenarios.roads.distance import km_between, point_between
from scenarios.roads.graph import FERRY, Road
from scenarios.roads.sources.restriction_tags import RESTRICTION_KEYS
from scenarios.roads.sources.tags import SPEED_KEYS, Direction

TagPairs: TypeAlias = tuple[tuple[str, str], ...]
# The tags of each way that a link stands for, with the direction in which it runs along that way.
LinkTags: TypeAlias = tuple[tuple[TagPairs, Direction], ...]

_KEYS = frozenset([*SPEED_KEYS, *RESTRICTION_KEYS])
LONGEST_KM = 1.0

_Vertex = tuple[float, Point, int | None]  # its km from the start, its point and its OSM id


class Link(NamedTuple):
    """One directed edge of a map. `scenarios.roads.graph` describes its attributes."""

    start: str
    end: str
    km: float
    tags: LinkTags
    road: Road
    shape: tuple[Point, ...]
    via: tuple[int, ...] | None = None
    part_of: tuple[str, str] | None = None
    least_minutes: float = 0.0


class MappedTurn(NamedTuple):
    """A turn restriction's OSM ways in order, the nodes that join them, and its tags."""

    ways: tuple[int, ...]
    nodes: tuple[str, ...]
    tags: TagPairs


class MapData(NamedTuple):
    """The nodes, as (lon, lat), and the directed edges of a map file, with the warnings from reading it."""

    points: dict[str, Point]  # by node
    links: list[Link]
    warnings: list[str]
    node_tags: Mapping[str, TagPairs] = frozendict()
    turns: Sequence[MappedTurn] = ()


def tags_that_matter(tags: Mapping[str, object], keys: Collection[str] = _KEYS) -> TagPairs:
    """Return the tags whose keys begin with one of `keys`: by default, those on speed and restrictions."""
    return tuple([(key, str(value)) for key, value in tags.items() if key.partition(":")[0] in keys])


def cut_long_links(map_data: MapData) -> MapData:
    """Return the map with no two-way road longer than `LONGEST_KM`. It cuts at OSM nodes if it can."""
    long = {link.shape for link in map_data.links if link.km > LONGEST_KM and link.road.kind != FERRY}
    points, links = dict(map_data.points), []
    cuts: dict[tuple[Point, ...], tuple[list[_Vertex], dict[int, str]]] = {}
    for link in map_data.links:
        if link.km <= LONGEST_KM or link.shape[::-1] not in long or len(set(link.shape)) < 2:
            links.append(link)
            continue
        if is_forward := link.shape[::-1] not in cuts:
            vertices = list(_vertices(link))
            cuts[link.shape] = (
                vertices,
                {i: _name(link, vertices[i], points) for i in _cuts(vertices, link.via is not None)},
            )
        vertices, inner = cuts[link.shape if is_forward else link.shape[::-1]]
        step = 1 if is_forward else -1
        first, last = (link.start, link.end)[::step]
        for one, other in list(pairwise([(0, first), *inner.items(), (len(vertices) - 1, last)]))[::step]:
            piece = vertices[one[0] : other[0] + 1][::step]
            share = vertices[other[0]][0] - vertices[one[0]][0]
            start, end = (one[1], other[1])[::step]
            links.append(
                link._replace(
                    start=start,
                    end=end,
                    km=link.km * share / vertices[-1][0],
                    shape=tuple(point for _, point, _ in piece),
                    via=None if link.via is None else tuple(node or 0 for _, _, node in piece[1:-1]),
                    part_of=link.part_of or (link.start, link.end),
                    least_minutes=link.least_minutes * share / vertices[-1][0],
                )
            )
    return map_data._replace(points=points, links=links)


def _vertices(link: Link) -> Iterator[_Vertex]:
    """The points of its shape, and more where two are too far apart."""
    ids = [*(link.via or [None] * (len(link.shape) - 2)), None]
    steps, km = km_between("lat and lon", link.shape[:-1], link.shape[1:]).tolist(), 0.0
    yield km, link.shape[0], None
    for (start, end), step, node in zip(pairwise(link.shape), steps, ids, strict=True):
        count = ceil(step / LONGEST_KM)
        for number in range(1, count):
            yield km + step * number / count, point_between("lat and lon", start, end, number / count), None
        yield (km := km + step), end, node


def _cuts(vertices: list[_Vertex], has_ids: bool) -> Iterator[int]:
    last = 0
    for index in range(1, len(vertices) - 1):
        # On an OSM way, a point that the map lacks is always a cut, so that no piece has it inside.
        is_new = has_ids and vertices[index][2] is None
        if is_new or vertices[index + 1][0] - vertices[last][0] > LONGEST_KM:
            yield (last := index)


def _name(link: Link, vertex: _Vertex, points: dict[str, Point]) -> str:
    km, point, node = vertex
    name = f"{link.start}-{link.end}-{1000 * km:.0f}m" if node is None else str(node)
    while name in points:
        name += "+"
    points[name] = point
    return name
