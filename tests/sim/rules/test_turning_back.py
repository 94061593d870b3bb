"""A truck has come from D by A and B to C, and finds the road on to S shut at minute 400.

From A the road is one way. It takes 3 minutes to B and 4 more to C, and another road leads from A to S in 30.
"""

import pytest

from sim.rules.turning_back import find_turn_back
from tests.sim.days import roads, small_day
from tests.sim.rules.support import closure, depot, driver_of, event, outage, visit

EDGES = ["D-A:10", "A>B:3", "B>C:4", "C>S:5", "A-S:30"]
SHUT = closure("C>S")
BY_A = (415, "A", 415 + 4 + 3)


def way_back(*events, edges=EDGES, target="S", stops="S", since=None, came="DABC", stand=15, **fields):
    network = roads(*edges) | {"turn_back_minutes": stand}
    scenario = small_day(edges, {"S": {"depot": "D"}}, roads=network, events=list(events), **fields)
    trail = [(came[index], came[index + 1], 0) for index in range(len(came) - 1)]
    visits = [visit(name) for name in stops]
    found = find_turn_back(
        driver_of(scenario, 400),
        "C",
        400,
        trail=lambda: trail,
        visits=visits,
        target=target,
        trapped_since=since,
    )
    return found and (found.begins, found.junction, found.arrival)


@pytest.mark.parametrize("target", ["S", None])
def test_a_trapped_truck_stands_and_is_led_back_to_the_last_junction_with_a_way_out(target):
    assert way_back(SHUT, target=target) == BY_A
    assert way_back(SHUT, edges=[*EDGES, "B>S:50"], target=target) == (415, "B", 415 + 4)


@pytest.mark.parametrize(("since", "stand", "begins"), [(None, 40, 440), (390, 15, 405), (370, 15, 400)])
def test_the_time_already_spent_in_the_trap_counts_towards_the_stand(since, stand, begins):
    assert way_back(SHUT, since=since, stand=stand) == (begins, "A", begins + 7)


def test_a_truck_with_a_clear_way_to_its_target_is_not_trapped():
    assert way_back(closure("A-S")) is None


@pytest.mark.parametrize("target", ["S", None])
def test_a_truck_with_a_clear_way_to_an_allied_depot_is_not_trapped(target):
    fields = {"edges": [*EDGES, "C>Q:5"], "depots": [depot("D", 1), depot("Q")], "target": target}
    assert way_back(SHUT, **fields) is None
    assert way_back(SHUT, **fields, cooperation={"alliances": "none"}) == BY_A


@pytest.mark.parametrize(("reopens", "found"), [(410, None), (447, None), (448, BY_A)])
def test_a_truck_goes_back_only_if_that_is_quicker_than_waiting(reopens, found):
    assert way_back(closure("C>S", until=reopens)) == found  # by A it is at S at 422 + 30


def test_the_way_back_is_slowed_like_any_drive():
    assert way_back(SHUT, event(410, slow={"from": "B", "to": "C", "factor": 3})) == (415, "A", 415 + 12 + 3)


def test_a_truck_is_not_led_back_along_a_shut_edge():
    assert way_back(SHUT, closure("A>B", 419)) is None
    assert way_back(SHUT, closure("A>B", 420)) == BY_A


def test_the_way_back_goes_no_further_than_the_truck_has_come():
    assert way_back(SHUT, came="BC") is None


def test_a_two_way_road_is_driven_back_only_by_its_other_lane():
    edges = ["D-A:10", "A>B:3", "B-C:4", "C>S:5", "A-S:30"]
    assert way_back(SHUT, edges=edges) == BY_A
    assert way_back(SHUT, closure("C>B", 415), edges=edges) is None


def test_with_a_target_only_a_way_to_the_target_is_a_way_out():
    assert way_back(SHUT, closure("A-S")) is None


@pytest.mark.parametrize(
    ("events", "stops", "found"),
    [
        ([closure("A-S")], "S", BY_A),
        ([closure("D-A")], "S", BY_A),
        ([closure("D-A")], "", None),
        ([closure("D-A"), outage(station="S")], "S", None),
        ([closure("D-A", 422)], "", None),
        ([closure("D-A", 423)], "", BY_A),
    ],
)
def test_with_no_target_a_way_out_leads_to_a_depot_or_to_a_stop_that_can_be_made(events, stops, found):
    assert way_back(SHUT, *events, target=None, stops=stops) == found
