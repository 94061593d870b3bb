"""The audit's checks that work stops for a breakdown or an outage, and that nobody acts before the news."""

import pytest

from sim.results.audit.downtime import downtime_faults
from sim.results.audit.knowledge import knowledge_faults
from tests.sim.results.logs import (
    back,
    breakdown,
    closure,
    day,
    deliver,
    depart,
    drive,
    faults,
    load,
    outage,
    record,
    unload,
)

STARTING_AT_500 = [
    load(510, start=500, asked=490),
    deliver(500, t=510, arrived=490),
    depart(500),
    unload(500, {"a": 1}),
    drive("DA", 500, 510),
    drive("DAST", 480, 490, 500, 505),
]
REACTIONS_AT_500 = [
    *(record(kind, 500, truck="X", closures=["e"]) for kind in ("stand", "detour", "blocked")),
    record("replan", 500, disturbed={"e": ["X"]}),
]


def kind_of(entry):
    return entry["type"]


@pytest.mark.parametrize("work", STARTING_AT_500, ids=kind_of)
def test_work_begun_during_a_breakdown_is_found(work):
    assert faults(downtime_faults, day(breakdown("X", 500, 501)), back(400), work) == [
        f"{work['type']} {work['t']}: X began this during e"
    ]


@pytest.mark.parametrize("work", STARTING_AT_500, ids=kind_of)
def test_work_may_finish_in_a_breakdown_and_begin_at_the_repair(work):
    scenario = day(breakdown("X", 495, 500), breakdown("X", 501), breakdown("Y", 400))
    assert faults(downtime_faults, scenario, work, back(510)) == []


def test_a_loading_begun_during_an_outage_of_its_depot_is_found():
    assert faults(downtime_faults, day(outage("depot", "D", 500, 501)), load(510, start=500)) == [
        "load 510: D began a loading during e"
    ]


def test_an_outage_stops_nothing_but_the_start_of_a_loading_at_that_depot():
    events = outage("depot", "D", 501), outage("depot", "Q", 400), outage("station", "D", 400)
    assert faults(downtime_faults, day(*events), load(510, start=500), depart(510)) == []


@pytest.mark.parametrize("reaction", REACTIONS_AT_500, ids=kind_of)
def test_acting_on_an_event_before_it_is_reported_is_found(reaction):
    assert faults(knowledge_faults, day(closure("AS", 400, reported=500)), reaction) == []
    assert faults(knowledge_faults, day(closure("AS", 400, reported=501)), reaction) == [
        f"{reaction['type']} 500: e was acted on before it was known"
    ]


def test_only_a_driver_who_finds_an_event_makes_it_known_before_its_report():
    scenario, detour = day(closure("AS", 400, reported=600)), REACTIONS_AT_500[1]
    too_soon = ["detour 500: e was acted on before it was known"]
    assert faults(knowledge_faults, scenario, record("report", 500, id="e", truck="Y"), detour) == []
    assert faults(knowledge_faults, scenario, detour, record("report", 501, id="e", truck="Y")) == too_soon
    assert faults(knowledge_faults, scenario, record("report", 500, id="e", truck=None), detour) == too_soon
