from types import SimpleNamespace

import pytest

from sim.planning import stopwatch
from sim.planning.stopwatch import Stopwatch


@pytest.fixture
def true_times(monkeypatch):
    """What the machine's clock will read."""
    times = []
    monkeypatch.setattr(stopwatch, "time", SimpleNamespace(perf_counter=lambda: times.pop(0)))
    return times


def test_each_search_counts_from_its_own_start_to_the_microsecond(true_times):
    true_times += [100, 100.1234564, 102, 200, 203]
    watch = Stopwatch()
    first = watch.clock("first")
    assert [first(), first(), watch.clock("second")()] == [0.123456, 2, 3]
    assert watch.readings == {"first": [0.123456, 2], "second": [3]}


def test_recorded_readings_come_first_and_the_true_ones_never_fall_behind_them(true_times):
    true_times += [100, 101, 102, 103, 104, 109]
    read = Stopwatch({"first": [0.5, 7], "second": [50]}).clock("first")
    assert [read() for _ in range(5)] == [0.5, 7, 7, 7, 9]
