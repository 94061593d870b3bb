"""Pauses Python's garbage collector while a road graph is built."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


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
