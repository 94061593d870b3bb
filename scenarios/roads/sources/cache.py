"""Keeps parsed map files in the cache, by their content."""

import hashlib
import json
from collections.abc import Callable, Set
from functools import cache
from importlib import metadata
from pathlib import Path

from scenarios.roads.sources.map_columns import MapColumns, as_arrays, from_arrays
from scenarios.roads.sources.map_data import MapData
from scenarios.system import array_cache

LIBRARIES = "networkx", "numpy", "osmium", "pyproj", "shapely"


def cached(
    path: Path, named_nodes: Set[str], parse: Callable[[], MapData], encoding: str | None = None
) -> MapColumns:
    """Return the map of a file from the cache, or else call `parse` and store what it returns.

    The result of `parse` may depend only on the file's name, bytes and `encoding`, and on `named_nodes`.
    """
    digest = _digest(path, named_nodes, encoding)
    if digest and (arrays := array_cache.fetch(digest)):
        return from_arrays(arrays)
    arrays = as_arrays(parse())
    if digest and _digest(path, named_nodes, encoding) == digest:  # or else it changed while it was parsed
        array_cache.store(digest, arrays)
    return from_arrays(arrays)


def _digest(path: Path, named_nodes: Set[str], encoding: str | None) -> str | None:
    if not path.is_file():  # A pipe can be read only once.
        return None
    try:
        with path.open("rb") as file:
            content = hashlib.file_digest(file, "sha256").hexdigest()
        # The name tells the format, and warnings quote it.
        key = json.dumps([content, path.name, encoding, sorted(named_nodes), _reader_version()])
    except (OSError, metadata.PackageNotFoundError):
        return None
    return hashlib.sha256(key.encode()).hexdigest()


@cache
def _reader_version() -> str:
    digest = hashlib.sha256(" ".join(map(metadata.version, LIBRARIES)).encode())
    for source in sorted(Path(__file__).parent.parent.rglob("*.py")):
        digest.update(source.read_bytes())
    return digest.hexdigest()
