"""News wakes only the trucks that it concerns, and the day goes as if it had woken them all."""

from dataclasses import replace
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scenarios.model.random_events import TravelNoise
from sim.rules.driver import Driver
from sim.world.dispatcher import Dispatcher
from sim.world.subscriptions import Subscriptions
from tests.sim import test_rules as rules
from tests.sim.days import clock, emergency, load, small_day
from tests.sim.test_random_days import played, seeds


def far_closures(count):
    """Of a road that no truck uses, a minute each, from 06:01 on."""
    return [
        rules.block(clock(at), "X", "Y", until=clock(at + 1))
        for at in range(361, 361 + 300, 300 // max(1, count))[:count]
    ]


def assert_waking_everybody_changes_nothing(seed, policy, noisy, closures):
    document = emergency(seed)
    document["roads"]["edges"].append({"from": "X", "to": "Y", "minutes": 1, "km": 0})
    document["events"] += far_closures(closures)
    scenario = replace(load(document), noise=TravelNoise(0.3, str(seed)) if noisy else None)
    with patch.object(Subscriptions, "subscribe", lambda self, topics: [self.any_news()]):
        expected = played(scenario, policy).events
    assert played(scenario, policy).events == expected


@given(seeds, st.booleans())
def test_waking_every_truck_at_all_news_gives_the_same_log(seed, noisy):
    assert_waking_everybody_changes_nothing(seed, "detour", noisy, closures=30)


@settings(max_examples=20)
@given(seeds, st.sampled_from(["reoptimize", "rolling"]), st.booleans())
def test_it_gives_the_same_log_when_news_brings_new_plans(seed, policy, noisy):
    assert_waking_everybody_changes_nothing(seed, policy, noisy, closures=3)


@pytest.mark.parametrize(
    ("owner", "question"), [(Driver, "next_trip"), (Driver, "next_visit"), (Dispatcher, "snapshot")]
)
def test_news_of_other_roads_asks_nothing_of_idle_waiting_or_driving_trucks(owner, question):
    def asked(closures):
        day = small_day(
            ["D-A:10", "A-B:10", "B-S:10", "X-Y:1"],
            {"S": {"window": ["09:00", "10:00"]}},
            depot={"trucks": {"k": 3}},
            plan=rules.given(("08:00", "S")),
            events=far_closures(closures),
        )
        with patch.object(owner, question, autospec=True, side_effect=getattr(owner, question)) as spy:
            assert played(day, "detour").summary["stations"]["S"]["start"] == 540
        return spy.call_count

    assert asked(100) == asked(0) > 0
