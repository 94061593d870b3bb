"""The audit's checks that every order is placed as written, accounted for, and delivered whole."""

from dataclasses import replace

import pytest

from sim.results.audit.orders import order_faults
from tests.sim.results.logs import back, day, deliver, faults, new_order, order, shortfall

ORIGINAL = {"a": 1000}
NEW = {"a": 500}
SPLIT = "deliver 500: S did not get its order in one visit, though a truck can carry it"


def found(scenario, *log):
    return faults(order_faults, scenario, *log)


def in_two_visits(demand):
    half = {product: volume / 2 for product, volume in demand.items()}
    return deliver(500, half), deliver(600, half, visit=2)


@pytest.mark.parametrize("outcome", [deliver(500), shortfall(1440, ORIGINAL)], ids=["delivered", "owed"])
def test_an_order_that_is_delivered_or_owed_passes(outcome):
    assert found(day(), outcome) == []


@pytest.mark.parametrize(
    ("log", "product", "total"),
    [
        ([], "a", 0.0),
        ([deliver(500, {"a": 999.5})], "a", 999.5),
        ([shortfall(500, {"a": 1000.5})], "a", 1000.5),
        ([deliver(500, {"a": 1000, "b": 1.0})], "b", 1.0),
    ],
)
def test_an_order_that_does_not_add_up_is_found(log, product, total):
    assert found(day(), back(400), back(410), *log, back(700)) == [
        f"return 700: the {product} delivered to and owed to S is {total}, not what it ordered"
    ]


def test_a_delivery_by_a_truck_of_another_alliance_is_found():
    assert found(day(), deliver(500, truck="W")) == []
    assert found(day(allied=False), deliver(500, truck="W")) == [
        "deliver 500: W served S, which is not of its alliance"
    ]


@pytest.mark.parametrize("demand", [{"a": 3000}, {"a": 2000, "b": 1000}, {"a": 1000, "b": 2000}])
def test_splitting_an_order_that_a_truck_can_carry_is_found(demand):
    assert found(day(S={"demand": demand}), *in_two_visits(demand)) == [SPLIT]


@pytest.mark.parametrize(
    "demand", [{"a": 3001}, {"a": 2001, "b": 1}, {"a": 1001, "b": 1001}, {"a": 2, "b": 2, "c": 2}]
)
def test_an_order_that_no_truck_can_carry_may_be_split(demand):
    assert found(day(S={"demand": demand}), *in_two_visits(demand)) == []


def test_splitting_an_order_that_needs_every_compartment_is_found():
    demand = {"a": 100, "b": 600, "c": 200}
    scenario = day(S={"demand": demand}, truck={"compartments": (300, 200, 100, 300)})
    assert found(scenario, *in_two_visits(demand)) == [SPLIT]


def test_delivering_a_part_and_owing_or_withdrawing_the_rest_is_found():
    part = deliver(500, {"a": 600})
    assert found(day(), part, shortfall(1440, {"a": 400})) == [SPLIT]
    assert found(day(new_order({}, 600)), part, order(600, {}, {"a": 400})) == [SPLIT]


def test_an_order_may_be_split_if_stock_can_run_short_in_its_own_alliance():
    assert found(day(Q={"stock": {"a": 9000}}), *in_two_visits(ORIGINAL)) == []
    assert found(day(Q={"stock": {"a": 9000}}, allied=False), *in_two_visits(ORIGINAL)) == [SPLIT]


def test_an_order_may_be_split_if_an_allied_truck_cannot_carry_it():
    def with_small_truck(**more):
        return replace(
            day(**more), trucks=day().trucks | {"W": day(truck={"compartments": (500,)}).trucks["W"]}
        )

    assert found(with_small_truck(), *in_two_visits(ORIGINAL)) == []
    assert found(with_small_truck(allied=False), *in_two_visits(ORIGINAL)) == [SPLIT]


def test_a_new_order_replaces_the_open_one_and_brings_its_own_window():
    scenario = day(new_order(NEW, 450, opens=500, closes=550))
    visit = deliver(500, NEW, arrived=470, opens=500, closes=550)
    assert found(scenario, order(450, NEW, ORIGINAL, window=(500, 550)), visit) == []


def test_withdrawing_less_than_was_open_is_found():
    assert found(day(new_order(NEW, 450)), order(450, NEW, {"a": 900.0}), deliver(500, NEW)) == [
        "order 450: the a delivered to and owed to S is 900.0, not what it ordered"
    ]


def test_a_delivery_belongs_to_the_order_that_was_open_when_it_started():
    scenario = day(new_order(NEW, 500))
    assert found(scenario, order(500, NEW, {}), deliver(499, t=510), deliver(600, NEW, visit=2)) == []
    assert found(scenario, deliver(500, NEW), order(500, NEW, ORIGINAL)) == []


def test_an_order_that_was_never_placed_is_found():
    assert found(day(new_order(NEW, 450)), deliver(500)) == ["deliver 500: e was never placed"]


@pytest.mark.parametrize(
    ("reported", "in_time", "out_of_time"), [(400, [400, 450], [399, 451]), (470, [470], [469, 471])]
)
def test_an_order_is_placed_once_it_is_known_and_no_later_than_it_is_due(reported, in_time, out_of_time):
    scenario = day(new_order(NEW, 450, opens=480, reported=reported))
    for t in in_time + out_of_time:
        expected = [f"order {t}: e was placed at the wrong time"] if t in out_of_time else []
        assert found(scenario, order(t, NEW, ORIGINAL, window=(480, 1440)), shortfall(900, NEW)) == expected


@pytest.mark.parametrize(
    ("volumes", "window"), [({"a": 400}, (360, 1440)), (NEW, (361, 1440)), (NEW, (360, 1439))]
)
def test_an_order_placed_with_other_volumes_or_another_window_is_found(volumes, window):
    log = order(450, volumes, ORIGINAL, window=window), shortfall(900, volumes)
    assert found(day(new_order(NEW, 450)), *log) == ["order 450: e was not placed as written"]


@pytest.mark.parametrize(("closes", "window"), [(600, (450, 600)), (420, (450, 450))])
def test_the_window_of_an_order_placed_ahead_opens_no_sooner_than_the_order_is_due(closes, window):
    scenario, owed = day(new_order(NEW, 450, opens=400, closes=closes, reported=380)), shortfall(900, NEW)
    assert found(scenario, order(380, NEW, ORIGINAL, window=window), owed) == []
    assert found(scenario, order(380, NEW, ORIGINAL, window=(400, closes)), owed) == [
        "order 380: e was not placed as written"
    ]


@pytest.mark.parametrize(("event", "demand"), [(None, ORIGINAL), ("e", NEW)])
def test_an_earlier_order_may_come_back_but_no_larger(event, demand):
    def coming_back(volumes):
        log = order(400, NEW, ORIGINAL), order(450, {}, NEW, event="f"), order(500, volumes, {}, event=event)
        return found(day(new_order(NEW, 400), new_order({}, 450, id="f")), *log, shortfall(900, volumes))

    too_much = ["order 500: more came back for S than it had ordered"]
    assert coming_back(demand) == []
    assert coming_back({product: volume - 1 for product, volume in demand.items()}) == []
    assert coming_back({product: volume + 1 for product, volume in demand.items()}) == too_much
    assert coming_back(demand | {"c": 0.5}) == too_much
