"""Takes the ways that a fuel truck may use, and their points, out of an OpenStreetMap file.

osmium filters the file and writes the ways, with their locations, in its one-line text format (OPL).
Reading that is several times quicker than asking osmium for each node and tag from Python.
"""

import ctypes
import re
import tempfile
import zlib
from collections.abc import Iterable, Iterator, Set
from contextlib import contextmanager
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

from scenarios.faults.errors import Location, ScenarioError, refusal
from scenarios.faults.limits import OSM_ROADS
from scenarios.model.road_classes import SPEEDS
from scenarios.model.scenario import Point
from scenarios.roads.distance import km_between
from scenarios.roads.graph import FERRY, Road
from scenarios.roads.sources.map_data import LinkTags, MappedTurn, TagPairs, tags_that_matter
from scenarios.roads.sources.osm_relations import inherited_tags, mapped_turns
from scenarios.roads.sources.osm_versions import osm_file, present_state
from scenarios.roads.sources.restriction_tags import HAZMAT_KEYS, MEASURES, QUALIFIERS
from scenarios.roads.sources.tags import ACCESS_KEYS, DIRECTIONS, describe_road, is_ferry, is_road

# An OPL line is like `w7 Thighway=primary,name=High%20%Street Nn1x8.5y41.2,n2xy`, where node 2 is missing.
NODE = re.compile(r"n(-?\d+)x([-.\d]*)y([-.\d]*)")
MEMBER = re.compile(r"([nwr])(-?\d+)@([^,]*)")
_NODE_KEYS = [
    f"{key}{side}{end}"
    for key in (
        *("barrier", "impassable", *HAZMAT_KEYS, *ACCESS_KEYS, *MEASURES),
        *(f"{measure}:{qualifier}" for measure in MEASURES for qualifier in QUALIFIERS),
    )
    for side in ("", ":forward", ":backward")
    for end in ("", ":conditional")
]
_LARGEST_ID = 2**36
ESCAPE = re.compile(r"%([0-9a-f]+)%")
# osmium's C++ errors arrive as the first four. The rest come from unpacking and decoding.
_READING_ERRORS = RuntimeError, ValueError, LookupError, OverflowError, OSError, EOFError, zlib.error


class Way(NamedTuple):
    """An OSM way with its node ids. Its tags are None for a direction that is no road for a fuel truck."""

    road: Road
    forward: LinkTags | None
    backward: LinkTags | None
    nodes: tuple[int, ...]


class Extract(NamedTuple):
    """The ways, the (lon, lat) of their nodes, the nodes' tags that may restrict, and turn restrictions."""

    ways: list[Way]
    points: dict[int, Point]
    node_tags: dict[int, TagPairs]
    turns: list[MappedTurn]
    ferry_routes: list[tuple[dict[str, str], list[int]]]  # the tags and the ways of each


@contextmanager
def refusing_unreadable(path: Path, named_at: Location) -> Iterator[None]:
    """Turn an error of reading the OpenStreetMap file in the block into a `ScenarioError` at `named_at`."""
    import osmium

    try:
        yield
    except ScenarioError:
        raise
    except (*_READING_ERRORS, osmium.InvalidLocationError) as error:
        raise refusal(named_at, f"{path.name} is not readable as OpenStreetMap data: {error}") from None


def read_extract(path: Path, encoding: str | None = None) -> Extract:
    """Return the roads and ferries of the file, with what restricts them."""
    with tempfile.TemporaryDirectory() as folder, present_state(path, encoding) as readable:
        opl_file = Path(folder, "ways.opl")
        _write_highways(readable, opl_file)
        with opl_file.open(encoding="utf-8") as lines:
            OSM_ROADS.check(sum(line[0] == "w" for line in lines), Location(str(path)))
            lines.seek(0)
            extract = _parse(lines)
        # One pass misses nodes that follow their ways or stand within them (Overpass), and those with
        # negative ids (an editor's new ones).
        gapped = [way for way in extract.ways if not all(map(extract.points.__contains__, way.nodes))]
        if gapped and readable.is_file():
            missing = {node for way in gapped for node in way.nodes} - extract.points.keys()
            extract.points.update(find_points(readable, missing, {way.road.ways[0] for way in gapped}))
    return extract._replace(ways=_with_route_tags(extract)) if extract.ferry_routes else extract


def _write_highways(path: Path, opl_file: Path) -> None:
    import osmium

    locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    locations.ignore_errors()
    roads = osmium.filter.TagFilter(("route", "ferry"), *(("highway", kind) for kind in SPEEDS))
    roads.enable_for(osmium.osm.WAY)
    restricting = osmium.filter.KeyFilter(*_NODE_KEYS)
    restricting.enable_for(osmium.osm.NODE)
    turns = osmium.filter.TagFilter(
        ("route", "ferry"), *(("type", f"restriction{vehicle}") for vehicle in ("", ":hgv", ":hazmat"))
    )
    turns.enable_for(osmium.osm.RELATION)
    target = osmium.io.File(str(opl_file), "opl,add_metadata=false,locations_on_ways=true")
    with (
        osmium.io.Reader(osm_file(path), osmium.osm.NODE | osmium.osm.WAY | osmium.osm.RELATION) as reader,
        _closing(osmium.SimpleWriter(target)) as writer,
    ):
        osmium.apply(reader, locations, restricting, roads, turns, writer)


