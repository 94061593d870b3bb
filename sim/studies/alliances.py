"""What each coalition of depots saves, with routing and cooperation credited apart, and a fair split."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass
from itertools import groupby
from math import fsum
from pathlib import Path
from typing import Any

import numpy as np

from scenarios.model.scenario import Scenario
from sim.progress import Progress
from sim.results.figures.summary import FORMAT, rounded
from sim.results.storage.files import ALLIANCES, as_json
from sim.settings import Settings
from sim.studies import shapley
from sim.studies.coalitions import CoalitionHandler, is_disturbed
from sim.studies.executor import Job, JobResult
from sim.studies.folder import StudyFolder, identity
from sim.studies.jobs import ExecutorOptions, JobRunner, StudyError
from sim.studies.shapley import Coalition

Figures = dict[str, Any]
ResultsByCoalition = Mapping[Coalition, JobResult]


def alliances(
    scenario: Scenario, settings: Settings, out: Path, executor_options: ExecutorOptions, progress: Progress
) -> dict[str, Any]:
    """Plan each coalition of the scenario's depots, write alliances.json in `out`, and return its contents.

    Plans already saved there are used again. Raises `StudyError` if a coalition cannot be planned.
    """
    depots = list(scenario.depots)
    orders = shapley.sampled_orders(depots, np.random.default_rng(settings.stream("orders of joining")))
    groups = shapley.needed_coalitions(depots, orders)
    folder = StudyFolder(out, identity("alliances", [scenario], settings))
    total, handler = len(depots) + len(groups), CoalitionHandler(scenario, settings)
    with JobRunner(
        handler, folder, executor_options, progress, total=total, noun="plans", algorithm=settings.algorithm
    ) as runner:

        def planned(
            starts: Mapping[Coalition, list[Any]], *, direct: bool = False
        ) -> dict[Coalition, JobResult]:
            done = runner.run([_job(depots, group, start, direct) for group, start in starts.items()])
            if failed := [
                f"{'+'.join(each.job['depots'])}: {each.error}" for each in done if each.result is None
            ]:
                lines = "\n".join(failed)
                raise StudyError(f"coalitions failed with seed {settings.seed}; the rest are saved\n{lines}")
            return {group: each.result or {} for group, each in zip(starts, done, strict=True)}

        direct = planned({frozenset([depot]): [] for depot in depots}, direct=True)
        routed = planned({group: result["trips"] for group, result in direct.items()})
        for _, level in groupby(groups[len(depots) :], len):
            routed |= planned({group: _best_parts(scenario, group, routed) for group in level})
    game = _Game(depots, orders, direct, routed)
    study = {
        "format": FORMAT,
        "name": scenario.name,
        "units": asdict(scenario.units),
        "seed": settings.seed,
        "sampled_orders": len(orders) or None,
        **game.figures("calm"),
        "with_closures": game.figures("disturbed") if is_disturbed(scenario) else None,
    }
    folder.write({ALLIANCES: as_json(study)})
    return study


def _job(depots: Sequence[str], group: Coalition, start: list[Any], direct: bool) -> Job:
    name = f"{'direct' if direct else 'routed'}-{sum(1 << depots.index(depot) for depot in group):x}"
    return {
        "name": name,
        "depots": [depot for depot in depots if depot in group],
        "start": start,
        "direct": direct,
    }


def _best_parts(scenario: Scenario, group: Coalition, done: ResultsByCoalition) -> list[Any]:
    """The trips of the best split into two planned coalitions, in fleet order."""
    splits = [(part, group - part) for part in done if part < group and group - part in done]
    best = min(
        splits,
        key=lambda parts: [fsum(done[p]["calm"][key] for p in parts) for key in ("unserved_volume", "cost")],
    )
    fleet = list(scenario.trucks)
    return sorted(
        (trip for part in best for trip in done[part]["trips"]), key=lambda trip: fleet.index(trip["truck"])
    )


@dataclass(frozen=True)
class _Game:
    depots: Sequence[str]
    orders: Sequence[Sequence[str]]
    direct: ResultsByCoalition
    routed: ResultsByCoalition

    def figures(self, day: str) -> dict[str, Any]:
        """The coalitions' costs and the Shapley shares on the undisturbed ("calm") or the "disturbed" day."""
        costs = {group: result[day]["cost"] for group, result in self.routed.items()}
        sampled = shapley.sampled_shares(self.orders, costs) if self.orders else None
        shares = (
            {depot: sampled[depot]["mean"] for depot in self.depots}
            if sampled
            else shapley.exact_shares(self.depots, costs)
        )
        return {
            "coalitions": [rounded(self._coalition(group, day)) for group in self.routed],
            "shapley": rounded(shares),
            "shapley_intervals": sampled and rounded({depot: sampled[depot] for depot in self.depots}),
            "would_leave": [
                rounded({"depots": self._members(group), "gain": gain})
                for group, gain in shapley.blocking_coalitions(costs, shares)
            ],
        }

    def _coalition(self, group: Coalition, day: str) -> Figures:
        singles = [frozenset([depot]) for depot in self._members(group)]
        return {
            "depots": self._members(group),
            **self.routed[group][day],
            "alone": _summed(self.routed[single][day] for single in singles),
            "one_station_a_trip": _summed(self.direct[single][day] for single in singles),
        }

    def _members(self, group: Coalition) -> list[str]:
        return [depot for depot in self.depots if depot in group]


def _summed(days: Iterable[Figures]) -> Figures:
    parts = list(days)
    trips = {kind: sum(part["trips_by_type"][kind] for part in parts) for kind in parts[0]["trips_by_type"]}
    figures = {
        key: fsum(part[key] for part in parts)
        for key in ("cost", "unserved_volume", "lost_sales", "critical_dry_minutes", "delivery_minutes")
    }
    return figures | {"trips_by_type": trips}
