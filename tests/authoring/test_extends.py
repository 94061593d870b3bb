from pathlib import Path

import pytest

from scenarios import ScenarioError, load_scenario
from scenarios.model.scenario import Span
from tests.authoring.support import write
from tests.scenarios.support import BASE

REGION = f"""{BASE}\
name: The region
cooperation: {{tanker: {{capacity: 9}}, subsidy: 0.5}}
events:
  - {{at: 7:00, block: {{between: [D, A]}}}}
  - {{id: flood, at: 8:00, until: 9:00, block: {{road: North Bridge}}}}
  - {{at: 9:00, outage: {{depot: E}}}}
expect: {{trips: {{min: 1}}, stations.S1.reason: closed}}
"""


def drill(text, *overrides, base=REGION):
    write("region.yaml", base)
    return load_scenario(write("drills/drill.yaml", f"extends: ../region.yaml\n{text}"), overrides)


def fault(text, *overrides, base=REGION):
    with pytest.raises(ScenarioError) as caught:
        drill(text, *overrides, base=base)
    (only,) = caught.value.faults
    return str(only)


def test_a_file_that_only_extends_is_its_base_under_its_own_name():
    extended, base = drill(""), load_scenario("region.yaml")
    assert (extended.stations, extended.trucks, extended.events) == (base.stations, base.trucks, base.events)
    assert extended.name == "drill"


def test_mappings_merge_and_plain_lists_are_replaced():
    scenario = drill("truck_types: {k: {fixed_cost: 7, compartments: [300, 400]}}\ncooperation: {subsidy: 1}")
    kind = scenario.trucks["D-k-1"].type
    assert (kind.fixed_cost, kind.compartments, scenario.subsidy) == (7, (300, 400), 1)
    assert scenario.tanker.capacity == 9


def test_sites_merge_by_id_and_keep_their_order():
    stations = drill("stations: [{id: S0, node: E}, {id: S1, demand: {b: 20}}]").stations
    assert list(stations) == ["S1", "S2", "S0"]
    assert (stations["S1"].node, dict(stations["S1"].demand)) == ("A", {"a": 500, "b": 20})


def test_events_add_up_and_one_with_an_id_is_changed():
    events = drill("events: [{at: 6:00, outage: {depot: D}}, {id: flood, until: 12:00}]").events
    assert [event.id for event in events] == ["block-1", "flood", "outage-3", "outage-4"]
    assert (events[1].at, events[1].until, events[1].subject) == (480, 720, "North Bridge")


@pytest.mark.parametrize("change", ["block: {between: [B, E]}", "slow: {between: [B, E], factor: 2}"])
def test_an_event_takes_another_place_or_kind_whole(change):
    flood = drill(f"events: [{{id: flood, {change}}}]").events[1]
    assert {edge[:2] for edge in flood.edges} == {("B", "E"), ("E", "B")}


def test_a_position_or_a_source_of_roads_replaces_one_of_another_form():
    write("drills/edges.csv", "from,to,minutes\nD,A,1\nA,B,1\nB,E,1\n")
    text = "roads: {file: edges.csv, nodes: {A: {x: 0, y: 0}, B: {x: 1, y: 0}}}\n"
    scenario = drill(text + "stations: [{id: S1, x: 1, y: 0}]", base=BASE)
    assert (scenario.stations["S1"].node, scenario.roads["D"]["A"][0]["minutes"]) == ("B", 1)


def test_an_expectation_is_replaced_whole_and_may_want_null():
    expect = drill("expect: {trips: {max: 0}, stations.S1.reason: null, km: 3}").expect
    assert [wanted.written for wanted in expect] == ["at most 0", "null", "3"]


def test_empty_values_clear_and_null_restores_the_default_but_a_bare_heading_does_nothing():
    text = "events: []\nexpect:\ncooperation: {tanker: null}\n"
    scenario = drill(text + "stations: [{id: S1, demand: {}}, {id: S2, demand: {a: null, b: 1}}]")
    assert (scenario.events, scenario.tanker, len(scenario.expect)) == ((), None, 2)
    assert [dict(station.demand) for station in scenario.stations.values()] == [{}, {"b": 1}]


def test_without_takes_parts_out_by_the_positions_that_they_have_in_the_base():
    scenario = drill("without: [events.0, events.2, stations.S1, expect.stations.S1.reason]")
    assert ([event.id for event in scenario.events], list(scenario.stations)) == (["flood"], ["S2"])
    assert [wanted.path for wanted in scenario.expect] == ["trips"]


