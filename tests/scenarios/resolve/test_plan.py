import pytest

from tests.scenarios.support import fault, load

PLAN = "plan=[{truck: D-k-1, depart: 8:00, stops: [S1]}, {truck: D-k-1, depart: 9:30, stops: [S2]}]"


def test_a_trip_loads_at_home_unless_it_names_a_depot():
    trips = load(PLAN, "plan.1.depot=E").plan
    assert [(trip.depot, trip.depart, trip.stops) for trip in trips] == [
        ("D", 480, ("S1",)),
        ("E", 570, ("S2",)),
    ]


def test_only_each_trucks_own_trips_need_be_in_order():
    assert len(load(PLAN, "plan.1.truck=D-k-2", "plan.1.depart=7:00").plan) == 2


@pytest.mark.parametrize(
    ("overrides", "cause"),
    [
        (["plan.0.truck=D-k-3"], "unknown truck"),
        (["plan.0.depot=X"], "unknown depot"),
        (["plan.0.stops=[S7]"], "unknown station"),
        (["plan.0.stops=[]"], "at least 1"),
        (["plan.0.depart=5:59"], "outside the day"),
        (["plan.1.depart=24:00"], "outside the day"),
        (["plan.1.depart=7:00"], "in order"),
        (["stations.S1.demand={a: 0}"], "no order"),
        (["cooperation.alliances=none"], "its owner, E, is not an ally"),
        (["cooperation.alliances=none", "stations.S2.depot=D", "plan.1.depot=E"], "cannot load at depot E"),
    ],
)
def test_a_trip_that_cannot_be_made_is_refused(overrides, cause):
    assert cause in fault(PLAN, *overrides)
