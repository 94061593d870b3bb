"""The volumes of the trips written under `plan:`. Each truck has two compartments of 1,000."""

import pytest

from scenarios import ScenarioError
from sim.rules.given_plan import given_plan
from tests.sim.days import clock, small_day
from tests.sim.rules.support import TRUCK, depot, trip, visit

ORDERS = {"S": {"a": 1000}, "T": {"a": 400}, "U": {"b": 300}, "L": {"a": 3500}}


def written(stops, depart=360, truck=TRUCK, **fields):
    return {"truck": truck, "depart": clock(depart), "stops": list(stops), **fields}


def day(*plan, home=None, metered=True):
    """The truck that could carry the order of L is in another alliance."""
    return small_day(
        [f"D-{name}:10" for name in "STULQX"],
        {name: {"depot": "D", "demand": demand} for name, demand in ORDERS.items()},
        truck_types={
            "k": {"compartments": [1000, 1000], "metered": metered},
            "big": {"compartments": [9000]},
        },
        depots=[depot("D", 2, **(home or {})), depot("Q"), depot("X") | {"trucks": {"big": 1}}],
        cooperation={"alliances": [["D", "Q"]]},
        plan=list(plan),
    )


def loads(*plan, **fields):
    return [list(each.visits) for each in given_plan(day(*plan, **fields))]


def faults(scenario):
    with pytest.raises(ScenarioError) as raised:
        given_plan(scenario)
    return [(fault.where, fault.cause) for fault in raised.value.faults]


def test_trips_carry_whole_orders_and_come_in_fleet_order():
    plan = given_plan(day(written("U", 380, "D-k-2"), written("TS", 400, depot="Q")))
    assert plan == (
        trip(visit("T", a=400), visit("S"), depot="Q", depart=400),
        trip(visit("U", b=300), truck="D-k-2", depart=380),
    )


def test_short_stock_goes_to_the_trip_that_leaves_first():
    found = loads(written("S", 500), written("T", 400, "D-k-2"), home={"stock": {"a": 1100}})
    assert found == [[visit("S", a=700)], [visit("T", a=400)]]


def test_short_stock_goes_to_the_stops_of_a_trip_in_order():
    assert loads(written("ST"), home={"stock": {"a": 1100}}) == [[visit("S"), visit("T", a=100)]]


def test_a_stop_with_no_stock_is_dropped_and_so_is_a_trip_with_no_stop():
    assert loads(written("US"), written("T", 500), home={"stock": {"a": 1000}}) == [[visit("S")]]


def test_an_oversize_order_fills_the_truck_until_the_rest_fits():
    assert loads(written("L"), written("L", 500)) == [[visit("L", a=2000)], [visit("L", a=1500)]]


def test_an_oversize_order_gets_the_compartments_that_whole_orders_leave():
    assert loads(written("LU")) == [[visit("L", a=1000), visit("U", b=300)]]


def test_the_rest_of_an_oversize_order_may_share_a_compartment():
    assert loads(written("L"), written("LT", 500))[1] == [visit("L", a=1500), visit("T", a=400)]


@pytest.mark.parametrize(
    ("stops", "metered", "sizes"),
    [
        ("STU", True, "1000, 1000"),
        ("STU", False, "1000, 1000, no meter"),
        ("SUL", True, "1000, 1000"),
        ("STUL", True, "1000, 1000"),
    ],
)
def test_a_trip_that_does_not_fit_its_truck_is_refused_with_its_line(stops, metered, sizes):
    scenario = day(written(stops), metered=metered)
    cause = f"plan: the orders of {', '.join(stops)} do not fit the compartments of D-k-1 ({sizes})"
    assert faults(scenario) == [(scenario.plan[0].where, cause)]


def test_every_trip_that_repeats_a_stop_is_refused_with_its_line():
    scenario = day(written("S"), written("S", 400), written("TUT", 500))
    assert faults(scenario) == [
        (scenario.plan[1].where, "plan: S is a stop again, but its order is already planned"),
        (scenario.plan[2].where, "plan: T is a stop again, but its order is already planned"),
    ]
