"""What a snapshot says of trucks and orders."""

from math import inf

import pytest

from tests.sim.days import small_day
from tests.sim.rules.support import TRUCK, breakdown, closure, depot, snapshot_of, trip, visit


def day(*events):
    return small_day(
        ["D-S:10", "S-T:5", "T-U:5", "U-Q:5", "Q-R:5"],
        {name: {"depot": "D"} for name in "STU"},
        depots=[depot("D", 2), depot("Q", 1), depot("R", 1)],
        cooperation={"alliances": [["D", "Q"]]},
        events=list(events),
    )


def test_narrowing_keeps_the_named_and_the_planned_orders_and_defers_the_rest():
    whole = snapshot_of(day(), plan=(trip(visit("T")),))
    narrowed = whole.only(["S"])
    assert (narrowed.orders, narrowed.deferred) == ({name: whole.orders[name] for name in "ST"}, {"U"})
    assert narrowed.only([]).deferred == {"S", "U"}
    assert whole.only(None) is whole


def test_the_roads_at_their_best_have_only_what_holds_now_with_no_known_end():
    travel = snapshot_of(day(closure("D-S", until=500), closure("S-T", 400), closure("T-U"))).travel
    assert [travel.minutes("D", name) for name in "STU"] == [10, 15, inf]


def test_a_truck_works_unless_it_is_broken_down_now_with_no_known_end():
    snapshot = snapshot_of(
        day(breakdown(), breakdown(until=500, truck="D-k-2"), breakdown(400, truck="Q-k-1"))
    )
    assert list(snapshot.working) == ["D-k-2", "Q-k-1", "R-k-1"]


def test_allied_trucks_are_chosen_among_those_that_work_unless_others_are_given():
    snapshot = snapshot_of(day(breakdown()))
    assert [truck.id for truck in snapshot.allied_trucks("Q")] == ["D-k-2", "Q-k-1"]
    among = [snapshot.scenario.trucks[key] for key in (TRUCK, "R-k-1")]
    assert snapshot.allied_trucks("Q", among) == among[:1]
    assert snapshot.allied_trucks("Q", []) == []


@pytest.mark.parametrize(("available", "free"), [(390, 390), (400, 450), (460, 460)])
def test_a_truck_is_free_once_it_is_done_and_repaired(available, free):
    assert (
        snapshot_of(day(breakdown(400, 450)), trucks={TRUCK: {"available": available}}).free_from(TRUCK)
        == free
    )
