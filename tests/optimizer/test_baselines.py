from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from optimizer.baselines import BASELINES, aco
from optimizer.baselines.mopso import move, mutate, replaces_pbest
from optimizer.baselines.nsga2 import objectives
from optimizer.baselines.random_keys import TIME_KEY, Decoder
from optimizer.budget import Budget
from optimizer.plan import Score, Trip
from optimizer.problem import Cargo, Depot, Problem, Stop, Vehicle, loosest_limits
from optimizer.search import WarmStart
from tests.optimizer import reference
from tests.optimizer.problems import random_problem

seeds = st.integers(0, 2**32)
every_method = pytest.mark.parametrize("name", BASELINES)


def solved(name, problem, steps=600, seed=0, **options):
    if name == "nsga2":
        pytest.importorskip("pymoo")
    return BASELINES[name](problem, Budget(steps), np.random.SeedSequence(seed), **options).front


def random_points_problem(stops, seed=0, trucks=4):
    """One depot, and trucks that each take three orders."""
    points = np.random.default_rng(seed).uniform(0, 60, (stops + 1, 2))
    minutes = np.linalg.norm(points[:, None] - points, axis=2)
    vehicle = Vehicle(0, (3,), 0, 0, 0, cost_per_minute=1, trip_cost=5)
    orders = tuple(Stop(place + 1, (1,)) for place in range(stops))
    return Problem(minutes, minutes, orders, (Depot(0),), (vehicle,) * trucks)


def on_a_line(places, stops, depots, vehicles):
    minutes = abs(np.subtract.outer(places, places)).astype(float)
    return Problem(minutes, minutes, stops, depots, vehicles)


def decoded(problem, time_key=0.0):
    decoder = Decoder(problem)
    keys = decoder.keys_for(())
    keys[TIME_KEY] = time_key
    return decoder.plan(keys)


def check(problem, plan):
    """The plan keeps every rule, and its score lies where the best timings of its routes allow."""
    served = [pair for trip in plan.trips for pair in zip(trip.stops, trip.volumes, strict=True)]
    assert len(dict(served)) == len(served)
    assert all(np.all(np.array(volumes) <= problem.stops[stop].demand) for stop, volumes in served)
    unserved = sum(
        stop.priority * (sum(stop.demand) - sum(dict(served).get(index, ())))
        for index, stop in enumerate(problem.stops)
    )
    assert plan.score.unserved == pytest.approx(unserved, abs=1e-4)
    routes = reference.routes_of(problem, plan.trips)
    cheapest = reference.plan_value(problem, routes, (1, 0))
    assert cheapest <= plan.score.cost + 1e-4
    assert reference.plan_value(problem, routes, (0, 1)) <= plan.score.minutes + 1e-4
    if problem.cost_only:
        assert plan.score.cost == pytest.approx(cheapest, abs=1e-4)
    assert all(trip.depart >= problem.vehicles[trip.vehicle].available for trip in plan.trips)


@every_method
@settings(max_examples=15)
@given(seed=seeds, cost_only=st.booleans())
def test_every_plan_keeps_the_rules_and_the_front_trades_cost_for_time(name, seed, cost_only):
    problem = replace(random_problem(seed, stops=8), cost_only=cost_only)
    front = solved(name, problem)
    for plan in front:
        check(problem, plan)
    assert len(front) == 1 or not (cost_only or name == "pso")
    scores = [plan.score for plan in front]
    assert all(a.cost < b.cost and a.minutes > b.minutes for a, b in pairwise(scores))


@given(seeds, st.booleans())
def test_any_keys_decode_to_a_sound_plan_whatever_was_decoded_before(seed, cost_only):
    problem = replace(random_problem(seed, stops=8), cost_only=cost_only)
    decoder = Decoder(problem)
    keys = np.random.default_rng(seed).random((5, decoder.width))
    plan = Decoder(problem).plan(keys[-1])
    check(problem, plan)
    assert decoder.scores(keys)[-1] == plan.score


