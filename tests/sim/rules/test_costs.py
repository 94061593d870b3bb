"""What a log costs. A truck costs 2 a minute, 0.5 a km, 20 a trip and 300 to use."""

from math import inf

import pytest

from sim.model.records import Deliver, RecordsByType
from sim.rules import costs
from tests.sim.days import small_day
from tests.sim.rules.support import TRUCK, depot

DAY = small_day(
    ["D-S:10"],
    {"S": {}},
    truck={"cost_per_hour": 120, "cost_per_km": 0.5, "trip_cost": 20, "fixed_cost": 300},
    depot={"trucks": {"k": 3}},
    penalties={"early_per_hour": 30, "late_per_hour": 180},
    day={"end": "20:00"},
)


def delivery(arrived, start):
    return {
        "type": "deliver",
        "arrived": arrived,
        "start": start,
        "opens": 480,
        "closes": 540,
        "t": start + 9,
    }


def called_away(arrived, left):
    return {"type": "wait", "arrived": arrived, "opens": 480, "t": left}


LOG = RecordsByType(
    [
        {"type": "depart", "truck": TRUCK, "loaded": True},
        {"type": "depart", "truck": TRUCK, "loaded": True},
        {"type": "depart", "truck": "D-k-2", "loaded": False},
        {"type": "drive", "truck": TRUCK, "times": [400, 404, 425], "km": 8},
        {"type": "drive", "truck": "D-k-2", "times": [500, 510], "km": 6},
        delivery(468, 480),
        delivery(547, 547),
        {"type": "transfer", "cost": 11},
        {"type": "transfer", "cost": 2},
    ]
)


@pytest.mark.parametrize(("begins_shift", "fixed"), [(True, 300), (False, 0)])
def test_only_the_first_trip_of_a_shift_bears_the_fixed_cost(begins_shift, fixed):
    cost = costs.trip_cost(DAY.trucks[TRUCK].type, 45, 14, begins_shift=begins_shift)
    assert cost == 45 * 2 + 14 * 0.5 + 20 + fixed


def test_each_part_of_the_cost_is_read_from_the_log():
    assert costs.cost_parts(DAY, LOG) == pytest.approx(
        {
            "transport": (25 + 10) * 2 + (8 + 6) * 0.5,
            "fixed": 2 * 300,
            "trips": 2 * 20,
            "early": 12 * 0.5,
            "late": 7 * 3,
            "transfer": 11 + 2,
        }
    )


def test_a_fixed_cost_that_was_paid_before_is_not_paid_again():
    assert costs.cost_parts(DAY, LOG, {(TRUCK, -inf), ("D-k-3", -inf)})["fixed"] == 300


def test_only_depots_with_an_ally_get_the_subsidy():
    depots = [depot("D", 1, fixed_cost=500), depot("Q", fixed_cost=100), depot("R", fixed_cost=70)]
    cooperation = {"alliances": [["D", "Q"]], "subsidy": 0.2}
    day = small_day(["D-Q:5", "Q-R:5", "D-S:5"], {"S": {}}, depots=depots, cooperation=cooperation)
    assert costs.depot_cost(day) == pytest.approx(400 + 80 + 70)


@pytest.mark.parametrize("record", [delivery, called_away])
@pytest.mark.parametrize(
    ("arrived", "until", "early", "held"),
    [(460, 480, 20, 0), (460, 495, 20, 15), (490, 497, 0, 7), (490, 490, 0, 0)],
)
def test_a_wait_is_early_until_the_window_opens_and_held_after_that(record, arrived, until, early, held):
    log = RecordsByType([record(arrived, until)])
    assert (costs.early_minutes(log), costs.held_minutes(log)) == (early, held)


def test_a_truck_called_away_before_the_window_pays_only_for_the_time_it_waited():
    log = RecordsByType([called_away(460, 465)])
    assert (costs.early_minutes(log), costs.held_minutes(log)) == (5, 0)


def test_lateness_runs_from_the_end_of_the_window_to_the_start_of_unloading():
    log = RecordsByType([delivery(500, 500), delivery(540, 540), delivery(530, 550), delivery(543, 543)])
    assert costs.late_minutes(log[Deliver]) == 10 + 3


@pytest.mark.parametrize(
    ("times", "minutes"),
    [
        ([], 0),
        ([400, 450, 500, 530], 50 + 30),
        ([400], 1200 - 400),
        ([400, 450, 1100], 50 + 100),
        ([400, 1210, 1250], 810),
    ],
)
def test_delivery_time_sums_the_trips_and_one_that_never_ends_counts_to_the_end_of_the_day(times, minutes):
    assert costs.trip_minutes(DAY, times) == minutes
