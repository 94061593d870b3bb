"""What the report reads from a log."""

from itertools import pairwise
from math import inf

import networkx as nx
import numpy as np
import pytest

import sim
from scenarios.roads.graph import UNNAMED, new_graph
from sim.model.records import Deliver
from sim.report.contents import folder_report_files, result_report_files
from sim.report.day.activity import activity_periods, detours
from sim.report.day.results import DayResults
from sim.report.day.stations import status_history
from sim.report.map.lines import MapLines, MapProjection
from sim.rules.tanks import levels_after
from tests.report.support import BRIDGE
from tests.sim import days
from tests.sim.test_cli import CASES

QUICK = {"effort": 0.05, "replan_effort": 0.1}


def simulated(day):
    return DayResults.from_result(
        sim.run(CASES / f"{day}.yaml" if isinstance(day, str) else days.load(day), **QUICK)
    )


@pytest.mark.parametrize(
    ("case", "truck", "wanted"),
    [
        (
            "one-bay",
            "D-k-2",
            [(460, 480, "queue"), (480, 500, "load"), (500, 525, "drive"), (525, 550, "drive")],
        ),
        ("breakdown", "D-k-1", [(480, 500, "drive"), (500, inf, "broken")]),
        ("stranded", "D-k-1", [(480, 510, "drive"), (510, 520, "unload"), (520, inf, "stranded")]),
    ],
)
def test_a_trucks_activity_periods(case, truck, wanted):
    assert [period[:3] for period in activity_periods(simulated(case), truck)] == wanted


def test_a_detour_has_the_way_given_up_and_the_way_taken():
    (detour,) = detours(simulated(BRIDGE), "D-k-1")
    assert detour.given_up == [("A", "B", 0), ("B", "S", 0)]
    assert [step.edge[1] for step in detour.taken] == ["C", "B", "S"]


def test_a_tank_drains_faster_in_a_surge_and_fills_as_unloading_starts():
    # 10 a minute, and 20 from 07:00 to 07:30: the 1,500 last until 08:00.
    surge = {"at": "07:00", "until": "07:30", "surge": {"factor": 2}}
    day = simulated(BRIDGE | {"events": [surge]})
    tank = levels_after(day.scenario, day.by_type[Deliver])["S"]["diesel"]
    wanted = [(360, 1500), (420, 900), (450, 300), (480, 0), (510, 0), (510, 1500), (600, 600)]
    assert tank.curve(600) == wanted


def test_a_station_follows_its_orders():
    orders = [
        {"at": "07:00", "order": {"station": "Left", "demand": {}}},
        {"at": "08:00", "order": {"station": "Left", "demand": {"a": 5}, "window": ["08:00", "09:00"]}},
    ]
    day = simulated(BRIDGE | {"events": orders})
    states = [standing[:2] for standing in status_history(day, day.scenario.stations["Left"], {})]
    assert states == [
        (-inf, "waiting"),
        (420, "no-order"),
        (480, "waiting"),
        (540, "late"),
        (600, "unserved"),
    ]


@pytest.mark.parametrize("seed", range(10))
def test_on_a_random_emergency_the_report_adds_up_to_the_summary_and_repeats_from_the_folder(seed, tmp_path):
    scenario = days.load(days.emergency(seed))
    outcome = sim.plan(scenario, effort=0.05) if seed % 5 == 4 else sim.run(scenario, **QUICK)
    day, summary = DayResults.from_result(outcome), outcome.summary
    by_truck = [activity_periods(day, truck) for truck in scenario.trucks]
    assert all(one.end <= other.start + 1e-9 for own in by_truck for one, other in pairwise(own))
    for figure, kinds in {"driving_minutes": ("drive", "led-back"), "queue_minutes": ("queue",)}.items():
        minutes = sum(period.end - period.start for own in by_truck for period in own if period.kind in kinds)
        assert minutes == pytest.approx(summary[figure], abs=1e-5)
    stops = [stop for trips in day.trips.values() for trip in trips for stop in trip.stops]
    unloaded = sum(part.volume for stop in stops for _, part in stop.unloaded)
    assert unloaded == pytest.approx(summary["delivered_volume"], abs=1e-3)
    for name, station in scenario.stations.items():
        last = status_history(day, station, {})[-1].state
        assert (last == "unserved") == bool(summary["stations"][name]["reason"])
    outcome.save(tmp_path)
    again = folder_report_files(tmp_path)
    assert [name for name, text in result_report_files(outcome).items() if again[name] != text] == []


def roads(pairs, points=None):
    graph = new_graph("x and y" if points else None)
    graph.add_edges_from(((str(a), str(b)) for a, b in pairs), minutes=10.0, km=0.0, road=UNNAMED)
    nx.set_node_attributes(graph, points or {}, "point")
    return graph


@pytest.mark.parametrize(
    "shape", [nx.path_graph(2), nx.grid_2d_graph(7, 9), nx.star_graph(5), nx.Graph([(0, 1), (2, 3)])]
)
def test_a_layout_gives_equal_roads_about_equal_lengths_and_separates_all_junctions(shape):
    graph = roads(shape.edges)
    places = dict(zip(graph, MapProjection(graph).nodes @ [1, 1j], strict=True))
    lengths = [abs(places[start] - places[end]) for start, end, _ in graph.edges]
    assert max(lengths) < 1.6 * min(lengths)
    assert min(abs(places[a] - places[b]) for a in places for b in places if a != b) > 0.5 * min(lengths)


def test_a_junction_without_coordinates_goes_between_those_that_have_them():
    first, second, between, last = MapProjection(
        roads(["AB", "BC", "CD"], {"A": (0, 0), "B": (1, 0), "D": (3, 0)})
    ).nodes
    assert last - first == pytest.approx(3 * (second - first))
    assert np.hypot(*(between - (second + last) / 2)) < 0.1 * np.hypot(*(last - second))


def test_parallel_roads_are_drawn_apart_and_each_once():
    graph = days.small_day(["D-S:10", "D-S:30"], {"S": {}}).roads
    straight, bowed = MapLines(graph).as_data()["roads"][1]["sizes"]
    assert straight == 2 < bowed
