from dataclasses import replace
from math import inf

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from optimizer.decode import decode_plan, score_of
from optimizer.encode import encode_problem, encode_trips
from optimizer.kernel.rng import thresholds
from optimizer.loading import fits
from optimizer.particle import Iteration, Particle, Weights, Workspace
from optimizer.plan import Trip
from optimizer.problem import Cargo, Depot, Problem, Stop, Vehicle
from optimizer.tuning import INSERTION_ORDERS
from tests.optimizer import reference
from tests.optimizer.problems import random_problem, with_replanning_rules

seeds = st.integers(0, 2**32)
weightings = st.sampled_from([Weights(1.0, 0.0), Weights(1.0, 2.0), Weights(0.001, 1.0)])
volumes = st.sampled_from([0, 0, 300, 500, 1000, 1500, 2000, 2500])
orders = st.lists(st.tuples(volumes, volumes, volumes).filter(any), min_size=1, max_size=3)


def iterated(problem, trips=(), weights=(1.0, 0.0), **iteration):
    """The particle after one iteration from these trips, and the best plan on its way."""
    model = encode_problem(problem)
    particle = Particle(
        Weights(*weights), np.random.default_rng(0), encode_trips(model, trips), encode_trips(model, trips)
    )
    best = Workspace(model).iterate(particle, Iteration(**iteration))
    return decode_plan(model, particle.position), decode_plan(model, best)


def value(score, weights):
    return weights.cost * score.cost + weights.minutes * score.minutes


def one_truck(vehicle, demands, stock=None):
    zeros = np.zeros((1, 1))
    stops = tuple(Stop(0, demand) for demand in demands)
    return Problem(zeros, zeros, stops, (Depot(0, stock=stock),), (vehicle,), products=3)


@given(orders, st.lists(volumes.filter(bool), min_size=1, max_size=5), st.booleans())
def test_orders_share_a_trip_exactly_when_brute_force_fits_them(demands, sizes, metered):
    vehicle = Vehicle(0, tuple(sizes), 0, 0, 0, metered=metered, single_trip=True)
    assume(metered or np.count_nonzero(demands) <= 5)
    _, plan = iterated(one_truck(vehicle, demands))
    assert (plan.score.unserved == 0) == reference.carries(vehicle, 0, demands)


@pytest.mark.parametrize("seed", range(40))
def test_a_nearly_full_truck_of_many_compartments_is_loaded_exactly_when_another_search_loads_it(seed):
    rng = np.random.default_rng(seed)
    sizes = tuple(10.0 * rng.integers(40, 110, 8))
    demand = tuple((rng.dirichlet([3] * 4) * sum(sizes) * rng.uniform(0.93, 1)).round())
    problem = replace(one_truck(Vehicle(0, sizes, 0, 0, 0), [demand]), products=4)
    assert (iterated(problem)[1].score.unserved == 0) == fits(demand, sizes)


@given(
    st.lists(st.tuples(st.integers(0, 1), st.sampled_from([500, 1000])), min_size=1, max_size=4), st.data()
)
def test_cargo_without_a_meter_serves_only_what_whole_compartments_add_up_to(cargo, data):
    amounts = st.sampled_from([0, 500, 1000, 1500])
    demands = data.draw(st.lists(st.tuples(amounts, amounts, st.just(0)).filter(any), min_size=1, max_size=2))
    vehicle = Vehicle(0, (1000,) * 4, 0, None, 0, cargo=Cargo(0, tuple(cargo)), metered=False)
    _, plan = iterated(one_truck(vehicle, demands, stock=(0, 0, 0)))
    assert (plan.score.unserved == 0) == reference.carries(vehicle, None, demands)


@given(seeds, weightings)
def test_a_stop_is_inserted_where_brute_force_finds_it_cheapest(seed, weights):
    problem = with_replanning_rules(random_problem(seed, stops=5, limited_stock=False), seed)
    _, earlier = iterated(replace(problem, stops=problem.stops[:-1]), steps=3)
    kept = [stop for trip in earlier.trips for stop in trip.stops]
    problem = replace(problem, stops=(*(problem.stops[stop] for stop in kept), problem.stops[-1]))
    trips = [replace(trip, stops=tuple(map(kept.index, trip.stops))) for trip in earlier.trips]
    options = reference.insertions(problem, reference.routes_of(problem, trips), len(kept))
    cheapest = min(reference.plan_value(problem, option, weights) for option in options)

    _, plan = iterated(problem, trips, weights)

    if cheapest == inf:
        assert plan.score.unserved > 0
    else:
        assert plan.score.unserved == 0
        assert value(plan.score, weights) == pytest.approx(cheapest, abs=1e-4)


