import sys

import pytest

from sim.settings import ALGORITHMS, SettingError
from tests.sim.days import small_day
from tests.sim.planning.support import LINE, ONE_ROUND, fork_day, idle_news, run


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_every_algorithm_finds_the_one_round_and_only_the_exact_one_proves_it(algorithm):
    if algorithm == "nsga2":
        pytest.importorskip("pymoo")
    day = run(fork_day(), algorithm=algorithm)
    assert (day.summary["cost"]["total"], day.summary["delivered_volume"]) == (ONE_ROUND, 2000)
    assert ("bound" in day.plan, "proven" in day.plan) == (algorithm == "exact",) * 2


def test_the_bound_includes_the_fixed_cost_of_the_depots_to_six_decimals():
    plan = run(small_day(LINE, {"S": {}}, depot={"fixed_cost": 100.1234564}), algorithm="exact").plan
    assert (plan["bound"], plan["proven"]) == (160.123456, True)


def test_nsga2_without_pymoo_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "pymoo.algorithms.moo.nsga2", None)
    with pytest.raises(SettingError, match=r"^algorithm nsga2 needs pymoo: pip install pymoo$"):
        run(fork_day(), algorithm="nsga2")


@pytest.mark.parametrize(("algorithm", "later"), [("exact", "imopso"), ("pso", "pso")])
def test_only_the_exact_method_leaves_the_replans_to_another(searches, algorithm, later):
    run(fork_day(idle_news("06:05")), algorithm=algorithm)
    assert [search.algorithm for search in searches] == [algorithm, later]


@pytest.mark.parametrize(
    ("station", "fields"),
    [
        ({}, {"depot": {"bays": 1}}),
        ({"tanks": {"a": {"capacity": 5000, "level": 0, "sales_per_hour": 1}}}, {}),
        ({}, {"events": [{"at": "05:00", "until": "07:00", "outage": {"depot": "D"}}]}),
        ({}, {"events": [{"at": "09:00", "reported": "05:00", "block": {"between": ["D", "S"]}}]}),
    ],
    ids=["bays", "tanks", "outage", "announced closure"],
)
def test_the_exact_method_refuses_what_it_does_not_model(station, fields):
    with pytest.raises(SettingError, match=r"^algorithm exact does not model bays, tanks, .* no known end$"):
        run(small_day(LINE, {"S": station}, **fields), algorithm="exact")


def test_the_exact_method_allows_for_a_slowdown_that_holds_from_the_start():
    slow = {"at": "05:00", "slow": {"between": ["D", "S"], "factor": 2}}
    assert run(small_day(LINE, {"S": {}}, events=[slow]), algorithm="exact").plan["bound"] == 2 * 60


def test_the_exact_method_says_when_a_day_is_too_large():
    stations = {f"S{n}": {} for n in range(70)}
    with pytest.raises(SettingError, match=r"^algorithm exact: the exact solver takes at most"):
        run(small_day([f"D-{name}:5" for name in stations], stations), algorithm="exact")
