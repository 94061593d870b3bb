"""Every search comes to an end, whatever its clock does and however little there is to do."""

from dataclasses import replace
from itertools import count, islice

import numpy as np
import pytest

from optimizer.baselines import BASELINES
from optimizer.budget import Budget, generations
from optimizer.problem import Depot, Problem, Stop, Vehicle
from optimizer.swarm import solve
from optimizer.tuning import GENERATIONS

MINUTES = np.array([[0.0, 10], [10, 0]])
ONE_ORDER = Problem(MINUTES, MINUTES, (Stop(1, (5,)),), (Depot(0),), (Vehicle(0, (9,), 0, 0, 0),))
SEARCHES = {"imopso": solve, **BASELINES}
MAX_READINGS = 500


def clock_of(reading):
    """A clock whose nth reading is `reading(n)`. It fails a search that would hang."""
    calls = count()

    def clock():
        call = next(calls)
        assert call < MAX_READINGS
        return reading(call)

    return clock


@pytest.fixture(params=SEARCHES)
def search(request):
    if request.param == "nsga2":
        pytest.importorskip("pymoo")
    return SEARCHES[request.param]


def test_generations_use_the_whole_budget():
    assert sum(generation.steps for generation in generations(Budget(1001), 0.0)) == 1001


@pytest.mark.parametrize(
    "reading",
    [lambda n: 0.0, lambda n: n * 1e-12, lambda n: n * 1e-6, lambda n: n // 7 * 0.25, lambda n: -n],
    ids=["still", "almost still", "steps take no time", "coarse", "backward"],
)
def test_generations_advance_to_the_end_under_any_clock(reading):
    timed = list(generations(Budget(0, 1.0, clock_of(reading)), 0.0))
    shares = [generation.begins for generation in timed]
    assert shares == sorted(set(shares))
    assert 0.9 < timed[-1].ends <= 1
    assert max(generation.steps for generation in timed) < 2**31


def test_a_working_clock_alone_sizes_the_generations():
    """Saved readings must give the same steps for ever, or a saved run would not replay."""
    step_seconds = 2**-24  # 17 million steps a second
    steps = [100, 1000, 10_000, 100_000, 1_000_000, 2**21, 2**21]  # tenfold, up to 1/8 s
    clock = clock_of(lambda n: sum(steps[:n]) * step_seconds)
    timed = generations(Budget(0, GENERATIONS / 8, clock), 0.0)
    assert [generation.steps for generation in islice(timed, len(steps))] == steps


@pytest.mark.parametrize(
    ("changes", "unserved"),
    [
        ({}, 0),
        ({"depots": (Depot(0, stock=(0,)),)}, 5),
        ({"minutes": np.where(MINUTES > 0, np.inf, 0)}, 5),
    ],
    ids=["one order", "no stock", "no road"],
)
def test_a_search_ends_under_a_clock_that_stands_still(search, changes, unserved):
    budget = Budget(0, 0.01, clock_of(lambda n: 0.0))
    solution = search(replace(ONE_ORDER, **changes), budget, np.random.SeedSequence(0))
    assert solution.front[0].score.unserved == unserved


@pytest.mark.parametrize(("missing", "unserved"), [("stops", 0), ("vehicles", 5)])
def test_a_search_without_stops_or_vehicles_does_not_wait_for_its_time_limit(search, missing, unserved):
    seconds = count()
    budget = Budget(0, 100.0, lambda: next(seconds))
    (plan,) = search(replace(ONE_ORDER, **{missing: ()}), budget, np.random.SeedSequence(0)).front
    assert (plan.trips, plan.score[:3]) == ((), (unserved, 0, 0))
    assert next(seconds) <= 1  # it noted its start, at most
