import contextlib
import gc
import math
import os
import pickle
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import scenarios
from scenarios import ScenarioError, load_scenario
from scenarios.model.scenario import Dispatch, Penalties, Span, TruckType
from tests.scenarios.support import BASE, fault, faults, load, on_map


def python(code, *arguments, **environment):
    command = [sys.executable, "-c", code, *map(str, arguments)]
    return subprocess.run(
        command, env=os.environ | environment, capture_output=True, check=True, text=True
    ).stdout


def test_the_package_exports_three_names():
    assert sorted(scenarios.__all__) == ["Scenario", "ScenarioError", "load_scenario"]


def test_what_is_left_out_takes_its_default():
    scenario = load()
    day = Span(6 * 60, 24 * 60)
    assert (scenario.name, scenario.day, scenario.subsidy, scenario.tanker) == ("day", day, 0, None)
    assert scenario.penalties == Penalties(60, 90, hard_windows=False)
    assert scenario.dispatch == Dispatch(
        "reoptimize", "cost", 0, 0, 60, 240, 0.005, 48, False, 0, False, 12, True
    )
    assert scenario.trucks["D-k-1"].type == TruckType(
        "k", (2000,), True, 0, 0, 0, 0, math.inf, math.inf, math.inf
    )
    assert (scenario.depots["D"].hours, scenario.depots["D"].stock) == (day, None)
    assert (scenario.stations["S1"].window, scenario.stations["S1"].priority) == (day, 1)
    assert scenario.warnings == ()


def test_a_scenario_stays_read_only_after_pickling():
    original = load()
    scenario = pickle.loads(pickle.dumps(original))
    assert scenario.stations == original.stations
    assert nx.utils.graphs_equal(scenario.roads, original.roads)
    with pytest.raises(TypeError):
        scenario.stations["S1"].demand["a"] = 0
    with pytest.raises(nx.NetworkXError, match="Frozen"):
        scenario.roads.remove_edge("D", "A")


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(ScenarioError, match=r"gone\.yaml.*no such file"):
        load_scenario(tmp_path / "gone.yaml")


@pytest.mark.parametrize("text", ["", "# only a comment\n", "---\n"])
def test_an_empty_file_is_refused(text):
    assert fault(text=text) == "day.yaml:1: the file is empty"


def test_faults_of_every_stage_come_together_in_line_order():
    text = BASE.replace("{k: 2}", "{q: 2}").replace("A, demand: {a: 500}", "A, demand: {a: -1}")
    text += "events: [{at: 8:00, block: {road: Nowhere}}]\nversion: 1\n"
    assert [line.split(":")[1] for line in faults(text=text)] == ["10", "13", "15", "16"]


def test_loading_leaves_the_garbage_collector_on():
    fault("roads={file: gone.osm}")
    assert gc.isenabled()


def test_inline_edges_need_no_map_library():
    code = "import sys; from scenarios.loader import parse_scenario as p; p(sys.argv[1]); print(*sys.modules)"
    assert not {"osmium", "pyproj", "shapely", "sim", "optimizer"} & set(python(code, BASE).split())


def test_the_hash_seed_changes_nothing(write_osm):
    nodes = {5 * row + column + 1: (column / 100, row / 100) for row in range(5) for column in range(5)}
    rows = [([5 * row + n for n in range(1, 6)], {"name": "Row"}) for row in range(5)]
    path = write_osm(nodes, rows + [(list(range(n, 26, 5)), {"name": f"Column {n}"}) for n in range(1, 6)])
    overrides = on_map(path, "node: 1", "lat: 0.005, lon: 0.01", "lat: 0.015, lon: 0.015")
    overrides.append("events=[{at: 8:00, block: {road: row, near: {lat: 0.02, lon: 0.02, radius_m: 1500}}}]")
    code = (
        "import sys; from scenarios.loader import parse_scenario as p; s = p(sys.argv[1], 'a', sys.argv[2:]);"
        "print(s.stations, s.closures, s.roads.nodes, s.roads.edges(keys=True, data=True))"
    )
    assert len({python(code, BASE, *overrides, PYTHONHASHSEED=seed) for seed in "12"}) == 1


KEYS = """version name day day.end day.timezone roads roads.nodes roads.nodes.A roads.edges roads.edges.0
roads.edges.0.km roads.file truck_types truck_types.k truck_types.k.compartments depots depots.0 depots.D.id
depots.D.trucks depots.D.hours stations stations.S1 stations.S1.window stations.S1.demand stations.S1.depot
cooperation.alliances cooperation.tanker dispatch.policy plan plan.0 events events.0 events.0.block
events.0.block.polygon events.0.block.near random.blocks expect expect.trips""".split()  # noqa: SIM905
VALUES = st.recursive(
    st.sampled_from(["~", "''", "0", "-1", "1e400", "nan", "8:00", "A", "D", "k", "{x: 0, y: 0}"]),
    lambda inner: (
        st.lists(inner, max_size=3).map(lambda items: f"[{', '.join(items)}]")
        | st.builds("{{{}: {}}}".format, st.sampled_from(["id", "k", "min", "between", "<<", "''"]), inner)
    ),
    max_leaves=5,
)


@settings(max_examples=200, derandomize=True, deadline=None)
@given(st.lists(st.builds("{}={}".format, st.sampled_from(KEYS), VALUES), min_size=1, max_size=3))
def test_any_value_anywhere_loads_or_is_refused(overrides):
    with contextlib.suppress(ScenarioError):
        load("events=[{at: 8:00, block: {}}]", "events.0.block={between: [A, B]}", *overrides)


@settings(max_examples=200, derandomize=True, deadline=None)
@given(st.integers(0, len(BASE)), st.integers(0, 8), st.sampled_from("{}[]:,&*!|\n\t'#%? x9é\0"))
def test_any_typo_loads_or_is_refused(start, length, typed):
    with contextlib.suppress(ScenarioError):
        load(text=BASE[:start] + typed + BASE[start + length :])


def test_the_example_in_the_reference_loads():
    page = (Path(__file__).parents[2] / "docs" / "scenario.md").read_text(encoding="utf-8")
    scenario = load(text=page.split("```yaml\n")[1].split("```")[0])
    assert (scenario.closures[0].subject, scenario.warnings) == ("North Bridge", ())


def test_a_faulty_detail_hides_no_other_fault():
    found = faults(
        "roads.edges.0.minutes=.inf",
        "truck_types.k.trip_cost=nan",
        "depots.D.load_minutes=-1",
        "depots.E.trucks={q: 1}",
        "stations.S1={id: S1, node: Z, depot: F, demand: {a: -1}}",
        "stations.S2={id: S1, node: B, window: [9:00, 8:00]}",
        "events=[{at: 9:00, until: 8:00, outage: {station: S9}}]",
    )
    causes = [
        "'.inf'",
        "'nan'",
        "load_minutes: must",
        "type 'q'",
        "node 'Z'",
        "depot 'F'",
        "a: must",
        "repeated",
    ]
    causes += ["window: ends", "event ends", "station 'S9'"]
    assert [sum(cause in message for message in found) for cause in causes] == [1] * len(found)


def test_swapped_coordinates_show_without_a_map():
    sites = "stations=[{id: S1, lat: 41.2, lon: -8.5}, {id: S2, lat: -8.6, lon: 41.3}]"
    message = fault("roads=", "depots=[{id: D, lat: 41.1, lon: -8.6}]", sites)
    assert "station S2 is" in message
    assert "swapped" in message
