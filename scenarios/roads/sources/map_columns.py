"""A map's data in columns: the form in which it is cached, and from which its graph is built."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields
from itertools import chain
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from scenarios.roads.distance import points_of
from scenarios.roads.graph import Road, as_tuples
from scenarios.roads.sources.map_data import LinkTags, MapData, MappedTurn, TagPairs
from scenarios.roads.stored_graph import NO_NODE, Floats, Indices, Runs

T = TypeVar("T")
_ROAD_FIELDS = [field.name for field in fields(Road)]


class MapColumns(NamedTuple):
    """`MapData`, with an array for each field of its links. Its numbers are indices into the lists."""

    nodes: list[str]
    points: Floats
    roads: list[Road]
    tags: Sequence[LinkTags]
    node_points: Indices
    starts: Indices
    ends: Indices
    km: Floats
    least_minutes: Floats
    road_numbers: Indices
    tag_numbers: Indices
    part_of: Indices
    shapes: Runs[np.int32]
    vias: Runs[np.int64] | None
    warnings: list[str]
    node_tags: Mapping[str, TagPairs]
    turns: Sequence[MappedTurn]


def as_arrays(map_data: MapData) -> dict[str, NDArray[Any]]:
    """The map as arrays of numbers and of JSON text, for `from_arrays`."""
    links = map_data.links
    shapes, vias = [link.shape for link in links], [link.via for link in links if link.via is not None]
    nodes = {node: number for number, node in enumerate(map_data.points)}
    roads, road_numbers = _numbered(link.road for link in links)
    tags, tag_numbers = _numbered(link.tags for link in links)
    points, point_numbers = _numbered(chain(map_data.points.values(), chain.from_iterable(shapes)))
    part_of = (map(nodes.__getitem__, link.part_of) if link.part_of else (NO_NODE, NO_NODE) for link in links)
    text = {
        "nodes": list(nodes),
        "roads": [[getattr(road, name) for name in _ROAD_FIELDS] for road in roads],
        "warnings": map_data.warnings,
        "tags": tags,
        "node_tags": dict(map_data.node_tags),
        "turns": map_data.turns,
    }
    return {
        "text": np.frombuffer(json.dumps(text).encode(), np.uint8),
        "points": points_of([points]),
        "node_points": point_numbers[: len(nodes)],
        "starts": np.fromiter((nodes[link.start] for link in links), np.int32),
        "ends": np.fromiter((nodes[link.end] for link in links), np.int32),
        "km": np.fromiter((link.km for link in links), np.float64),
        "least_minutes": np.fromiter((link.least_minutes for link in links), np.float64),
        "road_numbers": road_numbers,
        "tag_numbers": tag_numbers,
        "part_of": np.fromiter(chain.from_iterable(part_of), np.int32).reshape(-1, 2),
        "shapes": point_numbers[len(nodes) :],
        "shape_bounds": np.cumsum([0, *map(len, shapes)]),
        "vias": np.fromiter(chain.from_iterable(vias), np.int64),
        "via_bounds": np.cumsum([0, *map(len, vias)]),
    }


def from_arrays(arrays: Mapping[str, NDArray[Any]]) -> MapColumns:
    """The columns of what `as_arrays` has returned."""
    text = json.loads(arrays["text"].tobytes())
    roads = [Road(*as_tuples(values)) for values in text["roads"]]
    has_vias = len(arrays["via_bounds"]) > 1  # on all links of a map or on none
    columns: dict[str, Any] = {name: arrays[name] for name in MapColumns._fields if name in arrays}
    columns.update(
        nodes=text["nodes"],
        roads=roads,
        tags=as_tuples(text["tags"]),
        shapes=Runs(arrays["shapes"], arrays["shape_bounds"]),
        vias=Runs(arrays["vias"], arrays["via_bounds"]) if has_vias else None,
        warnings=text["warnings"],
        node_tags={node: as_tuples(tags) for node, tags in text["node_tags"].items()},
        turns=tuple(MappedTurn(*turn) for turn in as_tuples(text["turns"])),
    )
    return MapColumns(**columns)


def _numbered(values: Iterable[T]) -> tuple[list[T], Indices]:
    """The different values, and the index of each value among them."""
    numbers: dict[T, int] = {}
    found = np.fromiter((numbers.setdefault(value, len(numbers)) for value in values), np.int32)
    return list(numbers), found
