import json
import os
from pathlib import Path
from xml.etree import ElementTree

import pytest

from tests.authoring.support import QUICK, read, tankroute, write
from tests.scenarios.support import BASE

# Both stations order 500.
PASSING = BASE + "expect: {delivered_volume: 1000, unserved_volume: 0}\n"
FAILING = BASE + "expect: {delivered_volume: 999, unserved_volume: 0}\n"
BAD = BASE.replace("compartments", "compartmnts")


def run(*arguments):
    return tankroute("run", *arguments, *QUICK)


def verdicts(*arguments):
    return {
        drill["name"]: drill["verdict"] for drill in json.loads(run(*arguments, "--json").stdout)["drills"]
    }


def test_a_folder_runs_in_order_past_a_bad_file_and_closes_with_a_table():
    for name, text in {"c.yml": PASSING, "a.yaml": BAD, "b.YAML": FAILING}.items():
        write(f"drills/{name}", text)
    for ignored in (".hidden.yaml", "notes.txt", "old.yaml/d.yaml"):
        write(f"drills/{ignored}", BAD)
    result = run("drills", "--out", "out")
    rows = [line.split() for line in result.stdout.rpartition("Drills")[2].splitlines()]
    assert [(row[0], row[2]) for row in rows if row[2:] and row[1].startswith("drills/")] == [
        ("a", "ERROR"),
        ("b", "FAIL"),
        ("c", "pass"),
    ]
    assert (result.exit_code, sorted(os.listdir("out"))) == (2, ["b", "c"])


@pytest.mark.parametrize(
    ("texts", "status"), [((PASSING, BASE), 0), ((FAILING, PASSING), 1), ((BAD, FAILING), 2)]
)
def test_the_exit_status_is_the_worst(texts, status):
    assert run(*(write(f"{number}.yaml", text) for number, text in enumerate(texts))).exit_code == status


def test_results_never_share_a_folder_and_no_file_runs_twice():
    files = [write(name, f"{BASE}name: {name}") for name in ("a/x.yaml", "b/X.yaml", "x-2.yaml", "...yaml")]
    run(*files, "b/../a/x.yaml")
    names = {folder: read(f"results/{folder}/summary.json")["name"] for folder in os.listdir("results")}
    assert names == {"x": "a/x.yaml", "X-3": "b/X.yaml", "x-2": "x-2.yaml", "drill": "...yaml"}


def test_a_drill_has_the_same_results_alone_and_among_others():
    run(write("a.yaml", FAILING), write("b.yaml", PASSING))
    run("b.yaml", "--out", "alone")
    assert Path("alone/events.jsonl").read_bytes() == Path("results/b/events.jsonl").read_bytes()


def test_a_base_in_the_folder_is_run_only_if_it_is_a_drill_or_is_named():
    write("d/part.yaml", "penalties: {late_per_hour: 1}")
    write("d/region.yaml", BASE + "extends: part.yaml")
    write("d/first.yaml", "extends: region.yaml\nexpect: {trips: 1}")
    write("d/second.yaml", "extends: first.yaml")
    assert verdicts("d") == {"first": "pass", "second": "pass"}
    assert list(verdicts("d", "d/region.yaml")) == ["first", "region", "second"]


def test_files_that_extend_each_other_are_errors_and_not_bases():
    write("d/a.yaml", "extends: b.yaml")
    write("d/b.yaml", "extends: a.yaml")
    assert verdicts("d") == {"a": "error", "b": "error"}


def test_json_holds_each_drill_with_its_summary_or_its_faults():
    failed, missing = json.loads(run(write("a.yaml", FAILING), "gone.yaml", "--json").stdout)["drills"]
    assert failed["summary"] == read(Path(failed["out"], "summary.json"))
    assert failed["expectations"][0] == {
        "path": "delivered_volume",
        "wanted": "999",
        "found": 1000,
        "passed": False,
    }
    assert (missing["summary"], "cannot read" in missing["errors"][0]) == (None, True)


@pytest.mark.parametrize(
    "options",
    ["empty", "--policy best", "--out a.yaml", "--junit b.yaml", "--junit empty", "--junit a.yaml/x"],
)
def test_what_is_wrong_for_every_drill_is_said_once_before_any_runs(options):
    Path("empty").mkdir()
    result = run(write("a.yaml", PASSING), write("b.yaml", PASSING), *options.split())
    assert (result.exit_code, result.stderr.count("error: "), Path("results").exists()) == (2, 1, False)


def test_junit_has_a_case_for_each_expectation_and_an_error_for_bad_input():
    run(write("a.yaml", FAILING), write("b.yaml", BAD), write("c.yaml", BASE), "--junit", "new/junit.xml")
    root = ElementTree.parse("new/junit.xml").getroot()
    assert [[part.get(count) for count in ("tests", "failures", "errors")] for part in (root, *root)] == [
        list("411"),
        list("210"),
        list("101"),
        list("100"),
    ]
    assert root.find(".//testcase[@name='delivered_volume']/failure").get("message").endswith("wanted 999")
    assert "b.yaml:8: " in root.find(".//error").text


def test_junit_is_written_for_one_bad_file():
    assert run("gone.yaml", "--junit", "junit.xml").exit_code == 2
    assert ElementTree.parse("junit.xml").getroot().get("errors") == "1"


def test_junit_holds_any_name():
    text = BASE.replace("S1", r'"<é&\x01]]>"') + r'expect: {"stations.<é&\x01]]>.visits": 2}'
    run(write('a"&b.yaml', text), "--junit", "junit.xml")
    case = ElementTree.parse("junit.xml").find(".//testcase")
    assert (case.get("classname"), case.get("name")) == ('a"&b', r"stations.<é&\x01]]>.visits")


def test_junit_may_lie_among_the_results():
    run(write("a.yaml", PASSING), "--out", "out", "--junit", "out/junit.xml")
    assert {"junit.xml", "summary.json", "events.jsonl"} <= set(os.listdir("out"))


def test_a_failed_write_leaves_the_earlier_report_whole(monkeypatch):
    def fills_the_disk(_):
        raise OSError(28, "No space left on device")

    write("junit.xml", "earlier")
    monkeypatch.setattr(os, "fsync", fills_the_disk)
    assert "No space left" in run("gone.yaml", "--junit", "junit.xml").stderr
    assert (os.listdir(), Path("junit.xml").read_text()) == (["junit.xml"], "earlier")
