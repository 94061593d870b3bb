"""The visits that orders call for. Truck `k` holds 2,000 and costs 1 a minute."""

import pytest

from sim.rules.splitting import cut_order, merge_visits, split_order
from tests.sim.days import small_day
from tests.sim.rules.support import breakdown, closure, depot, outage, snapshot_of, trip, visit

BIG = "D-big-1"


def wanted_visits(snapshot):
    whole = (visit(name, **order.volumes) for name, order in snapshot.orders.items())
    return [visit(each.station, **volumes) for each in whole for volumes in cut_order(snapshot, each)]


def pieces(volume, *events, big=None, stocks=(), plan=(), edges=("D-S:10", "D-Q:5")):
    """With `big`, there is also a truck of 3,000. `stocks` are what D and Q hold."""
    kinds = {
        "k": {"compartments": [2000], "cost_per_hour": 60},
        "big": {"compartments": [3000], **(big or {})},
    }
    depots = [depot("D") | {"trucks": {"k": 1, "big": int(big is not None)}}, depot("Q")]
    for each, stock in zip(depots, stocks, strict=False):
        each["stock"] = {"a": stock}
    stations = {"S": {"depot": "D", "demand": {"a": volume}}}
    scenario = small_day(edges, stations, truck_types=kinds, depots=depots, events=list(events))
    return [round(each.volume, 3) for each in wanted_visits(snapshot_of(scenario, plan=tuple(plan)))]


def planned(*volumes, **fields):
    return [trip(visit("S", a=volume), **fields) for volume in volumes]


def test_an_order_is_split_into_the_fewest_loads_with_the_largest_first():
    assert split_order({"a": 7000}, {(3000,): 1}) == [{"a": 3000}, {"a": 3000}, {"a": 1000}]
    assert split_order({}, {(3000,): 1}) == []


def test_a_load_names_only_the_products_that_it_holds():
    assert split_order({"a": 0.5, "b": 900}, {(1000,): 1}) == [{"b": 900}, {"a": 0.5}]


def test_loads_are_cut_to_suit_the_stocks_and_a_product_not_listed_is_at_zero():
    loads = split_order({"a": 3, "b": 1}, {(1, 1, 1): 1}, [{"a": 3}, {"b": 1}])
    assert loads == [{"a": 3}, {"b": 1}]


def test_each_order_that_a_truck_can_carry_is_one_visit_whatever_the_plan_says():
    scenario = small_day(["D-S:5", "D-T:5"], {"S": {}, "T": {"demand": {"b": 2000}}})
    assert wanted_visits(snapshot_of(scenario, plan=tuple(planned(600)))) == [visit("S"), visit("T", b=2000)]


def test_an_order_is_split_once_the_only_truck_that_could_carry_it_breaks_down():
    assert pieces(2500, big={}) == [2500]
    assert pieces(2500, breakdown(truck=BIG), big={}) == [2000, 500]


@pytest.mark.parametrize(
    ("volume", "big", "cut"),
    [
        (4000, {}, [3000, 1000]),
        (4000, {"fixed_cost": 1000}, [2000, 2000]),
        (6000, {"fixed_cost": 1000}, [3000, 3000]),
        (6000, {"max_shift_minutes": 19}, [2000, 2000, 2000]),
        (6000, {"max_shift_minutes": 20, "unload_per_minute": 1000}, [3000, 3000]),
    ],
)
def test_pieces_are_the_fewest_and_then_the_cheapest_for_the_trucks_that_can_go(volume, big, cut):
    assert pieces(volume, big=big) == cut


def test_a_truck_is_priced_by_its_cheapest_depot():
    big = {"cost_per_hour": 0, "trip_cost": 25}  # `k` costs 20 from D, and 220 from Q
    assert pieces(4000, big=big, edges=["D-S:10", "D-Q:100"]) == [2000, 2000]


def test_if_no_truck_can_go_the_order_is_cut_for_those_that_have_a_road():
    assert pieces(3000, outage(station="S")) == [2000, 1000]
    assert pieces(3000, closure("D-S")) == [3000]


def test_pieces_suit_the_stock_of_each_depot():
    assert pieces(3000, stocks=[1500, 1500]) == [1500, 1500]


@pytest.mark.parametrize(
    ("plan", "cut"),
    [
        (planned(1400, 1600), [1400, 1600]),
        (planned(1200), [1200, 1800]),
        (planned(1200, depot=None), [1200, 1800]),
        (planned(999), [2000, 1000]),
        (planned(1000, 1000, 1000), [2000, 1000]),
    ],
)
def test_the_pieces_of_the_plan_stay_if_they_are_as_few(plan, cut):
    assert pieces(3000, plan=plan) == cut


@pytest.mark.parametrize(("source", "cut"), [("D", [2000, 1500]), (None, [1800, 1700])])
def test_a_piece_for_a_truck_that_cannot_go_stays_only_if_it_is_aboard(source, cut):
    assert pieces(3500, big={"max_shift_minutes": 1}, plan=planned(1800, truck=BIG, depot=source)) == cut


def test_a_piece_aboard_stays_when_no_trip_can_reach_the_station():
    assert pieces(3000, closure("D-S"), plan=planned(1200, depot=None)) == [1200, 1800]


def test_the_rest_of_an_order_is_cut_for_the_stock_that_the_planned_pieces_leave():
    assert pieces(5000, stocks=[3500, 1500], plan=planned(2000)) == [2000, 1500, 1500]


def test_the_visits_of_a_trip_to_one_station_are_merged_unless_it_has_tanks():
    s, t = visit("S", a=100), visit("T", a=200)
    plan = (trip(s, visit("S", a=50, b=5), t, t, s, depart=400), trip(s))
    assert merge_visits(plan, {"T"}) == (trip(visit("S", a=250, b=5), t, t, depart=400), trip(s))
