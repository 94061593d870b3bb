import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

from scenarios.drills import drill_path
from sim.cli.commands import app
from sim.planning.algorithms import prepared_search
from sim.settings import SettingError

CASES = Path(__file__).parent / "cases"
QUICK = "--effort", "0.1", "--replan-effort", "0.3"


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def tankroute(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def read(path):
    return json.loads(Path(path).read_text("utf-8"))


def test_run_tells_what_closed_who_detoured_and_what_it_cost():
    result = tankroute("run", CASES / "detour.yaml")
    assert result.exit_code == 0
    for words in ("block-1", "detoured: D-k-1", "S (+20.0)", "160.00", "pass"):
        assert words in result.stdout
    assert {"events.jsonl", "summary.json", "report.html"} <= set(os.listdir("results/detour"))


def test_run_tells_which_stations_moved():
    assert "2 stations moved" in tankroute("run", CASES / "river-swap.yaml").stdout


def test_run_tells_what_went_unserved_and_why():
    output = tankroute("run", CASES / "station-cut-off.yaml").stdout
    assert "unreachable: no open road" in output
    assert "kept from a stop or depot: D-k-1" in output


@pytest.mark.parametrize("policy", ["detour", "reoptimize"])
def test_a_closure_that_touched_no_truck_is_said_to(policy):
    event = "events=[{at: '08:05', block: {between: [A, C]}}]"
    assert (
        "touched no truck"
        in tankroute("run", CASES / "open-road.yaml", "--set", event, "--policy", policy).stdout
    )


def test_a_failed_expectation_exits_1_and_still_writes_results():
    result = tankroute("run", CASES / "river-swap.yaml", "--policy", "detour", "--out", "out", "--json")
    assert result.exit_code == 1
    assert "driving_minutes is 300" in result.stderr
    assert json.loads(result.stdout) == read("out/summary.json")


@pytest.mark.parametrize("command", ["check", "plan", "run"])
@pytest.mark.parametrize(
    ("wrong", "right", "cause"),
    [
        ("servce_minutes", "service_minutes", "servce_minutes"),
        ("stations.S.arived", "stations.S.arrived", "arrived?"),
    ],
)
def test_a_wrong_scenario_exits_2_with_file_line_and_cause(command, wrong, right, cause):
    text = (CASES / "detour.yaml").read_text("utf-8").replace(right, wrong)
    Path("wrong.yaml").write_text(text, "utf-8")
    result = tankroute(command, "wrong.yaml")
    line = 1 + text[: text.index(wrong)].count("\n")
    assert result.exit_code == 2
    assert f"wrong.yaml:{line}: " in result.stderr
    assert cause in result.stderr
    assert not Path("results").exists()


@pytest.mark.parametrize(
    "options",
    [
        "--policy best",
        "--seed -1",
        "--threads 0",
        "--effort nan",
        "--algorithm x",
        "--out taken/x",
    ],
)
def test_a_wrong_option_exits_2(options):
    Path("taken").touch()
    result = tankroute("run", CASES / "detour.yaml", *options.split())
    assert (result.exit_code, "error: " in result.stderr) == (2, True)


def test_plan_writes_the_front_and_a_summary_that_agrees_with_it():
    assert tankroute("plan", CASES / "prefer-time.yaml", "--out", "out").exit_code == 0
    plan, summary = read("out/plan.json"), read("out/summary.json")
    assert [(point["cost"], point["delivery_minutes"]) for point in plan["front"]] == [(100, 100), (180, 60)]
    assert plan["trips"] == plan["front"][1]["trips"]
    assert summary["cost"]["total"] == 180
    assert not Path("out/events.jsonl").exists()


@pytest.mark.parametrize("algorithm", ["exact", "imopso-paper", "mopso", "pso", "nsga2", "aco"])
@pytest.mark.parametrize("case", ["reload-at-partner", "river-swap"])
def test_every_algorithm_plans_and_replans_a_worked_case(algorithm, case):
    assert tankroute("run", CASES / f"{case}.yaml", "--algorithm", algorithm).exit_code == 0


def test_the_exact_method_reports_its_bound_and_refuses_a_large_day():
    proven = tankroute("plan", CASES / "transfer-pays.yaml", "--algorithm", "exact", "--out", "out")
    assert "is proven optimal" in proven.stdout
    assert read("out/plan.json")["bound"] == pytest.approx(310)
    refused = tankroute("plan", drill_path("paper-small"), "--algorithm", "exact")
    assert (refused.exit_code, "31" in refused.stderr) == (2, True)


def test_check_counts_what_a_drill_holds():
    counts = json.loads(tankroute("check", drill_path("paper-small"), "--json").stdout)
    assert (counts["depots"], counts["stations"], counts["warnings"]) == (2, 31, [])


def test_the_demo_shows_both_policies_from_one_plan_with_bridges_shutting_on_trucks():
    result = tankroute("demo", *QUICK)
    assert "detoured: " in result.stdout
    assert any(line.split() == ["detour", "reoptimize"] for line in result.stdout.splitlines())
    assert read("results/demo/detour/plan.json") == read("results/demo/reoptimize/plan.json")
    assert read("results/demo/reoptimize/summary.json")["unserved_volume"] == 0


def test_a_time_limit_still_gives_a_whole_plan():
    tankroute("plan", drill_path("paper-small"), "--time-limit", "0.05", "--out", "out")
    assert read("out/summary.json")["unserved_volume"] == 0


def in_a_new_process(scenario, folder, *options, **environment):
    command = [sys.executable, "-m", "sim", "run", str(scenario), "--out", folder, *options]
    environment = {**os.environ, "PYTHONPATH": str(Path(__file__).parents[2]), **environment}
    subprocess.run(command, env=environment, check=True, capture_output=True)
    return [Path(folder, name).read_bytes() for name in ("summary.json", "plan.json", "events.jsonl")]


def test_the_same_seed_gives_the_same_bytes_in_any_process_and_on_any_threads():
    city = drill_path("river-city")
    first = in_a_new_process(city, "one", *QUICK, PYTHONHASHSEED="1")
    assert in_a_new_process(city, "two", *QUICK, "--threads", "2", PYTHONHASHSEED="2") == first
    assert in_a_new_process(city, "other", *QUICK, "--seed", "1") != first


def test_names_in_any_script_survive_an_ascii_terminal():
    in_a_new_process(CASES / "detour.yaml", "out", "--set", "name=加油站", PYTHONIOENCODING="ascii")
    assert read("out/summary.json")["name"] == "加油站"


def test_imperial_county_is_served_whole(shared):
    tankroute("run", shared / "scenarios" / "imperial.yaml", "--out", "out", *QUICK)
    summary = read("out/summary.json")
    assert (summary["unserved_volume"], summary["replans"], len(summary["stations"])) == (0, 3, 77)


def test_nsga2_without_pymoo_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "pymoo.algorithms.moo.nsga2", None)
    with pytest.raises(SettingError, match="pip install pymoo"):
        prepared_search("nsga2")
