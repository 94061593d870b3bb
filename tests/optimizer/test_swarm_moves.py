"""The phases of the swarm: its size, what its particles take from other plans, and its explorers."""

from dataclasses import replace
from math import hypot, inf

import numpy as np
import pytest

from optimizer.budget import Budget, Generation
from optimizer.decode import decode_plan
from optimizer.encode import encode_problem, encode_trips
from optimizer.explorers import Explorers
from optimizer.parameters import DEFAULT, start_temperature, swarm_size
from optimizer.pareto import Archive
from optimizer.particle import Iteration, Particle, Weights, Workspace, differing_orders
from optimizer.plan import Score
from optimizer.problem import Depot, Transfers
from optimizer.swarm import solve
from optimizer.weighting import Weighting
from tests.optimizer.test_large_plans import length, on_a_plane, scattered, trip, truck

# Two villages, east and west, each with two pairs of stops. A truck takes two stops.
VILLAGES = [(0, 0), *((side * x, y) for side in (1, -1) for y in (10, -10) for x in (100, 101))]
GOOD_EAST, POOR_EAST = [(0, 1), (2, 3)], [(0, 2), (1, 3)]
GOOD_WEST, POOR_WEST = [(4, 5), (6, 7)], [(4, 6), (5, 7)]


@pytest.fixture
def model():
    return encode_problem(on_a_plane(np.array(VILLAGES, float), [truck(2)] * 4))


def after(model, start, **iteration):
    particle = Particle(Weights(1, 0), np.random.default_rng(0), start, start)
    return Workspace(model).iterate(particle, Iteration(**iteration))


def plan(model, routes):
    return after(model, encode_trips(model, [trip(*each) for each in enumerate(routes)]))


@pytest.mark.parametrize(("seed", "routes"), [(0, GOOD_EAST + GOOD_WEST), (4, POOR_EAST + POOR_WEST)])
def test_a_move_takes_the_leaders_routes_in_one_area_whatever_they_cost(model, seed, routes):
    own, leader = plan(model, POOR_EAST + GOOD_WEST), plan(model, POOR_WEST + GOOD_EAST)
    moved = after(model, own, inherited=4, leader=leader, focus=np.array([seed]))
    assert sorted(each.stops for each in decode_plan(model, moved).trips) == routes


@pytest.mark.parametrize("leaders", [POOR_WEST + GOOD_EAST, GOOD_EAST + POOR_WEST])
def test_combining_keeps_the_better_routes_of_each_group_whichever_trucks_have_them(model, leaders):
    own, leader = plan(model, POOR_EAST + GOOD_WEST), plan(model, leaders)
    combined = decode_plan(model, after(model, own, leader=leader, combine=True))
    assert sorted(each.stops for each in combined.trips) == GOOD_EAST + GOOD_WEST
    assert combined.score.cost == pytest.approx(4 * (hypot(100, 10) + 1 + hypot(101, 10)))


