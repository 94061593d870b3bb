import pytest
from hypothesis import given
from hypothesis import strategies as st

from scenarios.model.clock import describe_backward_span, format_clock, parse_clock


@pytest.mark.parametrize(
    ("text", "minutes"),
    [
        ("8:00", 480),
        ("08:05", 485),
        ("08:00:30", 480.5),
        ("26:00", 1560),
        ("8:00 AM", 480),
        ("8pm", 1200),
        ("12:30 a.m.", 30),
        ("12:00:30 PM", 720.5),
        ("下午 2:00", 840),
        ("8\uff1a05", 485),
    ],
)
def test_a_clock_time_is_minutes_after_the_first_midnight(text, minutes):
    assert parse_clock(text) == minutes


@pytest.mark.parametrize("text", ["480", "8", "8.30", "08:60", "8:5", "-1:00", "13:00 PM", "0:30 AM", ""])
def test_anything_else_is_no_clock_time(text):
    assert parse_clock(text) is None


@given(st.integers(0, 72 * 3600))
def test_formatting_keeps_whole_seconds(seconds):
    assert parse_clock(format_clock(seconds / 60)) == pytest.approx(seconds / 60)


def test_a_backward_span_is_offered_the_next_day():
    assert '"27:30"' in describe_backward_span(22 * 60, 3.5 * 60)


@given(st.times(), st.sampled_from(["%H:%M:%S", "%I:%M:%S %p", "%I:%M:%S%p"]))
def test_a_time_reads_back_from_either_kind_of_clock(time, form):
    assert parse_clock(time.strftime(form)) == pytest.approx(60 * time.hour + time.minute + time.second / 60)


@given(st.text("0123456789:. apmAPM上下午-²\u0663", max_size=12) | st.text())
def test_any_text_is_a_time_or_none(text):
    minutes = parse_clock(text)
    assert minutes is None or 0 <= minutes < 1000 * 60
