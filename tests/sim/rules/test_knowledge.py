"""What is known of events, and what it means for trucks and sites."""

from dataclasses import replace
from math import inf

import pytest

from sim.roads.open_roads import OpenRoads
from sim.rules.downtime import Downtime
from sim.rules.knowledge import Knowledge, as_known
from tests.sim.days import small_day
from tests.sim.rules.support import TRUCK, breakdown, closure, event, outage


def day(*events):
    return small_day(["D-S:10"], {"S": {}}, day={"end": "20:00"}, events=list(events))


def downtime(*events):
    return Downtime(day(*events).events)


@pytest.mark.parametrize(
    ("time", "free"), [(399, 399), (400, 520), (450, 520), (520, 520), (600, 630), (630, 630), (900, inf)]
)
def test_a_site_works_again_when_the_last_of_a_chain_of_outages_ends(time, free):
    periods = [(900, None), (480, 520), (600, 630), (400, 450), (440, 480)]
    assert downtime(*(outage(*each, depot="D") for each in periods)).free_from("depot", "D", time) == free


def test_each_truck_and_site_has_its_own_downtime():
    down = downtime(
        breakdown(400, 410), outage(400, 420, depot="D"), outage(400, 430, station="S"), closure("D-S")
    )
    asked = [("truck", TRUCK), ("depot", "D"), ("station", "S"), ("station", "D")]
    assert [down.free_from(kind, name, 405) for kind, name in asked] == [410, 420, 430, 405]
    assert [[each.until for each in down.of(kind, name)] for kind, name in asked] == [[410], [420], [430], []]


@pytest.mark.parametrize(("time", "failure"), [(399, 400), (400, 600), (599, 600), (600, inf)])
def test_the_next_failure_is_the_first_that_begins_later(time, failure):
    assert downtime(breakdown(600), breakdown(400, 450)).next_failure("truck", TRUCK, time) == failure


@pytest.mark.parametrize(
    ("until", "end_known", "now", "seen"),
    [
        (500, True, 450, 500),
        (500, False, 499, inf),
        (500, False, 500, 500),
        (1199, True, 450, 1199),
        (1200, True, 450, inf),
        (1300, True, 1300, 1300),
    ],
)
def test_an_end_is_seen_if_it_is_past_or_is_known_and_within_the_day(until, end_known, now, seen):
    scenario = day(closure("D-S", 400, until) | {"end_known": end_known})
    assert as_known(scenario, scenario.events[0], now) == replace(scenario.events[0], until=seen)


@pytest.mark.parametrize("until", [None, 900])
@pytest.mark.parametrize(("now", "reported"), [(450, 450), (500, 480)])
def test_an_event_found_before_its_report_is_known_from_then(until, now, reported):
    scenario = day(closure("D-S", 400, until) | {"reported": "08:00"})
    assert as_known(scenario, scenario.events[0], now).reported == reported


@pytest.mark.parametrize(("now", "kept"), [(419, 3), (420, 2), (430, 1), (440, 0)])
def test_an_event_is_forgotten_as_it_ends(now, kept):
    scenario = day(closure("D-S", 400, 440), outage(400, 430, depot="D"), breakdown(400, 420))
    assert Knowledge.of(OpenRoads.of(scenario), scenario.events, now).events == scenario.events[:kept]


def test_known_events_shape_the_roads_and_the_downtime():
    slow = event(400, slow={"between": ["D", "S"], "factor": 3})
    scenario = day(slow, closure("D-S", 400, 440), outage(400, 430, depot="D"))
    known = Knowledge.of(OpenRoads.of(scenario), scenario.events, 410)
    assert known.roads.arrival("D", "S", 410) == 440 + 30
    assert known.roads.best_case.minutes("D", "S") == 30
    assert known.downtime.free_from("depot", "D", 410) == 430


def test_road_searches_are_reused_while_the_roads_stay_the_same():
    scenario = day(closure("D-S"))
    before = Knowledge.of(OpenRoads.of(scenario), scenario.events, 400)
    searched = before.roads.best_case
    after = Knowledge.of(before.roads.open_roads, scenario.events, 500, before)
    assert after.roads.best_case is searched
