"""Why a plan leaves out the order of S, which is 30 minutes from depot D. The day ends at minute 720."""

import pytest

from sim.explain.reasons import reasons_left_out
from tests.sim.days import small_day
from tests.sim.rules.support import (
    TRUCK,
    breakdown,
    closure,
    depot,
    outage,
    snapshot_of,
    span,
    tank,
    trip,
    visit,
)

HARD = {"hard_windows": True}
T = visit("T")


def day(*events, station=None, home=None, others=(), **fields):
    """The `others` are depots at Q, which is 10 minutes beyond S."""
    return small_day(
        ["D-S:30", "D-T:5", "S-Q:10"],
        {"T": {"depot": "D"}, "S": {"depot": "D", **(station or {})}},
        depots=[depot("D", 1) | (home or {}), *others],
        day={"end": "12:00"},
        events=list(events),
        **fields,
    )


def reasons(scenario, *plan, searched=True, now=360, **changes):
    return reasons_left_out(snapshot_of(scenario, now, **changes), plan, searched=searched)


def reason(scenario, *plan, **changes):
    return reasons(scenario, *plan, **changes)["S"]


def test_an_order_that_is_served_in_full_has_no_reason():
    assert reasons(day(), trip(T, visit("S", a=400)), trip(visit("S", a=600))) == {}
    assert reasons(day(), trip(T)) == {"S": "no_truck"}


def test_a_deferred_order_is_not_dispatched_unless_it_is_planned():
    scenario, deferred = day(closure("D-S")), frozenset("T")
    assert reasons(scenario, deferred=deferred) == {"T": "not_dispatched", "S": "unreachable"}
    assert reasons(scenario, trip(T), deferred=deferred) == {"S": "unreachable"}


def test_what_a_given_plan_omits_is_not_dispatched_and_what_it_cannot_load_has_no_stock():
    def given(*stops):
        return day(home={"stock": {"a": 1000}}, plan=[{"truck": TRUCK, "depart": "06:00", "stops": stops}])

    assert reasons(given("T"), trip(T), searched=False) == {"S": "not_dispatched"}
    assert reasons(given("T", "S"), trip(T), searched=False) == {"S": "no_stock"}


@pytest.mark.parametrize(("stock", "why"), [(1999, "no_stock"), (2000, "no_truck")])
def test_the_stock_that_counts_is_what_the_plan_leaves(stock, why):
    assert reason(day(home={"stock": {"a": stock}}), trip(T)) == why


def test_the_stock_of_an_ally_counts_and_cargo_aboard_draws_on_none():
    assert reason(day(home={"stock": {}}, others=[depot("Q")])) == "no_truck"
    assert reason(day(home={"stock": {"a": 1000}}), trip(T, depot=None)) == "no_truck"


@pytest.mark.parametrize(
    ("source", "loaded_at", "why"),
    [("D", None, "no_stock"), (None, "D", "no_stock"), (None, "Q", "no_truck"), ("Q", "D", "no_truck")],
)
def test_a_short_delivery_lacks_stock_if_the_depot_of_its_fuel_has_run_out(source, loaded_at, why):
    scenario = day(home={"stock": {"a": 300}}, others=[depot("Q")])
    short = trip(visit("S", a=300), depot=source)
    assert reason(scenario, short, trucks={TRUCK: {"loaded_at": loaded_at}}) == why


@pytest.mark.parametrize(
    ("events", "fields", "why"),
    [
        ([breakdown(), closure("D-S")], {}, "no_truck"),
        (
            [breakdown()],
            {"others": [depot("Q", 1)], "cooperation": {"alliances": "none"}, "home": {"stock": {}}},
            "no_truck",
        ),
        ([closure("S>D")], {"home": {"stock": {}}}, "unreachable"),
        ([], {"station": {"tanks": {"a": tank(2000, 1361, 60)}}, "home": {"stock": {}}}, "tank_full"),
        ([], {"station": {"tanks": {"a": tank(2000, 1360, 60)}}, "home": {"stock": {}}}, "no_stock"),
        ([], {"station": {"tanks": {"a": tank(2000, 1331, 60)}}}, "tank_full"),
        ([], {"station": {"tanks": {"a": tank(2000, 1330, 60)}}}, "no_truck"),
        ([outage(station="S")], {"home": {"stock": {}}}, "no_stock"),
        ([outage(station="S")], {}, "closed"),
        ([], {"station": {"window": span(360, 389)}, "penalties": HARD}, "window"),
        (
            [],
            {
                "station": {"window": span(360, 700)},
                "penalties": HARD,
                "truck": {"unload_per_minute": 10, "max_shift_minutes": 159},
            },
            "no_truck",
        ),
    ],
)
def test_an_order_that_no_trip_of_its_own_could_serve_gets_the_first_reason_that_holds(events, fields, why):
    assert reason(day(*events, **fields)) == why


