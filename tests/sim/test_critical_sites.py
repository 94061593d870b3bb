"""Critical sites come first. A minute of driving costs 1, and most trucks hold 2,000."""

import pytest

from tests.sim.days import small_day
from tests.sim.planning.support import records, run
from tests.sim.test_supply import tank

TWO_WAYS = ["D-H:60", "D-S:60"]
PUMPS = {"compartments": [9000], "load_per_minute": 500, "unload_per_minute": 300}


def hospital(level, sales=50, capacity=1000, **more):
    return tank(level, sales, capacity, critical=True, **more)


def delivered(outcome):
    return {name: own["delivered_volume"] for name, own in outcome.summary["stations"].items()}


def test_a_tiny_use_outranks_any_sales():
    stations = {"H": hospital(1, sales=1, capacity=100), "S": tank(1000, 1000, 50_000, priority=50)}
    assert run(small_day(TWO_WAYS, stations)).summary["critical_dry_minutes"] == 0


def test_among_critical_sites_an_hour_counts_by_priority_and_not_by_volume():
    stations = {"H": hospital(2, sales=2, priority=2), "S": hospital(500, 500, 20_000)}
    summary = run(small_day(TWO_WAYS, stations, day={"end": "10:00"})).summary["stations"]
    assert (summary["H"]["critical_dry_minutes"], summary["S"]["critical_dry_minutes"]) == (0, 120)


def test_a_forecourt_on_the_way_waits_while_a_hospital_is_dark():
    stations = {"S": tank(0, 500, 9000, service_minutes=10), "H": hospital(0)}
    assert run(small_day(["D-S:30", "S-H:30"], stations)).summary["critical_dry_minutes"] == 60


def test_no_second_trip_is_made_to_gain_a_few_minutes():
    """A full load takes 16 minutes longer to load than a token would."""
    day = small_day(["D-H:100"], {"H": hospital(0, capacity=8000)}, truck=PUMPS, depot={"trucks": {"k": 2}})
    summary = run(day).summary
    assert (summary["trips"], summary["critical_dry_minutes"]) == (1, pytest.approx(116, abs=0.1))


def test_nor_to_reach_a_second_dark_site_a_few_minutes_sooner():
    stations = {"H": hospital(0, 20), "S": hospital(0, 20)}
    day = small_day(["D-H:100", "D-S:100", "H-S:5"], stations, depot={"trucks": {"k": 2}})
    summary = run(day).summary
    assert (summary["trips"], summary["critical_dry_minutes"]) == (1, 100 + 105)


def test_a_light_load_goes_if_that_keeps_the_lights_on():
    """The tank lasts 105 minutes, which leaves 5 for loading."""
    day = small_day(["D-H:100"], {"H": hospital(105, 60, 8000)}, truck=PUMPS)
    assert run(day).summary["critical_dry_minutes"] == pytest.approx(0, abs=0.01)


def test_an_idle_truck_fills_an_idle_generator_to_its_reserve():
    site = hospital(100)
    site["tanks"]["a"]["generator"] = True
    assert delivered(run(small_day(["D-H:60"], {"H": site}, day={"open_ended": False}))) == {"H": 900}


def test_a_critical_reserve_gets_no_stock_that_a_sale_needs():
    stations = {"H": hospital(2000, 50, 10_000), "S": tank(0, 200)}
    outcome = run(small_day(TWO_WAYS, stations, depot={"stock": {"a": 2000}}))
    assert delivered(outcome) == {"H": 0, "S": 2000}


def test_stock_is_kept_from_orders_for_a_hospital_that_needs_it_on_day_four():
    """It lasts 80 of the 114 hours, and then needs 1,700. The shop gets at most the other 300."""
    stations = {"H": hospital(4000, 50, 4000), "S": {"demand": {"a": 2000}, "priority": 9}}
    outcome = run(small_day(TWO_WAYS, stations, day={"days": 5}, depot={"stock": {"a": 2000}}))
    assert outcome.summary["critical_dry_minutes"] == 0
    assert 0 < delivered(outcome)["S"] <= 300


def test_nothing_is_held_back_for_a_site_with_no_known_way_in():
    stations = {"H": hospital(4000, 50, 4000), "S": tank(0, 200)}
    events = [{"at": "05:00", "block": {"between": ["D", "H"]}}]
    outcome = run(small_day(TWO_WAYS, stations, day={"days": 5}, depot={"stock": {"a": 2000}}, events=events))
    assert delivered(outcome) == {"H": 0, "S": 2000}


@pytest.mark.parametrize("limit", [{"depot": {"stock": {"a": 2000}}}, {"day": {"end": "09:00"}}])
def test_the_order_of_a_critical_site_with_no_tank_comes_first(limit):
    stations = {"H": {"demand": {"a": 100}, "critical": True}, "S": {"demand": {"a": 2000}, "priority": 9}}
    assert delivered(run(small_day(TWO_WAYS, stations, **limit)))["H"] == 100


