"""An order event changes only the products that it names. S is 30 minutes away, and wants 1,000 of `a`."""

import pytest

from scenarios.loader import parse_scenario
from sim.world.forecast import forecast
from tests.scenarios.support import BASE, warnings
from tests.sim.days import small_day
from tests.sim.planning.support import morning
from tests.sim.rules.support import trip, visit
from tests.sim.test_random_days import of_type, played
from tests.sim.test_rules import given

BOTH = {"demand": {"a": 1000, "b": 500}}
NOON = {"window": ["12:00", "14:00"]}
A, B = {"a": 1000}, {"b": 500}


def day(*events, station=None, truck=None, **fields):
    truck = {"compartments": [2000, 1000], **(truck or {})}
    return small_day(["D-S:30"], {"S": station or {}}, truck=truck, events=list(events), **fields)


def order(at, demand, window=None, **more):
    return {"at": at, "order": {"station": "S", "demand": demand, "window": window}, **more}


def deliveries(scenario, policy="reoptimize"):
    outcome = played(scenario, policy)
    return [(record["start"], record["volumes"]) for record in of_type(outcome, "deliver")]


def changes(*events, station=None):
    """The open order after each change, on a day on which no truck can come."""
    outcome = played(day({"at": "05:00", "outage": {"depot": "D"}}, *events, station=station), "detour")
    return [(record["t"], record["volumes"], record["window"]) for record in of_type(outcome, "order")]


@pytest.mark.parametrize(
    ("event", "volumes", "window"),
    [
        (order("08:00", {"b": 200}), A | {"b": 200}, [720, 840]),
        (order("08:00", {"b": 200}, ["09:00", "10:00"]), A | {"b": 200}, [540, 600]),
        (order("08:00", {"b": 0}), A, [720, 840]),
        (order("08:00", {"a": 0, "b": 200}), {"b": 200}, [480, 1440]),
        (order("08:00", {}), {}, [480, 1440]),
    ],
)
def test_other_products_remain_and_keep_their_window_unless_one_is_given(event, volumes, window):
    assert changes(event, station=BOTH | NOON) == [(480, volumes, window)]


@pytest.mark.parametrize("metered", [True, False])
@pytest.mark.parametrize("stock", [{}, {"stock": {"a": 5000, "b": 5000}}], ids=["unlimited", "limited"])
@pytest.mark.parametrize(
    ("policy", "later"), [("detour", []), ("reoptimize", [(570, B)]), ("cold", [(570, B)])]
)
def test_a_truck_under_way_still_delivers_when_another_product_is_ordered(policy, later, stock, metered):
    scenario = day(order("08:10", B), plan=given(("08:00", "S")), truck={"metered": metered}, depot=stock)
    assert deliveries(scenario, policy) == [(510, A), *later]


def test_a_truck_that_has_not_loaded_brings_both_products_in_one_visit():
    assert deliveries(day(order("08:00", B), station=NOON)) == [(720, A | B)]


@pytest.mark.parametrize("policy", ["detour", "reoptimize"])
@pytest.mark.parametrize("at", ["05:00", "08:10"], ids=["overnight", "on the way"])
def test_a_written_trip_goes_on_without_the_product_that_is_cancelled(policy, at):
    scenario = day(
        order(at, {"b": 0}), station=BOTH | {"window": ["08:30", "09:00"]}, plan=given(("08:00", "S"))
    )
    assert deliveries(scenario, policy) == [(510, A)]


def test_the_end_of_an_order_takes_only_its_own_products_away():
    event = order("08:00", {"b": 700, "c": 100}, ["08:00", "09:00"], until="09:00")
    assert changes(event, station=BOTH | NOON)[1] == (540, A | B, [720, 840])


def test_orders_of_two_products_end_in_any_order():
    events = order("08:00", {"a": 2000}, until="10:00"), order("09:00", B, until="11:00")
    assert [volumes for _, volumes, _ in changes(*events)] == [{"a": 2000}, {"a": 2000} | B, A | B, A]


def test_an_order_that_was_covered_in_part_does_not_come_back_after_its_end():
    events = order("08:00", {"a": 2000, "b": 100}, until="10:00"), order("09:00", {"a": 300}, until="11:00")
    assert [(t, volumes) for t, volumes, _ in changes(*events)[2:]] == [(600, {"a": 300}), (660, A)]


@pytest.mark.parametrize("policy", ["detour", "reoptimize"])
def test_the_known_end_of_one_product_does_not_turn_back_the_other(policy):
    event = order("08:10", B, until="08:20", end_known=True)
    assert deliveries(day(event, plan=given(("08:00", "S"))), policy) == [(510, A)]


def test_a_forecast_does_not_deliver_a_product_that_has_lapsed():
    snapshot = morning(day(order("06:00", B, until="06:20", end_known=True)))
    assert forecast(snapshot, (trip(visit("S", **A, **B)),)).unserved == {"S": B}


@pytest.mark.parametrize("policy", ["detour", "reoptimize"])
def test_an_announced_order_does_not_cut_off_another_product(policy):
    found = deliveries(day(order("06:10", B, reported="05:00"), dispatch={"split_orders": True}), policy)
    assert found == [(390, A | B)]


def test_an_order_placed_ahead_gives_way_to_an_earlier_one_of_another_product():
    events = order("15:00", B, reported="05:00"), order("08:00", A, ["08:00", "09:00"])
    assert deliveries(day(*events, station={"demand": {}})) == [(510, A), (900, B)]


@pytest.mark.parametrize("policy", ["detour", "reoptimize", "rolling"])
def test_daily_orders_of_two_products_are_both_served(policy):
    events = order("08:00", A, repeat="daily"), order("08:10", B, repeat="daily")
    summary = played(day(*events, station={"demand": {}}, day={"days": 3}), policy).summary
    assert (summary["delivered_volume"], summary["unserved_volume"]) == (3 * 1500, 0)


def test_cancelling_a_product_that_is_not_ordered_is_warned_of():
    text = (
        BASE.replace("{a: 500}", "{diesel: 5}")
        + 'events: [{at: "08:00", order: {station: S1, demand: {%s: 0}}}]'
    )
    assert parse_scenario(text % "diesel").events[0].subject == "S1 cancels diesel"
    assert warnings(parse_scenario(text % "diesel")) == ""
    assert warnings(parse_scenario(text % "deisel")).endswith("no 'deisel' to cancel; did you mean 'diesel'?")
