"""Which sites a power cut touches."""

import json
import math

import pytest

from scenarios import load_scenario
from scenarios.archive.fields import restore_scenario, scenario_fields
from sim.studies.coalitions import coalition_scenario
from tests.scenarios.support import BASE, KM_PER_DEGREE, fault, load, osm_xml

LINE = """\
version: 1
truck_types: {k: {compartments: [2000]}}
depots:
  - {id: D, x: 0, y: 0, trucks: {k: 1}}
  - {id: E, x: 40, y: 0, backup_power: true}
stations:
  - {id: S, x: 3, y: 4, depot: D, demand: {a: 500}}
  - {id: H, x: 30, y: 0, depot: E, critical: true, demand: {a: 500}}
  - {id: B, x: 36, y: 0, depot: E, backup_power: true}
events:
  - {id: cut, at: "10:00", until: "12:00", power_cut: {near: {x: 0, y: 0, radius_m: 5000}}}
"""
NODES = "roads.nodes={D: {x: 0, y: 0}, A: {x: 5, y: 0}, B: {x: 10, y: 0}, E: {x: 20, y: 0}}"


def cut(place):
    return f'events=[{{at: "10:00", power_cut: {place}}}]'


def sites(scenario):
    (event,) = scenario.events
    return "".join(event.depots), "".join(event.stations)


@pytest.mark.parametrize(("metres", "stations"), [(5000, "S"), (4999, ""), (30000, "SH")])
def test_a_circle_holds_the_sites_up_to_its_edge(metres, stations):
    assert sites(load(f"events.cut.power_cut.near.radius_m={metres}", text=LINE)) == ("D", stations)


def test_sites_with_power_of_their_own_are_cut_off_but_not_stopped():
    (event,) = load(cut("{all: true}"), text=LINE).events
    assert (event.depots, event.stations) == (("D", "E"), ("S", "H", "B"))
    assert (event.stopped_depots, event.stopped_stations, event.outline) == (("D",), ("S",), ())


def test_a_circle_has_a_closed_outline_and_a_subject():
    (event,) = load(text=LINE).events
    assert event.subject == "depot D, station S (within 5000 m of x 0, y 0)"
    assert event.outline[0] == event.outline[-1]
    assert [math.hypot(*point) for point in event.outline] == pytest.approx([5] * 65, abs=1e-5)


def test_a_polygon_holds_the_sites_on_the_nodes_within_it():
    scenario = load(NODES, cut("{polygon: [[4, -1], [11, -1], [11, 1], [4, 1]]}"))
    assert sites(scenario) == ("", "S1S2")
    assert scenario.events[0].outline == ((4, -1), (11, -1), (11, 1), (4, 1), (4, -1))


def test_a_site_counts_where_it_is_written_and_not_where_it_joins_the_road():
    moved = NODES, "stations.S1={id: S1, x: 5, y: 0.3, demand: {a: 500}}"
    assert sites(load(*moved, cut("{near: {x: 5, y: 0.3, radius_m: 100}}"))) == ("", "S1")
    assert "misses the nearest, station S1, by 200 m" in fault(
        *moved, cut("{near: {x: 5, y: 0, radius_m: 100}}")
    )


def test_on_a_map_a_circle_is_measured_in_metres(tmp_path):
    nodes = {1: (20.0, 0.0), 2: (20.01, 0.0), 3: (20.02, 0.0)}
    (tmp_path / "map.osm").write_text(osm_xml(nodes, [([1, 2, 3], {"highway": "primary"})]))
    (path := tmp_path / "day.yaml").write_text(
        "version: 1\nroads: {file: map.osm}\ntruck_types: {k: {compartments: [2000]}}\n"
        "depots: [{id: D, node: 1, trucks: {k: 1}}]\nstations: [{id: S, lat: 0, lon: 20.02, demand: {a: 1}}]"
    )
    metres = 20 * KM_PER_DEGREE
    short, enough = (
        load_scenario(path, [cut(f"{{near: {{lat: 0, lon: 20, radius_m: {metres + more}}}}}")])
        for more in (-1, 1)
    )
    assert (sites(short), sites(enough)) == (("D", ""), ("D", "S"))
    assert max(east for east, _ in short.events[0].outline) == pytest.approx(20.02, abs=2e-5)
    triangle = cut("{polygon: [[-0.01, 20.015], [0.01, 20.015], [0, 20.03]]}")
    assert sites(load_scenario(path, [triangle])) == ("", "S")


