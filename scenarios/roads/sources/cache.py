"""Keeps parsed map files on disk, by their content. Whatever goes wrong here, the file is just parsed.

An entry is a NumPy archive of numbers and JSON text, in which nothing can be executed.
"""

import hashlib
import json
import os
from collections.abc import Callable, Iterable, Sequence, Set
from contextlib import suppress
from dataclasses import fields
from functools import cache
from importlib import metadata
from itertools import chain, pairwise
from pathlib import Path
from typing import IO, Any, TypeVar

import numpy as np
import platformdirs
from numpy.typing import NDArray

from scenarios.roads.distance import points_of
from scenarios.roads.graph import Road, as_tuples
from scenarios.roads.sources.map_data import Link, MapData, MappedTurn
from scenarios.system.atomic_file import DRAFTS, atomic_file

KEPT_ENTRIES = 20
LIBRARIES = "networkx", "numpy", "osmium", "pyproj", "shapely"
T = TypeVar("T")
ROAD_FIELDS = [field.name for field in fields(Road)]


def cached(
    path: Path, named_nodes: Set[str], parse: Callable[[], MapData], encoding: str | None = None
) -> MapData:
    """Return the map data of a file from the cache, or else call `parse` and store what it returns.

    The result of `parse` may depend only on the file's name, bytes and `encoding`, and on `named_nodes`.
    """
    entry = _entry(path, named_nodes, encoding)
    if entry is None:
        return parse()
    # A missing or damaged entry raises any of many classes, from zipfile, NumPy and json.
    with suppress(Exception):
        return _fetch(entry)
    map_data = parse()
    if _entry(path, named_nodes, encoding) == entry:  # or else the file changed while it was parsed
        with suppress(OSError):
            with atomic_file(entry) as file:
                write_map_data(file, map_data)
            _evict(entry.parent)
    return map_data


def _entry(path: Path, named_nodes: Set[str], encoding: str | None) -> Path | None:
    if not path.is_file():  # A pipe can be read only once.
        return None
    try:
        with path.open("rb") as file:
            content = hashlib.file_digest(file, "sha256").hexdigest()
        # The name tells the format, and warnings quote it.
        key = json.dumps([content, path.name, encoding, sorted(named_nodes), _reader_version()])
    except (OSError, metadata.PackageNotFoundError):
        return None
    folder = os.environ.get("TANKROUTE_CACHE_DIR") or platformdirs.user_cache_dir("tankroute")
    return Path(folder, "roads", f"{hashlib.sha256(key.encode()).hexdigest()}.npz")


@cache
def _reader_version() -> str:
    digest = hashlib.sha256(" ".join(map(metadata.version, LIBRARIES)).encode())
    for source in sorted(Path(__file__).parent.parent.rglob("*.py")):
        digest.update(source.read_bytes())
    return digest.hexdigest()


def _fetch(entry: Path) -> MapData:
    with entry.open("rb") as file:
        map_data = read_map_data(file)
    with suppress(OSError):
        os.utime(entry)  # so that it is the last to be evicted
    return map_data


def _evict(folder: Path) -> None:
    """Only files named as entries and drafts are, since the user chooses the folder."""
    ours = [*folder.glob(f"{'[0-9a-f]' * 64}.npz"), *folder.glob(DRAFTS)]
    for file in sorted(ours, key=lambda file: file.stat().st_mtime_ns)[:-KEPT_ENTRIES]:
        file.unlink(missing_ok=True)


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
