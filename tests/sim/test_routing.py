from math import hypot

import pytest
import vrplib

import sim
from scenarios import ScenarioError
from scenarios.routing.reader import read_instance

# Two depots on a line. Customer 3 is near the first and 4 near the second; 5 wants nothing but a visit.
VRPLIB = """NAME: line
COMMENT: no EOF here
TYPE: MDVRPTW
EDGE_WEIGHT_TYPE: EUC_2D
DIMENSION: 5
VEHICLES: 2
CAPACITY: 10
VEHICLES_MAX_DURATION: 30
NODE_COORD_SECTION
1 0 0
2 100 0
3 10 0
4 95 0
5 88 0
DEMAND_SECTION
1 0
2 0
3 5
4 5
5 0
TIME_WINDOW_SECTION
1 0 1000
2 0 1000
3 500 600
4 0 1000
5 0 1000
VEHICLES_DEPOT_SECTION
1 1
2 2
DEPOT_SECTION
1
2
EOF
"""
SOLOMON = """TINY

VEHICLE
NUMBER     CAPACITY
  2         10

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

    0      0         0          0          0       100          0
    7      1         2          6          0       100          1
    9      2         2          6          0       100          1
"""


@pytest.fixture
def saved(tmp_path):
    def save(text, name="case.vrp"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return save


def test_a_route_may_leave_late_to_keep_within_its_duration(saved):
    outcome = sim.plan(saved(VRPLIB))
    routes = {trip["depot"]: (sorted(trip["stops"]), trip["depart"]) for trip in outcome.plan["trips"]}
    assert routes == {"1": (["3"], 490), "2": (["4", "5"], 0)}
    assert outcome.summary["cost"]["total"] == 2 * 10 + 2 * 12


def test_a_solomon_file_keeps_its_numbers_and_truncates_its_arcs(saved):
    outcome = sim.plan(saved(SOLOMON, "case.txt"))
    assert sorted(trip["stops"] for trip in outcome.plan["trips"]) == [["7"], ["9"]]
    assert outcome.summary["cost"]["total"] == pytest.approx(2 * 2.2 + 2 * 2.8)


@pytest.mark.parametrize(
    ("rounding", "arc"), [("exact", 2.236), ("dimacs", 2.2), ("nearest", 2), ("none", hypot(1, 2))]
)
def test_arcs_are_rounded_as_asked(saved, rounding, arc):
    assert read_instance(saved(SOLOMON), rounding).distances[0, 1] == pytest.approx(arc, abs=1e-12)


@pytest.mark.parametrize(
    ("text", "right", "wrong", "fault"),
    [
        (VRPLIB, "MDVRPTW", "PDPTW", ":3: TYPE PDPTW is not modelled"),
        (VRPLIB, "EUC_2D", "GEO", ":4: EDGE_WEIGHT_TYPE GEO"),
        (VRPLIB, "TIME_WINDOW_SECTION", "BACKHAUL_SECTION", ":21: BACKHAUL_SECTION belongs to a variant"),
        (VRPLIB, "4 95 0", "4 95,5 0", ":13: '95,5' is not a number"),
        (VRPLIB, "3 5\n4 5", "4 5\n3 5", ":18: DEMAND_SECTION needs row 3"),
        (VRPLIB, "4 5\n5 0\n", "4 5\n", ":15: DEMAND_SECTION has 4 rows, not 5"),
        (VRPLIB, "500 600", "600 500", ":24: the window closes"),
        (VRPLIB, "2 2\n", "2 3\n", ":27: VEHICLES_DEPOT_SECTION names a node that is no depot"),
        (VRPLIB, "CAPACITY: 10\n", "", ": CAPACITY is missing"),
        (VRPLIB, "VEHICLES: 2", "VEHICLES: 2.5", ":6: VEHICLES needs a whole number"),
        (VRPLIB, "4 95 0", "4 95000000000 0", ":13: 95000000000 is too large"),
        (VRPLIB, "EUC_2D", "EXPLICIT", ":4: EDGE_WEIGHT_TYPE EXPLICIT needs EDGE_WEIGHT_SECTION"),
        (VRPLIB, "1 1\n2 2\n", "", ":27: VEHICLES_DEPOT_SECTION has no rows"),
        (SOLOMON, "VEHICLE\n", "", ":3: a Solomon file has the heading 'VEHICLE' here"),
        (SOLOMON, "2         10", "2", ":5: NUMBER and CAPACITY need 2 whole numbers"),
        (SOLOMON, "7      1 ", "7    1.5 ", ":11: a customer's row needs 7 whole numbers"),
    ],
)
def test_a_wrong_or_unmodelled_file_is_refused_by_name_and_line(saved, text, right, wrong, fault):
    with pytest.raises(ScenarioError, match=f"case.vrp{fault}"):
        read_instance(saved(text.replace(right, wrong)))


def test_every_best_known_solution_has_its_published_cost(shared):
    paths = [path for path in (shared / "data" / "benchmarks").glob("*/*") if path.suffix in (".vrp", ".txt")]
    assert paths
    for path in paths:
        instance, best = read_instance(path), vrplib.read_solution(path.with_suffix(".sol"))
        routes = [(home, route) for home, route in zip(instance.homes, best["routes"], strict=False) if route]
        length = sum(instance.distances[[home, *route], [*route, home]].sum() for home, route in routes)
        assert length == pytest.approx(best["cost"] / (1000 if path.suffix == ".vrp" else 1), abs=1e-3)


@pytest.mark.parametrize(
    ("form", "numbers"), [("FULL_MATRIX", "0 1 2 1\n0 3\n2 3 0"), ("LOWER_ROW", "1 2\n3")]
)
def test_a_matrix_may_wrap_anywhere(saved, form, numbers):
    head = f"TYPE: CVRP\nCAPACITY: 5\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {form}\n"
    text = f"{head}EDGE_WEIGHT_SECTION\n{numbers}\nDEMAND_SECTION\n1 0\n2 1\n3 1\nEOF\n"
    assert read_instance(saved(text)).distances.tolist() == [[0, 1, 2], [1, 0, 3], [2, 3, 0]]


def test_two_customers_at_one_place_are_no_distance_apart(saved):
    # Pairs a billionth apart, whose squared distances are lost in rounding.
    points = [(100 + pair / 7 + shift, 50 + pair / 3) for pair in range(20) for shift in (0, 1e-9)]
    lines = ["CAPACITY: 5", "EDGE_WEIGHT_TYPE: EUC_2D", "NODE_COORD_SECTION"]
    lines += [f"{node} {x} {y}" for node, (x, y) in enumerate(points, 1)]
    lines += ["DEMAND_SECTION", *(f"{node} 0" for node in range(1, 41))]
    distances = read_instance(saved("\n".join(lines))).distances
    assert [distances[node, node + 1] for node in range(0, 40, 2)] == [0] * 20


def test_a_keyword_may_follow_the_sections(saved):
    text = VRPLIB.replace("CAPACITY: 10\n", "").replace("\nEOF", "\nCAPACITY: 7\nEOF")
    assert read_instance(saved(text)).capacities == (7, 7)


def test_a_vehicle_serves_only_the_customers_that_its_list_allows(tmp_path):
    # The second vehicle may serve nobody, so the first drives 95 out and back.
    text = VRPLIB.replace("VEHICLES_MAX_DURATION: 30\n", "").replace("MDVRPTW", "SDVRPTW")
    path = tmp_path / "sites.vrp"
    path.write_text(
        text.replace("\nDEPOT_SECTION", "\nVEHICLES_ALLOWED_CLIENTS_SECTION\n1 3 4 5\n2\nDEPOT_SECTION")
    )
    outcome = sim.plan(path)
    assert ([trip["truck"] for trip in outcome.plan["trips"]], outcome.summary["km"]) == (["1"], 190)
    path.write_text(path.read_text().replace("1 3 4 5", "1 3 4 6"))
    with pytest.raises(ScenarioError, match="must name nodes from 1 to 5"):
        sim.plan(path)


@pytest.mark.parametrize(
    ("fixed", "truck", "cost"),
    [(50, "2", 50 + 20 * 2), (70, "1", 20 * 5)],  # the way out and back is 20
)
def test_a_mixed_fleet_sends_the_vehicle_that_costs_least(tmp_path, fixed, truck, cost):
    (path := tmp_path / "mixed.vrp").write_text(
        "TYPE: HFVRP\nDIMENSION: 2\nVEHICLES: 2\nEDGE_WEIGHT_TYPE: EUC_2D\n"
        "NODE_COORD_SECTION\n1 0 0\n2 6 8\nDEMAND_SECTION\n1 0\n2 3\nCAPACITY_SECTION\n1 4\n2 5\n"
        f"VEHICLES_FIXED_COST_SECTION\n1 0\n2 {fixed}\nVEHICLES_UNIT_DISTANCE_COST_SECTION\n1 5\n2 2\nEOF\n"
    )
    outcome = sim.plan(path)
    assert [trip["truck"] for trip in outcome.plan["trips"]] == [truck]
    assert (outcome.summary["cost"]["total"], outcome.summary["km"]) == (cost, 20)
    outcome.save(tmp_path / "out", report=True)
    assert f"Cost {cost}" in (tmp_path / "out" / "report.html").read_text()
    path.write_text(path.read_text().replace("1 5\n2 2\n", "1 5\n"))
    with pytest.raises(ScenarioError, match="UNIT_DISTANCE_COST_SECTION has 1 rows, not 2"):
        sim.plan(path)


@pytest.mark.parametrize("kind", ["EUC_2D", "CEIL_2D", "FLOOR_2D"])
def test_decimals_in_coordinates_do_not_change_a_distance(tmp_path, kind):
    head = f"NAME : a\nTYPE : CVRP\nDIMENSION : 3\nCAPACITY : 9\nEDGE_WEIGHT_TYPE : {kind}\n"
    nodes = "NODE_COORD_SECTION\n1 0.4 2.3\n2 3.4 6.3\n3 3.4 6.3\nDEMAND_SECTION\n1 0\n2 1\n3 1\n"
    (path := tmp_path / "a.vrp").write_text(f"{head}{nodes}DEPOT_SECTION\n1\n-1\nEOF\n")
    assert read_instance(path).distances.tolist() == [[0, 5, 5], [5, 0, 0], [5, 0, 0]]
