"""The audit's checks of when unloading starts: the window, the station's outages and its tanks."""

from math import inf

import pytest

from scenarios.model.scenario import Penalties, Span, Tank
from sim.results.audit.orders import order_faults
from tests.sim.results.logs import day, deliver, faults, outage, surge

WRONG_START = "X did not start at S on arrival or when the window opened"
OVERFILLED = "X overfilled a tank of S, or found no room in it within the day"
HARD = Penalties(0, 0, hard_windows=True)
# It is full at 360 and sells 5 a minute. So 1,000 first fits at 560, and it is dry at 1160.
TANK = {"a": Tank(capacity=4000, level=4000, sales_per_hour=300)}


def found(scenario, *log):
    return faults(order_faults, scenario, *log)


def in_window(start, arrived):
    scenario = day(S={"window": Span(500, 600)})
    return found(scenario, deliver(start, arrived=arrived, opens=500, closes=600))


@pytest.mark.parametrize(("arrived", "start"), [(450, 500), (550, 550), (700, 700)])
def test_unloading_on_arrival_or_as_the_window_opens_passes(arrived, start):
    assert in_window(start, arrived) == []


@pytest.mark.parametrize(("arrived", "start"), [(450, 499.5), (450, 500.5), (550, 549.5), (550, 550.5)])
def test_unloading_too_soon_or_after_a_needless_wait_is_found(arrived, start):
    assert in_window(start, arrived) == [f"deliver {start}: {WRONG_START}"]


@pytest.mark.parametrize("window", [{"opens": 361}, {"closes": 1439}])
def test_a_misreported_window_is_found(window):
    assert found(day(S={"window": Span(360, 1440)}), deliver(500, **window)) == [
        "deliver 500: the window of S is 360 to 1440"
    ]


def test_a_late_start_in_a_hard_window_is_found():
    scenario = day(S={"window": Span(360, 600)}, penalties=HARD)
    assert found(scenario, deliver(600, t=630, closes=600)) == []
    assert found(scenario, deliver(601, closes=600)) == ["deliver 601: X was late for the hard window of S"]


def test_unloading_at_a_closed_station_is_found():
    assert found(day(outage("station", "S", 500, 600)), deliver(500)) == [
        "deliver 500: X unloaded at S while it was closed"
    ]


@pytest.mark.parametrize(
    "event",
    [outage("station", "S", 501), outage("station", "T", 400), outage("depot", "S", 400)],
    ids=["after the start", "of another station", "of a depot with the same id"],
)
def test_an_outage_that_does_not_bar_the_start_passes(event):
    assert found(day(event), deliver(500, t=520)) == []


@pytest.mark.parametrize(
    ("spans", "explained"),
    [
        ([(500, 600)], True),
        ([(450, 550), (550, 600)], True),
        ([(560, 600), (450, 600)], True),
        ([(501, 600)], False),
        ([(450, 599.5)], False),
        ([(450, 550), (551, 600)], False),
        ([(700, 800)], False),
    ],
)
def test_outages_explain_a_wait_only_if_they_cover_all_of_it(spans, explained):
    scenario = day(*(outage("station", "S", *span) for span in spans))
    assert found(scenario, deliver(600, arrived=500)) == (
        [] if explained else [f"deliver 600: {WRONG_START}"]
    )


def at_tank(start, *events, closes=1160):
    return found(day(*events, S={"tanks": TANK}), deliver(start, arrived=400, closes=closes))


def test_a_truck_waits_until_its_load_fits_and_no_longer():
    assert at_tank(560) == []
    assert at_tank(559.9) == [f"deliver 559.9: {OVERFILLED}"]
    assert at_tank(560.1) == [f"deliver 560.1: {WRONG_START}"]


def test_a_full_tank_and_then_an_outage_explain_a_wait():
    assert at_tank(700, outage("station", "S", 560, 700)) == []
    assert at_tank(700, outage("station", "S", 561, 700)) == [f"deliver 700: {WRONG_START}"]


