"""The sources of roads, each read into the same kind of graph."""

from collections.abc import Set
from dataclasses import replace
from pathlib import Path

from scenarios.faults.errors import Findings, Location, refusal
from scenarios.faults.limits import GRAPHML_MB, JUNCTIONS, MB, OSM_MB
from scenarios.model.scenario import RoadGraph
from scenarios.reading.table import is_workbook
from scenarios.reading.text import require_file
from scenarios.roads.distance import median_point
from scenarios.roads.sources.cache import cached
from scenarios.roads.sources.edges import edge_graph, read_edge_table, require_km
from scenarios.roads.sources.graphml import read_graphml
from scenarios.roads.sources.map_columns import MapColumns
from scenarios.roads.sources.map_graph import to_graph
from scenarios.roads.sources.osm import read_osm
from scenarios.roads.sources.osm_versions import osm_format
from scenarios.roads.sources.times import MapTimes
from scenarios.schema.roads import RoadsSpec

TABLES = (".csv", ".tsv", ".txt")


def is_map(spec: RoadsSpec) -> bool:
    """Tell whether the roads come from a map, and not from listed edges or straight lines."""
    return bool(spec.file) and not (
        Path(spec.file or "").suffix.lower() in TABLES or is_workbook(Path(spec.file or ""))
    )


def read_roads(
    spec: RoadsSpec, folder: Path, named_nodes: Set[str], findings: Findings, times: MapTimes | None = None,
    km_priced_at: Location | None = None,
) -> RoadGraph:  # fmt: skip
    """Return the graph of `roads.edges`, or of `roads.file` relative to `folder`.

    `named_nodes` stay nodes even where no roads meet. `times` has the period, for limits that hold in a part
    of it. `km_priced_at` is where a `cost_per_km` stands, if one does. A map still has all its private roads.
    Raises `ScenarioError` if the roads cannot be read.
    """
    path, where, encoding = folder / (spec.file or ""), spec.where("file"), spec.encoding
    if not is_map(spec):
        edges = read_edge_table(path, spec, findings) if spec.file else spec.edges or []
        if km_priced_at:
            require_km(edges, km_priced_at, findings)
        return edge_graph(edges, spec, findings)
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
    graph, unreadable = to_graph(map_data, spec, replace(times or MapTimes(), position=_position(map_data)))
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
