"""Chooses how quickest paths are found on a road network, and caches what that costs on a large one."""

import hashlib
from collections.abc import Callable
from pathlib import Path

import scipy

from scenarios.system import array_cache
from sim.roads.arrays import Changes, RoadArrays
from sim.roads.hierarchy import Hierarchy
from sim.roads.paths import Search
from sim.roads.plain_search import PlainSearch, Saved
from sim.roads.shortcuts import by_rank, contract

_CACHED_EDGES = 30_000  # With fewer, the work takes a few hundredths of a second.
# Real roads have about four arcs for each edge. An unbroken grid of streets has dozens, and more as it grows.
_ARCS_PER_EDGE = 8
_ALWAYS_ARCS, _MOST_ARCS = 4_000_000, 32_000_000  # An arc takes about 40 bytes.


def choose_search(arrays: RoadArrays) -> Callable[[Changes], Search]:
    """Return what gives the search under any changes: a hierarchy, unless that has too many arcs."""
    edges, digest = len(arrays.edges.tails), _digest(arrays)
    saved = array_cache.fetch(digest) if digest else {}

    def save(found: Saved) -> None:
        if digest:
            array_cache.store(digest, found)

    if saved and "order" not in saved:
        return PlainSearch(arrays, saved, save).search_under
    order = saved["order"] if saved else by_rank(arrays.edges)
    shortcuts = contract(arrays.edges, order, min(max(_ALWAYS_ARCS, _ARCS_PER_EDGE * edges), _MOST_ARCS))
    if shortcuts is None:
        return PlainSearch(arrays, {}, save).search_under
    if not saved:
        save({"order": order})
    return Hierarchy(arrays, shortcuts).search_under


def _digest(arrays: RoadArrays) -> str | None:
    """Of all that the searches depend on. None for roads that are too small to cache."""
    if len(arrays.edges.tails) < _CACHED_EDGES:
        return None
    digest = hashlib.sha256(f"{scipy.__version__} {arrays.site_sources}".encode())
    for source in sorted(Path(__file__).parent.glob("*.py")):
        digest.update(source.read_bytes())
    for array in (*arrays.edges, arrays.penalties, arrays.targets):
        digest.update(array.data)
    return digest.hexdigest()
