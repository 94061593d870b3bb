"""Days with nothing to plan, under every command and algorithm, by effort and by the clock."""

import json
from pathlib import Path
from typing import NamedTuple

import pytest
from typer.testing import CliRunner

import sim
from scenarios import ScenarioError
from sim.cli.commands import app
from sim.settings import ALGORITHMS

DEPOT = {"id": "D", "node": "Yard", "trucks": {"k": 1}}
STATION = {"id": "S", "node": "A"}
CLOSURE = {"at": "07:00", "until": "07:30", "block": {"between": ["A", "B"]}}  # only to cause re-plans
USUAL_DAY = {
    "version": 1,
    "roads": {"edges": [{"from": "Yard", "to": "A", "minutes": 10}, {"from": "A", "to": "B", "minutes": 5}]},
    "truck_types": {"k": {"compartments": [1500], "cost_per_hour": 60}},
    "depots": [DEPOT],
    "stations": [STATION | {"demand": {"diesel": 1000}, "window": ["09:00", "10:00"]}],
    "events": [CLOSURE],
}


class Day(NamedTuple):
    changes: dict
    delivered: float = 0
    unserved: float = 0
    reason: str | None = None


DAYS = {
    "no orders": Day({"stations": [STATION]}),
    "no stations": Day({"stations": []}),
    "a later order": Day(
        {
            "stations": [STATION],
            "events": [{"at": "10:00", "order": {"station": "S", "demand": {"diesel": 700}}}],
        },
        delivered=700,
    ),
    "all cancelled": Day({"events": [{"at": "06:30", "order": {"station": "S", "demand": {}}}]}),
    "no trucks": Day({"depots": [DEPOT | {"trucks": {}}]}, unserved=1000, reason="no_truck"),
    "all broken down": Day(
        {"events": [{"at": "06:30", "breakdown": {"truck": "D-k-1"}}]}, unserved=1000, reason="no_truck"
    ),
    "no stock": Day({"depots": [DEPOT | {"stock": {"diesel": 0}}]}, unserved=1000, reason="no_stock"),
    "no road": Day(
        {"events": [{"at": "00:00", "block": {"between": ["Yard", "A"]}}]},
        unserved=1000,
        reason="unreachable",
    ),
}
VRPLIB = """NAME: empty
TYPE: CVRP
EDGE_WEIGHT_TYPE: EUC_2D
DIMENSION: 1
CAPACITY: 10
NODE_COORD_SECTION
1 0 0
DEMAND_SECTION
1 0
DEPOT_SECTION
1
EOF
"""
SOLOMON = """EMPTY

VEHICLE
NUMBER     CAPACITY
  2         10

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

"""

every_budget = pytest.mark.parametrize("budget", [{"effort": 0.05}, {"time_limit": 0.005}], ids=str)


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(params=DAYS)
def day(request):
    Path("day.yaml").write_text(json.dumps(USUAL_DAY | DAYS[request.param].changes))
    return DAYS[request.param]


@pytest.fixture(params=ALGORITHMS)
def algorithm(request):
    if request.param == "nsga2":
        pytest.importorskip("pymoo")
    return request.param


def tankroute(*arguments, **options):
    """Runs a command that must succeed, and returns what it printed."""
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
    result = CliRunner().invoke(app, [*arguments, *flags], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


def read(path):
    return json.loads(Path(path).read_text("utf-8"))


def volumes(summary):
    return summary["delivered_volume"], summary["unserved_volume"]


@every_budget
def test_every_algorithm_delivers_what_can_be_delivered(day, algorithm, budget):
    summary = sim.run("day.yaml", algorithm=algorithm, **budget).summary
    assert volumes(summary) == (day.delivered, day.unserved)
    assert summary["cost"]["total"] == (2 * 10 if day.delivered else 0)


@every_budget
@pytest.mark.parametrize("policy", ["detour", "reoptimize", "cold", "rolling"])
def test_every_policy_runs_and_replays(day, policy, budget):
    printed = tankroute("run", "day.yaml", "--no-report", policy=policy, out="run", **budget)
    # Under `detour` nobody plans a trip for a new order.
    expected = (0, day.delivered + day.unserved) if policy == "detour" else (day.delivered, day.unserved)
    assert volumes(read("run/summary.json")) == expected
    assert day.reason is None or f"{day.reason}:" in printed
    assert "identical" in tankroute("replay", "run").lower()


def test_the_day_is_checked_planned_and_reported(day):
    assert "can be run" in tankroute("check", "day.yaml")
    tankroute("plan", "day.yaml", "--no-report", out="plan", time_limit=0.005)
    assert len(read("plan/plan.json")["front"]) == 1
    sim.run("day.yaml", effort=0.05).save("run")
    for folder in ("plan", "run"):
        tankroute("report", folder)
        assert Path(folder, "report.html").is_file()


@every_budget
def test_studies_count_what_goes_unserved(day, budget):
    common = {"workers": 1, **budget}
    tankroute("evaluate", "day.yaml", "--no-report", policies="reoptimize", replications=2, out="e", **common)
    (variant,) = read("e/evaluation.json")["variants"]
    assert variant["policies"]["reoptimize"]["unserved_volume"]["mean"] == day.unserved
    two_depots = [*read("day.yaml")["depots"], {"id": "E", "node": "B", "trucks": {}, "stock": {"diesel": 0}}]
    tankroute("alliances", "day.yaml", "--no-report", set=f"depots={two_depots}", out="a", **common)
    # Coalitions are priced without events, so only what the day lacks from the start counts.
    unserved = 0 if "events" in day.changes else day.unserved
    assert read("a/alliances.json")["coalitions"][-1]["unserved_volume"] == unserved


def test_a_day_with_no_orders_does_not_wait_for_its_time_limit(algorithm):
    Path("day.yaml").write_text(json.dumps(USUAL_DAY | DAYS["no orders"].changes))
    sim.run("day.yaml", algorithm=algorithm, time_limit=5).save("run")
    assert all(len(readings) <= 1 for readings in read("run/run.json")["clock_readings"].values())


@every_budget
def test_a_vrplib_file_with_no_customers_has_an_empty_plan(algorithm, budget):
    Path("empty.vrp").write_text(VRPLIB)
    outcome = sim.plan("empty.vrp", algorithm=algorithm, **budget)
    assert (outcome.plan["trips"], outcome.summary["cost"]["total"]) == ([], 0)


@pytest.mark.parametrize("rows", ["", "0 0 0 0 0 100 0\n"], ids=["no rows", "only the depot"])
def test_a_solomon_file_with_no_customers_is_refused_in_plain_words(rows):
    Path("empty.txt").write_text(SOLOMON + rows)
    with pytest.raises(ScenarioError, match=r"empty.txt:\d+: .* before it has listed a depot and a customer"):
        sim.plan("empty.txt")
