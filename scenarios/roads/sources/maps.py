"""Reads a map file of any kind, through the cache."""

from collections.abc import Set
from dataclasses import replace
from pathlib import Path

from scenarios.faults.errors import Findings, Location, refusal
from scenarios.faults.limits import GRAPHML_MB, JUNCTIONS, MB, OSM_MB
from scenarios.model.scenario import RoadGraph
from scenarios.reading.text import require_file
from scenarios.roads.distance import median_point
from scenarios.roads.sources.cache import cached
from scenarios.roads.sources.graphml import read_graphml
from scenarios.roads.sources.map_columns import MapColumns
from scenarios.roads.sources.map_graph import to_graph
from scenarios.roads.sources.osm import read_osm
from scenarios.roads.sources.osm_versions import osm_format
from scenarios.roads.sources.times import MapTimes
from scenarios.schema.roads import RoadsSpec


def read_map(
    path: Path, spec: RoadsSpec, named_nodes: Set[str], findings: Findings, times: MapTimes
) -> RoadGraph:
    """Return the graph of the map at `path`, as `read_roads` does."""
    where, encoding = spec.where("file"), spec.encoding
    require_file(path, where)
    if path.name.lower().endswith((".graphml", ".graphml.gz")):
        GRAPHML_MB.check(path.stat().st_size / MB, Location(str(path)))
        map_data = cached(path, frozenset(), lambda: read_graphml(path, where, encoding), encoding)
    elif osm_format(path):
        OSM_MB.check(path.stat().st_size / MB, Location(str(path)))
        map_data = cached(path, named_nodes, lambda: read_osm(path, where, named_nodes, encoding), encoding)
    else:
        raise refusal(
            where, f"cannot tell what {path.name} holds; expected .osm.pbf, .osm, .graphml, .csv or .xlsx"
        )
    JUNCTIONS.check(len(map_data.nodes), Location(str(path)))
    for cause in map_data.warnings:
        findings.warn(where, cause)
    graph, unreadable = to_graph(map_data, spec, replace(times, position=_position(map_data)))
    if unreadable:
        findings.warn(where, f"{path.name} has {unreadable}")
    if not graph:
        raise refusal(where, f"{path.name} has no road that a fuel truck may use")
    for field in ("nodes", "speed_kmh"):
        if field in spec.model_fields_set:
            findings.warn(spec.where(field), f"roads.{field} has no effect: {path.name} gives its own")
    return graph


def _position(map_data: MapColumns) -> tuple[float, float] | None:
    """The latitude and longitude of the map's middle."""
    sample = map_data.points[map_data.node_points[:: 1 + len(map_data.nodes) // 1000]]
    return median_point(sample)[::-1] if len(sample) else None
