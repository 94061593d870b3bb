"""Plans that trucks could not carry out. Each truck has two compartments of 1,000."""

from math import inf, nan

import pytest

from sim.model.trips import Visit
from sim.rules.plan_check import plan_fault
from tests.sim.days import small_day
from tests.sim.rules.support import TRUCK, cargo, depot, snapshot_of, trip, visit

S, T, HALF = visit("S"), visit("T", a=500), visit("S", a=500)
NO_TIME = "D-k-1 has a trip with no visit, or with a time that is not finite"
NO_VOLUME = "D-k-1 brings S a volume that is not above zero"
NOT_WHOLE = "S must get its whole order in one visit"


def fault(*plan, metered=True, aboard=(), stock=None):
    stations = {
        "S": {"depot": "D"},
        "T": {"depot": "Q", "demand": {"a": 500}},
        "L": {"depot": "D", "demand": {"a": 2001}},
        "F": {"depot": "X"},
    }
    scenario = small_day(
        [f"D-{name}:10" for name in "STLFQX"],
        stations,
        truck={"compartments": [1000, 1000], "metered": metered},
        depots=[depot("D", 2), depot("Q") | ({"stock": stock} if stock else {}), depot("X", stock={})],
        cooperation={"alliances": [["D", "Q"]]},
    )
    return plan_fault(snapshot_of(scenario, trucks={TRUCK: {"cargo": cargo(*aboard)}}), plan)


@pytest.mark.parametrize(
    "plan",
    [
        [],
        [trip(S, T)],
        [trip(S), trip(T, depot="Q", set_off=400, load_at=420)],
        [trip(visit("L", a=2000)), trip(visit("L", a=1))],
        [trip(visit("L", a=0.5))],
    ],
)
def test_a_plan_within_the_rules_has_no_fault(plan):
    assert fault(*plan) is None


@pytest.mark.parametrize(
    ("plan", "words"),
    [
        ([trip(S, truck="Z")], "there is no truck 'Z'"),
        ([trip(S), trip(T, depot=None)], "only the first trip of D-k-1 can be on the cargo aboard"),
        ([trip(S, depot="X")], "D-k-1 cannot load at 'X', which is no depot of its alliance"),
        ([trip()], NO_TIME),
        ([trip(S, depart=inf)], NO_TIME),
        ([trip(S, set_off=nan)], NO_TIME),
        ([trip(S, load_at=inf)], NO_TIME),
        ([trip(S, visit("Z"))], "D-k-1 cannot serve 'Z', which has no open order in its alliance"),
        ([trip(visit("F"))], "D-k-1 cannot serve 'F', which has no open order in its alliance"),
        ([trip(Visit("S", {}))], NO_VOLUME),
        ([trip(visit("S", a=1000, b=0))], NO_VOLUME),
        ([trip(visit("S", a=nan))], NO_VOLUME),
        ([trip(visit("L", a=2001))], "D-k-1 has a trip that does not fit its compartments"),
        ([trip(S, depot=None)], "D-k-1 does not have that fuel aboard"),
        ([trip(T, visit("S", a=1001))], "S would get more than it has ordered"),
        ([trip(visit("S", a=1000, b=1))], "S would get more than it has ordered"),
        ([trip(S), trip(S, truck="D-k-2")], "S would get more than it has ordered"),
        ([trip(HALF)], NOT_WHOLE),
        ([trip(HALF), trip(HALF)], NOT_WHOLE),
    ],
)
def test_a_broken_rule_is_named(plan, words):
    assert fault(*plan) == words


def test_an_order_may_come_in_parts_if_an_allied_depot_has_a_limited_stock():
    assert fault(trip(HALF), trip(HALF), stock={"a": 9000}) is None
    assert fault(trip(visit("L", a=2000)), stock={"a": 9000}) is None


def test_the_cargo_aboard_must_cover_all_the_visits_of_its_trip():
    plan = trip(visit("L"), truck="D-k-2"), trip(S, T, depot=None)
    assert fault(*plan, aboard=[("a", 750), ("a", 750)]) is None
    assert fault(*plan, aboard=[("a", 750), ("a", 749)]) == "D-k-1 does not have that fuel aboard"


@pytest.mark.parametrize(
    ("second", "words"),
    [(500, None), (600, "D-k-1 has no meter, and its compartments do not add up to those visits")],
)
@pytest.mark.parametrize("visits", [(S, T), (T, S)])
def test_without_a_meter_each_visit_needs_whole_compartments(visits, second, words):
    assert fault(trip(*visits, depot=None), metered=False, aboard=[("a", 1000), ("a", second)]) == words
