"""The figures of a run, and how much worse one run is than another."""

from collections.abc import Mapping, Sequence
from math import fsum, inf
from operator import itemgetter
from typing import Any

from optimizer.tuning import UNSERVED_SHARE
from scenarios.model.scenario import TOLERANCE, Scenario
from sim.model.records import Deliver, RecordsByType
from sim.results.figures.summary import rounded
from sim.results.result import Result
from sim.rules.prices import Tariff
from sim.rules.tanks import levels_after
from sim.studies.ranking import rank_figures

Run = Mapping[str, Any]

FIGURES = "critical_dry_minutes", "shortage", "unserved_volume", "lost_sales", "cost", "end_stock"


def run_figures(scenario: Scenario, tariff: Tariff, result: Result, since: float) -> dict[str, Any]:
    """The `FIGURES`, the hours from `since` until each site that runs `dry` does so, and the run's `rank`."""
    summary, end, prices = result.summary, scenario.day.end, tariff.prices
    levels = levels_after(scenario, RecordsByType(result.log)[Deliver])
    dry = {}
    for key, tanks in levels.items():
        if starts := [start for tank in tanks.values() for start, _ in tank.dark_periods(end, since)]:
            dry[key] = (max(since, min(starts)) - since) / 60
    stock = fsum(tank.level_at(end) for tanks in levels.values() for tank in tanks.values())
    ranked = rank_figures(scenario, tariff, result)
    unserved = prices.lost_sale * UNSERVED_SHARE * ranked["weighted_unserved"]
    cost, minutes = prices.priced(ranked["priced_cost"], ranked["priced_minutes"], unserved)
    objective = int(scenario.dispatch.prefer == "time")
    rank = (
        ranked["weighted_critical"],
        ranked["critical_unserved"],
        0.0 if prices.lost_sale else ranked["weighted_unserved"],  # With tanks, shortage has its price.
        (cost, minutes)[objective],
    )
    figures = summary | {"cost": summary["cost"]["total"], "end_stock": stock}
    found: dict[str, Any] = rounded({**{name: figures[name] for name in FIGURES}, "dry": dry})
    return found | {
        "rank": list(map(rounded, rank)),
        "stock_price": prices.priced(0, 0, prices.returned)[objective],
    }


class Yardstick:
    """Measures runs against a `baseline`. Its `repeats` with other seeds show the `noise`."""

    def __init__(self, baseline: Run, repeats: Sequence[Run]) -> None:
        runs = [baseline, *repeats]
        self.baseline = baseline
        self.noise = {name: _spread([run[name] for run in runs]) for name in FIGURES}
        self._rank_noise = list(map(_spread, zip(*(run["rank"] for run in runs), strict=True)))

    def harm(self, run: Run) -> list[float]:
        """A key that sorts runs as plans rank, the worst last. Noise in one figure outweighs no later one."""
        rises = [value - before for value, before in zip(run["rank"], self.baseline["rank"], strict=True)]
        clear = [
            rise * (abs(rise) > noise + TOLERANCE)
            for rise, noise in zip(rises, self._rank_noise, strict=True)
        ]
        # Tanks may hide a loss until the period is over, so what they then lack is priced as low stock is.
        lacking = max(0.0, self.baseline["end_stock"] - run["end_stock"] - self.noise["end_stock"])
        return [*clear[:-1], rises[-1] + run["stock_price"] * lacking]

    def figures(self, run: Run) -> dict[str, Any]:
        """Those that the results show of any run."""
        return {
            **{name: run[name] for name in FIGURES},
            "end_stock_fall": rounded(self.baseline["end_stock"] - run["end_stock"]),
            "hours_until_dry": min(run["dry"].values(), default=None),
        }

    def of_loss(self, run: Run) -> dict[str, Any]:
        """Its figures, the sites that run `dry_sooner`, and whether all its harm is `within_noise`."""
        before = self.baseline["dry"]
        sooner = [
            (key, hours) for key, hours in run["dry"].items() if hours < before.get(key, inf) - TOLERANCE
        ]
        is_noise = all(-saved <= self.noise[name] + TOLERANCE for name, saved in self._savings(run).items())
        return self.figures(run) | {
            "dry_sooner": dict(sorted(sooner, key=itemgetter(1))),
            "within_noise": is_noise,
        }

    def of_remedy(self, run: Run) -> dict[str, Any]:
        """What it `saves`, and whether all of that is `within_noise`."""
        saves = self._savings(run)
        is_noise = all(saved <= self.noise[name] + TOLERANCE for name, saved in saves.items())
        return {"saves": rounded(saves), "within_noise": is_noise}

    def _savings(self, run: Run) -> dict[str, float]:
        """By how much each figure is better than the baseline's."""
        savings = {name: self.baseline[name] - run[name] for name in FIGURES}
        return savings | {"end_stock": -savings["end_stock"]}


def _spread(values: Sequence[float]) -> float:
    return float(rounded(max(values) - min(values)))