@given(seeds, weightings, st.sampled_from(["inherited", "mutation"]))
def test_running_totals_equal_a_full_evaluation_after_many_moves(seed, weights, move):
    problem = with_replanning_rules(random_problem(seed, stops=9), seed)
    _, guide = iterated(problem, weights=weights, steps=20)
    leader = encode_trips(encode_problem(problem), guide.trips)
    leader.trucks[[stop for trip in guide.trips for stop in trip.stops]] = [
        trip.vehicle for trip in guide.trips for _ in trip.stops
    ]
    for plan in iterated(problem, weights=weights, steps=300, leader=leader, **{move: 3}):
        expected = reference.plan_value(problem, reference.routes_of(problem, plan.trips), weights)
        given_out = {s: sum(v) for trip in plan.trips for s, v in zip(trip.stops, trip.volumes, strict=True)}
        unserved = sum(
            s.priority * (sum(s.demand) - given_out.get(i, 0)) for i, s in enumerate(problem.stops)
        )
        assert value(plan.score, weights) == pytest.approx(expected, abs=1e-4)
        assert plan.score.unserved == pytest.approx(unserved, abs=1e-6)


@given(seeds)
def test_an_order_is_short_only_of_what_its_depot_has_run_out_of(seed):
    problem = random_problem(seed, stops=9)
    _, plan = iterated(problem, steps=300)
    for trip in plan.trips:
        drawn = sum(np.sum(other.volumes, axis=0) for other in plan.trips if other.depot == trip.depot)
        for stop, amounts in zip(trip.stops, trip.volumes, strict=True):
            for product in np.flatnonzero(np.less(amounts, problem.stops[stop].demand)):
                assert drawn[product] == problem.depots[trip.depot].stock[product]


@given(seeds)
def test_an_infeasible_start_is_repaired(seed):
    problem = random_problem(seed)
    everything = Trip(0, 0, tuple(range(6)), tuple(stop.demand for stop in problem.stops))
    _, plan = iterated(problem, [everything])
    assert reference.plan_value(problem, reference.routes_of(problem, plan.trips), (1, 0)) < inf


def test_a_trip_leaves_late_enough_not_to_wait_but_no_later():
    minutes = np.array([[0.0, 20], [20, 0]])
    stop, vehicle = Stop(1, (1,), opens=720, closes=780), Vehicle(0, (1,), 0, 0, 0, available=360)
    _, plan = iterated(Problem(minutes, minutes, (stop,), (Depot(0),), (vehicle,), early_per_minute=1))
    assert plan.trips[0].depart == 720 - 20


@pytest.mark.parametrize(("available", "depart"), [(399, 409), (400, 510), (499, 510), (505, 515)])
def test_no_loading_starts_during_a_depot_outage(available, depart):
    depot = Depot(0, load_minutes=10, outages=((400, 500),))
    vehicle = Vehicle(0, (1,), 0, 0, 0, available)
    zeros = np.zeros((1, 1))
    _, plan = iterated(Problem(zeros, zeros, (Stop(0, (1,)),), (depot,), (vehicle,)))
    assert plan.trips[0].depart == depart


def test_a_solution_keeps_its_score_when_it_is_only_repaired():
    problem = random_problem(3, stops=9)
    model = encode_problem(problem)
    _, plan = iterated(problem, steps=200)
    particle = Particle(Weights(1, 0), np.random.default_rng(1), *[encode_trips(model, plan.trips)] * 2)
    assert score_of(model, Workspace(model).iterate(particle, Iteration())) == pytest.approx(plan.score)


def test_the_insertion_orders_share_out_every_step():
    assert thresholds(order.share for order in INSERTION_ORDERS)[-1] == 1  # the kernel checks no index
