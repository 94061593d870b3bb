import subprocess
import sys
from dataclasses import replace
from functools import cache
from itertools import count, pairwise, permutations, product
from math import inf

import numpy as np
import pytest

from optimizer.budget import Budget
from optimizer.exact import UnsuitableError, limits, solve_exact
from optimizer.pareto import weakly_dominates
from optimizer.problem import Cargo, Depot, Problem, Stop, Transfers, Vehicle
from optimizer.swarm import solve
from optimizer.tuning import EXACT_FRONT_POINTS
from sim.planning.translation import Translation
from sim.results.audit import audit
from sim.results.figures.summary import summarise
from sim.roads.open_roads import OpenRoads
from sim.world.dispatcher import initial_snapshot, play_plan
from tests.optimizer import reference
from tests.optimizer.problems import random_problem
from tests.sim.days import random_day

SEED = np.random.SeedSequence(0)
TRUCK = Vehicle(home=0, compartments=(2000,), start=0, standing_at=0, end=0, cost_per_minute=1)


def exact(problem, seconds=None):
    return solve_exact(problem, Budget(0, seconds), SEED)


def at_home(problem):
    vehicles = (replace(v, start=v.home, standing_at=v.home, cargo=None) for v in problem.vehicles)
    return replace(problem, vehicles=tuple(vehicles))


def on_a_line(positions, stops, vehicles=(TRUCK,), depots=None, **rules):
    minutes = np.abs(np.subtract.outer(positions, positions)).astype(float)
    return Problem(minutes, minutes, tuple(stops), depots or (Depot(0),), tuple(vehicles), **rules)


def routes_serving(problem, depot_of):
    """Every order of these stops, cut into trips in every way that loads each at its given depot."""
    for order in permutations(depot_of):
        for cuts in product([False, True], repeat=max(0, len(order) - 1)):
            trips = []
            for stop, cut in zip(order, (True, *cuts), strict=False):
                if cut or trips[-1][0] != depot_of[stop]:
                    trips.append((depot_of[stop], (), ()))
                depot, stops, volumes = trips[-1]
                trips[-1] = depot, (*stops, stop), (*volumes, problem.stops[stop].demand)
            yield tuple(trips)


def brute_force(problem, weights):
    """The least (unserved volume, weighted cost and time) over all plans of whole orders."""
    trucks, plain = range(len(problem.vehicles)), reference.route_value
    value = cache(lambda truck, route: plain(problem, truck, route, weights))

    def unserved(choice):
        left_out = (stop for stop, chosen in zip(problem.stops, choice, strict=True) if chosen is None)
        return sum(stop.priority * sum(stop.demand) for stop in left_out)

    def best_route(truck, choice):
        depot_of = {stop: chosen[1] for stop, chosen in enumerate(choice) if chosen and chosen[0] == truck}
        return min(routes_serving(problem, depot_of), key=lambda route: value(truck, route))

    best, sources = (inf, inf), [None, *product(trucks, range(len(problem.depots)))]
    with pytest.MonkeyPatch.context() as patch:  # so that each route's linear programme is solved once
        patch.setattr(reference, "route_value", lambda _, truck, route, __: value(truck, route))
        for choice in sorted(product(sources, repeat=len(problem.stops)), key=unserved):
            if unserved(choice) > best[0]:
                break
            total = reference.plan_value(problem, [best_route(truck, choice) for truck in trucks], weights)
            best = min(best, (unserved(choice), total)) if total < inf else best
    return best


@pytest.mark.parametrize("seed", range(1, 8))
def test_both_ends_of_the_front_match_brute_force(seed):
    problem = at_home(random_problem(seed, stops=3))
    problem = replace(problem, vehicles=problem.vehicles[:2])
    unserved, cost = brute_force(problem, (1, 0))
    try:
        solution = exact(problem)
    except UnsuitableError:
        assert unserved > 0
        assert any(depot.stock for depot in problem.depots)
        return
    cheapest, quickest = solution.front[0].score, solution.front[-1].score
    assert solution.proven
    assert (cheapest.unserved, cheapest.cost, solution.bound) == pytest.approx((unserved, cost, cost))
    assert (quickest.unserved, quickest.minutes) == pytest.approx(brute_force(problem, (0, 1)))


@pytest.mark.parametrize("seed", range(12))
def test_the_swarm_beats_neither_end_of_the_front(seed):
    problem = at_home(random_problem(seed, stops=4, limited_stock=False))
    front = [plan.score for plan in exact(problem).front]
    for plan in solve(problem, Budget(2000), SEED).front:
        assert plan.score.unserved >= front[0].unserved - 1e-6
        if plan.score.unserved <= front[0].unserved + 1e-6:
            assert plan.score.cost >= front[0].cost - 1e-6
            assert plan.score.minutes >= front[-1].minutes - 1e-6
    assert all(one.cost < other.cost and not weakly_dominates(one, other) for one, other in pairwise(front))


