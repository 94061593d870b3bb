"""The families of public routing problems, and a scorer that shares no code with either solver."""

from collections.abc import Callable
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import vrplib

Routes = list[tuple[int, list[int]]]  # each a vehicle and its customers, numbered from 0


class Family(NamedTuple):
    """Where a family's files lie under data/benchmarks, and how its published solutions round distances."""

    folder: str
    rounding: str  # as `--round` names it


FAMILIES = {
    "vidal": Family("vidal", "exact"),
    "gehring-homberger": Family("more/gehring-homberger", "dimacs"),
    "uchoa": Family("more/uchoa", "nearest"),
    "mixed-fleet": Family("more/mixed-fleet", "exact"),
    "site-dependent": Family("more/site-dependent", "exact"),
    "solomon": Family("solomon", "dimacs"),
}
_THOUSANDTHS: dict[str, Callable[[Any], Any]] = {
    "exact": lambda arcs: np.round(arcs * 1000),
    "dimacs": lambda arcs: np.floor(arcs * 10) * 100,
    "nearest": lambda arcs: np.round(arcs) * 1000,
}


def instance_paths(shared: Path, family: str) -> list[Path]:
    """The family's files, in order of name."""
    folder = shared / "data" / "benchmarks" / FAMILIES[family].folder
    return sorted(path for path in folder.glob("*") if path.suffix in (".vrp", ".txt"))


def is_held_out(path: Path) -> bool:
    """Whether no parameter may be tuned on it. That holds for the first of each two files in its family."""
    return sorted(path.parent.glob(f"*{path.suffix}")).index(path) % 2 == 0


def rounding(path: Path) -> str:
    """That of the file's family."""
    return FAMILIES[path.parent.name].rounding


class Reference:
    """The instance at `path` in whole thousandths, and the cost of the .sol file beside it."""

    def __init__(self, path: Path) -> None:
        form = "solomon" if path.suffix == ".txt" else "vrplib"
        fields: dict[str, Any] = vrplib.read_instance(path, form, compute_edge_weights=False)
        arcs = np.hypot(*(fields["node_coord"][:, None] - fields["node_coord"]).transpose(2, 0, 1))
        self._arcs, nodes = _THOUSANDTHS[rounding(path)](arcs).astype(np.int64), len(arcs)
        vehicles = fields.get("vehicles", nodes)
        self.homes = np.full(vehicles, fields.get("vehicles_depot", 1)) - 1
        self._demand, self._capacities = fields["demand"], np.full(vehicles, fields["capacity"])
        self._windows = 1000 * np.full((nodes, 2), fields.get("time_window", (0, 10**12)))
        self._service = 1000 * np.full(nodes, fields.get("service_time", 0))
        self._service[self.homes] = 0
        self._longest = 1000 * fields.get("vehicles_max_duration", 10**12)
        self._fixed = 1000 * np.full(vehicles, fields.get("vehicles_fixed_cost", 0))
        self._rates = np.full(vehicles, fields.get("vehicles_unit_distance_cost", 1))
        self._allowed = fields.get("vehicles_allowed_clients")
        # The files state their costs in several units, so the published routes are measured here too.
        published = vrplib.read_solution(path.with_suffix(".sol"))["routes"]
        best = self.cost([(vehicle, route) for vehicle, route in enumerate(published) if route])
        if best is None:
            raise ValueError(f"the published solution of {path.name} breaks a rule")
        self.best_known = best

    def cost(self, routes: Routes) -> float | None:
        """Return the cost of the routes in the file's units, or None if they break any rule."""
        visited = sorted(node for _, route in routes for node in route)
        if visited != list(range(self.homes.max() + 1, len(self._arcs))) or len(dict(routes)) < len(routes):
            return None
        if not all(self._is_feasible(*route) for route in routes):
            return None
        lengths = [sum(self._arcs[leg] for leg in self._legs(*route)) for route in routes]
        used = [vehicle for vehicle, _ in routes]
        return float((self._fixed[used] + self._rates[used] * lengths).sum() / 1000)

    def gap(self, routes: Routes) -> float | None:
        """Return their cost over the best known, in percent, or None if they break any rule."""
        cost = self.cost(routes)
        return None if cost is None else 100 * (cost / self.best_known - 1)

    def _legs(self, vehicle: int, route: list[int]) -> list[tuple[int, int]]:
        return list(pairwise([self.homes[vehicle], *route, self.homes[vehicle]]))

    def _is_feasible(self, vehicle: int, route: list[int]) -> bool:
        if self._allowed is not None and not {node + 1 for node in route} <= set(self._allowed[vehicle]):
            return False
        legs, (opens, clock) = self._legs(vehicle, route), self._windows[self.homes[vehicle]]
        for before, node in reversed(legs):  # back to the latest departure, which gives the shortest duration
            clock = min(clock - self._arcs[before, node] - self._service[before], self._windows[before, 1])
        leaves = clock
        for before, node in legs:
            clock = max(clock + self._service[before] + self._arcs[before, node], self._windows[node, 0])
            if clock > self._windows[node, 1]:
                return False
        within = leaves >= opens and clock - leaves <= self._longest
        return bool(within and self._demand[route].sum() <= self._capacities[vehicle])
