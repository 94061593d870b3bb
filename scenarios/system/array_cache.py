"""Keeps what has been worked out from a map on disk. Whatever goes wrong here, it is worked out again.

An entry is a NumPy archive of numbers, in which nothing can be executed.
"""

import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import platformdirs
from numpy.typing import NDArray

from scenarios.system.atomic_file import DRAFTS, atomic_file

KEPT_ENTRIES = 20


def fetch(digest: str) -> dict[str, NDArray[Any]]:
    """The arrays that were stored under this SHA-256 digest, by name; empty if there are none."""
    # A missing or damaged entry raises any of many classes, from zipfile and NumPy.
    with suppress(Exception), _entry(digest).open("rb") as file, np.load(file, allow_pickle=False) as saved:
        arrays = dict(saved)
        with suppress(OSError):
            os.utime(_entry(digest))  # so that it is the last to be evicted
        return arrays
    return {}


def store(digest: str, arrays: Mapping[str, Any]) -> None:
    """Keep the arrays for `fetch`, if the cache can be written."""
    with suppress(OSError):
        with atomic_file(_entry(digest)) as file:
            np.savez(file, **arrays)
        _evict(_entry(digest).parent)


def _entry(digest: str) -> Path:
    folder = os.environ.get("TANKROUTE_CACHE_DIR") or platformdirs.user_cache_dir("tankroute")
    return Path(folder, "roads", f"{digest}.npz")


def _evict(folder: Path) -> None:
    """Only files named as entries and drafts are, since the user chooses the folder."""
    ours = [*folder.glob(f"{'[0-9a-f]' * 64}.npz"), *folder.glob(DRAFTS)]
    for file in sorted(ours, key=lambda file: file.stat().st_mtime_ns)[:-KEPT_ENTRIES]:
        file.unlink(missing_ok=True)