@pytest.mark.parametrize("seed", range(20))
def test_the_simulator_plays_each_plan_at_its_stated_score(seed):
    scenario = random_day(seed, events=False)
    open_roads = OpenRoads.of(scenario)
    translation = Translation(initial_snapshot(scenario, open_roads), cut_first=True)
    problem = translation.problem()
    # A few stops keep the test short, and the stock then suffices more often.
    problem = replace(problem, stops=problem.stops[:5])
    try:
        front = exact(problem).front
    except UnsuitableError:
        assert any(depot.stock for depot in problem.depots)
        return
    for plan in front:
        records = play_plan(scenario, open_roads, translation.from_optimizer(plan))
        audit(scenario, records)
        summary = summarise(scenario, records, "detour", 0)
        planned = sum(np.sum(trip.volumes) for trip in plan.trips)
        cost = summary["cost"]["total"] - summary["cost"]["depots"]
        assert (summary["delivered_volume"], cost, summary["delivery_minutes"]) == pytest.approx(
            (planned, plan.score.cost, plan.score.minutes), abs=1e-3
        )


def test_the_front_holds_a_plan_that_no_weighting_would_choose():
    # One stop, 10 minutes out, and trucks that unload in 30, 25 and 10 minutes.
    trucks = [
        replace(TRUCK, fixed_cost=fixed, unload_minutes_per_volume=minutes / 1000)
        for fixed, minutes in [(0, 30), (15, 25), (20, 10)]
    ]
    problem = on_a_line([0, 10], [Stop(1, (1000,))], trucks)
    assert [plan.score[1:3] for plan in exact(problem).front] == [(20, 50), (35, 45), (40, 30)]
    assert [plan.score[1:3] for plan in exact(replace(problem, cost_only=True)).front] == [(20, 50)]


def test_a_long_front_is_capped_and_keeps_its_ends():
    trucks = [replace(TRUCK, fixed_cost=n, unload_minutes_per_volume=(20 - n) / 1000) for n in range(21)]
    front = exact(on_a_line([0, 10], [Stop(1, (1000,))], trucks)).front
    assert len(front) == EXACT_FRONT_POINTS
    assert (front[0].score[1:3], front[-1].score[1:3]) == ((20, 40), (40, 20))


def test_a_tie_on_cost_goes_to_the_quicker_plan():
    trucks = [replace(TRUCK, unload_minutes_per_volume=rate) for rate in (0.03, 0.01, 0.02)]
    (plan,) = exact(on_a_line([0, 10], [Stop(1, (1000,))], trucks, cost_only=True)).front
    assert plan.trips[0].vehicle == 1


def test_a_trip_leaves_at_the_earliest_time_that_avoids_waiting():
    (plan,) = exact(on_a_line([0, 10], [Stop(1, (1000,), opens=100, closes=200)])).front
    assert plan.trips[0].depart == 90


def test_a_shift_limit_pushes_the_first_trip_back():
    stops = [Stop(1, (2000,), closes=10), Stop(1, (2000,), opens=200, closes=200)]
    problem = on_a_line([0, 10], stops, [replace(TRUCK, shift_minutes=150)], late_per_minute=2)
    (plan,) = exact(problem).front
    assert [trip.depart for trip in plan.trips] == [210 - 150, 190]
    assert plan.score.cost == 40 + 2 * 60


def test_a_truck_drives_empty_to_a_partner_unless_it_makes_a_single_trip():
    depots = Depot(0, opens=500), Depot(1)
    problem = on_a_line([0, 10, 15], [Stop(2, (1000,), closes=15)], depots=depots, late_per_minute=1)
    (trip,) = exact(problem).front[0].trips
    assert (trip.depot, trip.set_off, trip.depart) == (1, 0, 10)
    (trip,) = exact(replace(problem, vehicles=(replace(TRUCK, single_trip=True),))).front[0].trips
    assert (trip.depot, trip.set_off, trip.depart) == (0, None, 500)


def test_priority_decides_which_order_is_left_out():
    stops = [Stop(1, (2000,)), Stop(2, (900,), priority=3)]
    (plan,) = exact(on_a_line([0, 10, 50], stops, [replace(TRUCK, single_trip=True)])).front
    assert plan.score[:3] == (2000, 100, 100)


def test_a_stop_that_orders_nothing_is_still_visited():
    assert exact(on_a_line([0, 10], [Stop(1, (0,))])).front[0].score[:3] == (0, 20, 20)


