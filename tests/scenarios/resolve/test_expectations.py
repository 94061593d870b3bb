from math import inf

import pytest

from tests.scenarios.support import fault, load


@pytest.mark.parametrize(
    ("wanted", "low", "high"),
    [("12.5", 12.5, 12.5), ("08:50", 530, 530), ("{max: 0}", -inf, 0), ("{min: 11:10}", 670, inf)],
)
def test_numbers_and_clock_times_become_bounds(wanted, low, high):
    (expectation,) = load(f"expect.trips={wanted}").expect
    assert (expectation.text, expectation.low, expectation.high) == (None, low, high)


@pytest.mark.parametrize(("field", "text"), [("status", "served"), ("start", "null"), ("truck", "007")])
def test_words_null_and_truck_ids_are_text(field, text):
    assert load(f"expect.stations.S1.{field}={text}").expect[0].text == text


@pytest.mark.parametrize("wanted", ["{}", "{min: 2, max: 1}", "{min: few}", "{most: 1}", "[1]", "nan"])
def test_an_expectation_that_cannot_be_judged_is_refused(wanted):
    assert "expect.trips" in fault(f"expect.trips={wanted}")
