"""The sources of roads, each read into the same kind of graph."""

from collections.abc import Set
from pathlib import Path

from scenarios.faults.errors import Findings, Location
from scenarios.model.scenario import RoadGraph
from scenarios.reading.table import is_workbook
from scenarios.roads.sources.edges import edge_graph, read_edge_table, require_km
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
    path = folder / (spec.file or "")
    if not is_map(spec):
        edges = read_edge_table(path, spec, findings) if spec.file else spec.edges or []
        if km_priced_at:
            require_km(edges, km_priced_at, findings)
        return edge_graph(edges, spec, findings)
    from scenarios.roads.sources.maps import read_map  # Its readers are slow to import.

    return read_map(path, spec, named_nodes, findings, times or MapTimes())
