from statistics import mean, stdev

import pytest

from scenarios.model.random_events import TravelNoise
from sim.roads.open_roads import OpenRoads
from sim.world.random_days import RandomDays
from tests.sim.days import load
from tests.sim.studies.support import RANDOM, TOWN


def days(seed=0, **changes):
    scenario = load(TOWN | changes)
    return RandomDays(scenario, OpenRoads.of(scenario), seed)


def test_a_day_depends_on_the_seed_and_its_number_alone():
    day = days().day(3)
    assert day.events == days(dispatch={"policy": "rolling", "every_minutes": 5}).day(3).events
    assert day.events != days().day(4).events
    assert day.events != days(seed=1).day(3).events


def test_more_of_one_kind_leaves_the_other_draws_as_they_were():
    more = RANDOM | {"blocks": RANDOM["blocks"] | {"count": 3}}
    assert set(days().day(0).events) < set(days(random=more).day(0).events)


def test_closures_keep_to_their_ranges_and_to_roads_that_carry_traffic():
    drawn = days()
    closures = [closure for number in range(100) for closure in drawn.day(number).closures]
    assert len(closures) == 200
    for closure in closures:
        assert 360 <= closure.at <= 540
        assert 30 <= closure.until - closure.at <= 120
        assert 0 <= closure.reported - closure.at <= 20
    # A is served from D, and B and C from E.
    assert {frozenset(edge[:2]) for c in closures for edge in c.edges} == set(
        map(frozenset, ["DA", "BE", "CE"])
    )


def test_noise_has_a_mean_of_one_and_the_given_spread():
    graph = load(TOWN).roads
    factors = [TravelNoise(0.2, str(number)).factor(graph, ("D", "A", 0)) for number in range(5000)]
    assert (mean(factors), stdev(factors)) == pytest.approx((1, 0.2), abs=0.01)
