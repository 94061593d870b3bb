"""`tankroute report`, and the report that each other command writes."""

import os
import shutil
from pathlib import Path

import pytest

from tests.report.support import contents, run
from tests.sim.studies.support import write
from tests.sim.test_cli import CASES, tankroute
from tests.sim.test_routing import VRPLIB

RESULTS = {
    "summary.json",
    "plan.json",
    "timing.json",
    "events.jsonl",
    "run.json",
    "scenario.json",
    "roads.json.gz",
    "checksums.json",
}
TABLES = {"report.html", "deliveries.csv", "trips.csv"}
ALL = TABLES | {"drivers.html", "routes.geojson", "closures.geojson"}
STUDY = "town.yaml --workers 1 --effort 0.05 --replan-effort 0.1"


@pytest.mark.parametrize(
    ("command", "inner", "written"),
    [
        ("run swap.yaml", "", ALL),
        ("plan swap.yaml", "", ALL),
        ("plan line.vrp", "", TABLES),
        ("demo bridge-collapse --effort 0.05", "reoptimize", ALL),
        ("replay first --policy cold --from 08:07", "", ALL),
        (f"evaluate {STUDY} --replications 1", "", {"report.html"}),
        (f"alliances {STUDY}", "", {"report.html"}),
    ],
)
def test_a_report_comes_again_from_the_moved_folder_and_no_report_leaves_none(command, inner, written):
    write()
    shutil.copy(CASES / "river-swap.yaml", "swap.yaml")
    Path("line.vrp").write_text(VRPLIB)
    run("river-swap", "first", "--no-report")
    assert "report.html" in tankroute(*command.split(), "--out", "out").stdout
    first, only_with_both = (
        contents(Path("out", inner)),
        {"comparison.html"} if "replay" in command else set(),
    )
    assert "report.html" not in tankroute(*command.split(), "--out", "out", "--no-report").stdout
    assert first.keys() - contents(Path("out", inner)).keys() == written | only_with_both
    Path("out", inner).rename("moved")
    assert tankroute("report", "moved").exit_code == 0
    assert [name for name in written if Path("moved", name).read_bytes() != first[name]] == []


def test_a_run_writes_these_files_and_a_plan_takes_its_log_away():
    assert set(os.listdir(run("detour", "out"))) == RESULTS | ALL
    assert (
        set(os.listdir(run("detour", "out", command="plan")))
        == RESULTS - {"events.jsonl"} | {"forecast.jsonl"} | ALL
    )


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        ("events.jsonl", b'"nodes"', b'"knots"', "damaged"),
        ("events.jsonl", b'"C"', b'"Nowhere"', "damaged"),
        ("summary.json", b'"trucks_used"', b'"used"', "damaged"),
        ("summary.json", b'"format": 1', b'"format": 2', "upgrade"),
    ],
)
def test_a_damaged_folder_is_refused_and_keeps_its_report(bridge, name, old, new, cause):
    shutil.copytree(bridge, "out")
    Path("out", name).write_bytes((bridge / name).read_bytes().replace(old, new))
    before, result = contents("out"), tankroute("report", "out")
    assert (result.exit_code, cause in result.stderr, contents("out") == before) == (2, True, True)


def test_a_folder_that_holds_no_results_is_refused(bridge):
    assert "no such folder" in tankroute("report", "absent").stderr
    assert f"try {bridge}" in tankroute("report", bridge.parent).stderr
