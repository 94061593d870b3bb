"""Out-and-back trips to S, which is 30 minutes from depot D and 10 from depot Q."""

import pytest

from scenarios.model.schedule import Limit, Shift
from sim.explain.reasons import distinct_trucks, obstacle
from sim.rules.direct_trip import direct_trips
from tests.sim.days import roads, small_day
from tests.sim.rules.support import TRUCK, breakdown, closure, depot, outage, snapshot_of, span, tank

HARD = {"hard_windows": True}


def trips(*events, volume=1000, station=None, home=None, state=None, order=None, **fields):
    """By the depot where they load. The day ends at minute 720."""
    scenario = small_day(
        ["D-S:30", "S-Q:10"],
        {"S": {"depot": "D", **(station or {})}},
        depots=[depot("D", 1, **(home or {})), depot("Q")],
        day={"end": "12:00"},
        events=list(events),
        **fields,
    )
    snapshot = snapshot_of(scenario, trucks={TRUCK: state or {}}, orders={"S": order or {}})
    found = direct_trips(snapshot, scenario.stations["S"], scenario.trucks.values(), volume)
    return {each.depot.id: each for each in found}


def reason_against(trip):
    return None if trip.is_possible else obstacle(trip).reason


def ends(found):
    return {key: each.end.id for key, each in found.items()}


def test_a_trip_may_load_at_any_allied_depot_and_ends_at_home():
    assert ends(trips()) == {"D": "D", "Q": "D"}
    assert ends(trips(cooperation={"alliances": "none"})) == {"D": "D"}


@pytest.mark.parametrize(
    ("road", "left"), [("S>Q", {"D": "D"}), ("Q>S", {"D": "D"}), ("D>S", {}), ("S>D", {})]
)
def test_a_trip_needs_an_open_way_to_the_depot_the_station_and_back(road, left):
    assert ends(trips(closure(road))) == left


def test_a_truck_cut_off_from_home_ends_where_it_loaded():
    assert ends(trips(closure("D-S"), state={"node": "S"})) == {"Q": "Q"}


@pytest.mark.parametrize(("volume", "load"), [(2400, 2400), (2600, 2500)])
def test_a_trip_carries_no_more_than_a_full_load(volume, load):
    assert trips(volume=volume, truck={"compartments": [2000, 500]})["D"].volume == load


@pytest.mark.parametrize(("shift", "fixed"), [(Shift(), 300), (Shift(0), 0)])
def test_the_cost_counts_the_empty_drive_and_a_fixed_cost_not_yet_paid(shift, fixed):
    network = {
        "edges": [
            edge | {"km": km} for edge, km in zip(roads("D-S:30", "S-Q:10")["edges"], (7, 2), strict=True)
        ]
    }
    truck = {"cost_per_km": 10, "trip_cost": 20, "fixed_cost": 300}
    found = trips(roads=network, truck=truck, state={"shift": shift})
    assert found["D"].cost == pytest.approx(60 + 14 * 10 + 20 + fixed)
    assert found["Q"].cost == pytest.approx(80 + 18 * 10 + 20 + fixed)


@pytest.mark.parametrize(
    ("events", "fields", "reason"),
    [
        ([], {}, None),
        ([breakdown()], {}, "no_truck"),
        ([breakdown(until=660)], {}, None),
        ([breakdown(until=661)], {}, "no_truck"),
        ([], {"truck": {"unload_per_minute": 10, "max_shift_minutes": 160}}, None),
        ([], {"truck": {"unload_per_minute": 10, "max_shift_minutes": 159}, "penalties": HARD}, "no_truck"),
        ([], {"truck": {"max_shift_minutes": 60}, "station": {"window": span(600, 700)}}, None),
        ([], {"truck": {"max_shift_minutes": 60}, "state": {"shift": Shift(359)}}, "no_truck"),
        ([], {"station": {"window": span(360, 389)}}, None),
        ([], {"station": {"window": span(360, 390)}, "penalties": HARD}, None),
        ([], {"station": {"window": span(360, 389)}, "penalties": HARD}, "window"),
        ([], {"station": {"tanks": {"a": tank(2000, 29, 60)}}, "penalties": HARD}, None),
        ([], {"station": {"window": span(690, 720)}}, None),
        ([], {"station": {"window": span(691, 720)}}, "window"),
        ([], {"order": {"lapses": 390}}, "window"),
        ([], {"home": {"hours": span(360, 419)}}, "closed"),
        ([outage(depot="D")], {}, "closed"),
        ([outage(until=690, station="S")], {}, None),
        ([outage(until=691, station="S")], {}, "closed"),
        ([outage(until=691, station="S")], {"station": {"window": span(691, 720)}}, "window"),
        ([outage(station="S")], {"truck": {"max_shift_minutes": 59}}, "no_truck"),
        ([], {"state": {"available": 661}, "station": {"window": span(700, 720)}}, "no_truck"),
    ],
)
def test_the_blame_goes_to_the_truck_then_the_window_then_an_outage(events, fields, reason):
    assert reason_against(trips(*events, **fields)["D"]) == reason


@pytest.mark.parametrize(("shift", "reason"), [(80, None), (79, "no_truck")])
def test_the_empty_drive_to_another_depot_counts_in_the_shift(shift, reason):
    assert reason_against(trips(truck={"max_shift_minutes": shift})["Q"]) == reason


def test_a_shift_does_not_begin_while_the_truck_loads_where_it_stands():
    assert trips(truck={"max_shift_minutes": 60}, home={"load_minutes": 20})["D"].is_possible


@pytest.mark.parametrize(("room", "too_late"), [(690, False), (691, True)])
def test_waiting_for_room_can_take_a_trip_past_the_day(room, too_late):
    trip = trips()["D"]
    assert (Limit.DAY in trip.broken(trip.stop._replace(room=room))) is too_late


@pytest.mark.parametrize(
    ("state", "events", "groups"),
    [
        ({}, [], 3),
        ({"node": "S"}, [], 4),
        ({"available": 400}, [], 4),
        ({"shift": Shift(360)}, [], 4),
        ({}, [breakdown(until=400)], 4),
        ({}, [breakdown()], 3),
    ],
)
def test_one_working_truck_stands_for_all_of_its_type_home_place_time_and_shift(state, events, groups):
    kinds = {"k": {"compartments": [2000]}, "big": {"compartments": [3000]}}
    depots = [depot("D") | {"trucks": {"k": 3, "big": 2}}, depot("Q", 2, node="D")]
    scenario = small_day(["D-S:30"], {"S": {}}, truck_types=kinds, depots=depots, events=events)
    found = distinct_trucks(snapshot_of(scenario, trucks={TRUCK: state}))
    assert len(found) == groups
    assert {(truck.home, truck.type.name) for truck in found} == {("D", "k"), ("D", "big"), ("Q", "k")}
