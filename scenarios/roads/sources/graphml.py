"""Roads from GraphML saved by OSMnx, where every value is text and a merged edge has lists of them."""

import ast
import gzip
import math
from collections.abc import Callable, Mapping, Sequence
from itertools import product
from pathlib import Path
from typing import Any

import networkx as nx

from scenarios.faults.errors import Location, ScenarioError, refusal
from scenarios.faults.limits import GRAPHML_MB
from scenarios.model.scenario import Point
from scenarios.reading.text import xml_in_utf8
from scenarios.roads.obstacles import LACKS_LIMITS
from scenarios.roads.sources.map_data import Link, LinkTags, MapData, cut_long_links, tags_that_matter
from scenarios.roads.sources.restriction_tags import RESTRICTION_KEYS
from scenarios.roads.sources.tags import DIRECTIONS, NAME_KEYS, describe_road, is_road
from scenarios.roads.sources.unpacked_size import check_unpacked_size

_DIRECTED = "oneway", "junction"
ROAD_KEYS = ("highway", "route", "tunnel", "bridge", "motorroad", "ref", *NAME_KEYS)
MAX_COMBINATIONS = 10_000

ToLonLat = Callable[[Sequence[Sequence[float]]], tuple[Point, ...]]


def read_graphml(path: Path, named_at: Location, encoding: str | None = None) -> MapData:
    """Read the roads that a fuel truck may use from OSMnx GraphML, which may be gzipped.

    Raises `ScenarioError` at `named_at`, where the path was written, if the file cannot be read.
    """
    try:
        check_unpacked_size(path, GRAPHML_MB)
        with (
            xml_in_utf8(path, encoding) as xml,
            gzip.open(xml) if xml.suffix.lower() == ".gz" else xml.open("rb") as file,
        ):
            saved = nx.read_graphml(file, force_multigraph=True)
        map_data = _convert(saved if saved.is_directed() else _directed(saved))
    except ScenarioError:
        raise
    except KeyError as error:
        raise refusal(named_at, f"{path.name} is not an OSMnx graph: a node or edge lacks {error}") from None
    except Exception as error:  # The XML, WKT and CRS parsers share no class of error.
        raise refusal(named_at, f"{path.name} is not readable as OSMnx GraphML: {error}") from None
    if not any("hazmat" in data or "hgv" in data for _, _, data in saved.edges(data=True)):
        cause = f"{path.name} {LACKS_LIMITS}, which OSMnx drops, so roads barred to fuel may be used"
        map_data.warnings.append(cause)
    return map_data


def _directed(saved: Any) -> Any:
    """In an undirected graph, OSMnx keeps an edge's direction in `from` and `to`."""
    graph: Any = nx.MultiDiGraph(**saved.graph)
    graph.add_nodes_from(saved.nodes(data=True))
    for one, other, data in saved.edges(data=True):
        is_one_way, ends = "True" in _listed(data.get("oneway")), (str(data.get("from")), str(data.get("to")))
        if sorted(ends) != sorted((one, other)):
            if is_one_way:
                raise ValueError(
                    "it is undirected, and a one-way edge lacks `from` and `to`; save it directed"
                )
            ends = one, other
        graph.add_edges_from([(*ends, data)])
        if not is_one_way:
            flipped = [value != "True" for value in _listed(data.get("reversed", False))]
            graph.add_edges_from([(*ends[::-1], data | {"reversed": flipped})])
    return graph


def _convert(saved: Any) -> MapData:
    import shapely

    to_lon_lat = _to_lon_lat(saved.graph.get("crs", "epsg:4326"))
    corners = [(float(data["x"]), float(data["y"])) for _, data in saved.nodes(data=True)]
    points = dict(zip(saved, to_lon_lat(corners), strict=True))
    links = []
    for start, end, data in saved.edges(data=True):
        merged = _merged_tags(data)
        if not merged or not all(is_road(dict(pairs), direction) for pairs, direction in merged):
            continue
        km = _amount(data, "length") / 1000
        # OSMnx times are for cars, so they count only where they are slower than a truck's.
        least = _amount(data, "travel_time") / 60 if "travel_time" in data else 0.0
        tags = {key: ";".join(_listed(data[key])) for key in ROAD_KEYS if key in data}
        road = describe_road(tags, tuple(sorted(map(int, _listed(data.get("osmid", "[]"))))))
        shape: tuple[Point, ...] = points[start], points[end]
        if "geometry" in data:
            shape = to_lon_lat(shapely.get_coordinates(shapely.from_wkt(data["geometry"])).tolist())
            if math.dist(shape[-1], points[start]) < math.dist(shape[0], points[start]):
                shape = shape[::-1]
        shape = points[start], *shape[1:-1], points[end]
        links.append(Link(start, end, km, merged, road, shape, least_minutes=least))
    used = {node: points[node] for link in links for node in (link.start, link.end)}
    node_tags = {node: tags_that_matter(saved.nodes[node], RESTRICTION_KEYS) for node in used}
    return cut_long_links(MapData(used, links, [], {node: tags for node, tags in node_tags.items() if tags}))


def _to_lon_lat(crs: str) -> ToLonLat:
    from pyproj import Transformer

    transformer = Transformer.from_crs(crs, "epsg:4326", always_xy=True)

    def convert(points: Sequence[Sequence[float]]) -> tuple[Point, ...]:
        lons, lats = transformer.transform([x for x, _ in points], [y for _, y in points])
        if not all(abs(lon) <= 180 and abs(lat) <= 90 for lon, lat in zip(lons, lats, strict=True)):
            raise ValueError(f"its coordinates are not in {crs}")
        return tuple(zip(lons, lats, strict=True))

    return convert


def _merged_tags(data: Mapping[str, object]) -> LinkTags:
    """The tags of each way that an edge may have been merged from, since the file does not pair them up."""
    listed = {"highway": _listed(data["highway"] if "route" not in data else data.get("highway", ""))}
    # OSMnx has already made an edge for each direction that a car may take.
    listed |= {key: _listed(data[key]) for key, _ in tags_that_matter(data) if key not in _DIRECTED}
    if math.prod(map(len, listed.values())) > MAX_COMBINATIONS:
        raise ValueError(f"an edge's lists of tags make over {MAX_COMBINATIONS:,} combinations")
    ways = {DIRECTIONS[value == "True"] for value in _listed(data.get("reversed", False))}
    return tuple(
        ((*zip(listed, values, strict=True), ("oneway", "no")), direction)
        for values in product(*listed.values())
        for direction in sorted(ways)
    )


def _amount(data: Mapping[str, Any], key: str) -> float:
    amount = float(data[key])
    if not 0 <= amount < math.inf:
        raise ValueError(f"an edge has the {key} {data[key]}")
    return amount


def _listed(value: object) -> list[str]:
    text = str(value)
    if text.startswith("[") and text.endswith("]"):
        try:
            return sorted(map(str, ast.literal_eval(text)))
        except (ValueError, SyntaxError):  # a name that is merely in brackets
            pass
    return [text]
