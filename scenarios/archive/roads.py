"""The road graph as JSON: a column for each attribute of the nodes and of the edges.

Ties between routes break by the order of nodes, successors and keys, so all three are kept.
"""

import gzip
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Annotated, Any, cast

import networkx as nx
import numpy as np
from pydantic import BaseModel, BeforeValidator, Field, NonNegativeInt
from pydantic_core import to_json
from scipy.sparse import csr_array

from scenarios.archive.migrations import migrate_graph, migrated_restriction
from scenarios.archive.parsing import parse_object, read_bytes, refusing_damage
from scenarios.faults.errors import Location
from scenarios.model.scenario import Point, RoadGraph
from scenarios.roads.edge_table import EdgeTable
from scenarios.roads.graph import Road, as_tuples, has_straight_lines
from scenarios.roads.restrictions import Restriction, TurnRestriction
from scenarios.roads.stored_graph import Runs, add_straight_edges
from scenarios.system.garbage_collection import garbage_collection_paused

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


@garbage_collection_paused()
def dump_roads(graph: RoadGraph, header: Mapping[str, Any]) -> bytes:
    """Return the graph as one line of JSON: an object that begins with the fields of `header`."""
    table = EdgeTable(graph)
    ids, (roads, numbers) = table.edges, table.roads()
    used = numbers[np.sort(np.unique(numbers, return_index=True)[1])]  # in order of first appearance
    renumbered = np.zeros(len(roads), np.int32)
    renumbered[used] = np.arange(len(used))

    def column(values: Callable[[], list[Any]]) -> Iterator[Any]:
        """A large map has room for one column at a time."""
        yield from values()

    makers: dict[str, Callable[[], Any]] = {
        "start": ids.tails.tolist,
        "end": ids.heads.tolist,
        "key": ids.keys.tolist,
    }
    makers |= {name: partial(table.values, name) for name in sorted(table.names)}
    edges = {name: column(make) for name, make in (makers | {"road": renumbered[numbers].tolist}).items()}
    entering = csr_array((np.ones(len(ids), np.bool_), (ids.heads, ids.tails)), (len(graph), len(graph)))
    nodes = {
        "id": list(graph),
        "predecessors": column(Runs(entering.indices, entering.indptr.astype(np.int64)).tuples),
        **_columns([data for _, data in graph.nodes(data=True)]),
    }
    whole = dict(sorted(graph.graph.items()))
    document = {
        **header,
        "graph": whole,
        "nodes": nodes,
        "roads": [roads[number] for number in used],
        "edges": edges,
    }
    return to_json(document, inf_nan_mode="strings") + b"\n"


def restore_roads(document: Mapping[str, Any]) -> RoadGraph:
    """Rebuild the graph from the parsed output of `dump_roads`.

    Raises `ValueError` or `LookupError` if the columns do not describe a graph.
    """
    saved = _Saved.model_validate(document)
    nodes, edges = _given(saved.nodes), _given(saved.edges)
    ids, _ = nodes.pop("id"), nodes.pop("predecessors")  # which the edges imply
    graph: Any = nx.MultiDiGraph(**_given(saved.graph))
    if has_straight_lines(graph) and _is_in_plain_order(saved):
        points = dict(zip(ids, nodes["point"], strict=True))
        add_straight_edges(graph, points, np.array(edges["minutes"]), np.array(edges["km"]), saved.roads[0])
        return cast(RoadGraph, graph)
    starts, ends = ([ids[number] for number in edges.pop(side)] for side in ("start", "end"))
    keys, edges["road"] = edges.pop("key"), [saved.roads[number] for number in saved.edges.road]
    graph.add_nodes_from(zip(ids, _rows(nodes, len(ids)), strict=True))
    graph.add_edges_from(zip(starts, ends, keys, _rows(edges, len(keys)), strict=True))
    migrate_graph(graph)
    return cast(RoadGraph, graph)


def _is_in_plain_order(saved: _Saved) -> bool:
    """Whether straight lines can stay in arrays. Those that an old folder had as listed edges may not."""
    edges, (tails, heads) = saved.edges, np.nonzero(~np.eye(len(saved.nodes.id), dtype=np.bool_))
    is_whole = len(edges.minutes) == len(edges.km) == len(tails) and None not in saved.nodes.point
    return len(saved.roads) == 1 and is_whole and np.array_equal([edges.start, edges.end], [tails, heads])


def read_saved_roads(path: Path) -> RoadGraph:
    """The graph in a file that `pack_roads` has written. Raises `ScenarioError` if that is damaged."""
    document = parse_object(read_bytes(path), path)
    with refusing_damage(Location(str(path))):
        graph = restore_roads(document)
        if not all(document["edges"].get(name) for name in ("minutes", "km")) or "system" not in graph.graph:
            raise ValueError("these are not the roads of a run")
    return graph


def pack_roads(dumped: bytes) -> bytes:
    """The file for the output of `dump_roads`: packed at the quickest level, and with no time stamp."""
    return gzip.compress(dumped, compresslevel=1, mtime=0)


def _columns(rows: Sequence[Mapping[str, Any]]) -> dict[str, list[Any]]:
    return {name: [row.get(name) for row in rows] for name in sorted(set().union(*rows))}


def _given(table: BaseModel) -> dict[str, Any]:
    """The columns that the file has. Those of no declared type get tuples, as all attributes have."""
    untyped = {name: as_tuples(column) for name, column in (table.model_extra or {}).items()}
    return {name: column for name, column in table if name in table.model_fields_set} | untyped


def _rows(columns: Mapping[str, Sequence[Any]], count: int) -> Iterator[dict[str, Any]]:
    for _, *values in zip(range(count), *columns.values(), strict=True):
        yield {name: value for name, value in zip(columns, values, strict=True) if value is not None}
