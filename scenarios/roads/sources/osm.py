"""Roads from an OpenStreetMap extract: an edge for each stretch of a way between two junctions."""

from collections import Counter
from collections.abc import Iterator, Sequence, Set
from itertools import groupby, pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from scenarios.errors import Location
from scenarios.findings import Findings, refusal
from scenarios.model import RoadGraph
from scenarios.roads.distance import km_between
from scenarios.roads.graph import Point, Road, new_graph
from scenarios.roads.sources.tags import SPEEDS, describe_road, truck_speed

FORMATS = {
    ".pbf": "pbf",
    **{f".{name}{packing}": f"osm{packing}" for name in ("osm", "xml") for packing in ("", ".gz", ".bz2")},
}


class Way(NamedTuple):
    road: Road
    forward_kmh: float | None
    backward_kmh: float | None
    nodes: tuple[int, ...]


def osm_format(path: Path) -> str | None:
    return next((name for ending, name in FORMATS.items() if path.name.lower().endswith(ending)), None)


def read_osm(path: Path, named_at: Location, named_nodes: Set[str], findings: Findings) -> RoadGraph:
    try:
        ways, points = _read_ways(path)
    except Exception as error:  # osmium raises several unrelated classes for a damaged file.
        raise refusal(named_at, f"{path.name} is not readable as OpenStreetMap data: {error}") from None
    if clipped := sum(not all(map(points.__contains__, way.nodes)) for way in ways):
        findings.warn(named_at, f"{path.name} lacks nodes of {clipped} ways; each ends where its nodes do")
        ways = [part for way in ways for part in _mapped_parts(way, points)]
    return _build(ways, points, named_nodes)


def _read_ways(path: Path) -> tuple[list[Way], dict[int, Point]]:
    import osmium

    file = osmium.io.File(str(path.absolute()), osm_format(path) or "")
    reader = osmium.FileProcessor(file, osmium.osm.NODE | osmium.osm.WAY).with_locations()
    reader.with_filter(osmium.filter.EntityFilter(osmium.osm.WAY))
    reader.with_filter(osmium.filter.TagFilter(*(("highway", kind) for kind in SPEEDS)))
    ways: list[Way] = []
    points: dict[int, Point] = {}
    missing = set()
    for way in reader:
        assert isinstance(way, osmium.osm.Way)
        tags = dict(way.tags)
        speeds = truck_speed(tags, "forward"), truck_speed(tags, "backward")
        if not any(speeds) or way.deleted:
            continue
        nodes: list[int] = []
        for node in way.nodes:
            ref, location = node.ref, node.location
            if location.valid():
                points[ref] = location.lon, location.lat
            else:
                missing.add(ref)
            if not nodes or nodes[-1] != ref:
                nodes.append(ref)
        if len(nodes) > 1:
            ways.append(Way(describe_road(tags, (way.id,)), *speeds, tuple(nodes)))
    # One pass misses nodes that follow their ways (Overpass) or have negative ids (an editor's new ones).
    if missing and (not points or min(missing) < 0):
        for found in osmium.FileProcessor(file, osmium.osm.NODE):
            if found.id in missing and isinstance(found, osmium.osm.Node) and found.location.valid():
                points[found.id] = found.lon, found.lat
    return ways, points


def _mapped_parts(way: Way, points: dict[int, Point]) -> Iterator[Way]:
    """The runs of a way that the extract has. Joining them would invent a road across the gap."""
    for mapped, run in groupby(way.nodes, points.__contains__):
        if mapped and len(nodes := tuple(run)) > 1:
            yield way._replace(nodes=nodes)


def _build(ways: Sequence[Way], points: dict[int, Point], named_nodes: Set[str]) -> RoadGraph:
    uses = Counter(node for way in ways for node in way.nodes)
    junctions = {node for node, count in uses.items() if count > 1 or str(node) in named_nodes}
    stretches = [(way, nodes) for way in ways for nodes in _stretches(way.nodes, junctions)]
    shapes = [tuple(map(points.__getitem__, nodes)) for _, nodes in stretches]
    names = {node: str(node) for _, nodes in stretches for node in (nodes[0], nodes[-1])}
    graph = new_graph("lat and lon")
    graph.add_nodes_from((name, {"point": points[node]}) for node, name in names.items())
    for (way, nodes), shape, km in zip(stretches, shapes, _lengths(shapes), strict=True):
        for kmh, step in ((way.forward_kmh, 1), (way.backward_kmh, -1)):
            if kmh:
                ids = nodes[::step]
                start, end, minutes = names[ids[0]], names[ids[-1]], 60 * km / kmh
                graph.add_edge(
                    start, end, minutes=minutes, km=km, road=way.road, shape=shape[::step], via=ids[1:-1]
                )
    return graph


def _stretches(nodes: tuple[int, ...], junctions: Set[int]) -> Iterator[tuple[int, ...]]:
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
    points = np.array([point for shape in shapes for point in shape])
    steps = np.append(km_between("lat and lon", points[:-1], points[1:]), 0.0)
    ends = np.cumsum([len(shape) for shape in shapes])
    steps[ends - 1] = 0.0  # from the end of one shape to the start of the next
    return [float(km) for km in np.add.reduceat(steps, np.append(0, ends[:-1]))]
