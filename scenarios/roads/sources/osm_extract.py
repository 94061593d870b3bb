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

from scenarios.errors import Location, ScenarioError
from scenarios.findings import refusal
from scenarios.limits import OSM_ROADS
from scenarios.roads.graph import Point, Road
from scenarios.roads.sources.tags import SPEED_KEYS, SPEEDS, describe_road, truck_speed
from scenarios.roads.sources.xml_encoding import in_utf8

FORMATS = {
    ".pbf": "pbf",
    **{f".{name}{packing}": f"osm{packing}" for name in ("osm", "xml") for packing in ("", ".gz", ".bz2")},
}
# An OPL line is like `w7 Thighway=primary,name=High%20%Street Nn1x8.5y41.2,n2xy`, where node 2 is missing.
NODE = re.compile(r"n(-?\d+)x([-.\d]*)y([-.\d]*)")
ESCAPE = re.compile(r"%([0-9a-f]+)%")
# osmium's C++ errors arrive as the first four. The rest come from unpacking and decoding.
_READING_ERRORS = RuntimeError, ValueError, LookupError, OverflowError, OSError, EOFError, zlib.error


class Way(NamedTuple):
    """An OSM way with its node ids. A speed is None in a direction that a fuel truck may not drive."""

    road: Road
    forward_kmh: float | None
    backward_kmh: float | None
    nodes: tuple[int, ...]


def osm_format(path: Path) -> str | None:
    """Return osmium's name for the format that a file's name shows, or None if it is not OpenStreetMap."""
    return next((name for ending, name in FORMATS.items() if path.name.lower().endswith(ending)), None)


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


def read_extract(path: Path) -> tuple[list[Way], dict[int, Point]]:
    """Return the ways that a fuel truck may use, and the (lon, lat) of each of their nodes in the file."""
    with tempfile.TemporaryDirectory() as folder, in_utf8(path) as readable:
        opl_file = Path(folder, "ways.opl")
        _write_highways(readable, opl_file)
        with opl_file.open(encoding="utf-8") as lines:
            OSM_ROADS.check(sum(1 for _ in lines), Location(str(path)))
            lines.seek(0)
            ways, points = _parse(lines)
    missing = {node for way in ways for node in way.nodes} - points.keys()
    # One pass misses nodes that follow their ways (Overpass) or have negative ids (an editor's new ones).
    if missing and (not points or min(missing) < 0):
        with in_utf8(path) as readable:
            points |= find_points(readable, missing)
    return ways, points


def _write_highways(path: Path, opl_file: Path) -> None:
    import osmium

    locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    locations.ignore_errors()
    only_ways = osmium.filter.EntityFilter(osmium.osm.WAY)
    only_roads = osmium.filter.TagFilter(*(("highway", kind) for kind in SPEEDS))
    source = osmium.io.File(str(path.absolute()), osm_format(path) or "")
    target = osmium.io.File(str(opl_file), "opl,add_metadata=false,locations_on_ways=true")
    with (
        osmium.io.Reader(source, osmium.osm.NODE | osmium.osm.WAY) as reader,
        _closing(osmium.SimpleWriter(target)) as writer,
    ):
        osmium.apply(reader, locations, only_ways, only_roads, writer)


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


def _parse(lines: Iterable[str]) -> tuple[list[Way], dict[int, Point]]:
    ways: list[Way] = []
    points: dict[int, Point] = {}
    speeds_of: dict[tuple[tuple[str, str], ...], tuple[float | None, float | None]] = {}
    for line in lines:
        way_id, tag_list, node_list = (field[1:] for field in line.split(" "))
        pairs = (pair.partition("=") for pair in tag_list.split(","))
        tags = {key: _unescape(value) if "%" in value else value for key, _, value in pairs}
        # Most ways differ only in name, so the rules are worked out once for each kind.
        kind = tuple([tag for tag in tags.items() if tag[0].partition(":")[0] in SPEED_KEYS])
        if kind not in speeds_of:
            speeds_of[kind] = truck_speed(tags, "forward"), truck_speed(tags, "backward")
        if not any(speeds_of[kind]):
            continue
        nodes = []
        for text, lon, lat in NODE.findall(node_list):
            nodes.append(node := int(text))
            if lon:
                points[node] = float(lon), float(lat)
        distinct = tuple([node for node, _ in groupby(nodes)])
        if len(distinct) > 1:
            ways.append(Way(describe_road(tags, (int(way_id),)), *speeds_of[kind], distinct))
    return ways, points


def _unescape(text: str) -> str:
    return ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)


def find_points(path: Path, wanted: Set[int]) -> dict[int, Point]:
    """Return the (lon, lat) of each `wanted` node that the OpenStreetMap file has, by node id."""
    import osmium

    source = osmium.io.File(str(path.absolute()), osm_format(path) or "")
    return {
        node.id: (node.lon, node.lat)
        for node in osmium.FileProcessor(source, osmium.osm.NODE)
        if node.id in wanted and isinstance(node, osmium.osm.Node) and node.location.valid()
    }
