"""Weight and products in written plans, users' plans and reasons. The truck has two compartments of 1,000."""

import pytest

from scenarios import ScenarioError
from sim.explain.reasons import name_rules, reasons_left_out
from sim.roads.open_roads import OpenRoads
from sim.rules.given_plan import given_plan
from sim.rules.plan_check import plan_fault
from tests.sim.days import small_day
from tests.sim.results.logs import shortfall
from tests.sim.rules.support import snapshot_of, trip, visit
from tests.sim.test_rules import given

HEAVY, ONLY_A = {"payload_kg": 1200}, {"products": ["a"]}


def day(truck, demand, **fields):
    """A unit of `a` weighs 1 kg, and one of `b` half of that. T wants 400 of `a`."""
    return small_day(
        ["D-S:30", "D-T:30"],
        {"S": {"demand": demand}, "T": {"demand": {"a": 400}}},
        truck={"compartments": [1000, 1000], **truck},
        products={"a": {"kg_per_unit": 1}, "b": {"kg_per_unit": 0.5}},
        **fields,
    )


def loads(truck, demand, *trips):
    return [
        [each.volumes for each in own.visits] for own in given_plan(day(truck, demand, plan=given(*trips)))
    ]


def test_a_written_trip_that_is_too_heavy_is_refused_for_its_weight():
    assert loads(HEAVY, {"a": 800}, ("08:00", "S", "T")) == [[{"a": 800}, {"a": 400}]]
    with pytest.raises(ScenarioError, match="D-k-1 would carry 1,201 kg, and its `payload_kg` is 1,200"):
        loads(HEAVY, {"a": 801}, ("08:00", "S", "T"))


def test_a_written_trip_of_a_barred_product_is_refused_for_that():
    with pytest.raises(
        ScenarioError, match="for S, D-k-1 may not carry b, which is not among the `products`"
    ):
        loads(ONLY_A, {"b": 500}, ("08:00", "S"))


@pytest.mark.parametrize(
    ("truck", "demand", "expected"),
    [
        (HEAVY, {"a": 2500}, {"a": 1200}),
        (HEAVY, {"b": 2500}, {"b": 2000}),
        (ONLY_A, {"b": 2500, "a": 300}, {"a": 300}),
    ],
)
def test_a_written_trip_takes_what_it_may_of_a_large_order(truck, demand, expected):
    assert loads(truck, demand, ("08:00", "S")) == [[expected]]


def test_a_large_order_gets_the_payload_that_whole_orders_leave():
    assert loads(HEAVY, {"a": 2500}, ("08:00", "S", "T")) == [[{"a": 1200 - 400}, {"a": 400}]]


@pytest.mark.parametrize(
    ("truck", "cause"), [(HEAVY, "would carry 1,250 kg, and its"), (ONLY_A, "may not carry b, which is not")]
)
def test_a_users_plan_is_refused_with_weight_or_product_as_the_cause(truck, cause):
    snapshot = snapshot_of(day(truck, {"a": 1000, "b": 500}))
    assert plan_fault(snapshot, [trip(visit("S", a=1000, b=500))]).startswith(f"D-k-1 {cause}")


def test_an_order_that_no_truck_may_carry_lacks_a_truck_whatever_the_stock():
    snapshot = snapshot_of(day(ONLY_A, {"b": 500}, depot={"stock": {"a": 400}}))
    assert reasons_left_out(snapshot, (trip(visit("T", a=400)),), searched=True) == {"S": "no_truck"}


@pytest.mark.parametrize(
    ("truck", "demand", "rule"),
    [
        (HEAVY, {"a": 1500}, "payload_kg"),
        (HEAVY, {"a": 1200}, None),
        (HEAVY, {"b": 2500}, None),
        (ONLY_A, {"a": 500, "b": 500}, "products"),
        (ONLY_A, {"a": 500}, None),
    ],
)
def test_weight_or_product_is_named_as_the_rule_only_where_it_binds(truck, demand, rule):
    scenario, owed = day(truck, demand), shortfall(1440, demand)
    name_rules(scenario, OpenRoads.of(scenario), [owed])
    assert owed.get("rule") == rule


def test_a_written_plan_splits_an_order_that_fits_by_volume_but_not_by_weight():
    assert loads(HEAVY, {"a": 2000}, ("08:00", "S"), ("10:00", "S")) == [[{"a": 1200}], [{"a": 800}]]


def test_a_users_plan_may_split_an_order_that_is_too_heavy_and_no_other():
    plan = [trip(visit("S", a=600)), trip(visit("S", a=600))]
    assert plan_fault(snapshot_of(day(HEAVY, {"a": 1201})), plan) is None
    assert plan_fault(snapshot_of(day(HEAVY, {"a": 1200})), plan) == "S must get its whole order in one visit"
