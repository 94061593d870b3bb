"""What fits a truck's compartments, and how they are filled and emptied."""

from dataclasses import replace

import pytest

from sim.rules.cargo import aboard, can_carry, drain, fill, is_oversize
from tests.sim.days import small_day
from tests.sim.rules.support import TRUCK, cargo, visit

ONE = small_day(["D-S:10"], {"S": {}}).trucks[TRUCK]
METERED = replace(ONE.type, compartments=(1500, 1500), metered=True)
UNMETERED = replace(METERED, metered=False)


def test_the_fuel_aboard_is_summed_by_product():
    assert aboard(cargo(("a", 500), None, ("b", 200), ("a", 300))) == {"a": 800, "b": 200}
    assert aboard(()) == {}


@pytest.mark.parametrize(
    ("order", "fits"),
    [
        ({"a": 3000}, True),
        ({"a": 3001}, False),
        ({"a": 1000, "b": 800}, True),
        ({"a": 2000, "b": 100}, False),
    ],
)
def test_a_compartment_holds_one_product(order, fits):
    assert can_carry(METERED, order) is fits


@pytest.mark.parametrize(("volume", "oversize"), [(2000, False), (3000, False), (3001, True)])
def test_an_order_is_oversize_only_if_it_is_so_for_every_truck(volume, oversize):
    assert is_oversize([ONE, replace(ONE, type=METERED)], {"a": volume}) is oversize


def test_only_with_a_meter_do_visits_share_a_compartment():
    visits = [visit("S", a=500), visit("T", a=400), visit("U", a=300)]
    assert fill(METERED, visits) == cargo(("a", 1200), None)
    assert fill(UNMETERED, visits[:2]) == cargo(("a", 500), ("a", 400))
    assert fill(UNMETERED, visits) is None


def test_each_product_goes_into_compartments_that_take_it():
    kind = replace(METERED, compartments=(500, 2000, 1000))
    assert fill(kind, [visit("S", a=2700, b=400)]) == cargo(("b", 400), ("a", 2000), ("a", 700))


def test_a_meter_drains_the_compartments_of_a_product_in_turn():
    held = cargo(("b", 900), None, ("a", 500), ("a", 800), ("a", 100))
    assert drain(METERED, held, visit("S", a=700), []) == cargo(
        ("b", 900), None, None, ("a", 600), ("a", 100)
    )


@pytest.mark.parametrize(("taken", "left"), [(500, ()), (499.999999, ()), (499.5, cargo(("a", 0.5), None))])
def test_a_truck_with_at_most_a_trace_left_is_empty(taken, left):
    assert drain(METERED, cargo(("a", 500), None), visit("S", a=taken), []) == left


@pytest.mark.parametrize(
    ("volume", "left"),
    [(500, [None, ("a", 800)]), (800, [("a", 500), None]), (1300, []), (1299.999999, [])],
)
def test_without_a_meter_whole_compartments_make_up_a_visit(volume, left):
    assert drain(UNMETERED, cargo(("a", 500), ("a", 800)), visit("S", a=volume), []) == cargo(*left)


@pytest.mark.parametrize(
    "visits", [[visit("S", a=600)], [visit("S", b=500)], [visit("S", a=500), visit("T", a=500)]]
)
def test_without_a_meter_visits_that_compartments_do_not_make_up_are_refused(visits):
    with pytest.raises(ValueError, match="do not make up the visits from S on"):
        drain(UNMETERED, cargo(("a", 500), ("a", 800)), visits[0], visits[1:])


def test_without_a_meter_a_visit_leaves_the_compartments_that_later_visits_need():
    held = cargo(("a", 200), ("a", 300), ("a", 100), ("a", 400))
    left = drain(UNMETERED, held, visit("S", a=500), [visit("T", a=200)])
    assert left == cargo(("a", 200), ("a", 300), None, None)


def test_without_a_meter_a_visit_empties_compartments_for_each_of_its_products():
    held = cargo(("b", 500), None, ("a", 500), ("c", 500))
    assert drain(UNMETERED, held, visit("S", a=500, c=500), []) == cargo(("b", 500), None, None, None)
