"""The fuel stations and critical sites of an OpenStreetMap extract: nodes, outlines or multipolygons."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import osmium
import shapely

from scenarios.model.scenario import Point
from scenarios.roads.sources.osm_extract import find_points
from scenarios.roads.sources.osm_versions import osm_file, osm_format

FUEL = "fuel"
CRITICAL = {"hospital": "H", "fire_station": "F"}  # by `amenity` tag, the letter that their ids start with


class Amenity(NamedTuple):
    """An object of a map. `point` is its centre, as (lon, lat), and `kind` its `amenity` tag."""

    source: str  # such as "way 42"
    name: str
    point: Point | None  # None if the extract has none of its nodes
    kind: str = FUEL


def amenities(path: Path) -> list[Amenity]:
    """Return the fuel stations and critical sites of an OpenStreetMap file; empty for any other file."""
    if not osm_format(path):
        return []
    tags: dict[str, dict[str, str]] = {}
    nodes: dict[str, list[int]] = {}
    points: dict[int, Point] = {}
    owners: dict[int, list[str]] = {}  # the relations that each way is part of
    for found in _objects(path, osmium.filter.TagFilter(*(("amenity", kind) for kind in (FUEL, *CRITICAL)))):
        source = f"{type(found).__name__.lower()} {found.id}"
        tags[source] = dict(found.tags)
        nodes[source] = _corners(found, points)
        if found.is_relation():
            for member in found.members:
                if member.type == "w" and member.role != "inner":
                    owners.setdefault(member.ref, []).append(source)
    for way in _ways(path, owners):
        for source in owners.get(way.id, ()):
            nodes[source] += _corners(way, points)
    if missing := {node for corners in nodes.values() for node in corners} - points.keys():
        points |= find_points(path, missing)
    return [
        Amenity(source, _name(site_tags), _centre(nodes[source], points), site_tags["amenity"])
        for source, site_tags in tags.items()
    ]


def _objects(path: Path, *filters: Any) -> Iterator[Any]:
    reader = osmium.FileProcessor(osm_file(path))
    reader.with_locations()
    for wanted in filters:
        reader.with_filter(wanted)
    return iter(reader)


def _ways(path: Path, ids: Mapping[int, object]) -> Iterator[Any]:
    """These ways, and perhaps others: osmium cannot filter by the negative ids that editors give."""
    if ids:
        by_id = [osmium.filter.IdFilter(ids)] if min(ids) > 0 else []
        yield from _objects(path, osmium.filter.EntityFilter(osmium.osm.WAY), *by_id)


def _corners(found: Any, points: dict[int, Point]) -> list[int]:
    """The ids of the object's nodes. Those whose place is known go into `points`."""
    if found.is_relation():
        return []
    nodes = [(found.id, found.location)] if found.is_node() else [(n.ref, n.location) for n in found.nodes]
    points.update({node: (place.lon, place.lat) for node, place in nodes if place.valid()})
    return [node for node, _ in nodes]


def _name(tags: Mapping[str, str]) -> str:
    return tags.get("name") or tags.get("brand") or tags.get("operator", "")


def _centre(nodes: list[int], points: Mapping[int, Point]) -> Point | None:
    corners = [points[node] for node in nodes if node in points]
    if not corners:
        return None
    centre = shapely.MultiPoint(corners).convex_hull.centroid
    return centre.x, centre.y
