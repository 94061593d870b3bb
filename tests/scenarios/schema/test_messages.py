import pytest

from tests.scenarios.support import BASE, fault, load


@pytest.mark.parametrize(
    ("override", "cause"),
    [
        ("version=2", "reads version 1"),
        ("version=", "'version' is missing"),
        ("stations.S1.windw=[8:00, 9:00]", "stations.S1: unknown field 'windw'; did you mean 'window'?"),
        ("stations.S1.demand.a=-5", "must be at least 0, not -5"),
        ("stations.S1.demand.a=nan", "number"),
        ("stations.S1.demand.a=.inf", "number"),
        ("stations.S1.demand.a=1e999", "finite number"),
        ("stations.S1.demand={a: 1,500}", "reads 1,500 as two values"),
        ("stations.S1.priority=0", "must be above 0"),
        ("stations.S1.window=[480, 10:00]", "expected a clock time"),
        ("stations.S1.window=[8:00]", "two clock times"),
        ("stations.S1.window=[22:00, 01:00]", '"day 2 01:00" or "25:00"'),
        ("stations.S1.window=[~, 05:00]", "before it starts at 06:00"),
        ("stations.S1.node=", "needs a node"),
        ("stations.S1.id=' '", "blank"),
        ("stations.S1={id: S1, lat: 1}", "found lat"),
        ("stations.S1={id: S1, node: A, x: 1, y: 1}", "not both"),
        ("stations.S1={id: S1, lat: -115.5, lon: 32.7}", "swapped"),
        ("day={start: 22:00, end: 06:00}", '"30:00"'),
        ("day.date=03/04/2026", "expected a date"),
        ("depots.D.trucks.k=1.5", "whole number"),
        (f"truck_types.k.compartments={[1] * 13}", "at most 12 compartments"),
        ("truck_types.k.compartments=[]", "at least 1"),
        ("truck_types.k.load_per_minute=0", "above 0"),
        ("truck_types.k.metered=maybe", "true or false"),
        ("cooperation.subsidy=10", "at most 1"),
        ("cooperation.alliances=some", "'all' or 'none'"),
        ("dispatch.policy=reoptimise", "did you mean 'reoptimize'"),
        ("roads.edges.0.minutes=", "needs minutes, or km"),
        ("roads.file=map.osm", "not both"),
        ("events=[{at: 22:00, until: 02:00, block: {between: [A, B]}}]", '"26:00"'),
        ("events=[{at: 8:00, until: 8:00, block: {between: [A, B]}}]", "never holds"),
        ("events=[{at: 8:00, blok: {way: 1}}]", "did you mean 'block'"),
        ("events=[{at: 8:00, block: {from: A}}]", "a place is one of"),
        ("random.blocks={count: 1, minutes: [9, 2]}", "above the longest"),
    ],
)
def test_a_wrong_value_gives_one_fault_with_its_cause(override, cause):
    assert cause in fault(override)


def test_fields_with_no_effect_on_a_run_are_accepted():
    load(
        "dispatch={delay_minutes: 0, change_cost: 0}",
        "day={date: 2026-03-29, timezone: Europe/Lisbon}",
        "random={blocks: {count: 3, between: [07:00, 14:00], minutes: [60, 240]}, travel_noise: 0.1}",
    )


def test_a_fault_is_at_the_line_of_its_field():
    assert fault(text=BASE + "  - id: S3\n    node: A\n    priority: high\n").startswith("day.yaml:17: ")


@pytest.mark.parametrize("section", ["roads", "truck_types", "depots", "stations"])
def test_a_misspelt_section_brings_no_other_fault(section):
    text = (
        BASE.replace(f"{section}:", f"{section[:-1]}:") + "plan: [{truck: D-k-1, depart: 8:00, stops: [S1]}]"
    )
    assert f"did you mean {section!r}" in fault(text=text)
