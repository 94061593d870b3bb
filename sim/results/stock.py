"""The depots' stock through a run, read from the log."""

from bisect import bisect_right
from collections.abc import Sequence
from math import inf

from scenarios.model.scenario import Scenario
from sim.model.records import Record


class StockHistory:
    """The stock of each depot that has a limit on it, by product."""

    def __init__(self, scenario: Scenario, changes: Sequence[tuple[float, str, str, float, bool]]) -> None:
        """Each change has a time, a depot, a product, a volume, and whether it is a restock."""
        self._initial = {
            key: depot.stock for key, depot in scenario.depots.items() if depot.stock is not None
        }
        self._levels: dict[tuple[str, str], list[tuple[float, float, bool]]] = {}
        for time, depot, product, volume, is_restock in sorted(changes):
            if depot in self._initial:
                levels = self._of(depot, product)
                levels.append((time, levels[-1][1] + volume, is_restock))

    def runs_out(self, depot: str, product: str, time: float, least: float) -> bool:
        """Whether the depot has less than `least` at that time, or will have before its next restock."""
        if depot not in self._initial:
            return False
        levels = self._of(depot, product)
        index = bisect_right(levels, (time, inf, True))
        while index < len(levels) and not levels[index][2] and levels[index - 1][1] >= least:
            index += 1
        return levels[index - 1][1] < max(least, 1e-3)

    def _of(self, depot: str, product: str) -> list[tuple[float, float, bool]]:
        return self._levels.setdefault(
            (depot, product), [(-inf, self._initial[depot].get(product, 0.0), False)]
        )


def stock_history(scenario: Scenario, log: Sequence[Record]) -> StockHistory:
    """The stock as the log's loadings, returns of fuel and restocks leave it."""
    changes: list[tuple[float, str, str, float, bool]] = []
    for record in log:
        if record["type"] == "load":
            held = filter(None, record["compartments"])
            changes += [
                (record["start"], record["depot"], part["product"], -part["volume"], False) for part in held
            ]
        elif record["type"] == "unload" or record["type"] == "restock":
            time, is_restock = record["t"], record["type"] == "restock"
            changes += [(time, record["depot"], *item, is_restock) for item in record["volumes"].items()]
    return StockHistory(scenario, changes)