def test_room_that_comes_only_after_the_day_is_found():
    visit = deliver(560, arrived=400, closes=1160)
    assert found(day(S={"tanks": TANK}, day=Span(360, 560)), visit) == []
    assert found(day(S={"tanks": TANK}, day=Span(360, 559)), visit) == [f"deliver 560: {OVERFILLED}"]


@pytest.mark.parametrize(
    ("surges", "room", "dry"),
    [
        ([surge(2, 300)], 360 + 1000 / 10, 360 + 4000 / 10),
        ([surge(2, 400, 450)], 560 - 50, 1160 - 50),
        ([surge(2, 400, 450), surge(3, 420, 440)], 560 - 30 - 2 * 20, 1160 - 30 - 2 * 20),
        ([surge(2, 600)], 560, 600 + (1160 - 600) / 2),
        ([surge(2, 300, tanks=(("S", "b"), ("T", "a")))], 560, 1160),
    ],
    ids=["all day", "for a while", "the larger of two", "after the visit", "of other tanks"],
)
def test_a_surge_makes_room_sooner_and_empties_the_tank_sooner(surges, room, dry):
    assert at_tank(room, *surges, closes=dry) == []
    assert at_tank(room - 1, *surges, closes=dry) == [f"deliver {room - 1}: {OVERFILLED}"]


@pytest.mark.parametrize(
    ("window", "closes"),
    [((360, 1440), 1160), ((360, 1000), 1000), ((1200, 1300), 1200), ((360, 1160.5), 1160)],
)
def test_a_window_closes_when_the_tank_runs_dry_but_not_before_it_opens(window, closes):
    scenario, opens = day(S={"tanks": TANK, "window": Span(*window)}), window[0]
    assert found(scenario, deliver(1250, opens=opens, closes=closes)) == []
    (fault,) = found(scenario, deliver(1250, opens=opens, closes=closes + 0.01))
    words, _, figure = fault.rpartition(" ")
    assert words == f"deliver 1250: the window of S is {opens} to"
    assert float(figure) == pytest.approx(closes, abs=1e-3)


def test_a_tank_that_ran_dry_does_not_close_a_hard_window():
    assert found(day(S={"tanks": TANK}, penalties=HARD), deliver(1161, closes=1160)) == []


def test_the_first_to_run_dry_of_the_tanks_that_a_visit_fills_closes_its_window():
    tanks = {"a": Tank(inf, 200, 60), "b": Tank(inf, 300, 60), "c": Tank(inf, 100, 60)}
    demand = {"a": 10, "b": 10, "no tank": 10}
    assert found(day(S={"tanks": tanks, "demand": demand}), deliver(400, demand, closes=360 + 200)) == []


def twice(*visits, events=(), tanks=TANK):
    return found(day(*events, S={"tanks": tanks, "demand": {"a": 2000}}, D={"stock": {}}), *visits)


def test_a_delivery_takes_up_room_from_its_start():
    # The first fills the tank at 560, so the second fits 200 minutes later, and the tank lasts 800.
    first = deliver(560, t=900, closes=1160)
    assert twice(deliver(760, arrived=500, visit=2, closes=1360), first) == []
    assert twice(deliver(759, arrived=500, visit=2, closes=1360), first) == [f"deliver 759: {OVERFILLED}"]


def test_visits_that_start_together_fill_the_tank_in_their_turn():
    assert twice(deliver(760, visit=2, closes=1360), deliver(760, visit=1, closes=1160)) == []


def test_a_dry_tank_sells_nothing():
    # It is dry from 460, holds 1,000 at 600, and so is dry again at 800.
    log = deliver(600, closes=460), deliver(700, visit=2, closes=800)
    assert twice(*log, tanks={"a": Tank(4000, 500, 300)}) == []


def test_a_wait_for_room_still_counts_if_another_truck_unloads_first_after_an_outage():
    # X has no room until 560, when the station is closed. Y leaves 1,300 + 1,000, which lasts 460 minutes.
    log = deliver(900, truck="Y", closes=1160), deliver(900, arrived=500, visit=2, closes=1360)
    assert twice(*log, events=[outage("station", "S", 550, 900)]) == []
