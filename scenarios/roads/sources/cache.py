"""Keeps parsed map files on disk, by their content. Whatever goes wrong here, the file is just parsed."""

import hashlib
import json
import os
from collections.abc import Callable, Set
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path

import platformdirs

from scenarios.roads.sources.cache_format import read_map_data, write_map_data
from scenarios.roads.sources.map_data import MapData
from scenarios.system.atomic_file import DRAFTS, atomic_file

KEPT_ENTRIES = 20
LIBRARIES = "networkx", "numpy", "osmium", "pyproj", "shapely"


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
