import json
import re
import shutil
from pathlib import Path

from tests.scenarios.feeds.support import A_TO_B, collection, feature, load, periods, point, shut, town
from tests.sim.test_cli import read, tankroute
from tests.test_docs import ROOT, blocks


def write_day(*features):
    Path("in").mkdir()
    Path("in/works.geojson").write_text(json.dumps(collection(*features)))
    day = json.loads(town()) | {
        "day": {"date": "2026-01-14", "timezone": "Europe/Berlin"},
        "stations": [{"id": "S", "node": "B", "demand": {"a": 500}}],
        "plan": [{"truck": "D-k-1", "depart": "08:00", "stops": ["S"]}],
        "closures": ["works.geojson"],
    }
    Path("in/day.yaml").write_text(json.dumps(day))


def test_check_shows_the_counts():
    write_day(feature(), *[feature(closed=False)] * 2, *[feature(end="05:00")] * 3, feature(point(90_000, 0)))
    assert re.search(r"GeoJSON\W+7\W+1\W+2\W+3\W+1\W+0", tankroute("check", "in/day.yaml").stdout)


def test_a_bad_record_is_bad_input():
    write_day(feature(start="soon"))
    result = tankroute("check", "in/day.yaml")
    assert result.exit_code == 2
    assert "works.geojson: record 1: expected a time" in result.stderr


def test_a_run_goes_round_a_feeds_closure_and_replays_without_the_feed():
    write_day(feature(A_TO_B, start="2026-01-14T06:30Z", end="2026-01-14T12:00Z", direction="forward"))
    assert "Closure feeds" in tankroute("run", "in/day.yaml", "--policy", "detour", "--out", "out").stdout
    # Out by A, P, Q, E, C and B, and straight back, at ten minutes an edge.
    summary = read("out/summary.json")
    assert (summary["stations"]["S"]["arrived"], summary["driving_minutes"]) == (480 + 50, 60)
    shutil.rmtree("in")
    assert json.loads(tankroute("replay", "out", "--json").stdout)["identical"]


def test_the_table_in_the_manual_does_what_it_says():
    (table,) = blocks("csv", [ROOT / "docs" / "feeds.md"])
    scenario = load(table)
    assert (shut(scenario), scenario.warnings) == ("AB BA BC CN CS NC SC", ())
    assert periods(scenario) == [(480, 570), (600, 840), (1320, 1560)]
