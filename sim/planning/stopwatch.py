"""The clock readings of searches under a time limit. Given them again, a search does the same work."""

import time
from collections.abc import Callable, Mapping, Sequence


class Stopwatch:
    """Gives each search a clock and keeps its `readings`. An earlier run's may be given as `recorded`."""

    def __init__(self, recorded: Mapping[str, Sequence[float]] | None = None) -> None:
        self._recorded = recorded or {}
        self.readings: dict[str, list[float]] = {}  # by search

    def clock(self, search: str) -> Callable[[], float]:
        """Seconds since now: those recorded for this search while they last, and then the true ones."""
        recorded, started = self._recorded.get(search, ()), time.perf_counter()
        readings = self.readings[search] = []

        def read() -> float:
            live = round(time.perf_counter() - started, 6)
            readings.append(
                recorded[len(readings)] if len(readings) < len(recorded) else max([live, *readings[-1:]])
            )
            return readings[-1]

        return read