def test_only_the_critical_tanks_are_replenished_where_others_order():
    stations = {"H": hospital(100), "S": tank(100) | {"demand": {"a": 500}}}
    outcome = run(small_day(TWO_WAYS, stations))
    assert (outcome.summary["critical_dry_minutes"], delivered(outcome)["S"]) == (0, 500)


def test_a_generator_is_filled_before_an_announced_cut_stops_the_depot():
    """The cut lasts 20 hours, in which it burns 1,000."""
    site = hospital(600, 50, 1200)
    site["tanks"]["a"]["generator"] = True
    cut = {"at": "12:00", "until": "day 2 08:00", "reported": "06:00", "end_known": True}
    outcome = run(
        small_day(["D-H:60"], {"H": site}, day={"days": 2}, events=[cut | {"power_cut": {"all": True}}])
    )
    assert outcome.summary["critical_dry_minutes"] == 0
    assert records(outcome, "load")[0]["start"] < 12 * 60


def announced(at, until, **event):
    return {"at": at, "until": until, "reported": "06:00", "end_known": True, **event}


def test_a_visit_waits_until_the_tank_has_room_for_the_least_drop():
    """The reserve of 2,000 leaves too little room, so the truck must come below it."""
    day = small_day(
        ["D-H:30"], {"H": hospital(3000, 150, 4000)}, truck={"compartments": [4000]},
        day={"days": 2}, dispatch={"min_drop": 2500},
    )  # fmt: skip
    assert run(day).summary["critical_dry_minutes"] == 0


def test_the_only_truck_is_not_shut_in_for_days_while_another_site_needs_it():
    stations = {"H": hospital(3000, 30, 4000), "S": hospital(4000, 70, 4000)}
    closure = announced("12:00", "day 5 20:00", block={"between": ["D", "H"]})
    day = small_day(["D-H:30", "D-S:30"], stations, day={"days": 5}, events=[closure])
    assert run(day).summary["critical_dry_minutes"] == 0


def test_trucks_load_for_a_tank_before_an_outage_that_it_cannot_outlast():
    """It burns 6,100 in the 61 hours, and holds 4,000."""
    day = small_day(
        ["D-H:30"], {"H": hospital(2500, 100, 4000)}, day={"days": 4}, depot={"trucks": {"k": 2}},
        truck={"compartments": [2000, 2000], "shifts": [["06:00", "18:00"]]},
        events=[announced("17:00", "day 4 06:00", outage={"depot": "D"})],
    )  # fmt: skip
    assert run(day).summary["critical_dry_minutes"] == 0


@pytest.mark.parametrize(
    "event",
    [
        announced("06:00", "day 6 20:00", outage={"depot": "E"}),
        {"at": "06:00", "block": {"between": ["D", "E"]}},
    ],
)
@pytest.mark.parametrize("stock", [{}, {"stock": {"a": 100_000}}])
def test_stock_that_cannot_be_had_is_not_counted_on(event, stock):
    """The hospital lacks 2,140 in the 138 hours, and only D's 3,000 can reach it in time."""
    depots = [
        {"id": "D", "node": "D", "trucks": {"k": 1}, "stock": {"a": 3000}},
        {"id": "E", "node": "E", "trucks": {"k": 1}, **stock},
    ]
    stations = {"H": hospital(2000, 30, 4000), "S": tank(500, 200, 8000), "B": tank(5000, 10, 8000)}
    edges = ["D-H:30", "D-S:20", "D-E:60", "E-B:20"]
    day = small_day(edges, stations, day={"days": 6}, events=[event], depots=depots)
    assert run(day).summary["critical_dry_minutes"] == 0


def test_a_critical_reserve_waits_for_a_restock_while_sales_need_the_stock():
    stations = {"H": hospital(1000, 10, 4000), "S": tank(1000, 200, 8000)}
    restock = {"at": "day 2 08:00", "reported": "06:00", "restock": {"depot": "D", "volumes": {"a": 30_000}}}
    day = small_day(
        ["D-H:30", "D-S:30"], stations, day={"days": 2}, depot={"stock": {"a": 3000}}, events=[restock]
    )
    # 26.5 hours pass until the restock can be there: 5,300 are asked for, and there are 4,000.
    assert run(day).summary["lost_sales"] == pytest.approx(1300, abs=1)


def test_if_one_must_be_late_it_is_the_shop():
    window = {"window": ["06:00", "07:00"]}
    stations = {"H": {"critical": True, **window}, "S": {"demand": {"a": 2000}, **window}}
    visits = records(run(small_day(["D-H:30", "D-S:30"], stations)), "deliver")
    assert [(own["station"], own["start"]) for own in visits] == [("H", 390), ("S", 450)]
