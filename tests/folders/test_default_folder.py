"""Without --out, the results of another scenario are never replaced."""

import hashlib
import json
import shutil
from pathlib import Path

import pytest

import sim
from sim.runner.day import Runner
from tests.folders.support import lasting, names, run, scenario
from tests.sim.test_cli import read, tankroute
from tests.sim.test_routing import VRPLIB


@pytest.fixture(autouse=True)
def _two_regions():
    scenario("north/drill.yaml", "North")
    scenario("south/drill.yaml", "South")


@pytest.mark.parametrize(("command", "folder"), [("run", "drill"), ("plan", "drill-plan")])
def test_each_scenario_keeps_its_folder_even_when_it_is_edited(command, folder):
    run("north/drill.yaml", command=command)
    shown = run("south/drill.yaml", command=command)
    assert f"Results are in {Path('results', folder)}-2" in shown.stdout
    assert "left to another scenario" in shown.stderr
    run(scenario("south/drill.yaml", "South again"), command=command)
    again = run(Path(scenario("north/drill.yaml", "North again")).absolute(), "--seed", 4, command=command)
    assert "another scenario" not in again.stderr
    assert names() == {folder: "North again", f"{folder}-2": "South again"}


def test_a_suite_finds_the_folders_that_its_drills_had_alone():
    run("north/drill.yaml")
    run("south", "north")
    assert names() == {"drill": "North", "drill-2": "South"}


def test_out_replaces_whichever_scenario_was_there():
    run("north/drill.yaml")
    run("south/drill.yaml", "--out", "results/drill")
    assert names() == {"drill": "South"}
    run("north/drill.yaml")
    assert names() == {"drill": "South", "drill-2": "North"}


def test_a_project_that_has_moved_keeps_its_folders(monkeypatch):
    run("north/drill.yaml")
    Path("moved").mkdir()
    for part in ("north", "results"):
        shutil.move(part, "moved")
    monkeypatch.chdir("moved")
    run(scenario("north/drill.yaml", "Edited"))
    assert names() == {"drill": "Edited"}


def test_a_folder_that_names_no_file_is_replaced_only_by_an_equal_scenario():
    sim.run("north/drill.yaml").save("results/drill")
    run("south/drill.yaml")
    run("north/drill.yaml", "--set", "roads.edges.0.km=11")
    assert names() == {"drill": "North", "drill-2": "South", "drill-3": "North"}
    assert "another scenario" not in run("north/drill.yaml").stderr


def test_the_folder_of_an_earlier_release_stays_with_its_scenario():
    sim.run("north/drill.yaml").save("results/drill")
    Path("results/drill/checksums.json").unlink()
    saved, run_file = read("results/drill/scenario.json"), read("results/drill/run.json")
    del saved["open_ended"]  # whose default has changed since
    Path("results/drill/scenario.json").write_text(text := json.dumps(saved))
    run_file["sha256"]["scenario.json"] = hashlib.sha256(text.encode()).hexdigest()
    Path("results/drill/run.json").write_text(json.dumps(run_file))
    run("south/drill.yaml")
    assert "kept-1" in run("north/drill.yaml").stderr
    assert names() == {"drill": "North", "drill-2": "South"}


def test_a_folder_that_is_taken_during_the_run_is_left_alone(monkeypatch):
    play = Runner.run

    def overtaken(*arguments):
        monkeypatch.setattr(Runner, "run", play)
        run("south/drill.yaml")
        return play(*arguments)

    monkeypatch.setattr(Runner, "run", overtaken)
    run("north/drill.yaml")
    assert names() == {"drill": "South", "drill-2": "North"}


def test_an_alternative_day_leaves_that_of_another_scenario_alone():
    for region in ("north", "south", "south"):
        run(f"{region}/drill.yaml", "--out", "results/day")
        run("results/day", "--policy", "detour", command="replay")
    assert names() == {"day": "South", "day-detour-from-0600": "North", "day-detour-from-0600-2": "South"}


def test_a_demo_leaves_another_scenario_alone():
    run("north/drill.yaml", "--out", "results/bridge-collapse/detour")
    run("bridge-collapse", "--effort", 0.05, command="demo")
    found = names("results/bridge-collapse")
    assert (found.pop("detour"), sorted(found)) == ("North", ["detour-2", "reoptimize"])


def test_benchmark_files_of_one_name_get_a_folder_each():
    for region in ("north", "south", "north"):
        Path(region, "line.vrp").write_text(VRPLIB)
        run(f"{region}/line.vrp", "--effort", 0.05, command="plan")
    assert sorted(names()) == ["line-plan", "line-plan-2"]


def test_a_users_file_in_the_folder_is_refused_before_the_work(monkeypatch):
    run("north/drill.yaml")
    Path("results/drill/plan.json").write_text("mine")
    monkeypatch.setattr(Runner, "run", pytest.fail)
    assert tankroute("run", "north/drill.yaml").exit_code == 2


def test_where_the_scenario_lies_shows_in_no_file():
    run("north/drill.yaml")
    run(scenario("elsewhere/drill.yaml", "North"), "--out", "other")
    assert lasting("results/drill") == lasting("other")
    assert "north" not in Path("results/drill/timing.json").read_text()
