"""The audit's checks of weight, of trucks for certain products, and of orders that change by product."""

from dataclasses import replace

import pytest

from sim.results.audit.fuel import cargo_faults
from sim.results.audit.orders import order_faults
from tests.sim.results.logs import day, deliver, faults, load, new_order, order, shortfall
from tests.sim.results.test_audit_orders import SPLIT, in_two_visits

HEAVY = {"payload_kg": 1500.0, "kg_per_unit": (("a", 1.0), ("b", 0.5))}
A, B = {"a": 1000}, {"b": 500}


def test_a_load_over_the_payload_is_found():
    assert faults(cargo_faults, day(truck=HEAVY), load(400, ("a", 1000), ("b", 1000))) == []
    assert faults(cargo_faults, day(truck=HEAVY), load(400, ("a", 1001), ("b", 1000))) == [
        "load 400: X loaded 1501.0 kg, with a payload of 1500.0"
    ]


def test_a_product_that_the_type_may_not_carry_is_found():
    assert faults(cargo_faults, day(truck={"products": ("a",)}), load(400, ("a", 1000), ("b", 1))) == [
        "load 400: X loaded b, which its type may not carry"
    ]


@pytest.mark.parametrize(
    ("one_truck", "demand", "expected"),
    [
        (HEAVY, {"a": 1500}, [SPLIT]),
        (HEAVY, {"a": 1501}, []),
        ({"products": ("a",)}, A | B, []),
        ({"products": ("c",), "compartments": (10,)}, A | B, [SPLIT]),
    ],
    ids=["light enough", "too heavy", "one of its products", "none of its products"],
)
def test_an_order_may_be_split_for_a_truck_that_may_take_only_part_of_it(one_truck, demand, expected):
    scenario = replace(
        day(S={"demand": demand}), trucks=day().trucks | {"W": day(truck=one_truck).trucks["W"]}
    )
    assert faults(order_faults, scenario, *in_two_visits(demand)) == expected


def placed(event, volumes, window=(360, 1440)):
    return faults(order_faults, day(event), order(450, volumes, A, window), shortfall(900, volumes))


@pytest.mark.parametrize("left", [{}, {"a": 999}, {"a": 1001}])
def test_an_order_that_changes_a_product_that_it_does_not_name_is_found(left):
    assert placed(new_order(B, 450), A | B) == []
    assert placed(new_order(B, 450), left | B) == [
        "order 450: the order of a for S changed, though no event named it"
    ]


@pytest.mark.parametrize("more", [A, {"c": 1}], ids=["cancelled", "never ordered"])
def test_a_product_that_should_not_be_open_is_found(more):
    event = new_order(B, 450, cancels=("a",))
    assert placed(event, B) == []
    assert placed(event, B | more) == ["order 450: e was not placed as written"]


@pytest.mark.parametrize(
    ("gives_window", "right", "wrong"), [(False, (360, 1440), (450, 600)), (True, (450, 600), (360, 1440))]
)
def test_the_window_stays_unless_the_event_gives_one(gives_window, right, wrong):
    event = new_order(B, 450, 450, 600, gives_window=gives_window)
    assert placed(event, A | B, right) == []
    assert placed(event, A | B, wrong) == ["order 450: e was not placed as written"]


def test_an_order_that_was_added_to_may_come_in_parts():
    log = order(450, A | B, A), deliver(500, A), deliver(600, B, visit=2)
    assert faults(order_faults, day(new_order(B, 450)), *log) == []


def test_the_end_of_an_order_must_leave_the_other_products_open():
    scenario = day(replace(new_order(B, 450), until=500))
    log = order(450, A | B, A), shortfall(500, B)
    assert faults(order_faults, scenario, *log, order(500, A, A, event=None), deliver(600)) == []
    assert faults(order_faults, scenario, *log, order(500, {}, A, event=None)) == [
        "order 500: the order of a for S changed, though no event named it"
    ]
