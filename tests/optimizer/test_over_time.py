"""Long trips of top-ups over several days, and legs that change little by little."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from optimizer.budget import Budget
from optimizer.problem import Depot, Parts, Prices, Problem, Sales, Station, Stop, Tank, TimedLegs, Vehicle
from optimizer.swarm import solve
from tests.optimizer.test_kernel import iterated

DAY = 1440.0


def ring_of_tanks(count, daily=7):
    """Stations on a circle through the depot, which sell only after noon, for five days.

    Each holds two days' sales and starts with one. A truck has each morning, and time for one loading.
    """
    angles = np.arange(count + 1) * 2 * np.pi / (count + 1)
    km = cdist(*[100 * np.column_stack([np.cos(angles), np.sin(angles)])] * 2)
    tank = Tank(
        capacity=2 * daily, level=daily, sales_per_hour=daily / 24, until=5 * DAY, demand=5 * daily,
        whole_demand=5 * daily,
    )  # fmt: skip
    stop = Stop(0, (0.0,), parts=Parts.ANY, most_visits=4, tops_up=True, cutoff=5 * DAY)
    truck = Vehicle(0, (2000.0,), 0, 0, 0, cost_per_km=1)
    return Problem(
        km / 10,
        km,
        tuple(replace(stop, place=index + 1, station=index) for index in range(count)),
        (Depot(0, load_minutes=400),),
        tuple(replace(truck, available=day * DAY, deadline=day * DAY + 720) for day in range(5)),
        stations=(Station((tank,)),) * count,
        sales=Sales(np.arange(13) * DAY / 2, 24.0 * (np.arange(13)[None] // 2)),
        prices=Prices(lost_sale=1e6),
        cost_only=True,
    )


@pytest.mark.parametrize("seed", range(2))
def test_long_trips_of_top_ups_come_on_the_fewest_days(seed):
    # Each tank needs four days' sales, so two visits, and it must be empty at both: on days 2 and 4.
    count = 30
    plan = solve(ring_of_tanks(count), Budget(2_000), np.random.SeedSequence(seed)).front[0]
    assert [trip.vehicle for trip in plan.trips] == [1, 3]
    assert {volumes for trip in plan.trips for volumes in trip.volumes} == {(14.0,)}
    assert plan.score.cost == pytest.approx(2 * (count + 1) * 200 * np.sin(np.pi / (count + 1)))


@pytest.mark.parametrize(("closes", "depart", "cost"), [(np.inf, 150, 20), (60, 0, 40)])
def test_a_trip_waits_out_a_slowly_ending_rush_hour_unless_it_would_be_late(closes, depart, cost):
    # The way out takes 30 minutes until 100, and falls to 10 by 150 in 100 steps. The way back takes 10.
    steps = [(100 + step / 2, 30 - step / 5, 0, -np.inf) for step in range(1, 101)]
    segments = np.array([(0, 30, 0, -np.inf), *steps, (np.inf, 0, 0, 0)])
    minutes = 10 - 10 * np.eye(2)
    problem = Problem(
        minutes, 0 * minutes, (Stop(1, (1,), closes=closes),), (Depot(0),),
        (Vehicle(0, (1,), 0, 0, 0, cost_per_minute=1),), late_per_minute=1,
        timed_legs=TimedLegs(np.array([[-1, 0], [-1, -1]], np.int32), segments),
    )  # fmt: skip
    _, plan = iterated(problem)
    assert (plan.trips[0].depart, plan.score.cost) == pytest.approx((depart, cost))


def test_two_trucks_do_not_top_up_one_small_tank_on_one_morning():
    # Each truck holds a tank and a half, so the room that one tank leaves invites half of another.
    problem = ring_of_tanks(14)
    trucks = tuple(replace(truck, compartments=(21.0,)) for truck in problem.vehicles for _ in range(10))
    plan = solve(replace(problem, vehicles=trucks), Budget(200), np.random.SeedSequence(0)).front[0]
    visits = [(trip.depart // DAY, stop) for trip in plan.trips for stop in trip.stops]
    assert plan.score.shortage == pytest.approx(0)
    assert len(visits) == len(set(visits))
