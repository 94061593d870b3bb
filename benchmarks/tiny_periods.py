"""Shortage in tiny periods with tanks: against a mixed-integer model, and with more means or knowledge."""

import json
from itertools import combinations, pairwise, permutations, product
from math import dist
from random import Random
from typing import Any

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

import sim
from benchmarks.harness import options, print_table, run_parallel
from scenarios.loader import parse_scenario

Document = dict[str, Any]
_TANGENTS = 60  # to each tank's shortage, which leaves an error below 0.01% of its demand


def tiny_period(seed: int) -> Document:
    """Return up to four days in which one truck makes one trip each morning, and tanks sell after noon."""
    random, days = Random(seed), Random(seed).choice([2, 3, 3, 4])
    names = [f"S{number}" for number in range(random.choice([2, 3, 4, 4]))]
    points = {name: (random.uniform(0, 60), random.uniform(0, 60)) for name in ["D", *names]}
    edges = [{"from": a, "to": b, "minutes": dist(points[a], points[b])} for a, b in combinations(points, 2)]
    stations = []
    for name in names:
        daily = random.choice([600, 1200, 2400])
        tank = {"capacity": daily * random.choice([1, 2, 3]), "level": daily * random.choice([0, 0.5, 1])}
        own = {"tanks": {"a": tank | {"sales_per_hour": daily / 24}}, "priority": random.choice([1, 1, 1, 3])}
        stations.append({"id": name, "node": name, **own})
    truck = {"compartments": [random.choice([2000, 3000, 5000])], "cost_per_hour": 60}
    truck |= {"shifts": [["00:00", "12:00"]], "max_driving_minutes": random.choice([120, 150, 300])}
    depot = {"id": "D", "node": "D", "trucks": {"k": 1}, "load_minutes": 400}
    return {
        "version": 1,
        "day": {"start": "00:00", "days": days, "sales_by_hour": [0] * 12 + [1] * 12, "open_ended": False},
        "roads": {"edges": edges},
        "truck_types": {"k": truck},
        "depots": [depot | {"stock": {"a": random.choice([3000, 6000, 20000])}}],
        "stations": stations,
        "dispatch": {"replenish": True, "reserve_hours": 0, "lookahead_hours": 96},
    }


def least_shortage(document: Document) -> float:
    """Return the optimum of a mixed-integer model that chooses each day's stations and their volumes."""
    stations, days, truck = document["stations"], document["day"]["days"], document["truck_types"]["k"]
    minutes = {frozenset((edge["from"], edge["to"])): edge["minutes"] for edge in document["roads"]["edges"]}
    trips = {
        frozenset(order)
        for count in range(1, len(stations) + 1)
        for order in permutations((station["id"] for station in stations), count)
        if sum(minutes[frozenset(leg)] for leg in pairwise(["D", *order, "D"]))
        <= truck["max_driving_minutes"]
    }
    names = [station["id"] for station in stations]
    keys: list[Any] = [*product(["trip"], trips, range(days)), *product(["got", "lost"], names, range(days))]
    keys += [("shortage", name) for name in names]
    rows: list[tuple[dict[Any, float], float]] = []  # each at most its number
    for day in range(days):
        rows.append(({("trip", trip, day): 1 for trip in trips}, 1))
        rows.append(({("got", name, day): 1 for name in names}, truck["compartments"][0]))
    rows.append(({key: 1 for key in keys if key[0] == "got"}, document["depots"][0]["stock"]["a"]))
    for name, tank in ((station["id"], station["tanks"]["a"]) for station in stations):
        daily = 24 * tank["sales_per_hour"]
        for day in range(days):
            visits = {("trip", trip, day): -tank["capacity"] for trip in trips if name in trip}
            gained = dict.fromkeys(product(["got", "lost"], [name], range(day + 1)), 1.0)
            rows.append(({("got", name, day): 1, **visits}, 0))
            rows.append((gained | {("lost", name, day): 0}, tank["capacity"] - tank["level"] + day * daily))
            rows.append((dict.fromkeys(gained, -1), tank["level"] - (day + 1) * daily))
            rows.append(({("lost", name, day): 1}, daily))
        for share in np.linspace(0, 1, _TANGENTS):
            slopes = dict.fromkeys(product(["lost"], [name], range(days)), 1 + share)
            rows.append(({**slopes, ("shortage", name): -1}, share**2 * daily * days / 2))
    matrix = np.array([[terms.get(key, 0) for key in keys] for terms, _ in rows], np.float64)
    weights = {("shortage", station["id"]): station["priority"] for station in stations}
    found = milp(
        np.array([weights.get(key, 0) for key in keys], np.float64),
        constraints=LinearConstraint(matrix, ub=np.array([most for _, most in rows], np.float64)),
        integrality=np.array([key[0] == "trip" for key in keys], np.int64),
        bounds=Bounds(0, np.inf),
    )
    assert found.fun is not None
    return float(found.fun)


def shortage(document: Document, seed: int) -> float:
    """Return the shortage of a run of the period."""
    return float(sim.run(parse_scenario(json.dumps(document)), seed=seed).summary["shortage"])


def is_above(one: float, other: float) -> bool:
    """Whether a shortage is over 1% above another, and by more than the rounding of volumes."""
    return one > 1.01 * other + 4


def ties(seed: int) -> bool:
    """Whether the period of this seed has a shortage that ties with the model's."""
    return not is_above(shortage(tiny_period(seed), seed), least_shortage(tiny_period(seed)))


def hurts(seed: int, surprise: bool) -> str | None:
    """Give a period, which gains a surge, more of one thing. Returns that thing if the shortage rises.

    Without `surprise`, the surge is announced in both runs, unless that is the thing.
    """
    base, more = tiny_period(seed), tiny_period(seed)
    for document in (base, more):
        document["events"] = [{"at": "day 2 12:00", "until": "day 2 23:00", "surge": {"factor": 2}}]
        document["dispatch"]["lookahead_hours"] = 48 if seed % 2 else 96
    thing = ("stock", "trucks", "knowledge")[seed % 3]
    for document in [more] if thing == "knowledge" else [] if surprise else [base, more]:
        document["events"][0] |= {"reported": "00:00", "end_known": True}
    if thing != "knowledge":
        (amounts,) = (depot[thing] for depot in more["depots"])
        amounts |= {key: amount + (1500 if thing == "stock" else 1) for key, amount in amounts.items()}
    return thing if is_above(shortage(more, seed), shortage(base, seed)) else None


def main() -> None:
    """Print how many periods tie with the model, and in how many more means or knowledge hurt."""
    parser = options(__doc__)
    parser.add_argument(
        "--periods", type=int, default=100, help="default 100, and three times that with more"
    )
    given = parser.parse_args()
    tied = run_parallel(ties, [(seed,) for seed in range(given.periods)], given.workers)
    rows = [["Ties with the model", sum(tied), len(tied), [seed for seed, tie in enumerate(tied) if not tie]]]
    for surprise, words in ((True, "a surprise"), (False, "announced")):
        hurt = run_parallel(hurts, [(seed, surprise) for seed in range(3 * given.periods)], given.workers)
        missed = {seed: thing for seed, thing in enumerate(hurt) if thing}
        rows.append([f"More raises the shortage; the surge is {words}", len(missed), len(hurt), missed])
    print_table(["Measure", "Periods", "Of", "Seeds that miss"], rows)


if __name__ == "__main__":
    main()
