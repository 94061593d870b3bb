"""Random small problems that use every feature of the model."""

from dataclasses import replace
from math import inf

import numpy as np
from scipy.sparse.csgraph import floyd_warshall

from optimizer.problem import Cargo, Depot, Problem, Stop, Transfers, Vehicle

PRODUCTS = 2


def random_problem(seed, stops=6, limited_stock=True):
    rng = np.random.default_rng(seed)

    def pick(*options):
        return options[rng.integers(len(options))]

    depots, vehicles = pick(1, 2, 3), pick(1, 2, 3)
    places = depots + stops + vehicles
    minutes = floyd_warshall(rng.integers(3, 60, (places, places)).astype(float))
    sites = tuple(
        Depot(
            place=index,
            alliance=pick(0, 0, 0, 1),
            opens=pick(0, 0, 60),
            closes=pick(inf, inf, 400),
            load_minutes=pick(0, 10),
            stock=pick(None, None, (pick(0, 700, 1500), pick(400, 3000))) if limited_stock else None,
        )
        for index in range(depots)
    )

    def vehicle(index):
        home, sizes = int(rng.integers(depots)), pick((2000,), (1000, 1000), (1500, 500, 1000))
        on_road, loaded = pick((False, False), (False, False), (True, True), (True, False), (False, True))
        held = tuple((pick(0, 1), pick(500, size)) for size in sizes)
        return Vehicle(
            home=home,
            compartments=sizes,
            start=depots + stops + index if on_road else home,
            standing_at=None if on_road else home,
            end=home,
            available=pick(0, 30),
            deadline=pick(150, 600, 600),
            end_closes=sites[home].closes,
            shift_minutes=inf if on_road else pick(inf, 120, 250),
            cargo=Cargo(home, held) if loaded else None,
            metered=pick(True, True, False),
            cost_per_minute=pick(1, 5),
            cost_per_km=pick(0, 2),
            fixed_cost=0 if on_road else pick(0, 40),
            trip_cost=pick(0, 20),
            load_minutes_per_volume=pick(0, 0.01),
            unload_minutes_per_volume=pick(0, 0.02),
        )

    def stop(index):
        opens = pick(0, int(rng.integers(300)))
        return Stop(
            place=depots + index,
            demand=pick((500, 0), (0, 500), (1000, 0), (500, 500), (300, 1000)),
            owner=int(rng.integers(depots)),
            opens=opens,
            closes=opens + pick(0, 30, 100, 600),
            service_minutes=pick(0, 10),
            priority=pick(1, 1, 3),
            carriers=pick((), (int(rng.integers(vehicles)),)),
        )

    owed = rng.choice([0.0, 0.0, 500.0], (depots, depots, PRODUCTS))
    return Problem(
        minutes=minutes,
        km=rng.integers(1, 40, minutes.shape) * (minutes > 0),
        stops=tuple(map(stop, range(stops))),
        depots=sites,
        vehicles=tuple(map(vehicle, range(vehicles))),
        products=PRODUCTS,
        early_per_minute=pick(0, 1, 4),
        late_per_minute=pick(0, 1.5),
        hard_windows=pick(False, False, True),
        transfers=pick(None, Transfers(1000, 3 * minutes[:depots, :depots], owed)),
    )


def with_replanning_rules(problem, seed):
    """Half of the time, the same problem with cutoffs and a price on changes."""
    rng = np.random.default_rng(seed)
    if rng.random() < 0.5:
        return problem
    assigned = [(), *((vehicle,) for vehicle in range(len(problem.vehicles)))]
    stops = (
        replace(
            stop,
            cutoff=stop.opens + rng.choice([10, 90, inf]),
            assigned_to=assigned[rng.integers(len(assigned))],
        )
        for stop in problem.stops
    )
    return replace(problem, stops=tuple(stops), change_cost=25)
