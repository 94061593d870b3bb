from dataclasses import replace
from itertools import pairwise
from math import inf

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from optimizer.budget import Budget
from optimizer.clustering import nearest_depots
from optimizer.parameters import DEFAULT
from optimizer.pareto import weakly_dominates
from optimizer.plan import Trip
from optimizer.problem import Depot, Problem, Stop, Vehicle
from optimizer.search import WarmStart
from optimizer.swarm import solve
from tests.optimizer import reference
from tests.optimizer.problems import random_problem

seeds = st.integers(0, 2**32)


def solved(problem, steps=4000, seed=0, **options):
    return solve(problem, Budget(steps), np.random.SeedSequence(seed), **options)


def every_plan(problem, routes, stop=0):
    """Every feasible way to serve the whole of each stop from `stop` on."""
    if stop == len(problem.stops):
        yield routes
        return
    for option in reference.insertions(problem, routes, stop):
        yield from every_plan(problem, option, stop + 1)


@settings(max_examples=25)
@given(seeds)
def test_the_cheapest_plan_of_a_tiny_day_is_the_one_that_enumeration_finds(seed):
    problem = random_problem(seed, stops=2, limited_stock=False)
    plans = every_plan(problem, [[] for _ in problem.vehicles])
    optimum = min(reference.plan_value(problem, routes, (1, 0)) for routes in plans)
    found = solved(problem).front[0].score
    assert (found.cost if found.unserved == 0 else inf) == pytest.approx(optimum, abs=1e-4)


@settings(max_examples=20)
@given(seeds)
def test_the_front_trades_cost_for_time(seed):
    scores = [plan.score for plan in solved(random_problem(seed, stops=10)).front]
    assert len({round(score.unserved, 4) for score in scores}) == 1
    assert all(a.cost < b.cost and a.minutes > b.minutes for a, b in pairwise(scores))


def test_threads_do_not_change_the_result():
    problem = random_problem(7, stops=14)
    alone = solved(problem, 50_000)
    assert [solved(problem, 50_000, threads=threads) for threads in (2, 3)] == [alone, alone]


@settings(max_examples=20)
@given(seeds)
def test_a_warm_search_never_loses_the_plan_that_it_starts_from(seed):
    problem = random_problem(seed, stops=10)
    good = solved(problem).front[0]
    again = solved(problem, steps=10, seed=1, warm=WarmStart(good.trips)).front[0]
    assert weakly_dominates(again.score, good.score._replace(minutes=inf))


def test_a_stop_is_clustered_to_the_nearest_depot_of_its_alliance():
    line = np.array([0.0, 10, 20, 19])
    minutes = abs(line[:, None] - line)
    depots = Depot(0), Depot(1), Depot(2, alliance=1)
    problem = Problem(minutes, minutes, (Stop(3, (1,), owner=0), Stop(3, (1,), owner=2)), depots, ())
    assert nearest_depots(problem, minutes).tolist() == [1, 2]


@pytest.mark.parametrize(("clustering", "depot"), [(True, 1), (False, 0)])
def test_clustering_first_loads_a_stop_at_its_nearest_depot_though_another_is_cheaper(clustering, depot):
    # By way of depot 1 the truck drives 12 + 2 + 10 minutes, and from its home 10 + 10.
    line = np.array([0.0, 12, 10])
    minutes = abs(line[:, None] - line)
    truck = Vehicle(0, (9,), 0, 0, 0, cost_per_minute=1)
    problem = Problem(minutes, minutes, (Stop(2, (1,)),), (Depot(0), Depot(1)), (truck,))
    (plan,) = solved(problem, steps=0, parameters=replace(DEFAULT, clustering=clustering)).front
    assert [trip.depot for trip in plan.trips] == [depot]


def test_a_day_without_trucks_or_without_orders_has_an_empty_plan():
    zeros = np.zeros((1, 1))
    no_trucks = solved(Problem(zeros, zeros, (Stop(0, (5,), priority=2),), (Depot(0),), ())).front
    no_orders = solved(Problem(zeros, zeros, (), (Depot(0),), (Vehicle(0, (9,), 0, 0, 0),))).front
    assert [(plan.trips, plan.score[:3]) for plan in (*no_trucks, *no_orders)] == [
        ((), (10, 0, 0)),
        ((), (0, 0, 0)),
    ]


def test_a_warm_start_does_not_serve_an_order_that_has_grown_with_its_old_volume():
    zeros = np.zeros((1, 1))
    problem = Problem(zeros, zeros, (Stop(0, (4, 4)),), (Depot(0),), (Vehicle(0, (9,), 0, 0, 0),), products=2)
    warm = WarmStart([Trip(0, 0, (0,), ((4, 0),))])
    (plan,) = solve(problem, Budget(100), np.random.SeedSequence(0), warm=warm).front
    assert (plan.trips, plan.score.unserved) == ((), 8)  # two products do not fit its one compartment