@settings(max_examples=20)
@given(seeds)
def test_the_plan_is_no_costlier_than_any_way_to_cut_the_order(seed):
    problem = random_points_problem(7, seed)

    def cost(cuts):
        trips = [[0, *range(first + 1, last + 1), 0] for first, last in pairwise((0, *cuts, 7))]
        if max(map(len, trips)) > 3 + 2:
            return np.inf
        return sum(5 + sum(problem.minutes[leg] for leg in pairwise(trip)) for trip in trips)

    least = min(cost(cuts) for count in range(7) for cuts in combinations(range(1, 7), count))
    assert decoded(replace(problem, cost_only=True)).score.cost <= least + 1e-6


def test_a_stop_left_alone_joins_an_earlier_trip_that_passes_it():
    stops = Stop(1, (1,)), Stop(2, (2,)), Stop(3, (1,))
    problem = on_a_line([0, 10, -10, 5], stops, (Depot(0),), (Vehicle(0, (2,), 0, 0, 0, cost_per_minute=1),))
    assert decoded(problem).score.cost == 2 * 10 + 2 * 10


def test_one_key_turns_a_cheap_plan_into_a_quick_one():
    small, large = (Vehicle(0, (size,), 0, 0, 0, cost_per_minute=rate) for size, rate in ((1, 1), (2, 3)))
    problem = on_a_line([0, 10], (Stop(1, (1,)),) * 2, (Depot(0),), (small, large))
    assert decoded(problem, time_key=0.0).score[:3] == (0, 2 * 20, 2 * 20)
    assert decoded(problem, time_key=1.0).score[:3] == (0, 3 * 20, 20)


def test_the_loosest_limits_take_each_from_the_vehicle_that_it_binds_least():
    early = Vehicle(0, (1,), 0, 0, 0, available=60, deadline=600, shift_minutes=480)
    late = replace(early, available=120, deadline=900, shift_minutes=240)
    assert replace(late, **loosest_limits([early, late])) == replace(early, deadline=900)


def test_a_trip_loads_further_away_when_the_nearest_depot_is_short():
    depots = Depot(0, stock=(1,)), Depot(1)
    problem = on_a_line([0, 30, 5], (Stop(2, (2,)),), depots, (Vehicle(0, (2,), 0, 0, 0, cost_per_minute=1),))
    plan = decoded(problem)
    assert ([trip.depot for trip in plan.trips], plan.score.unserved) == ([1], 0)


def test_fuel_aboard_is_used_before_a_new_load():
    under_way = Vehicle(0, (2,), 2, None, 0, cargo=Cargo(0, ((0, 1),)), cost_per_minute=1)
    problem = on_a_line([0, 10, 12], (Stop(1, (1,)), Stop(1, (1,), carriers=(0,))), (Depot(0),), (under_way,))
    assert [(trip.depot, trip.stops) for trip in decoded(problem).trips] == [(None, (1,)), (0, (0,))]


@every_method
def test_a_method_improves_on_its_first_population(name):
    problem = random_points_problem(20)
    assert solved(name, problem, 10_000)[0].score.cost < solved(name, problem, 0)[0].score.cost


@every_method
def test_the_seed_decides_the_result(name):
    problem = random_points_problem(20)
    assert solved(name, problem, 2000) == solved(name, problem, 2000) != solved(name, problem, 2000, seed=1)


@every_method
def test_a_day_without_trucks_or_without_orders_has_an_empty_plan(name):
    fronts = solved(name, random_points_problem(2, trucks=0)), solved(name, random_points_problem(0))
    assert [(plan.trips, plan.score[:3]) for (plan,) in fronts] == [((), (2, 0, 0)), ((), (0, 0, 0))]


@every_method
def test_a_time_limit_that_has_passed_still_gives_a_plan(name):
    if name == "nsga2":
        pytest.importorskip("pymoo")
    shares = []
    budget, seed = Budget(10**9, seconds=0.0), np.random.SeedSequence(0)
    assert (
        BASELINES[name](random_points_problem(5), budget, seed, progress=shares.append)
        .front[0]
        .score.unserved
        == 0
    )
    assert shares == [0, 1]


