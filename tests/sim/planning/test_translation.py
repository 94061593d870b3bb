"""Each fact of a scenario reaches the search, and so changes the plan. A minute of driving costs 1."""

import pytest

from tests.sim.days import small_day
from tests.sim.planning.support import FORK, LINE, order, records, run, starts


def trucks_used(day):
    return [trip["truck"] for trip in run(day).plan["trips"]]


@pytest.mark.parametrize(
    "dearer", [{"cost_per_hour": 61}, {"fixed_cost": 1}, {"trip_cost": 1}, {"cost_per_km": 1}]
)
@pytest.mark.parametrize(("cheap", "dear"), [("k", "m"), ("m", "k")])
def test_the_cheaper_truck_goes(dearer, cheap, dear):
    plain = {"compartments": [2000], "cost_per_hour": 60}
    day = small_day(
        LINE,
        {"S": {}},
        roads={"edges": [{"from": "D", "to": "S", "minutes": 30, "km": 20}]},
        truck_types={cheap: plain, dear: plain | dearer},
        depot={"trucks": {"k": 1, "m": 1}},
    )
    assert trucks_used(day) == [f"D-{cheap}-1"]


@pytest.mark.parametrize(("shift", "trips"), [(90, 1), (89, 0)])
def test_a_trip_is_planned_only_if_driving_service_and_pumping_fit_the_shift(shift, trips):
    truck = {"max_shift_minutes": shift, "unload_per_minute": 50}  # 60 + 10 + 20 minutes
    assert len(trucks_used(small_day(LINE, {"S": {"service_minutes": 10}}, truck=truck))) == trips


def test_a_truck_leaves_once_the_depot_has_opened_and_loaded_it():
    depot = {"hours": ["07:00", "20:00"], "load_minutes": 15}
    (trip,) = run(small_day(LINE, {"S": {}}, depot=depot, truck={"load_per_minute": 100})).plan["trips"]
    assert trip["depart"] == 420 + 15 + 10


@pytest.mark.parametrize(("hard", "trips"), [(False, 1), (True, 0)])
def test_a_window_that_cannot_be_met_bars_the_trip_only_if_it_is_hard(hard, trips):
    day = small_day(LINE, {"S": {"window": ["06:00", "06:29"]}}, penalties={"hard_windows": hard})
    assert len(trucks_used(day)) == trips


@pytest.mark.parametrize(("late_per_hour", "trips"), [(230, 1), (250, 2)])
def test_a_second_truck_goes_once_ten_minutes_late_cost_more_than_its_forty(late_per_hour, trips):
    stations = {name: {"window": ["06:00", "06:25"]} for name in ("S1", "S2")}
    day = small_day(FORK, stations, depot={"trucks": {"k": 2}}, penalties={"late_per_hour": late_per_hour})
    assert len(trucks_used(day)) == trips


@pytest.mark.parametrize("first", ["S1", "S2"])
def test_short_stock_goes_to_the_higher_priority(first):
    day = small_day(FORK, {"S1": {}, "S2": {}, first: {"priority": 2}}, depot={"stock": {"a": 1000}})
    assert [trip["stops"] for trip in run(day).plan["trips"]] == [[first]]


@pytest.mark.parametrize(("alliances", "depot"), [("all", "E"), ("none", "D")])
def test_a_nearer_depot_serves_the_station_only_if_it_is_an_ally(alliances, depot):
    depots = [{"id": name, "node": name, "trucks": {"k": 1}} for name in "DE"]
    fields = {"depots": depots, "cooperation": {"alliances": alliances}}
    assert trucks_used(small_day([*LINE, "E-S:5"], {"S": {"depot": "D"}}, **fields)) == [f"{depot}-k-1"]


def test_a_truck_on_the_road_takes_its_cargo_to_a_new_order_without_loading_again():
    events = [{"at": "06:10", "order": {"station": "S1", "demand": {}}}, order("06:10", "S2")]
    day = run(small_day(FORK, {"S1": {}, "S2": {"demand": {}}}, events=events))
    assert (starts(day), len(records(day, "load")), day.summary["cost"]["total"]) == ([360 + 25], 1, 50)
