"""In the base scenario S1 is 10 minutes from depot D, and S2 is 20 from D and 15 from E."""

import pytest

from tests.scenarios.support import load

ALONE = "cooperation.alliances=none", "stations.S2.depot=D"
NO_MORE = "depots.E.stock={}"


@pytest.mark.parametrize(
    ("overrides", "cause"),
    [
        (["cooperation.alliances=none"], "S2: no truck can serve it: there is none at depot E"),
        (
            [*ALONE, "truck_types.k.max_shift_minutes=39"],
            "S2: no truck can serve it: the trip takes 40 minutes",
        ),
        (["stations.S1.window=[23:51, 24:00]"], "S1: no truck can serve it and be back by 24:00"),
        (["stations.S1.window=[6:00, 6:09]", "penalties.hard_windows=true"], "none arrives before 06:10"),
        (["stations.S1.window=[4:00, 5:00]"], "(04:00 to 05:00) is outside the day"),
        (
            [*ALONE, "depots.D.hours=[6:00, 12:00]", "stations.S1.window=[14:00, 15:00]"],
            "outside the hours of depot D (06:00 to 12:00)",
        ),
        (
            ["depots.D.stock={a: 999}", NO_MORE],
            "'a' come to 1,000, and the stock at depot D and its allies to 999",
        ),
        (
            ["depots.D.stock={b: 999}", NO_MORE],
            "no stock of 'a' at depot D and its allies, for station S1 and 1",
        ),
        (
            [
                "depots.D.stock={a: 1000}",
                NO_MORE,
                "events=[{at: 8:00, order: {station: S1, demand: {b: 1}}}]",
            ],
            "no stock of 'b'",
        ),
        (["events=[{at: 25:00, block: {between: [A, B]}}]"], "outside the day"),
        (["stations.S2.demand={A: 5}"], "'A' and 'a' are two products"),
        (["stations.S2.demand={a: 1.500}"], "is 1500 meant?"),
        (["truck_types.k.shifts=[[6:00, 6:01]]", "stations.S2.demand={}"], "fits no shift"),
        (["day.end=54:00", "truck_types.k.max_shift_minutes=600"], "48 hours long, and a truck of type k"),
    ],
)
def test_what_is_legal_but_suspect_gets_one_warning(overrides, cause):
    (warning,) = load(*overrides).warnings
    assert cause in warning.cause


@pytest.mark.parametrize(
    "overrides",
    [
        [*ALONE, "truck_types.k.max_shift_minutes=40"],
        ["stations.S1.window=[23:50, 24:00]"],
        ["stations.S1.window=[6:00, 6:10]", "penalties.hard_windows=true"],
        ["depots.D.hours=[6:00, 12:00]", "stations.S1.window=[14:00, 15:00]"],  # E is open.
        ["depots.D.stock={a: 1}"],  # E has no limit.
        ["depots.D.stock={a: 999}", NO_MORE, "events=[{at: 8:00, restock: {depot: E, volumes: {a: 1}}}]"],
        ["day.end=30:00", "depots.D.hours=[6:00, 18:00]", "truck_types.k.max_shift_minutes=600"],
        ["day.end=54:00"],
    ],
)
def test_what_can_just_be_done_gets_none(overrides):
    assert load(*overrides).warnings == ()
