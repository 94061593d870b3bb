"""The count of orders, the causes of lateness and the effects of events, in words."""

from pathlib import Path

import pytest

import scenarios.drills
import sim
from sim.explain.lateness import late_visits
from sim.results.figures.descriptions import effects_by_event, reason_text
from sim.results.figures.headline import headline
from tests.report.support import run
from tests.sim.days import roads, small_day
from tests.sim.test_cli import tankroute

QUICK = {"effort": 0.05, "replan_effort": 0.1}
TRIP = {"truck": "D-k-1", "depart": "08:00", "stops": ["S"]}
ON_TIME = {"S": {"window": ["08:00", "08:30"]}}  # as it is 30 minutes away


def order(at, volume=1000, **more):
    return {"at": at, "order": {"station": "S", "demand": {"a": volume} if volume else {}}, **more}


def headline_of(day):
    outcome = sim.run(day, **QUICK)
    return headline(outcome.origin.scenario, outcome.summary, outcome.events)


def test_two_stations_that_order_five_times_have_five_orders():
    drill = Path(scenarios.drills.__file__).with_name("two-shifts.yaml")
    assert headline_of(drill).startswith("5 of 5 orders served in full (0 late)")


@pytest.mark.parametrize(
    ("events", "count", "cancelled"),
    [
        ([order("12:00")], "2 of 2 orders", False),
        ([order("07:00", 500)], "1 of 1 order", False),  # changed before it was served
        ([order("12:00", until="12:10")], "1 of 2 orders", False),  # lapses before a truck can come
        ([order("07:00", 0)], "0 of 0 orders", True),
        ([order("07:00", 0, until="10:00")], "1 of 1 order", False),  # comes back
    ],
)
def test_each_order_counts_once(events, count, cancelled):
    text = headline_of(small_day(["D-S:30"], {"S": {"window": ["08:00", "11:00"]}}, events=events))
    assert (text.partition(" served")[0], "1 order cancelled" in text) == (count, cancelled)


def event(at, until, **kind):
    return {"events": [{"id": "E", "note": "N", "at": at, "until": until, **kind}]}


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        (
            event("07:00", "10:00", slow={"between": ["D", "S"], "factor": 2}),
            "30 min lost to E (between D and S, 2 times as slow: N)",
        ),
        (
            event("07:00", "08:40", outage={"station": "S"}, end_known=True),
            "it was out of action until 08:40",
        ),
        (
            event("07:00", "08:20", block={"between": ["D", "S"]}, end_known=True),
            "20 min lost to E (between D and S: N)",
        ),
        (
            event("07:00", "08:20", block={"between": ["D", "S"]}) | {"plan": [TRIP | {"depart": "08:20"}]},
            "E (between D and S: N) shut its way until 08:20",
        ),
        (event("07:00", "08:20", breakdown={"truck": "D-k-1"}), "D-k-1 was broken down until 08:20"),
        (event("07:00", "08:20", outage={"depot": "D"}), "D could not load until 08:20"),
        ({"plan": [TRIP | {"depart": "08:10"}]}, "the plan left too little time: it was stop 1 of a trip"),
        (
            {"truck": {"break": {"after_minutes": 20, "minutes": 15}}},
            "15 min lost to the driver's break",
        ),
    ],
)
def test_a_late_delivery_has_its_cause(fields, cause):
    day = small_day(["D-S:30"], ON_TIME, **{"plan": [TRIP], "dispatch": {"policy": "detour"}} | fields)
    log = sim.run(day).events
    (visit,) = late_visits(day, log)
    assert visit.cause.startswith(cause)


def test_a_late_order_and_another_trucks_breakdown_are_causes_too():
    urgent = {"at": "08:20", "order": {"station": "S", "demand": {"a": 9}, "window": ["08:20", "08:30"]}}
    broken = event("08:10", "20:00", breakdown={"truck": "D-k-1"})
    for day, cause in (
        (small_day(["D-S:30"], {"S": {"demand": {}}}, events=[urgent]), "it was ordered only at 08:20"),
        (
            small_day(["D-S:30"], ON_TIME, depot={"trucks": {"k": 2}}, plan=[TRIP], **broken),
            "it was taken from D-k-1 at 08:10, after E (truck D-k-1: N)",
        ),
    ):
        log = sim.run(day, **QUICK).events
        assert [visit.cause for visit in late_visits(day, log)] == [cause]


def test_an_event_names_every_truck_and_tells_a_kept_plan_from_a_new_one():
    # Each of seven full loads needs its own truck, so the closure leaves nothing to gain.
    trucks, stations = [f"D-k-{number}" for number in range(1, 8)], [f"S{number}" for number in range(7)]
    day = {
        "roads": roads("D-S:30", "D-A:20", "A-S:20"),
        "truck_types": {"k": {"compartments": [1000], "cost_per_hour": 60}},
        "depots": [{"id": "D", "node": "D", "trucks": {"k": 7}}],
        "stations": [
            {"id": key, "name": "Mill", "node": "S", "demand": {"a": 1000}, "window": ["08:00", "08:35"]}
            for key in stations
        ],
        "plan": [
            TRIP | {"truck": truck, "stops": [key]} for truck, key in zip(trucks, stations, strict=True)
        ],
        "events": [
            {"at": "08:00", "block": {"between": ["D", "S"]}},
            {"at": "20:00", "outage": {"station": "S0"}},
        ],
    }
    folder = run(day, "out", "--replan-effort", 0.1)
    outcome = sim.load_outcome(folder)
    effects = effects_by_event(outcome.origin.scenario, outcome.events)["block-1"]
    assert {words: sorted(names) for words, names, _ in effects} == {
        "plan kept for": trucks,
        "detoured": trucks,
    }
    shown = tankroute("run", "out.yaml", "--no-report", "--replan-effort", 0.1).stdout
    for text in (shown, (folder / "report.html").read_text("utf-8").partition("<footer>")[0]):
        assert ("re-planned" in text, "3 more" in text) == (False, False)
        for words in ("plan kept for: D-k-", "station S0 (Mill)", "S6 (Mill)", "10 min lost to block-1"):
            assert words in text


def test_a_rule_is_named_without_markup():
    text = reason_text({"reason": "no_truck", "rule": "max_driving_minutes"})
    assert text.endswith("its shift (because of the scenario's max_driving_minutes)")
