"""Gap to the best known totals of the DIMACS inventory-routing instances, scored here from the log."""

import csv
import json
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import combinations, pairwise, product
from math import dist, floor
from pathlib import Path
from statistics import mean
from typing import Any

import sim
from benchmarks.harness import options, print_table, run_parallel
from scenarios import Scenario
from scenarios.loader import parse_scenario

Route = list[tuple[int, float]]  # each a customer and its quantity


class Instance:
    """The file at `path`. Each row of `nodes` is as written there, and the first is the depot's."""

    def __init__(self, path: Path) -> None:
        header, *self.nodes = (
            [float(cell) for cell in line.split()] for line in path.read_text().splitlines()
        )
        _, self.periods, self.capacity, self.vehicles = map(int, header)

    def arc(self, one: int, other: int) -> int:
        return floor(dist(self.nodes[one][1:3], self.nodes[other][1:3]) + 0.5)

    def scenario(self) -> Scenario:
        """Return it as an ordinary scenario.

        A morning has time for one loading, and sales come after noon.
        """
        edges = [
            {
                "from": f"n{one}",
                "to": f"n{other}",
                "km": self.arc(one, other),
                "minutes": self.arc(one, other) / 100,
            }
            for one, other in combinations(range(len(self.nodes)), 2)
        ]
        stations = [
            {"id": f"n{number}", "node": f"n{number}"}
            | {"tanks": {"a": {"capacity": most, "level": stock, "sales_per_hour": consumed / 24}}}
            for number, (_, _, _, stock, most, _, consumed, _) in enumerate(self.nodes[1:], 1)
        ]
        truck = {"compartments": [self.capacity], "cost_per_km": 1, "shifts": [["00:00", "12:00"]]}
        depot = {"id": "n0", "node": "n0", "trucks": {"k": self.vehicles}, "stock": {"a": self.nodes[0][3]}}
        production = {"depot": "n0", "volumes": {"a": self.nodes[0][4]}}
        document = {
            "version": 1,
            "day": {
                "start": "00:00",
                "days": self.periods,
                "sales_by_hour": [0] * 12 + [1] * 12,
                "open_ended": False,
            },
            "penalties": {"lost_sale": 1e6},  # the challenge allows no stock-out
            "roads": {"edges": edges},
            "truck_types": {"k": truck},
            "depots": [depot | {"load_minutes": 400}],
            "stations": stations,
            "events": [{"at": "18:00", "repeat": "daily", "restock": production}],
            "dispatch": {"replenish": True, "reserve_hours": 0, "lookahead_hours": 24 * self.periods},
        }
        return parse_scenario(json.dumps(document))

    def total(self, routes: Sequence[Sequence[Route]]) -> tuple[float, Counter[str]]:
        """Return the cost of these routes by period, and how often each rule of the challenge is broken."""
        stock, cost, broken = [node[3] for node in self.nodes], 0.0, Counter[str]()
        for period in routes:
            visits = [visit for route in period for visit in route]
            broken["second visit"] += len(visits) - len({customer for customer, _ in visits})
            broken["routes"] += len(period) > self.vehicles
            for route in period:
                cost += sum(self.arc(*leg) for leg in pairwise([0, *(customer for customer, _ in route), 0]))
                broken["capacity"] += sum(quantity for _, quantity in route) > self.capacity + 1e-6
            for customer, quantity in visits:
                stock[0], stock[customer] = stock[0] - round(quantity), stock[customer] + round(quantity)
                broken["fraction"] += abs(quantity - round(quantity)) > 1e-4
                broken["overfull"] += stock[customer] > self.nodes[customer][4]
            stock = [
                stock[0] + self.nodes[0][4],
                *(held - n[6] for held, n in zip(stock[1:], self.nodes[1:], strict=True)),
            ]
            broken["stock-out"] += sum(held < 0 for held in stock)
            cost += sum(held * node[-1] for held, node in zip(stock, self.nodes, strict=True))
        return cost, +broken


def routes_in(log: Sequence[dict[str, Any]], periods: int) -> list[list[Route]]:
    """Return the routes that were driven in each period."""
    routes: list[list[Route]] = [[] for _ in range(periods)]
    present: dict[str, Route] = defaultdict(list)
    for record in log:
        if record["type"] == "depart":
            present[record["truck"]] = []
            routes[int(record["t"] // 1440)].append(present[record["truck"]])
        elif record["type"] == "deliver":
            present[record["truck"]].append((int(record["station"][1:]), record["volumes"]["a"]))
    return routes


def solve(path: Path, seconds: float, seed: int) -> tuple[float, Counter[str]]:
    """Plan and play the instance with one search of `seconds`, and return `Instance.total` of its log."""
    instance = Instance(path)
    log = sim.run(instance.scenario(), policy="detour", time_limit=seconds, seed=seed).events
    return instance.total(routes_in(log, instance.periods))


def main() -> None:
    """Print each instance's mean gap, and the rules that its runs broke."""
    parser = options(__doc__, data=True)
    parser.add_argument("--seconds", type=float, default=30.0, help="default 30")
    parser.add_argument("--only", default="", help="a part of the instances' names")
    given = parser.parse_args()
    folder = given.shared / "data" / "benchmarks" / "irp"
    rows = csv.DictReader((folder / "best.csv").read_text().splitlines())
    best = {row["instance"]: float(row["best_total"]) for row in rows if given.only in row["instance"]}
    jobs = list(product([folder / f"{name}.dat" for name in best], [given.seconds], range(given.seeds)))
    found, table, gaps = iter(run_parallel(solve, jobs, given.workers)), [], []
    for name, known in best.items():
        runs = [next(found) for _ in range(given.seeds)]
        gaps.append(mean(100 * (total / known - 1) for total, _ in runs))
        broken = sum((faults for _, faults in runs), Counter[str]())
        table.append(
            [name, f"{known:,.0f}", f"{gaps[-1]:.1f}", ", ".join(f"{k}: {n}" for k, n in broken.items())]
        )
    print_table(
        ["Instance", "Best known", "Gap, %", "Rules broken"], [*table, ["Mean", "", f"{mean(gaps):.1f}", ""]]
    )


if __name__ == "__main__":
    main()
