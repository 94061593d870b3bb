"""When Python collects garbage. Left alone, it scans a road graph too often, and frees old runs too late."""

import gc
import time
from collections.abc import Iterator
from contextlib import contextmanager

_OBJECTS_BETWEEN_COLLECTIONS = 20_000  # Python's own figure is 700 to 2,000
_WORK_BETWEEN_FULL_COLLECTIONS = 50  # times as long as the last one took
_USUAL_COLLECTION_SECONDS = 0.2  # with the roads of a county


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


class GarbageCollector:
    """Makes full collections between the runs of a study, in about 2% of the processor time.

    A finished simulation is cyclic garbage. Python waits until that has a quarter as many objects as are
    alive, which beside a road graph takes dozens of runs.
    """

    def __init__(self) -> None:
        self._due: float | None = None  # until the first call, which may be in another process

    def collect_if_due(self) -> None:
        """Collect, unless too little work has been done since the last time, or since the first call."""
        started = time.process_time()
        if self._due is None:
            self._due = started + _WORK_BETWEEN_FULL_COLLECTIONS * _USUAL_COLLECTION_SECONDS
        elif started >= self._due:
            gc.collect()
            ended = time.process_time()
            self._due = ended + _WORK_BETWEEN_FULL_COLLECTIONS * (ended - started)
