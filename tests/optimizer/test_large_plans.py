"""What only a large plan or a mixed fleet uses: halves, and swaps of tails and of truck types."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from optimizer.baselines import BASELINES
from optimizer.budget import Budget
from optimizer.decode import decode_plan
from optimizer.encode import encode_problem, encode_trips
from optimizer.halves import joined, second_half
from optimizer.parameters import DEFAULT
from optimizer.particle import Iteration, Particle, Weights, Workspace
from optimizer.plan import Trip
from optimizer.problem import Depot, Problem, Stop, Vehicle
from optimizer.swarm import solve
from tests.optimizer.test_kernel import iterated

IN_HALVES = replace(DEFAULT, halving_steps=0, most_particles=1)


def truck(capacity, **fields):
    return Vehicle(
        0, (capacity,), start=0, standing_at=0, end=0, cost_per_minute=1, single_trip=True, **fields
    )


def on_a_plane(points, vehicles):
    """The first point is the depot, and each of the others wants 1."""
    minutes = cdist(points, points)
    stops = tuple(Stop(place, (1,)) for place in range(1, len(points)))
    return Problem(minutes, minutes, stops, (Depot(0),), tuple(vehicles))


def scattered(seed):
    return on_a_plane(np.random.default_rng(seed).uniform(0, 100, (61, 2)), [truck(6)] * 14)


def trip(vehicle, stops):
    return Trip(vehicle, 0, tuple(stops), ((1,),) * len(stops), 0.0)


def length(problem, trips):
    tours = ([0, *(problem.stops[stop].place for stop in each.stops), 0] for each in trips)
    return sum(problem.minutes[tour[:-1], tour[1:]].sum() for tour in tours)


@pytest.mark.parametrize("seed", range(4))
def test_the_gains_of_two_halves_add_up(seed):
    problem, rng = scattered(seed), np.random.default_rng(seed)
    model, trips = encode_problem(problem), [trip(n, range(6 * n, 6 * n + 6)) for n in range(10)]
    workspace = Workspace(model)

    def after(start, **iteration):
        return workspace.iterate(Particle(Weights(1, 0), rng, start, start), Iteration(**iteration))

    held, gains, halves = second_half(model, after(encode_trips(model, trips)), rng), [], []
    assert (held[:10].sum(), held[10:].sum()) == (5, 2)
    for own in (held, ~held):
        halves.append(after(encode_trips(model, trips), steps=500, held=own))
        found = decode_plan(model, halves[-1]).trips
        assert [t.stops for t in found if own[t.vehicle]] == [t.stops for t in trips if own[t.vehicle]]
        gains.append(length(problem, trips) - length(problem, found))
    both = decode_plan(model, after(joined(*halves, held)))
    assert min(gains) > 0
    assert both.score[:2] == pytest.approx((0, length(problem, trips) - sum(gains)))


@pytest.mark.parametrize("stock", [None, (55,)], ids=["enough", "short"])
def test_a_search_in_halves_is_the_same_on_any_threads_and_gives_out_stock_once(stock):
    problem = replace(scattered(0), depots=(Depot(0, stock=stock),))
    alone, together = (
        solve(problem, Budget(12_000), np.random.SeedSequence(0), threads=threads, parameters=IN_HALVES)
        for threads in (1, 2)
    )
    assert alone == together
    served = [stop for each in alone.front[0].trips for stop in each.stops]
    assert len(served) == len(set(served)) == (55 if stock else 60)
    assert alone.front[0].score.cost == pytest.approx(length(problem, alone.front[0].trips))


def test_two_long_routes_that_cross_swap_their_ends():
    # Two rows of 60 stops, 30 apart. Each full truck changes row halfway, too far for any string to reach.
    points = [(0, 15), *((100 + x, y) for y in (0, 30) for x in range(0, 600, 10))]
    problem = on_a_plane(np.array(points, float), [truck(60)] * 2)
    stops = [
        replace(stop, opens=50 * (n % 60), closes=150 + 50 * (n % 60)) for n, stop in enumerate(problem.stops)
    ]
    problem = replace(problem, stops=tuple(stops), hard_windows=True)
    crossed = [trip(0, [*range(30), *range(90, 120)]), trip(1, [*range(60, 90), *range(30, 60)])]
    _, plan = iterated(problem, crossed, steps=1000, start_temperature=1e-6, end_temperature=1e-6)
    assert plan.score.cost <= length(problem, [trip(0, range(60)), trip(1, range(60, 120))]) + 1e-6


def test_a_long_route_is_cut_where_it_passes_the_depot():
    # 60 stops east and then 60 west. Waiting costs 1 a minute, so a second truck saves the night between.
    points = [(0, 0), *((side * (100 + x), 0) for side in (1, -1) for x in range(60))]
    problem = on_a_plane(np.array(points, float), [truck(120)] * 2)
    stops = [replace(stop, opens=100 + n % 60 + 5_000 * (n >= 60)) for n, stop in enumerate(problem.stops)]
    stops = [replace(stop, closes=stop.opens) for stop in stops]
    problem = replace(problem, stops=tuple(stops), hard_windows=True, early_per_minute=1)
    _, plan = iterated(
        problem,
        [trip(0, range(120))],
        steps=15,
        focus=np.full(15, 59),
        start_temperature=0.01,
        end_temperature=0.01,
    )
    assert (plan.score.cost, len(plan.trips)) == (4 * 159, 2)


def test_one_large_truck_takes_over_from_several_small_ones():
    # Ten trucks of 6 drive 200 each. The large one costs 2,000 less 1 in all, so it pays only for every stop.
    points = np.array([(0, 0), *[(100, 0)] * 60], float)
    problem = on_a_plane(points, [*[truck(6)] * 10, truck(60, fixed_cost=1799)])
    small = [trip(n, range(6 * n, 6 * n + 6)) for n in range(10)]
    _, plan = iterated(problem, small, steps=1000, start_temperature=1e-6, end_temperature=1e-6)
    assert (plan.score.cost, [each.vehicle for each in plan.trips]) == (1999, [10])


@pytest.mark.parametrize(("capacity", "has_room"), [(120, True), (60, False)])
def test_a_hot_plan_gives_a_long_route_with_room_a_second_truck(capacity, has_room):
    # 60 stops at one place, 100 away. The temperature is 8 * 200 / 62, and a second route costs 7.75 times
    # that. So one try in 2,300 is accepted, or one in six with a discount of six times the temperature.
    problem = on_a_plane(np.array([(0, 0), *[(100, 0)] * 60], float), [truck(capacity)] * 2)
    model, with_two = encode_problem(problem), 0
    for seed in range(30):
        start = encode_trips(model, [trip(0, range(60))])
        particle = Particle(Weights(1, 0), np.random.default_rng(seed), start, start)
        best = Workspace(model).iterate(particle, Iteration(30, 8.0, 8.0))
        assert decode_plan(model, best).score.cost == 200  # the best plan is judged by its true cost
        with_two += len(decode_plan(model, particle.position).trips) == 2
    assert (with_two > 3) == has_room


def test_routes_that_outgrow_their_room_give_the_same_plans(monkeypatch):
    problem = on_a_plane(np.random.default_rng(0).uniform(0, 100, (41, 2)), [truck(25)] * 3)

    def plans():
        searches = solve, BASELINES["pso"]
        return [search(problem, Budget(600), np.random.SeedSequence(0)) for search in searches]

    roomy = plans()
    monkeypatch.setattr("optimizer.particle._FIRST_GAPS", 0)
    monkeypatch.setattr("optimizer.particle._FEWEST_GAPS", 4)
    assert plans() == roomy


def test_a_stop_is_out_of_reach_only_if_no_chain_of_legs_leads_there_and_back():
    # The legs are 0 -> 1 -> 2 -> 0, 0 -> 3 and 4 -> 0.
    minutes = np.where(np.eye(5), 0.0, np.inf)
    minutes[[0, 1, 2, 0, 4], [1, 2, 0, 3, 0]] = 1.0
    stops = tuple(Stop(place, (1,)) for place in range(1, 5))
    model = encode_problem(Problem(minutes, minutes, stops, (Depot(0),), (truck(9),)))
    assert model.stops["out_of_reach"].tolist() == [False, False, True, True]
