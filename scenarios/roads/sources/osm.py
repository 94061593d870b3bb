"""Roads from an OpenStreetMap extract: an edge for each stretch of a way between two junctions."""

from collections import Counter
from collections.abc import Iterator, Sequence, Set
from functools import lru_cache
from itertools import groupby, pairwise
from pathlib import Path

import numpy as np

from scenarios.faults.errors import Location
from scenarios.faults.limits import JUNCTIONS, OSM_MB
from scenarios.model.scenario import Point
from scenarios.roads.distance import km_between, points_of
from scenarios.roads.sources.map_data import Link, LinkTags, MapData, cut_long_links
from scenarios.roads.sources.osm_extract import Extract, Way, read_extract, refusing_unreadable
from scenarios.roads.sources.restriction_tags import is_private_road
from scenarios.roads.sources.tags import is_ferry
from scenarios.roads.sources.unpacked_size import check_unpacked_size


def read_osm(path: Path, named_at: Location, named_nodes: Set[str], encoding: str | None = None) -> MapData:
    """Read the roads that a fuel truck may use from OSM XML or PBF. `named_nodes` become junctions.

    Raises `ScenarioError` at `named_at`, where the path was written, if the file cannot be read.
    """
    with refusing_unreadable(path, named_at):
        check_unpacked_size(path, OSM_MB)
        extract = read_extract(path, encoding)
    warnings, points = [], extract.points
    clipped = [way for way in extract.ways if not all(map(points.__contains__, way.nodes))]
    if count := sum(_is_public(way.forward or way.backward or ()) for way in clipped):
        warnings.append(f"{path.name} lacks nodes of {count} of its roads, which stop at the gaps")
    if clipped:
        extract = extract._replace(ways=[part for way in extract.ways for part in _mapped_parts(way, points)])
    return cut_long_links(_build(extract, named_nodes, Location(str(path))))._replace(warnings=warnings)


def _mapped_parts(way: Way, points: dict[int, Point]) -> Iterator[Way]:
    """The runs of a way that the extract has. Joining them would invent a road across the gap."""
    for mapped, run in groupby(way.nodes, points.__contains__):
        if mapped and len(nodes := tuple(run)) > 1:
            yield way._replace(nodes=nodes)


def _build(extract: Extract, named_nodes: Set[str], where: Location) -> MapData:
    ways, points = extract.ways, extract.points
    uses = Counter(node for way in ways for node in way.nodes)
    named = {node for node in uses if str(node) in named_nodes} if named_nodes else set()
    junctions = {node for node, count in uses.items() if count > 1} | named | extract.node_tags.keys()
    ends = (node for way in ways for node in (way.nodes[0], way.nodes[-1]))
    JUNCTIONS.check(len((junctions & uses.keys()).union(ends)), where)
    # A scenario names an edge by the junctions of public roads at its ends.
    public = Counter(
        node for way in ways if _is_public(way.forward or way.backward or ()) for node in way.nodes
    )
    main = {node for node, count in public.items() if count > 1} | named
    segments = [
        (way, whole, nodes)
        for way in ways
        for whole in _split_at_junctions(way.nodes, main)
        for nodes in _split_at_junctions(whole, junctions)
    ]
    shapes = [tuple(map(points.__getitem__, nodes)) for _, _, nodes in segments]
    names = {node: str(node) for _, _, nodes in segments for node in (nodes[0], nodes[-1])}
    links = []
    for (way, whole, nodes), shape, km in zip(segments, shapes, _lengths(shapes), strict=True):
        for tags, step in ((way.forward, 1), (way.backward, -1)):
            if tags:
                ids, outer = nodes[::step], whole[::step]
                part_of = None if len(nodes) == len(whole) else (names[outer[0]], names[outer[-1]])
                links.append(
                    Link(names[ids[0]], names[ids[-1]], km, tags, way.road, shape[::step], ids[1:-1], part_of)
                )
    node_tags = {names[node]: tags for node, tags in extract.node_tags.items() if node in names}
    return MapData(
        {name: points[node] for node, name in names.items()}, links, [], node_tags, tuple(extract.turns)
    )


@lru_cache(4096)
def _is_public(tags: LinkTags) -> bool:
    return not any(
        is_ferry(dict(pairs)) or is_private_road(dict(pairs), direction) for pairs, direction in tags
    )


def _split_at_junctions(nodes: tuple[int, ...], junctions: Set[int]) -> Iterator[tuple[int, ...]]:
    cuts = [0, *(index for index in range(1, len(nodes) - 1) if nodes[index] in junctions), len(nodes) - 1]
    for first, last in pairwise(cuts):
        if nodes[first] == nodes[last]:  # A loop is cut in half, so that no edge ends where it starts.
            middle = (first + last) // 2
            yield nodes[first : middle + 1]
            first = middle
        yield nodes[first : last + 1]


def _lengths(shapes: Sequence[tuple[Point, ...]]) -> list[float]:
    if not shapes:
        return []
    points = points_of(shapes)
    steps = np.append(km_between("lat and lon", points[:-1], points[1:]), 0.0)
    ends = np.cumsum([len(shape) for shape in shapes])
    steps[ends - 1] = 0.0  # from the end of one shape to the start of the next
    return list(np.add.reduceat(steps, np.append(0, ends[:-1])).tolist())
