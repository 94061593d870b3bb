"""Roads from a list of edges, inline or in a table."""

from collections.abc import Sequence
from pathlib import Path

from pydantic import ValidationError

from scenarios.errors import Fault, Location, ScenarioError
from scenarios.findings import Findings, did_you_mean, unknown
from scenarios.model import RoadGraph
from scenarios.reading.table import read_table
from scenarios.roads.graph import Road, System, new_graph
from scenarios.schema.messages import faults_of
from scenarios.schema.position import MaybePosition
from scenarios.schema.roads import EdgeSpec, RoadsSpec


def read_edge_table(path: Path, named_at: Location) -> list[EdgeSpec]:
    columns = EdgeSpec.field_names()
    edges, faults = [], []
    for row in read_table(
        path, named_at, lambda name: None if name in columns else unknown("column", name, columns)
    ):
        try:
            edges.append(EdgeSpec.model_validate(row))
        except ValidationError as error:
            faults += faults_of(error, row)
    if faults:
        raise ScenarioError(*faults)
    return edges


def edge_graph(edges: Sequence[EdgeSpec], spec: RoadsSpec, findings: Findings) -> RoadGraph:
    graph = new_graph(shared_system(list(spec.nodes.values())))
    for edge in edges:
        km = edge.km or 0.0
        minutes = 60 * km / (edge.speed_kmh or spec.speed_kmh) if edge.minutes is None else edge.minutes
        road = Road(
            names=(edge.name,) if edge.name else (),
            refs=(edge.ref,) if edge.ref else (),
            listed_one_way=edge.oneway,
        )
        graph.add_edge(edge.start, edge.end, minutes=minutes, km=km, road=road)
        if not edge.oneway:
            graph.add_edge(edge.end, edge.start, minutes=minutes, km=km, road=road)
    for node, position in spec.nodes.items():
        if node not in graph:
            unplaced = (other for other in graph if other not in spec.nodes)
            findings.warn(
                spec.where("nodes", node), f"no edge uses node {node!r}{did_you_mean(node, unplaced)}"
            )
        graph.add_node(node, point=position.point)
    return graph


def shared_system(positions: Sequence[MaybePosition]) -> System | None:
    """The one kind of coordinates that all the positions have."""
    if not positions:
        return None
    first = positions[0]
    faults = [
        Fault(
            position.where(), f"{position.system} cannot be mixed with the {first.system} at {first.where()}"
        )
        for position in positions
        if position.system != first.system
    ]
    if faults:
        raise ScenarioError(*faults)
    return first.system
