"""Keeps Python's garbage collector from scanning a road graph again and again."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_OBJECTS_BETWEEN_COLLECTIONS = 20_000  # Python's own figure is 700 to 2,000


@contextmanager
def garbage_collection_paused() -> Iterator[None]:
    """Turn the cyclic garbage collector off for the `with` block.

    A large graph is a million small objects and no garbage, which Python would scan again and again.
    """
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@contextmanager
def garbage_collection_slowed() -> Iterator[None]:
    """Collect less often in the `with` block, which may run too long to go without.

    A growing log sets off collections, and each full one scans the whole road graph.
    """
    young, *older = gc.get_threshold()
    gc.set_threshold(young and max(young, _OBJECTS_BETWEEN_COLLECTIONS), *older)  # zero means never
    try:
        yield
    finally:
        gc.set_threshold(young, *older)
