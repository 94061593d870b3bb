"""Saves map data as a NumPy archive of numbers and JSON text, in which nothing can be executed."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import fields
from itertools import chain, pairwise
from typing import IO, Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from scenarios.roads.distance import points_of
from scenarios.roads.graph import Road, as_tuples
from scenarios.roads.sources.map_data import Link, MapData, MappedTurn

T = TypeVar("T")
ROAD_FIELDS = [field.name for field in fields(Road)]


def write_map_data(file: IO[bytes], map_data: MapData) -> None:
    """Write map data to an open binary file, for `read_map_data`."""
    links = map_data.links
    shapes, vias = [link.shape for link in links], [link.via or () for link in links]
    nodes, roads = _numbered(map_data.points), _numbered(link.road for link in links)
    points = _numbered(chain(map_data.points.values(), *shapes))
    tags = _numbered(link.tags for link in links)
    text = {
        "nodes": list(nodes),
        "roads": [[getattr(road, name) for name in ROAD_FIELDS] for road in roads],
        "warnings": map_data.warnings,
        "tags": list(tags),
        "part_of": [link.part_of for link in links],
        "node_tags": dict(map_data.node_tags),
        "turns": map_data.turns,
    }
    np.savez(
        file,
        text=np.frombuffer(json.dumps(text).encode(), np.uint8),
        points=points_of([points]),
        node_points=_numbers(map_data.points.values(), points),
        starts=_numbers((link.start for link in links), nodes),
        ends=_numbers((link.end for link in links), nodes),
        least_minutes=np.array([link.least_minutes for link in links], np.float64),
        tags=_numbers((link.tags for link in links), tags),
        km=np.array([link.km for link in links], np.float64),
        roads=_numbers((link.road for link in links), roads),
        shapes=_numbers(chain.from_iterable(shapes), points),
        shape_bounds=np.cumsum([0, *map(len, shapes)]),
        vias=np.fromiter(chain.from_iterable(vias), np.int64),
        via_bounds=np.cumsum([0, *map(len, vias)]),
        has_via=np.array([link.via is not None for link in links], np.bool_),
    )


def read_map_data(file: IO[bytes]) -> MapData:
    """Read what `write_map_data` wrote. Damage raises an error from zipfile, NumPy or json."""
    with np.load(file, allow_pickle=False) as saved:
        text = json.loads(saved["text"].tobytes())
        nodes, points = text["nodes"], list(zip(*saved["points"].T.tolist(), strict=True))
        roads = [
            Road(tuple(names), tuple(refs), tuple(ways), *rest) for names, refs, ways, *rest in text["roads"]
        ]
        vias = _runs(tuple(saved["vias"].tolist()), saved["via_bounds"])
        links = map(
            Link,
            _named(saved["starts"], nodes),
            _named(saved["ends"], nodes),
            saved["km"].tolist(),
            _named(saved["tags"], as_tuples(text["tags"])),
            _named(saved["roads"], roads),
            _runs(_named(saved["shapes"], points), saved["shape_bounds"]),
            [via if has else None for via, has in zip(vias, saved["has_via"].tolist(), strict=True)],
            as_tuples(text["part_of"]),
            saved["least_minutes"].tolist(),
        )
        node_points = dict(zip(nodes, _named(saved["node_points"], points), strict=True))
        node_tags = {node: as_tuples(tags) for node, tags in text["node_tags"].items()}
        turns = tuple(MappedTurn(*turn) for turn in as_tuples(text["turns"]))
        return MapData(node_points, list(links), text["warnings"], node_tags, turns)


def _numbered(values: Iterable[T]) -> dict[T, int]:
    return {value: number for number, value in enumerate(dict.fromkeys(values))}


def _numbers(values: Iterable[T], numbered: dict[T, int]) -> NDArray[np.int32]:
    return np.fromiter(map(numbered.__getitem__, values), np.int32)


def _named(numbers: NDArray[Any], values: Sequence[T]) -> tuple[T, ...]:
    return tuple([values[number] for number in numbers.tolist()])


def _runs(values: tuple[T, ...], bounds: NDArray[Any]) -> list[tuple[T, ...]]:
    return [values[first:last] for first, last in pairwise(bounds.tolist())]
