"""Small days with closures, outages and one bay: does more ever serve less, and is the best plan found?"""

import json
from collections.abc import Iterator
from copy import deepcopy
from itertools import permutations
from math import inf
from random import Random

import sim
from benchmarks.harness import options, print_table, run_parallel
from benchmarks.small_days import Document, random_roads
from scenarios import Scenario
from scenarios.loader import parse_scenario
from scenarios.model.clock import format_clock
from sim.model.trips import Plan, Trip, Visit
from sim.roads.open_roads import OpenRoads
from sim.rules.cargo import fill
from sim.world.dispatcher import initial_snapshot
from sim.world.forecast import forecast


def disrupted_day(seed: int, most_stations: int) -> Document:
    """Return a short day with one bay, whose events are reported as they begin."""
    random = Random(seed)
    names = [f"S{number}" for number in range(random.randint(2, most_stations))]

    def span(lengths: list[int]) -> list[str]:
        start = random.randrange(360, 660, 5)
        return [format_clock(start), format_clock(start + random.choice(lengths))]

    edges, events = random_roads(random, ["D", *names]), []
    for _ in range(random.randint(1, 4)):
        edge, (at, until) = random.choice(edges), span([30, 60, 150])
        block: Document = {"block": {"between": [edge["from"], edge["to"]]}}
        outages: tuple[Document, ...] = (
            {"outage": {"depot": "D"}},
            {"outage": {"station": random.choice(names)}},
        )
        events.append({"at": at, "until": until, **random.choice([block, block, *outages])})
    depot = {"id": "D", "node": "D", "trucks": {"k": random.randint(1, 2)}, "bays": 1, "load_minutes": 20}
    return {
        "version": 1,
        "day": {"end": "14:00"},
        "roads": {"edges": edges},
        "truck_types": {"k": {"compartments": [1500, 1500], "cost_per_hour": 60, "fixed_cost": 30}},
        "depots": [depot | {"stock": {"a": random.choice([4000, 20000])}}],
        "stations": [
            {"id": name, "node": name, "demand": {"a": random.choice([1000, 1500, 2000, 3000])}}
            | {"service_minutes": 15, **({"window": span([30, 90, 240])} if random.random() < 0.6 else {})}
            for name in names
        ],
        "penalties": {"hard_windows": random.random() < 0.5},
        "events": events,
    }


def _announced(document: Document) -> Document:
    told = [event | {"reported": "05:00", "end_known": True} for event in document["events"]]
    return deepcopy(document) | {"events": told}


def _scenario(document: Document) -> Scenario:
    return parse_scenario(json.dumps(document))


def serves_less(seed: int) -> list[str]:
    """Return those of announcing, a truck, a bay and stock that serve less on the day of this seed."""
    day = disrupted_day(seed, 8)
    days = {name: _announced(day) for name in ("announcing", "a truck", "a bay", "stock")} | {"": day}
    days["a truck"]["truck_types"]["large"] = {"compartments": [3000, 3000], "cost_per_hour": 90}
    days["a truck"]["depots"][0]["trucks"]["large"] = 1
    days["a bay"]["depots"][0]["bays"] = 2
    days["stock"]["depots"][0]["stock"]["a"] += 2500
    runs = {name: sim.run(_scenario(document), seed=seed).summary for name, document in days.items()}
    served = {name: run["delivered_volume"] for name, run in runs.items()}
    # An unannounced day counts only if its trucks were all home in time.
    if runs[""]["overtime_minutes"] or any(
        own["status"] == "stranded" for own in runs[""]["trucks"].values()
    ):
        served[""] = 0.0
    return [
        name
        for name in days
        if served[name] < served["" if name == "announcing" else "announcing"] - 1e-3 and name
    ]


def _with_shifts(seed: int) -> Scenario:
    document, random = _announced(disrupted_day(seed, 5)), Random(-seed)
    document["truck_types"]["k"] |= {
        "shifts": [["06:00", "10:00"], ["10:00", "14:00"]],
        "max_driving_minutes": random.choice([150, 240]),
        "break": {"after_minutes": random.choice([60, 90]), "minutes": 30},
    }
    document["depots"][0] |= {"trucks": {"k": 1}, "stock": None}
    document["penalties"]["early_per_hour"] = 0  # so that few departures need be tried
    return _scenario(document)


def exhaustive(scenario: Scenario) -> tuple[float, float]:
    """Return the least unserved volume and then cost, of all the one truck's plans, each simulated.

    A trip may leave at once, after any event, at the start of the second shift, or as its first window opens.
    """
    snapshot, (truck,) = initial_snapshot(scenario, OpenRoads.of(scenario)), scenario.trucks.values()
    times = {0.0, 620.0, *(event.until for event in scenario.events)}
    ordered, best = sum(station.demand["a"] for station in scenario.stations.values()), (inf, inf)

    def longer(plan: Plan) -> Iterator[Plan]:
        left = scenario.stations.keys() - {visit.station for trip in plan for visit in trip.visits}
        for stops in (stops for count in (3, 2, 1) for stops in permutations(sorted(left), count)):
            visits = tuple(Visit(name, scenario.stations[name].demand) for name in stops)
            first = scenario.stations[stops[0]]
            on_time = first.window.start - snapshot.travel.minutes("D", first.node)
            for time in sorted({*times, on_time}) if fill(truck.type, visits) else ():
                if time == 0 or time > max([380.0, *(trip.depart + 40 for trip in plan)]):
                    yield (*plan, Trip(truck.id, "D", time, visits))

    def search(plan: Plan) -> None:
        nonlocal best
        played = forecast(snapshot, plan)
        if played.stranded or played.unserved_volume > ordered - sum(trip.volume for trip in plan):
            return
        best = min(best, (played.unserved_volume, played.cost))
        for each in longer(plan) if best[0] > 0 or played.cost < best[1] else ():
            search(each)

    search(())
    return best


def against_exhaustive(seed: int) -> str:
    """Return whether the search's plan for the day of this seed is "better", "equal" or "worse"."""
    scenario = _with_shifts(seed)
    summary, best = sim.run(scenario, policy="detour", seed=seed).summary, exhaustive(scenario)
    ours = (summary["unserved_volume"], round(summary["cost"]["total"], 1))
    theirs = (best[0], round(best[1], 1))
    if ours[0] == theirs[0] and abs(summary["cost"]["total"] - best[1]) < 0.05:
        return "equal"
    return "better" if ours < theirs else "worse"


def main() -> None:
    """Print both counts, with the seeds of the days that miss."""
    parser = options(__doc__)
    parser.add_argument("--days", type=int, default=500, help="on which more is tried; default 500")
    parser.add_argument("--exhaustive", type=int, default=200, help="days; default 200")
    given = parser.parse_args()
    if given.days:
        less = run_parallel(serves_less, [(seed,) for seed in range(given.days)], given.workers)
        missed = {seed: names for seed, names in enumerate(less) if names}
        print_table(["Days", "On which more serves less", "Seeds"], [[len(less), len(missed), missed]])
    if given.exhaustive:
        found = run_parallel(against_exhaustive, [(seed,) for seed in range(given.exhaustive)], given.workers)
        worse = [seed for seed, verdict in enumerate(found) if verdict == "worse"]
        counts = [found.count(verdict) for verdict in ("equal", "better", "worse")]
        print_table(["Equal to exhaustive search", "Better", "Worse", "Seeds"], [[*counts, worse]])


if __name__ == "__main__":
    main()