@contextmanager
def _closing(writer: Any) -> Iterator[Any]:
    """Close an osmium writer. One that fails to close is never freed, as that would abort the process.

    Its destructor closes it again, and the second error cannot be caught. Text that is not UTF-8 makes a
    writer fail, and so does a full disk.
    """
    try:
        yield writer
    finally:
        ctypes.pythonapi.Py_IncRef(ctypes.py_object(writer))
        writer.close()
        ctypes.pythonapi.Py_DecRef(ctypes.py_object(writer))


def _parse(lines: Iterable[str]) -> Extract:
    ways, points, node_tags, turns, routes = extract = Extract([], {}, {}, [], [])
    ends: dict[int, tuple[int, int]] = {}
    relations = []
    by_kind: dict[TagPairs, tuple[LinkTags | None, LinkTags | None]] = {}
    for line in lines:
        object_id, tag_list, last, *_ = (field[1:] for field in line.rstrip("\n").split(" "))
        pairs = (pair.partition("=") for pair in tag_list.split(","))
        tags = {key: _unescape(value) if "%" in value else value for key, _, value in pairs}
        if line[0] == "r":
            relations.append((tags, MEMBER.findall(last)))
            continue
        kind = tags_that_matter(tags)
        if line[0] == "n":
            node_tags[int(object_id)] = kind
            continue
        found = NODE.findall(last)
        nodes = tuple([node for node, _ in groupby([int(text) for text, _, _ in found])])
        if len(nodes) < 2 or int(object_id) in ends:  # Two queries may give one way twice.
            continue
        ends[int(object_id)] = nodes[0], nodes[-1]
        # Most ways differ only in name, so the rules are worked out once for each kind.
        if kind not in by_kind:
            forward, backward = (((kind, way),) if is_road(tags, way) else None for way in DIRECTIONS)
            by_kind[kind] = forward, backward
        if any(by_kind[kind]):
            points.update((int(text), (float(lon), float(lat))) for text, lon, lat in found if lon)
            ways.append(Way(describe_road(tags, (int(object_id),)), *by_kind[kind], nodes))
    turns += [turn for tags, members in relations for turn in mapped_turns(tags, members, ends)]
    routes += [
        (tags, [int(number) for letter, number, _ in members if letter == "w"])
        for tags, members in relations
        if is_ferry(tags)
    ]
    return extract


def _with_route_tags(extract: Extract) -> list[Way]:
    """The ways, of which a ferry has the tags of its route that it lacks itself."""
    km = {}
    for way in extract.ways:
        if way.road.kind == FERRY:
            line = [extract.points[node] for node in way.nodes if node in extract.points]
            km[way.road.ways[0]] = (
                float(km_between("lat and lon", line[:-1], line[1:]).sum()) if line[1:] else 0.0
            )
    inherited = dict(inherited_tags(extract.ferry_routes, km))

    def completed(way: Way, tags: LinkTags | None) -> LinkTags | None:
        return tags and tuple(
            (tuple((inherited[way.road.ways[0]] | dict(pairs)).items()), side) for pairs, side in tags
        )

    return [
        way._replace(forward=completed(way, way.forward), backward=completed(way, way.backward))
        if way.road.ways[0] in inherited
        else way
        for way in extract.ways
    ]


def _unescape(text: str) -> str:
    return ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)


def find_points(path: Path, wanted: Set[int], ways: Set[int] = frozenset()) -> dict[int, Point]:
    """Return the (lon, lat) of each `wanted` node in the file, by itself or within one of the `ways`."""
    import osmium

    objects = osmium.FileProcessor(
        osm_file(path), osmium.osm.NODE | osmium.osm.WAY if ways else osmium.osm.NODE
    )
    for ids, kind in ((wanted, osmium.osm.NODE), (ways, osmium.osm.WAY)):
        # osmium cannot filter by negative ids, and its filter takes memory in proportion to the largest.
        if ids and 0 < min(ids) <= max(ids) < _LARGEST_ID:
            only = osmium.filter.IdFilter(ids)
            only.enable_for(kind)
            objects.with_filter(only)
    points: dict[int, tuple[float, float]] = {}
    item: Any
    for item in objects:
        nodes = (
            [(node.ref, node.location) for node in item.nodes]
            if item.is_way()
            else [(item.id, item.location)]
        )
        points |= {node: (place.lon, place.lat) for node, place in nodes if node in wanted and place.valid()}
    return points
