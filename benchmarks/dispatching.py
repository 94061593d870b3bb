"""What a dispatcher would call silly, the period's end, critical sites and units, in whole weeks."""

import json
from collections import Counter, defaultdict
from dataclasses import replace
from itertools import pairwise
from math import cos, sin, tau
from pathlib import Path
from random import Random
from typing import Any

import sim
from benchmarks.harness import options, print_table, run_parallel
from scenarios import Scenario, load_scenario
from scenarios.loader import parse_scenario
from sim.model.records import Deliver, Load, RecordsByType, Replan, Unload
from sim.outcome import Outcome

SOON = 180.0  # minutes, within which a second visit follows the first
LITRES = 3.785411784  # in a US gallon
COUNTS = "Drops", "Token drops", "Loads", "Under half", "Returned with no news", "Needless second visits"
CUTS = None, ("day 2 09:10", "day 4 09:10"), ("day 4 12:00", "day 6 12:00")


def remote_week(seed: int, days: int = 7, volume: float = 1.0, money: float = 1.0) -> Scenario:
    """Return a generated period in which every sixth station is remote and starts dry, in gallons.

    Its volumes are multiplied by `volume`, and its costs by `money`.
    """
    random = Random(seed)
    count, stations = random.choice([12, 20, 30]), []
    for number in range(count):
        is_remote, angle = number % 6 == 0, random.uniform(0, tau)
        km, tanks = random.uniform(70, 130) if is_remote else random.uniform(3, 35), {}
        for product, sizes, rates in (
            ("petrol", (8000, 12_000), (50, 120)),
            ("diesel", (4000, 6000), (15, 60)),
        ):
            capacity, sales = random.choice(sizes), random.randint(*rates) / (2 if is_remote else 1)
            level = 0 if is_remote else round(capacity * random.uniform(0.2, 0.7), -2)
            tanks[product] = {
                "capacity": capacity * volume,
                "level": level * volume,
                "sales_per_hour": sales * volume,
            }
        place = {"x": round(km * cos(angle), 2), "y": round(km * sin(angle), 2)}
        stations.append({"id": f"S{number}", **place, "service_minutes": 15, "tanks": tanks})
    truck: dict[str, Any] = {
        "compartments": [size * volume for size in (3000, 2500, 2000, 1500)],
        "cost_per_hour": 120 * money,
        "fixed_cost": random.choice([0, 300]) * money,
        "load_per_minute": 500 * volume,
        "unload_per_minute": 300 * volume,
        **({"shifts": [["06:00", "18:00"]]} if seed % 2 else {}),
    }
    surge = {"at": "day 3 10:00", "until": "day 4 20:00", "surge": {"factor": 1.8, "products": ["petrol"]}}
    document = {
        "version": 1,
        "day": {"days": days},
        "roads": {"speed_kmh": 60},
        "truck_types": {"semi": truck},
        "depots": [{"id": "D", "x": 0, "y": 0, "load_minutes": 15, "trucks": {"semi": 2 + count // 10}}],
        "stations": stations,
        "events": [surge] if seed % 3 else [],
    }
    return parse_scenario(json.dumps(document))


def silly_counts(scenario: Scenario, outcome: Outcome) -> list[int]:
    """Return the figures of `COUNTS` for a run."""
    log, counts = RecordsByType(outcome.log), Counter[str]()
    news = [replan["t"] for replan in log[Replan] if replan["trigger"] != "schedule"]

    def load_of(record: Deliver | Unload) -> Load:
        return [own for own in log[Load] if own["truck"] == record["truck"] and own["t"] <= record["t"]][-1]

    def room(load: Load) -> float:
        held = sum(part["volume"] for part in load["compartments"] if part)
        return sum(scenario.trucks[load["truck"]].type.compartments) - held

    visits: dict[str, list[Deliver]] = defaultdict(list)
    for visit in sorted(log[Deliver], key=lambda visit: visit["start"]):
        visits[visit["station"]].append(visit)
        sizes, tanks = (
            scenario.trucks[visit["truck"]].type.compartments,
            scenario.stations[visit["station"]].tanks,
        )
        for product, volume in visit["volumes"].items():
            counts["drops"] += 1
            counts["tokens"] += 10 * volume < min(tanks[product].capacity, *sizes) - 1e-6
    light = sum(2 * room(load) > sum(scenario.trucks[load["truck"]].type.compartments) for load in log[Load])
    returned = sum(not any(load_of(own)["start"] <= time <= own["t"] for time in news) for own in log[Unload])
    second = sum(
        later["start"] < first["start"] + SOON and sum(later["volumes"].values()) <= room(load_of(first))
        for own in visits.values()
        for first, later in pairwise(own)
    )
    return [counts["drops"], counts["tokens"], len(log[Load]), light, returned, second]


def stock_on_day_seven(outcome: Outcome) -> float:
    """Return the tanks' stock at the end of day 7, in percent."""
    return float(outcome.summary["days"]["7"]["stock_percent"])


def generated(seed: int) -> list[object]:
    """Return the row of one generated week, which is also run for nine days, in litres and in cents."""
    week = remote_week(seed)
    outcome, longer = sim.run(week, seed=seed), sim.run(remote_week(seed, 9), seed=seed)
    litres = sim.run(remote_week(seed, volume=LITRES), seed=seed).summary["cost"]["total"]
    cents = sim.run(remote_week(seed, money=100), seed=seed).summary["cost"]["total"] / 100
    costs = (f"{other / outcome.summary['cost']['total']:.4f}" for other in (litres, cents))
    stocks = (f"{stock_on_day_seven(own):.0f}" for own in (outcome, longer))
    return [seed, *silly_counts(week, outcome), *stocks, *costs]


def imperial(path: Path, seed: int, has_limits: bool) -> list[object]:
    """Return the row of Imperial's week. Without `has_limits`, its depots never run out."""
    outcomes = []
    for days in (7, 9):
        week = load_scenario(path, [f"day.days={days}"])
        if not has_limits:
            week = replace(week, depots={key: replace(own, stock=None) for key, own in week.depots.items()})
        outcomes.append(sim.run(week, seed=seed))
    stocks = (f"{stock_on_day_seven(own):.0f}" for own in outcomes)
    return [seed, "as written" if has_limits else "unlimited", *silly_counts(week, outcomes[0]), *stocks]


def critical(path: Path, seed: int, cut: tuple[str, str] | None) -> list[object]:
    """Return the row of Imperial's week with critical priority stations, and the power `cut` everywhere."""
    week = load_scenario(path)
    changes = [f"stations.{key}.critical=true" for key, own in week.stations.items() if own.priority > 1]
    changes += (
        [f"events.{len(week.events)}={{at: {cut[0]}, until: {cut[1]}, power_cut: {{all: true}}}}"]
        if cut
        else []
    )
    summary = sim.run(load_scenario(path, changes), seed=seed).summary
    figures = (f"{summary[name]:,.0f}" for name in ("critical_dry_minutes", "lost_sales"))
    return [seed, " to ".join(cut) if cut else "none", *figures]


def main() -> None:
    """Run the parts that are asked for."""
    parser = options(__doc__, data=True)
    parser.add_argument("--parts", default="generated,imperial,critical", help="default: all three")
    given = parser.parse_args()
    path, seeds = (given.shared / "scenarios" / "imperial-week.yaml").absolute(), range(given.seeds)
    stocks = "Stock on day 7, %", "The same of 9 days"
    if "generated" in given.parts:
        rows = run_parallel(generated, [(seed,) for seed in range(10)], given.workers)
        print_table(["Week", *COUNTS, *stocks, "Cost in litres", "In cents"], rows)
    if "imperial" in given.parts:
        jobs = [(path, seed, has_limits) for has_limits in (True, False) for seed in seeds]
        print_table(["Seed", "Stock", *COUNTS, *stocks], run_parallel(imperial, jobs, given.workers))
    if "critical" in given.parts:
        rows = run_parallel(critical, [(path, seed, cut) for cut in CUTS for seed in seeds], given.workers)
        print_table(["Seed", "Power cut", "Critical minutes dark", "Lost sales"], rows)


if __name__ == "__main__":
    main()
