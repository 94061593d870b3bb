import sys

import pytest

from sim.settings import ALGORITHMS, SettingError
from tests.sim.days import small_day
from tests.sim.planning.support import LINE, ONE_ROUND, fork_day, minor_news, run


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
    run(fork_day(minor_news("06:05")), algorithm=algorithm)
    assert [search.algorithm for search in searches] == [algorithm, later]


@pytest.mark.parametrize(
    ("name", "station", "fields"),
    [
        ("bays", {}, {"depot": {"bays": 1}}),
        ("tanks", {"tanks": {"a": {"capacity": 5000, "level": 0, "sales_per_hour": 1}}}, {}),
        ("events", {}, {"events": [{"at": "05:00", "until": "07:00", "outage": {"depot": "D"}}]}),
        ("events", {}, {"events": [{"at": "09:00", "reported": "05:00", "block": {"between": ["D", "S"]}}]}),
        ("shifts", {}, {"truck": {"shifts": [["06:00", "12:00"]]}}),
        ("max_driving_minutes", {}, {"truck": {"max_driving_minutes": 100}}),
        ("break", {}, {"truck": {"break": {"after_minutes": 100, "minutes": 10}}}),
        ("hours of stations", {"hours": ["08:00", "09:00"]}, {}),
        ("hours of depots", {}, {"depot": {"hours": [["06:00", "08:00"], ["09:00", "12:00"]]}}),
        ("truck_types", {"truck_types": ["k"]}, {}),
        ("dispatch.split_orders", {}, {"dispatch": {"split_orders": True}}),
    ],
)
def test_the_exact_method_refuses_what_it_does_not_model(name, station, fields):
    with pytest.raises(SettingError, match=f"^algorithm exact does not model {name}"):
        run(small_day(LINE, {"S": station}, **fields), algorithm="exact")


def test_the_exact_method_allows_for_a_slowdown_that_holds_from_the_start():
    slow = {"at": "05:00", "slow": {"between": ["D", "S"], "factor": 2}}
    assert run(small_day(LINE, {"S": {}}, events=[slow]), algorithm="exact").plan["bound"] == 2 * 60


def test_the_exact_method_says_when_a_day_is_too_large():
    stations = {f"S{n}": {} for n in range(70)}
    with pytest.raises(SettingError, match=r"^algorithm exact: the exact solver takes at most"):
        run(small_day([f"D-{name}:5" for name in stations], stations), algorithm="exact")


def test_a_plan_that_leaves_out_an_order_too_large_for_some_truck_is_not_called_proven():
    # Both windows close as a truck first gets there, and only the large truck can take either order whole.
    order = {"demand": {"a": 2000}, "window": ["06:00", "06:30"]}
    day = small_day(
        LINE,
        {"S": order, "T": order | {"node": "S"}},
        truck_types={"k": {"compartments": [2000]}, "small": {"compartments": [1000]}},
        depot={"trucks": {"k": 1, "small": 2}},
        penalties={"hard_windows": True},
    )
    assert not run(day, algorithm="exact").plan["proven"]
    assert run(day).summary["unserved_volume"] == 0
