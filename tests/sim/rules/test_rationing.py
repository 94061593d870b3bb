"""Which orders may be served in part. S and T want 1,000 of `a` each, and U wants 500 of `b`."""

import pytest

from sim.planning.demands import rationed_stations
from tests.sim.days import small_day
from tests.sim.rules.support import TRUCK, breakdown, cargo, closure, depot, snapshot_of, trip, visit

PLENTY = {"a": 9000, "b": 9000}


def rationed(own, partner, *events, owner="D", alliances="all", **changes):
    """`own` and `partner` are the stocks of D and Q, and `owner` is the depot of S."""
    depots = [depot("D", 1), depot("Q")]
    scenario = small_day(
        ["D-S:10", "D-T:10", "D-U:10", "D-Q:10"],
        {"S": {"depot": owner}, "T": {"depot": "D"}, "U": {"depot": "D", "demand": {"b": 500}}},
        depots=[
            each if held is None else each | {"stock": held}
            for each, held in zip(depots, (own, partner), strict=True)
        ],
        cooperation={"alliances": alliances},
        events=list(events),
    )
    return rationed_stations(snapshot_of(scenario, **changes))


@pytest.mark.parametrize(
    ("own", "partner", "short"),
    [
        (None, None, ""),
        ({}, None, ""),
        ({"a": 1200}, {"a": 800, "b": 500}, ""),
        ({"a": 1200}, {"a": 799, "b": 500}, "ST"),
        ({"a": 1200}, {"a": 800, "b": 499}, "U"),
        ({}, {}, "STU"),
    ],
)
def test_the_stations_that_want_a_product_which_the_alliance_lacks_are_rationed(own, partner, short):
    assert rationed(own, partner) == set(short)


def test_stock_behind_a_closure_does_not_count():
    assert rationed({"a": 2000}, None, closure("Q>D")) == {"U"}


def test_a_station_that_no_depot_reaches_takes_nothing_from_the_others():
    assert rationed({"a": 1000, "b": 500}, {}, closure("D-S")) == set()


@pytest.mark.parametrize(("partner", "short"), [(None, "U"), ({}, "SU")])
def test_each_alliance_is_rationed_by_itself(partner, short):
    assert rationed({"a": 1000}, partner, owner="Q", alliances="none") == set(short)


def test_fuel_aboard_a_working_truck_counts_as_stock():
    stock, trucks = {"a": 1500, "b": 500}, {TRUCK: {"cargo": cargo(("a", 500))}}
    assert rationed(stock, {}, trucks=trucks) == set()
    assert rationed(stock, {}, breakdown(), trucks=trucks) == {"S", "T"}


@pytest.mark.parametrize(("volumes", "short"), [([999.5], "S"), ([999.999999], ""), ([600, 400], "")])
def test_an_order_that_the_plan_leaves_short_stays_rationed_if_any_stock_is_limited(volumes, short):
    plan = tuple(trip(visit("S", a=volume)) for volume in volumes)
    assert rationed(PLENTY, None, plan=plan) == set(short)
    assert rationed(None, None, plan=plan) == set()
