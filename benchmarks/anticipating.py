"""`anticipate` against `reoptimize` and `hindsight`: in generated weeks of crisis, and on Imperial."""

import time
from itertools import product
from pathlib import Path
from statistics import mean

import numpy as np
from scipy.stats import bootstrap

import sim
from benchmarks.harness import options, print_table, run_parallel
from optimizer.problem import Floats
from scenarios import Scenario, load_scenario
from scenarios.drills.weeks import generate_week
from scenarios.loader import parse_scenario
from sim.progress import silent
from sim.runner.day import Runner
from sim.settings import Settings

POLICIES = "reoptimize", "anticipate", "hindsight"
LIKELY = """{events: [
  {chance: 0.7, between: [day 2 06:00, day 4 06:00], minutes: [1440, 4320], surge: {factor: 2.5}},
  {chance: 0.6, between: [day 2 06:00, day 5 06:00], minutes: [720, 2160], outage: {depot: D1}},
  {chance: 0.6, between: [day 2 06:00, day 5 06:00], minutes: [1440, 2880], block: {road: Harbour Bridge}},
  {chance: 0.6, between: [day 2 06:00, day 5 06:00], minutes: [1440, 2880], block: {road: Market Bridge}}]}"""


def likely_week(seed: int, stations: int, every_minutes: float) -> Scenario:
    """Return a generated calm week, in which a rush, an outage of the depot and two closures are likely."""
    overrides = "random=null", f"random={LIKELY}", f"dispatch.every_minutes={every_minutes}"
    return parse_scenario(generate_week(stations, seed, crisis=False, trucks=1), overrides=overrides)


def week(seed: int, policy: str, is_calm: bool, stations: int, every_minutes: float) -> list[float]:
    """Return the shortage, the cost, the volume delivered and the processor seconds of that week."""
    scenario, started = likely_week(seed, stations, every_minutes), time.process_time()
    summary = sim.run(scenario, policy=policy, seed=seed, replication=None if is_calm else 0).summary
    figures = summary["shortage"], summary["cost"]["total"], summary["delivered_volume"]
    return [*figures, time.process_time() - started]


def weeks(seeds: range, is_calm: bool, stations: int, every_minutes: float, workers: int) -> None:
    """Print each policy's means over random weeks, or over weeks in which nothing happens."""
    policies = POLICIES[:2] if is_calm else POLICIES
    jobs = list(product(seeds, policies, [is_calm], [stations], [every_minutes]))
    found = run_parallel(week, jobs, workers)
    means = {
        policy: list(map(mean, zip(*found[index :: len(policies)], strict=True)))
        for index, policy in enumerate(policies)
    }
    rows = [[policy, *(f"{value:,.0f}" for value in means[policy])] for policy in policies]
    print_table(
        ["Calm weeks" if is_calm else "Random weeks", "Shortage", "Cost", "Delivered", "Seconds"], rows
    )
    if not is_calm:
        shortages = np.array(found)[:, 0].reshape(-1, len(POLICIES)).T
        low, high = bootstrap(shortages, share, paired=True, method="percentile", rng=0).confidence_interval
        print(f"Share of the way to hindsight: {share(*shortages):.2f} (95%: {low:.2f} to {high:.2f})\n")


def share(usual: Floats, ours: Floats, best: Floats) -> float:
    """Return how much of the `usual` shortage above the `best` is gone in `ours`. Each is by week."""
    return float((usual - ours).sum() / max(1.0, (usual - best).sum()))


def imperial(path: Path, days: int) -> None:
    """Print both policies' mean cost on the random days, and the processor seconds for each re-plan."""
    runner, rows = Runner(load_scenario(path), Settings(), silent), []
    replications = list(map(runner.replication, range(days)))
    for day in replications:
        day.run("detour")  # for its first plan, which the policies share
    for policy in POLICIES[:2]:
        started = time.process_time()
        summaries = [day.run(policy).summary for day in replications]
        replans = sum(summary["replans"] for summary in summaries)
        figures = [(summary["cost"]["total"], summary["unserved_volume"]) for summary in summaries]
        means = (f"{mean(column):,.0f}" for column in zip(*figures, strict=True))
        rows.append([policy, *means, replans, f"{(time.process_time() - started) / replans:.2f}"])
    print_table(["Imperial", "Cost", "Unserved", "Re-plans", "Seconds for each"], rows)


def main() -> None:
    """Run the parts that are asked for."""
    parser = options(__doc__, data=True)
    parser.add_argument("--parts", default="random,calm,imperial", help="default random,calm,imperial")
    parser.add_argument("--weeks", type=int, default=20, help="and days of Imperial; default 20")
    parser.add_argument("--stations", type=int, default=12, help="in a week; default 12")
    parser.add_argument("--every-minutes", type=float, default=360, help="in a week; default 360")
    parser.add_argument("--first", type=int, default=0, help="the seed of the first week; default 0")
    given = parser.parse_args()
    seeds = range(given.first, given.first + given.weeks)
    for part in ("random", "calm"):
        if part in given.parts:
            weeks(seeds, part == "calm", given.stations, given.every_minutes, given.workers)
    if "imperial" in given.parts:
        imperial(given.shared / "scenarios" / "imperial.yaml", given.weeks)


if __name__ == "__main__":
    main()