@pytest.mark.parametrize(
    ("place", "cause"),
    [
        ("{near: {x: 0, y: 9, radius_m: 1000}}", "misses the nearest, station S, by 4.8 km"),
        ("{near: {x: 0, y: 30, radius_m: 1000}}", "by 25.2 km; are x and y swapped?"),
        ("{polygon: [[50, -1], [60, 0], [50, 1]]}", "misses the nearest, depot E, by 10.0 km"),
        ("{polygon: [[0, 0], [1, 1], [1, 0], [0, 1]]}", "list its corners in order"),
        ("{near: {lat: 1, lon: 1, radius_m: 9}}", "has lat and lon, but the roads have x and y"),
        ("{road: Main, near: {x: 0, y: 0, radius_m: 9}}", "`road` names a road; write `near` alone"),
        ("{between: [D, S]}", "`between` names a road"),
        ("{stations: [S], all: true}", "a power cut is one of"),
        ("{stations: [D]}", "unknown station 'D'"),
    ],
)
def test_a_cut_that_finds_no_site_is_refused_at_its_line(place, cause):
    found = fault(text=LINE.replace("{near: {x: 0, y: 0, radius_m: 5000}}", place))
    assert found.startswith("day.yaml:11: ")
    assert cause in found


def test_swapped_latitude_and_longitude_are_named():
    nodes = (
        "roads.nodes={"
        + ", ".join(f"{name}: {{lat: 40, lon: -8.0{n}}}" for n, name in enumerate("DABE"))
        + "}"
    )
    assert fault(nodes, cut("{near: {lat: -8, lon: 40, radius_m: 500}}")).endswith("are lat and lon swapped?")


def test_a_site_with_no_coordinates_does_not_keep_its_power_in_silence():
    near = cut("{near: {x: 0, y: 0, radius_m: 100}}")
    assert "whether it holds depot E, for lack" in fault(NODES.replace(", E: {x: 20, y: 0}", ""), near)
    assert "holds depot D, depot E, station S1, station S2, for lack" in fault(near, text=BASE)


def test_a_misplaced_site_causes_no_second_fault():
    assert "node 'Z'" in fault(NODES, "stations.S1.node=Z", cut("{near: {x: 5, y: 0, radius_m: 100}}"))


def test_a_daily_cut_and_its_outline_come_back_from_an_archive():
    scenario = load("day.days=2", "events.cut.repeat=daily", text=LINE)
    assert [(event.at, event.stopped_stations) for event in scenario.events] == [
        (600, ("S",)),
        (2040, ("S",)),
    ]
    saved = json.loads(json.dumps(scenario_fields(scenario)))
    assert restore_scenario(saved, scenario.roads) == scenario


def test_a_drill_replaces_the_area_of_its_base_whole(tmp_path):
    (tmp_path / "base.yaml").write_text(LINE)
    (path := tmp_path / "drill.yaml").write_text(
        'extends: base.yaml\nevents: [{id: cut, reported: "08:00", power_cut: {stations: [H]}}]'
    )
    (event,) = load_scenario(path).events
    assert (event.subject, event.reported, event.outline) == ("station H", 480, ())


def test_a_coalition_has_only_the_cuts_that_touch_it():
    scenario = load(text=LINE)
    assert [len(coalition_scenario(scenario, [depot]).events) for depot in "DE"] == [1, 0]