@pytest.mark.parametrize("volume", [2500, 3500])
def test_a_small_truck_counts_for_an_order_that_it_could_bring_in_parts(volume):
    kinds = {"k": {"compartments": [2000]}, "big": {"compartments": [3000]}}
    others = [depot("Q") | {"trucks": {"big": 1}}]
    assert (
        reason(day(closure("S-Q"), station={"demand": {"a": volume}}, truck_types=kinds, others=others))
        == "no_truck"
    )


@pytest.mark.parametrize(("closes", "why"), [(389, "window"), (700, "closed")])
def test_of_several_obstacles_a_window_is_named_before_a_closed_site_and_that_before_a_truck(closes, why):
    # One truck's shift is too short. The other finds D out, and is too late if it can load at Q.
    kinds = {"k": {"compartments": [2000], "max_shift_minutes": 10}, "long": {"compartments": [2000]}}
    fields = {"truck_types": kinds, "home": {"trucks": {"k": 1, "long": 1}}, "penalties": HARD}
    others = [depot("Q", stock={"a": 1000 if closes < 400 else 0})]
    scenario = day(outage(depot="D"), station={"window": span(360, closes)}, others=others, **fields)
    assert reason(scenario) == why


@pytest.mark.parametrize(
    ("events", "fields", "why"),
    [
        ([], {"station": {"window": span(360, 719)}, "penalties": HARD}, "window"),
        ([], {"station": {"window": span(360, 720)}, "penalties": HARD}, "no_truck"),
        ([], {"station": {"window": span(360, 600)}}, "no_truck"),
        ([], {"station": {"tanks": {"a": tank(2000, 100, 60)}}, "penalties": HARD}, "no_truck"),
        (
            [],
            {"station": {"window": span(360, 600)}, "penalties": HARD, "home": {"hours": span(360, 600)}},
            "closed",
        ),
        ([closure("D>S", 500)], {}, "unreachable"),
        ([closure("S>D", 500)], {}, "unreachable"),
        ([closure("D-S", 500)], {"others": [depot("Q")]}, "no_truck"),
        ([outage(500, station="S")], {}, "closed"),
        ([outage(500, depot="D")], {}, "closed"),
        ([outage(depot="D")], {"others": [depot("Q")]}, "no_truck"),
        ([], {"home": {"hours": span(360, 719)}}, "closed"),
        ([], {"home": {"hours": span(360, 720)}}, "no_truck"),
        ([], {"home": {"hours": span(360, 600)}, "truck": {"max_shift_minutes": 240}}, "closed"),
        ([], {"home": {"hours": span(360, 600)}, "truck": {"max_shift_minutes": 239}}, "no_truck"),
        ([], {"home": {"hours": span(360, 600)}, "others": [depot("Q", 1)]}, "no_truck"),
    ],
)
def test_an_order_that_could_be_served_alone_gets_the_limit_that_cuts_the_time_short(events, fields, why):
    assert reason(day(*events, **fields)) == why


@pytest.mark.parametrize(
    ("capacity", "level", "why"),
    [(2639, 0, "tank_full"), (2640, 0, "no_stock"), (2500, 141, "tank_full"), (2500, 860, "tank_full")],
)
def test_the_rest_of_an_order_must_fit_the_tank_on_top_of_the_planned_piece(capacity, level, why):
    # The tank sells 360 by the end of the day. The piece aboard is 2,000, and the rest 1,000.
    station = {"demand": {"a": 3000}, "tanks": {"a": tank(capacity + 1000, level + 1000, 60)}}
    scenario = day(station=station, home={"stock": {}})
    assert reason(scenario, trip(visit("S", a=2000), depot=None)) == why


def test_a_piece_that_never_fits_and_a_product_with_no_rest_do_not_fill_the_tank():
    tanks = {"a": tank(3000, 1500), "b": tank(1000, 0), "c": tank(1000, 0)}
    scenario = day(station={"demand": {"a": 3000, "b": 1000, "c": 1000}, "tanks": tanks}, home={"stock": {}})
    assert reason(scenario, trip(visit("S", a=2000, b=1000), depot=None)) == "no_stock"