@pytest.mark.parametrize("seed", range(5))
def test_combining_finds_the_best_choice_of_groups(seed):
    problem, rng = scattered(seed), np.random.default_rng(seed)
    model = encode_problem(problem)
    # In each plan, every 12 stops are shared by two trucks at random.
    plans = [[12 * (n // 2) + half for n, half in enumerate(halves)] for halves in (
        [half for _ in range(5) for half in rng.permutation(12).reshape(2, 6)] for _ in range(2)
    )]  # fmt: skip
    lengths = [[length(problem, [trip(0, stops)]) for stops in routes] for routes in plans]
    least = np.reshape(lengths, (2, 5, 2)).sum(axis=2).min(axis=0).sum()
    combined = after(model, plan(model, plans[0]), leader=plan(model, plans[1]), combine=True)
    assert length(problem, decode_plan(model, combined).trips) == pytest.approx(least)


@pytest.mark.parametrize("halving_steps", [0, inf])
def test_a_particle_combines_with_its_best_once_it_is_cool(monkeypatch, halving_steps):
    asked, iterate = [], Workspace.iterate
    monkeypatch.setattr(Workspace, "iterate", lambda *given: asked.append(given[2]) or iterate(*given))
    # Ten generations, in which the temperature halves from 512 to 0.5. Three of them end below 3.
    parameters = replace(
        DEFAULT, most_particles=1, halving_steps=halving_steps, hottest=512, coldest=0.5, quench=1e-9,
        combining_below=3,
    )  # fmt: skip
    problem = replace(scattered(0), cost_only=True)
    solve(problem, Budget(8_000), np.random.SeedSequence(0), parameters=parameters)
    assert [each.held for each in asked if each.combine] == [None] * 3


def test_two_plans_differ_only_on_the_routes_that_they_do_not_share(model):
    one, other = plan(model, POOR_EAST + GOOD_WEST), plan(model, GOOD_WEST + GOOD_EAST)
    assert differing_orders(model, one, other).tolist() == [0, 1, 2, 3]


@pytest.mark.parametrize(("steps", "size"), [(767, 1), (768, 2), (3_071, 2), (3_072, 4), (10**9, 16)])
def test_the_swarm_grows_with_the_root_of_the_budget(model, steps, size):
    assert swarm_size(model, Budget(steps), DEFAULT) == size  # two need 3 * 8**2 * 2**2 steps


@pytest.mark.parametrize(("single_trip", "size"), [(True, 2), (False, 1)])
def test_a_time_limit_affords_fewer_particles_where_trucks_reload(single_trip, size):
    problem = on_a_plane(np.array(VILLAGES, float), [replace(truck(2), single_trip=single_trip)] * 4)
    assert swarm_size(encode_problem(problem), Budget(0, 0.0125), DEFAULT) == size  # 1,000 steps, or 500


@pytest.mark.parametrize(("run_cost", "is_warm", "expected"), [(50, False, 2), (0, False, 3), (50, True, 1)])
def test_a_first_plan_starts_cooler_where_tanker_runs_cost_something(run_cost, is_warm, expected):
    problem = replace(
        on_a_plane(np.array(VILLAGES, float), [truck(2)] * 4),
        depots=(Depot(0), Depot(1)),
        transfers=Transfers(10, run_cost * (1 - np.eye(2)), np.zeros((2, 2, 1))),
    )
    parameters = replace(DEFAULT, warm_hottest=1, transfers_hottest=2, hottest=3)
    model = encode_problem(problem)
    assert start_temperature(model, 2, encode_trips(model, []), parameters, is_warm=is_warm) == expected


def test_a_swarm_that_moves_ends_with_two_particles_and_is_the_same_on_any_threads():
    problem, eight = scattered(0), replace(DEFAULT, steps_per_pair=0.001, most_particles=8)
    alone, together = (
        solve(problem, Budget(12_000), np.random.SeedSequence(0), threads=threads, parameters=eight)
        for threads in (1, 3)
    )
    assert alone == together
    assert len(alone.swarm) == 2
    assert alone.front[0].score.cost == pytest.approx(length(problem, alone.front[0].trips))


@pytest.mark.parametrize(("capacity", "scale"), [(6, 1), (60, 2)])
def test_moves_are_smaller_and_cooler_and_come_more_often_on_long_trips(monkeypatch, capacity, scale):
    asked, iterate = [], Workspace.iterate
    monkeypatch.setattr(Workspace, "iterate", lambda *given: asked.append(given[2]) or iterate(*given))
    problem = replace(scattered(0), vehicles=(truck(capacity),) * 14, cost_only=True)
    # Two particles, ten generations of 800 steps, and nothing but mutations of up to all 60 stops.
    parameters = replace(
        DEFAULT, steps_per_pair=0.001, most_particles=2, annealing=(0.2, 0), mutation_chance=1e9,
        mutation_size=1, reheated=0.5,
    )  # fmt: skip
    solve(problem, Budget(8_000), np.random.SeedSequence(0), parameters=parameters)
    mutations = [each.mutation for each in asked if each.mutation]
    assert len(mutations) == 2 * 8 * scale**2
    assert 30 / scale**2 < max(mutations) <= 60 / scale**2
    assert (asked[-1].start_temperature, asked[-1].steps) == (0.5 / scale, 400 / scale**2)


def test_a_generation_is_divided_between_the_phases_that_it_lies_in():
    generation = Generation(100, 0.4, 0.6)
    assert generation.within(0.0, 0.45) == pytest.approx((25, 0.4 / 0.45, 1.0))
    assert generation.within(0.45, 0.95) == pytest.approx((75, 0.0, 0.3))
    assert generation.within(0.6, 1.0) is generation.within(0.5, 0.5) is None
    assert Generation(100, 0.0, 0.0).within(0.0, 0.5) == (100, 0.0, 0.0)  # a time limit's first


def test_an_explorer_aims_between_two_neighbours_and_mostly_at_the_wider_gap(model):
    front = [Score(0, 100, 500), Score(0, 110, 490), Score(0, 290, 445)]  # gaps of 10 by 10, and 180 by 45
    weighting, rng = Weighting(model, "cost"), np.random.default_rng(0)
    weighting.scale_by(front[0])
    rates = [round(own.minutes / own.cost, 6) for own in (weighting.between(front, rng) for _ in range(500))]
    assert set(rates) == {1, 4}
    assert rates.count(4) / 500 == pytest.approx(90 / (90 + 10), abs=0.05)


def explorers_rounds(model, budget, prefer, steps, **changes):
    """For each round, the steps of an explorer, and each one's weight of time against cost."""
    parameters = replace(
        DEFAULT, **{"most_particles": 1, "explorer_steps": 100 / 258, **changes}
    )  # 100 steps
    explorers = Explorers(model, budget, parameters, Weighting(model, prefer))
    rounds = explorers.rounds(Generation(steps, 0.0, 1.0), Archive(), np.random.default_rng(0))
    return [(iteration.steps, *(own.minutes / own.cost for own in aims)) for aims, iteration in rounds]


@pytest.mark.parametrize(("prefer", "ratios"), [("cost", [2, 8, 32]), ("time", [4, 1, 0.25])])
def test_a_short_search_has_one_explorer_that_goes_to_the_far_end(model, prefer, ratios):
    rounds = explorers_rounds(model, Budget(5_000), prefer, 300, toward_time=(1, 64), toward_cost=(8, 1 / 8))
    assert rounds == [(100, pytest.approx(ratio)) for ratio in ratios]


@pytest.mark.parametrize(
    ("steps", "prefer", "particles"), [(100_000, "cost", 1), (5_000, "balanced", 1), (5_000, "cost", 2)]
)
def test_any_other_search_has_a_pair_of_explorers(model, steps, prefer, particles):
    rounds = explorers_rounds(model, Budget(steps), prefer, 400, most_particles=particles)
    assert [(steps, len(ratios)) for steps, *ratios in rounds] == [(100, 2)] * 2


def test_under_a_time_limit_a_single_explorer_counts_each_step_as_two(model):
    assert [steps for steps, _ in explorers_rounds(model, Budget(0, 0.1), "cost", 400)] == [100, 100]


@pytest.mark.parametrize(
    ("steps", "scouted_stops", "share"), [(5_000, 16, 0.1), (5_000, 2, 0.1 * 2 / 8), (100_000, 2, 0.1)]
)
def test_a_single_explorer_gets_less_of_a_large_days_search(model, steps, scouted_stops, share):
    parameters = replace(DEFAULT, most_particles=1, scouting=0.1, scouted_stops=scouted_stops)
    assert Explorers(model, Budget(steps), parameters, Weighting(model, "cost")).share == pytest.approx(share)