@pytest.mark.parametrize("name", ["mopso", "pso", "nsga2", "aco"])
def test_a_warm_start_brings_the_order_of_the_earlier_plan(name):
    problem = random_points_problem(20)
    good = solved("aco", problem, 10_000)[0]
    assert solved(name, problem, 0, warm=WarmStart(good.trips))[0].score.cost <= good.score.cost + 1e-6


def test_keys_follow_the_trips_and_put_other_stops_last():
    keys = Decoder(random_points_problem(4)).keys_for([Trip(0, 0, (2, 0), ((1,), (1,)))])
    assert keys[:4].argsort().tolist() == [2, 0, 1, 3]


def test_nsga2_ranks_serving_more_above_any_saving():
    full, short = objectives([Score(0, 9000, 900), Score(1, 10, 1)])
    assert (full < short).all()


class ConstantRng:
    """A generator whose every draw is a quarter."""

    def random(self, shape):
        return np.full(shape, 0.25)


def test_a_move_adds_inertia_and_both_pulls_within_the_speed_limit_and_the_bounds():
    keys, velocities = np.array([[0.5, 0.1, 0.95]]), np.array([[0.1, 0.0, 0.2]])
    pbest, gbest = np.array([[0.6, 0.9, 0.95]]), np.array([[0.3, 0.9, 0.95]])
    keys, velocities = move(keys, velocities, pbest, gbest, 0.5, ConstantRng())
    free = 0.65 * 0.1 + 2 * 0.25 * 0.1 - 2 * 0.25 * 0.2
    assert velocities[0] == pytest.approx([free, 0.2, -0.65 * 0.2])
    assert keys[0] == pytest.approx([0.5 + free, 0.3, 1.0])


@pytest.mark.parametrize("done", [0.0, 0.2, 0.4])
def test_mutation_grows_rarer_and_smaller(done):
    keys = np.full((100_000, 2), 0.5)
    steps = (mutate(keys, done, np.random.default_rng(0)) - keys).sum(axis=1)
    power = (1 - done) ** 2  # the mean of r to this power is 1 / (power + 1)
    assert np.mean(steps != 0) == pytest.approx((1 - done) ** 5, abs=0.01)
    assert abs(steps[steps != 0]).mean() == pytest.approx(0.5 * (1 - 1 / (power + 1)), abs=0.01)
    assert steps.mean() == pytest.approx(0, abs=0.01)


@pytest.mark.parametrize(("cost", "minutes", "chance"), [(4, 5, 1), (6, 5, 0), (4, 6, 0.5)])
def test_pbest_follows_dominance_or_else_even_odds(cost, minutes, chance):
    rng = np.random.default_rng(0)
    taken = [replaces_pbest(Score(0, cost, minutes), Score(0, 5, 5), rng) for _ in range(2000)]
    assert np.mean(taken) == pytest.approx(chance, abs=0.04)


def test_ants_turn_in_proportion_to_the_weights():
    weights = np.array([[0, 1, 3], [1, 0, 1], [1, 1, 0], [2, 1, 1]], float)
    orders = aco.walk(weights, np.zeros(3, int), 20_000, np.random.default_rng(0)).argsort(axis=1)
    assert (orders == [0, 2, 1]).all(axis=1).mean() == pytest.approx(2 / 4 * 3 / 4, abs=0.01)


def test_trails_fade_except_along_the_walk_in_each_cluster():
    clusters, keys = np.arange(40) % 2, np.arange(40.0)
    expected = np.full((41, 40), 0.5 * 0.9)
    for before, stop in [(-1, 0), (-1, 1), *((stop, stop + 2) for stop in range(38))]:
        expected[before, stop] += 0.1
    assert aco.reinforce(np.full((41, 40), 0.5), keys, clusters) == pytest.approx(expected)
