"""The page that compares two runs, in Chromium. The drill's opening comment has its arithmetic."""

import shutil
from pathlib import Path

import pytest

from scenarios.drills import drill_path
from tests.report.support import run
from tests.sim.test_cli import tankroute

NAME = "</script><b>Harbour</b>"


@pytest.fixture(scope="module")
def what_if(tmp_path_factory):
    folder = tmp_path_factory.mktemp("compared")
    for path in drill_path("after-action").parent.glob("after-action*"):
        shutil.copy(path, folder)
    naming = f"stations.Harbour.name={NAME}"
    assert not tankroute(
        "run", folder / "after-action.yaml", "--set", naming, "--out", folder / "real"
    ).exit_code
    assert not tankroute(
        "replay", folder / "real", "--policy", "reoptimize", "--out", folder / "other"
    ).exit_code
    return folder / "other"


def test_it_says_what_the_same_fuel_could_have_sold(what_if, open_page):
    page = open_page(what_if, "comparison.html")
    assert "would have lost no sales (against 2,500 L)" in page.locator(".headline").inner_text()
    lost = page.locator("#figures tr", has_text="Sales lost").locator("td").all_inner_texts()
    assert lost == ["Sales lost (L)", "2,500", "0", "-2,500 better"]
    assert page.locator("#gaining td").first.inner_text() == f"Harbour ({NAME})"
    assert page.locator("#fit").inner_text() == "The model agrees with all 10 readings."
    assert page.locator("#discrepancies td").all_inner_texts()[:3] == [
        "after-action-gauges.csv:5",
        "18:00",
        "Ring",
    ]


def test_it_draws_the_chosen_tank_with_its_readings(what_if, open_page):
    page = open_page(what_if, "comparison.html")
    readings = "document.querySelector('#tanks .chart').data.at(-1).y"
    assert page.evaluate(readings) == [3000, 1000, 0, 5500, 3500]
    page.locator("#tank-station").select_option("Ring")
    assert page.evaluate(readings) == [2000, 7600, 7200, 7500, 7100]
    page.set_viewport_size({"width": 390, "height": 800})
    page.wait_for_function("() => document.documentElement.scrollWidth <= 390")


def test_it_compares_any_two_policies(open_page):
    run("river-swap", "first", "--policy", "detour", "--no-report")
    assert not tankroute("replay", "first", "--policy", "reoptimize", "--out", "second").exit_code
    page = open_page(Path("second"), "comparison.html")
    assert page.locator("#figures th").all_inner_texts() == ["", "detour", "reoptimize", "Change"]
    assert not page.locator("#records").count()
