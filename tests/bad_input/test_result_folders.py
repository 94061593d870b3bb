"""Damaged result folders, given to `tankroute replay`, to `tankroute report` and to a study that goes on."""

import csv
import gzip
import json
import shutil
from pathlib import Path

from typer.testing import CliRunner

from sim.cli.commands import app
from tests.bad_input.damage import damage_bytes, damage_data, damage_file, damage_json, damage_rows
from tests.bad_input.samples import FULL_DAY, write_day
from tests.bad_input.support import for_each_seed
from tests.bad_input.test_benchmarks import SOLOMON
from tests.bad_input.test_tables import as_csv

QUICK = "--effort", "0.01", "--no-report"


def tankroute(*arguments):
    return CliRunner().invoke(app, arguments, catch_exceptions=False)


def save(folder, *arguments):
    """Run a command, and return the bytes of the files that it saves, by name."""
    result = tankroute(*arguments, *QUICK, "--out", folder)
    assert result.exit_code == 0, result.output
    # The timings vary, and an example must not.
    paths = (path for path in sorted(Path(folder).iterdir()) if path.is_file())
    return {
        path.name: b'{"plan_seconds": 1}' if path.stem == "timing" else path.read_bytes() for path in paths
    }


def as_lines(records):
    return "".join(json.dumps(record) + "\n" for record in records)


def damaged(name, data, rng):
    if name.endswith(".gz"):
        if rng.randrange(2):
            return damage_bytes(data, rng)
        return gzip.compress(damage_json(json.loads(gzip.decompress(data)), rng), mtime=0)
    if name.endswith(".jsonl"):
        return damage_file(list(map(json.loads, data.splitlines())), as_lines, damage_data, rng)
    if name.endswith(".csv"):
        return damage_file(list(csv.reader(data.decode("utf-8-sig").splitlines())), as_csv, damage_rows, rng)
    return damage_json(json.loads(data), rng)


def assert_result_or_clear_error(files, command, rng):
    """Write the folder with one file damaged or lost, and give it to the command."""
    shutil.rmtree("copy", ignore_errors=True)
    Path("copy").mkdir()
    chosen = rng.choice(list(files))
    for name, data in files.items():
        if name != chosen or rng.randrange(20):
            Path("copy", name).write_bytes(damaged(name, data, rng) if name == chosen else data)
    result = tankroute(*command.split(), "copy")
    assert result.exit_code in ((0, 2) if command == "report" else (0, 1, 2)), result.output
    if result.exit_code == 2:
        assert "error: copy" in result.stderr


def test_a_damaged_run_or_plan_is_read_or_is_refused_clearly():
    write_day(FULL_DAY)
    Path("four.txt").write_text(SOLOMON, "utf-8")
    run, plan = save("run", "run", "day.yaml"), save("plan", "plan", "day.yaml")
    benchmark = save("benchmark", "plan", "four.txt")
    cases = [(files, command) for files in (run, run, plan) for command in ("replay", "report")]
    cases += [(benchmark, "report"), (run, "replay --policy cold --from 10:00 --no-report")]
    for_each_seed(lambda rng: assert_result_or_clear_error(*rng.choice(cases), rng))


def test_a_damaged_study_is_reported_or_is_refused_clearly():
    write_day(FULL_DAY, plan=[], expect={})
    evaluation = save("evaluation", "evaluate", "day.yaml", "--replications", "2", "--workers", "1")
    alliances = save("alliances", "alliances", "day.yaml", "--workers", "1")
    for_each_seed(
        lambda rng: assert_result_or_clear_error(rng.choice([evaluation, alliances]), "report", rng)
    )


def test_a_study_with_a_damaged_part_goes_on_to_the_same_figures_or_is_refused_clearly():
    write_day()
    command = "evaluate", "day.yaml", "--replications", "2", "--workers", "1"
    runs = save("study", *command)["runs.csv"]
    files = {
        path: path.read_bytes() for path in [Path("study/study.json"), *sorted(Path("study/parts").iterdir())]
    }

    def example(rng):
        path = rng.choice(list(files))
        path.write_bytes(damaged(path.name, files[path], rng))
        result = tankroute(*command, *QUICK, "--out", "study")
        if path.name == "study.json" and result.exit_code:
            assert (result.exit_code, "error: study holds another study" in result.stderr) == (2, True)
        else:
            assert (result.exit_code, Path("study/runs.csv").read_bytes()) == (0, runs)
        path.write_bytes(files[path])

    for_each_seed(example)
