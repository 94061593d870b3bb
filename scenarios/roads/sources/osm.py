"""Roads from an OpenStreetMap extract: an edge for each stretch of a way between two junctions."""

from collections import Counter
from collections.abc import Iterator, Sequence, Set
from itertools import groupby, pairwise
from pathlib import Path

import numpy as np

from scenarios.errors import Location
from scenarios.limits import OSM_MB
from scenarios.roads.distance import km_between, points_of
from scenarios.roads.graph import Point
from scenarios.roads.sources.map_data import Link, MapData
from scenarios.roads.sources.osm_extract import Way, read_extract, refusing_unreadable
from scenarios.roads.sources.unpacked_size import check_unpacked_size


def read_osm(path: Path, named_at: Location, named_nodes: Set[str]) -> MapData:
    """Read the roads that a fuel truck may use from OSM XML or PBF. `named_nodes` become junctions.

    Raises `ScenarioError` at `named_at`, where the path was written, if the file cannot be read.
    """
    with refusing_unreadable(path, named_at):
        check_unpacked_size(path, OSM_MB)
        ways, points = read_extract(path)
    warnings = []
    if clipped := sum(not all(map(points.__contains__, way.nodes)) for way in ways):
        warnings.append(f"{path.name} lacks nodes of {clipped} of its roads, which stop at the gaps")
        ways = [part for way in ways for part in _mapped_parts(way, points)]
    return _build(ways, points, named_nodes)._replace(warnings=warnings)


def _mapped_parts(way: Way, points: dict[int, Point]) -> Iterator[Way]:
    """The runs of a way that the extract has. Joining them would invent a road across the gap."""
    for mapped, run in groupby(way.nodes, points.__contains__):
        if mapped and len(nodes := tuple(run)) > 1:
            yield way._replace(nodes=nodes)


def _build(ways: Sequence[Way], points: dict[int, Point], named_nodes: Set[str]) -> MapData:
    uses = Counter(node for way in ways for node in way.nodes)
    junctions = {node for node, count in uses.items() if count > 1 or str(node) in named_nodes}
    segments = [(way, nodes) for way in ways for nodes in _split_at_junctions(way.nodes, junctions)]
    shapes = [tuple(map(points.__getitem__, nodes)) for _, nodes in segments]
    names = {node: str(node) for _, nodes in segments for node in (nodes[0], nodes[-1])}
    links = []
    for (way, nodes), shape, km in zip(segments, shapes, _lengths(shapes), strict=True):
        for kmh, step in ((way.forward_kmh, 1), (way.backward_kmh, -1)):
            if kmh:
                ids = nodes[::step]
                start, end, minutes = names[ids[0]], names[ids[-1]], 60 * km / kmh
                links.append(Link(start, end, minutes, km, way.road, shape[::step], ids[1:-1]))
    return MapData({name: points[node] for node, name in names.items()}, links, [])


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
