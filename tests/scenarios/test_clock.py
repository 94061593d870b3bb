import pytest
from hypothesis import given
from hypothesis import strategies as st

from scenarios.clock import ends_too_soon, format_clock, parse_clock


@pytest.mark.parametrize(
    ("text", "minutes"), [("8:00", 480), ("08:05", 485), ("08:00:30", 480.5), ("26:00", 1560)]
)
def test_a_clock_time_is_minutes_after_the_first_midnight(text, minutes):
    assert parse_clock(text) == minutes


@pytest.mark.parametrize("text", ["480", "8", "8.30", "08:60", "8:5", "-1:00", "8:00 PM", ""])
def test_anything_else_is_no_clock_time(text):
    assert parse_clock(text) is None


@given(st.integers(0, 72 * 3600))
def test_formatting_keeps_whole_seconds(seconds):
    assert parse_clock(format_clock(seconds / 60)) == pytest.approx(seconds / 60)


def test_a_backward_span_is_offered_the_next_day():
    assert '"27:30"' in ends_too_soon(22 * 60, 3.5 * 60)
