"""Shortage and cost in generated weeks and in Imperial's, against `reorder_point` and two greedy rules."""

from itertools import product
from pathlib import Path
from statistics import mean
from typing import Any

import sim
from benchmarks.greedy import Greedy
from benchmarks.harness import options, print_table, run_command, run_parallel
from scenarios import Scenario, load_scenario
from scenarios.drills.weeks import generate_week
from scenarios.loader import parse_scenario
from sim.policies.following import follow
from sim.progress import silent
from sim.settings import Settings
from sim.setup import Setup
from sim.simulation import Simulation

STATIONS = 50
COVER_HOURS = 24.0, 48.0, 96.0  # each greedy rule gets the best of these for each week


def week(seed: int, policy: str, crisis: bool, trucks: int) -> dict[str, Any]:
    """Return the summary of the generated week of this seed, which also seeds the search."""
    scenario = parse_scenario(generate_week(STATIONS, seed, crisis=crisis, trucks=trucks))
    if policy in ("reoptimize", "reorder_point"):
        return dict(sim.run(scenario, policy=policy, seed=seed).summary)
    runs = (_greedy_week(scenario, Greedy(policy == "by the minute", hours)) for hours in COVER_HOURS)
    return min(runs, key=lambda summary: summary["shortage"])


def _greedy_week(scenario: Scenario, policy: Greedy) -> dict[str, Any]:
    simulation = Simulation.of(Setup(scenario, Settings(), silent), "greedy")
    follow(simulation, policy)
    return simulation.results("greedy", with_steps=False).summary


def crisis_weeks(count: int, trucks: int, workers: int) -> None:
    """Print each policy's shortage in each week, and ours as a share of the best of the others."""
    policies = "reoptimize", "reorder_point", "driest first", "by the minute"
    jobs = list(product(range(count), policies, [True], [trucks]))
    found = iter(run_parallel(week, jobs, workers))
    weeks = [[next(found)["shortage"] for _ in policies] for _ in range(count)]
    shares = [ours / max(1.0, min(others)) for ours, *others in weeks]
    rows = [
        [seed, *(f"{value:,.0f}" for value in weeks[seed]), f"{shares[seed]:.2f}"] for seed in range(count)
    ]
    print_table(["Week", *policies, "Share"], [*rows, ["Mean", *[""] * len(policies), f"{mean(shares):.2f}"]])


def calm_weeks(count: int, workers: int) -> None:
    """Print the lost sales, the cost and the final stock of both policies in calm weeks."""
    jobs = list(product(range(count), ("reoptimize", "reorder_point"), [False], [4]))
    rows = [
        [seed, policy, *(f"{value:,.0f}" for value in figures)]
        for (seed, policy, *_), each in zip(jobs, run_parallel(week, jobs, workers), strict=True)
        for figures in [
            (each["lost_sales"], each["cost"]["total"], each["delivered_volume"], each["low_minutes"])
        ]
    ]
    print_table(["Week", "Policy", "Lost sales", "Cost", "Delivered", "Minutes low"], rows)


def imperial_week(path: Path, seeds: int) -> None:
    """Print the shortage, time and memory of both policies, each run in a process of its own."""
    first, rows = [key for key, own in load_scenario(path).stations.items() if own.priority > 1], []
    for seed, policy in product(range(seeds), ("reoptimize", "reorder_point")):
        run = run_command("run", path, "--seed", seed, "--policy", policy)
        summary, replans = run.files["summary"], run.files["timing"]["replan_seconds"]
        dry = sum(summary["stations"][key]["lost_sales"] > 0.5 for key in first)
        times = f"{mean(replans):.1f}", f"{max(replans):.1f}", f"{run.seconds:.0f}", f"{run.megabytes:.0f}"
        rows.append(
            [seed, policy, f"{summary['shortage']:,.0f}", f"{summary['lost_sales']:,.0f}", dry, *times]
        )
    headers = ["Seed", "Policy", "Shortage", "Lost sales", "Priority stations dry"]
    print_table([*headers, "Mean re-plan, s", "Longest, s", "Run, s", "MB"], rows)


def main() -> None:
    """Run the parts that are asked for."""
    parser = options(__doc__, data=True)
    parser.add_argument("--parts", default="crisis,calm,imperial", help="default crisis,calm,imperial")
    parser.add_argument("--weeks", type=int, default=10, help="generated crisis weeks; default 10")
    parser.add_argument("--trucks", type=int, default=3, help="in those weeks; default 3")
    given = parser.parse_args()
    if "crisis" in given.parts:
        crisis_weeks(given.weeks, given.trucks, given.workers)
    if "calm" in given.parts:
        calm_weeks(given.seeds, given.workers)
    if "imperial" in given.parts:
        imperial_week((given.shared / "scenarios" / "imperial-week.yaml").absolute(), given.seeds)


if __name__ == "__main__":
    main()