def test_a_change_to_one_site_leaves_alone_another_that_shares_its_anchor():
    base = BASE.replace("A, demand: {a: 500}", "A, demand: &usual {a: 500}").replace(": {a: 500}", ": *usual")
    stations = drill("stations: [{id: S1, demand: {a: 1}}]", base=base).stations
    assert [station.demand["a"] for station in stations.values()] == [1, 500]


@pytest.fixture
def tabled():
    """A base in a folder of its own, with tables that lie beside it."""
    write("maps/edges.csv", "from,to,minutes\nD,A,4\n")
    write("maps/sites.csv", "id,node,opens,closes,demand_a\nS1,A,8:00,9:00,10\nS2,A,,,20\nS3,A,,,30\n")
    fleet = "truck_types: {k: {compartments: [99]}}\ndepots: [{id: D, node: D, trucks: {k: 1}}]\n"
    write("maps/base.yaml", f"version: 1\nroads: {{file: edges.csv}}\nstations: sites.csv\n{fleet}")
    return "extends: maps/base.yaml\n"


def test_paths_are_relative_to_the_file_that_holds_them(tabled):
    scenario = drill("", base=tabled)
    assert (list(scenario.stations), scenario.roads["D"]["A"][0]["minutes"]) == (["S1", "S2", "S3"], 4)


def test_a_table_merges_into_a_table_and_its_empty_cells_change_nothing(tabled):
    write("drills/today.csv", "id,priority,demand_a\nS1,5,\nS2,,77\n")
    stations = drill("stations: today.csv\nwithout: [stations.S3]", base=tabled).stations
    assert [(s.priority, s.demand["a"]) for s in stations.values()] == [(5, 10), (1, 77)]
    assert stations["S1"].window == Span(480, 540)


def test_a_fault_in_the_table_of_a_base_names_its_row(tabled):
    write("maps/sites.csv", "id,node,demand_a\nS1,A,1\nS2,A,lots\n")
    assert "maps/sites.csv:3: stations.S2.demand.a" in fault("stations: [{id: S2, priority: 2}]", base=tabled)


def test_set_applies_after_merging():
    scenario = drill("stations: [{id: S1, priority: 2}]", "stations.S1.priority=3", "events.flood.at=8:30")
    assert (scenario.stations["S1"].priority, scenario.events[1].at) == (3, 510)
    assert "--set applies after merging" in fault("", "extends=other.yaml")


def test_a_fault_names_the_file_and_line_of_its_value():
    line = 1 + BASE[: BASE.index("{id: S2")].count("\n")
    wrong = BASE.replace("B, demand: {a: 500}", "B, demand: {a: -1}")
    assert fault("stations: [{id: S2, priority: 2}]", base=wrong).startswith(f"region.yaml:{line}: ")
    assert fault("stations:\n- id: S2\n  priority: 0").startswith("drills/drill.yaml:4: stations.S2.priority")


@pytest.mark.parametrize(
    ("text", "base", "message"),
    [
        ("without: [stations.S22]", BASE, "drill.yaml:2: without: the base has no 'stations.S22'; did you"),
        ("without: events", BASE, "drill.yaml:2: without: expected a list"),
        ("stations:\n- {id: S1}\n- {id: S1}", BASE, "drill.yaml:4: the id 'S1' is repeated"),
        ("", BASE + "without: [events]", "needs `extends`"),
        ("", "extends: gone.yaml", "region.yaml:1: cannot read gone.yaml"),
        ("", "extends: [a.yaml, b.yaml]", "region.yaml:1: extends: expected the path of one"),
        ("", "", "region.yaml:1: the file is empty"),
        ("version: 1", "version: 2", "region.yaml:1: version 2 is unknown"),
        ("", "extends: drills/drill.yaml", "cycle: drills/drill.yaml extends region.yaml extends drills/"),
    ],
)
def test_what_cannot_be_merged_is_refused(text, base, message):
    assert message in fault(text, base=base)


def test_a_cycle_through_a_link_is_found():
    Path("again").symlink_to(".")
    assert "cycle" in fault("", base="extends: again/region.yaml")


def test_ten_bases_are_the_limit():
    write("0.yaml", BASE)
    for number in range(1, 12):
        write(f"{number}.yaml", f"extends: {number - 1}.yaml")
    assert load_scenario("10.yaml").name == "10"
    with pytest.raises(ScenarioError, match="at most 10 others"):
        load_scenario("11.yaml")