@pytest.mark.parametrize(("volume", "runs"), [(1500, 0), (1400, 1), (400, 2)])
def test_debts_are_netted_and_paid_in_whole_runs(volume, runs):
    stops = [Stop(2, (1500,), owner=1), Stop(3, (volume,), owner=0)]
    trucks = TRUCK, replace(TRUCK, home=1, start=1, standing_at=1, end=1)
    tankers = Transfers(1000, np.array([[0, 7.0], [7.0, 0]]), np.zeros((2, 2, 1)))
    problem = on_a_line([0, 100, 5, 95], stops, trucks, (Depot(0), Depot(1)), transfers=tankers)
    assert exact(problem).front[0].score.cost == 20 + 7 * runs


def test_trucks_share_a_depots_stock():
    stops, depots = [Stop(2, (2000,))] * 2, (Depot(0, stock=(3000,)), Depot(1))
    (plan,) = exact(on_a_line([0, 40, 10], stops, [TRUCK] * 2, depots)).front
    assert sorted(trip.depot for trip in plan.trips) == [0, 1]
    assert plan.score.cost == 10 + 30 + 30 + 10


def test_short_stock_is_accepted_if_the_order_left_out_could_not_be_visited_anyway():
    stops = [Stop(1, (500,)), Stop(1, (500,), closes=5)]
    solution = exact(on_a_line([0, 10], stops, depots=(Depot(0, stock=(700,)),), hard_windows=True))
    assert (solution.front[0].score[:3], solution.proven) == ((500, 20, 20), True)


def test_short_stock_is_accepted_if_no_depot_has_any_of_the_order_left_out():
    stops = [Stop(1, (500, 0)), Stop(1, (0, 300))]
    solution = exact(on_a_line([0, 10], stops, depots=(Depot(0, stock=(700, 0)),), products=2))
    assert (solution.front[0].score[:3], solution.proven) == ((300, 20, 20), True)


@pytest.mark.parametrize(("stops", "vehicles"), [([], [TRUCK]), ([Stop(1, (500,))], [])])
def test_a_day_with_nothing_to_do_has_an_empty_plan(stops, vehicles):
    solution = exact(on_a_line([0, 10], stops, vehicles))
    assert solution.proven
    assert [(plan.trips, plan.score[:3]) for plan in solution.front] == [((), (500 * len(stops), 0, 0))]


def test_the_same_day_gives_the_same_front():
    problem = at_home(random_problem(1, stops=5, limited_stock=False))
    assert exact(problem) == solve_exact(problem, Budget(99), np.random.SeedSequence(5), prefer="time")


def test_wherever_time_runs_out_the_bound_and_the_plan_enclose_the_optimum(monkeypatch):
    problem = replace(at_home(random_problem(1, stops=5, limited_stock=False)), cost_only=True)
    optimum, stages = exact(problem).front[0].score, set()
    for allowed in (4**power for power in range(7)):
        readings = count()

        def check(time_limit, readings=readings, allowed=allowed):
            if time_limit._ends < inf and next(readings) >= allowed:
                raise limits.OutOfTimeError
            return inf

        monkeypatch.setattr(limits.TimeLimit, "check", check)
        solution = exact(problem, seconds=1)
        stages.add(solution.proven)
        assert solution.front[0].score[:2] >= (optimum.unserved, optimum.cost - 1e-6)
        assert solution.bound is None or solution.bound <= optimum.cost + 1e-6
    assert stages == {False, True}


def test_with_no_time_at_all_there_is_still_a_plan():
    solution = exact(on_a_line([0, 10], [Stop(1, (500,))]), seconds=0)
    assert (solution.front[0].score[:3], solution.bound, solution.proven) == ((0, 20, 20), None, False)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"stops": (Stop(1, (500,)),) * 13}, "at most 12 stops, and this day has 13"),
        ({"depots": (Depot(0),) * 5}, "at most 4 depots, and this day has 5"),
        ({"stops": (Stop(1, (1,)),) * 9}, "at most 120,000 trips for a truck, and this day's 9 stops"),
        ({"vehicles": (replace(TRUCK, start=1, standing_at=None),)}, "vehicle 0 is not empty at home"),
        ({"vehicles": (replace(TRUCK, cargo=Cargo(0, ((0, 500),))),)}, "vehicle 0 is not empty at home"),
        ({"depots": (Depot(0, stock=(300,)),)}, "whole orders only"),
    ],
)
def test_an_unsuitable_day_is_refused(changes, message):
    with pytest.raises(UnsuitableError, match=message):
        exact(replace(on_a_line([0, 10], [Stop(1, (500,))]), **changes))


def test_importing_the_error_does_not_import_the_solver_library():
    code = (
        "import sys; from optimizer.exact import UnsuitableError; sys.exit('scipy.optimize' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
