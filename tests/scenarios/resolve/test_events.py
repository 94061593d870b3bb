from math import inf

from tests.scenarios.support import fault, load, warnings

EVENTS = "events=[{at: 8:00, block: {from: A, to: B}}, {at: 9:00, until: 26:00, block: {from: B, to: A}}]"


def test_closures_are_numbered_unless_named_and_last_unless_ended():
    closures = load(EVENTS, "events.0.id=flood").closures
    assert [(each.id, each.at, each.until) for each in closures] == [
        ("flood", 480, inf),
        ("block-2", 540, 1560),
    ]


def test_a_name_cannot_take_another_closures_number():
    assert "'block-2' is repeated" in fault(EVENTS, "events.0.id=block-2")


def test_a_closure_after_the_day_is_warned_of():
    assert "block-1 falls outside the day" in warnings(load(EVENTS, "events.0.at=25:00"))
