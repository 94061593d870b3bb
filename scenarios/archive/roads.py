"""The road graph as JSON: a column for each attribute of the nodes and of the edges.

Ties between routes break by the order of nodes, successors and keys, so all three are kept.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Any

import networkx as nx
from pydantic import BaseModel, BeforeValidator, Field, NonNegativeInt
from pydantic_core import to_json

from scenarios.archive.migrations import migrate_graph, migrated_restriction
from scenarios.model.scenario import Point, RoadGraph
from scenarios.roads.graph import Road, as_tuples
from scenarios.roads.restrictions import Restriction, TurnRestriction

Amount = Annotated[float, Field(ge=0)]


_Restrictions = tuple[Annotated[Restriction, BeforeValidator(migrated_restriction)], ...]


class _Nodes(BaseModel, extra="allow", defer_build=True):
    id: list[str]
    predecessors: list[list[NonNegativeInt]]
    point: list[Point | None] = []
    restrictions: list[_Restrictions | None] = []


class _Edges(BaseModel, extra="allow", defer_build=True):
    start: list[NonNegativeInt]
    end: list[NonNegativeInt]
    key: list[int]
    road: list[NonNegativeInt] = []
    minutes: list[Amount] = []
    km: list[Amount] = []
    shape: list[tuple[Point, ...] | None] = []
    restrictions: list[_Restrictions | None] = []


class _Graph(BaseModel, extra="allow", defer_build=True):
    turns: tuple[TurnRestriction, ...] = ()


class _Saved(BaseModel, defer_build=True):
    graph: _Graph
    nodes: _Nodes
    roads: list[Road]
    edges: _Edges


def dump_roads(graph: RoadGraph, header: Mapping[str, Any]) -> bytes:
    """Return the graph as one line of JSON: an object that begins with the fields of `header`."""
    numbers = {node: number for number, node in enumerate(graph)}
    starts, ends, keys, attributes = [], [], [], []
    adjacency: Any = graph.adjacency()  # networkx's type stubs take a multigraph's edges for plain ones
    for start, successors in adjacency:
        for end, parallel in successors.items():
            for key, data in parallel.items():
                starts.append(numbers[start])
                ends.append(numbers[end])
                keys.append(key)
                attributes.append(data)
    edges = {"start": starts, "end": ends, "key": keys} | _columns(attributes)
    roads: dict[Road, int] = {}
    edges["road"] = [roads.setdefault(road, len(roads)) for road in edges.get("road", ())]
    nodes = {
        "id": list(graph),
        "predecessors": [sorted(numbers[other] for other in graph.predecessors(node)) for node in graph],
        **_columns([data for _, data in graph.nodes(data=True)]),
    }
    whole = dict(sorted(graph.graph.items()))
    document = {**header, "graph": whole, "nodes": nodes, "roads": list(roads), "edges": edges}
    return to_json(document, inf_nan_mode="strings") + b"\n"


def restore_roads(document: Mapping[str, Any]) -> RoadGraph:
    """Rebuild the frozen graph from the parsed output of `dump_roads`.

    Raises `ValueError` or `LookupError` if the columns do not describe a graph.
    """
    saved = _Saved.model_validate(document)
    nodes, edges = _given(saved.nodes), _given(saved.edges)
    ids, _ = nodes.pop("id"), nodes.pop("predecessors")  # which the edges imply
    starts, ends = ([ids[number] for number in edges.pop(side)] for side in ("start", "end"))
    keys, edges["road"] = edges.pop("key"), [saved.roads[number] for number in saved.edges.road]
    graph: Any = nx.MultiDiGraph(**_given(saved.graph))
    graph.add_nodes_from(zip(ids, _rows(nodes, len(ids)), strict=True))
    graph.add_edges_from(zip(starts, ends, keys, _rows(edges, len(keys)), strict=True))
    migrate_graph(graph)
    frozen: RoadGraph = nx.freeze(graph)
    return frozen


def _columns(rows: Sequence[Mapping[str, Any]]) -> dict[str, list[Any]]:
    return {name: [row.get(name) for row in rows] for name in sorted(set().union(*rows))}


def _given(table: BaseModel) -> dict[str, Any]:
    """The columns that the file has. Those of no declared type get tuples, as all attributes have."""
    untyped = {name: as_tuples(column) for name, column in (table.model_extra or {}).items()}
    return {name: column for name, column in table if name in table.model_fields_set} | untyped


def _rows(columns: Mapping[str, Sequence[Any]], count: int) -> Iterator[dict[str, Any]]:
    for _, *values in zip(range(count), *columns.values(), strict=True):
        yield {name: value for name, value in zip(columns, values, strict=True) if value is not None}
