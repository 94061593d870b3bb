"""The commands as Python functions. Heavy imports wait for the call."""

from __future__ import annotations

import csv
import io
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

from sim.outcome import Outcome
from sim.progress import silent
from sim.sources import Source, load_source

if TYPE_CHECKING:
    from scenarios import Scenario


@dataclass(frozen=True)
class Study:
    """A study's `results`, as in its JSON file, and its `rows`: one for each run, coalition or loss."""

    results: dict[str, Any]
    rows: list[dict[str, Any]]


def check(scenario: Source, overrides: Sequence[str] = ()) -> Scenario:
    """Read and check a scenario without running it. Write the `overrides` as for `--set`.

    Its `warnings` list what is doubtful. Bad input raises `scenarios.ScenarioError`.
    """
    from sim.checks import check_locked_trips, check_scenario

    check_scenario(loaded := load_source(scenario, overrides))
    check_locked_trips(loaded)
    return loaded


def save_state(outcome: Outcome, at: float | str, path: str | os.PathLike[str]) -> list[str]:
    """Write the run's state at a time as a scenario file, and return notes on what the file leaves out.

    `at` is a time such as "day 2 08:30", or in minutes. The roads of a map go into a file beside it. Raises
    `FileExistsError`, and writes nothing, rather than replace a file.
    """
    from scenarios.faults.errors import Location
    from scenarios.writing.files import write_scenario
    from sim.replay.state import state_at

    return write_scenario(state_at(outcome, at, Location("the outcome"), silent), Path(path))


def run(
    scenario: Source,
    *,
    policy: str | object | None = None,
    seed: int = 0,
    replication: int | None = None,
    effort: float = 1.0,
    replan_effort: float = 1.0,
    time_limit: float | None = None,
    threads: int = 1,
    algorithm: str = "imopso",
) -> Outcome:
    """Plan the day, play its events under `policy` (by default the scenario's), and audit the log.

    `policy` is a name, or an object with a method `replan`. `replication` plays that random day of a study.
    `effort` and `replan_effort` multiply the search budgets. `time_limit` bounds each search in seconds
    instead, and then results vary from run to run. Bad input raises `scenarios.ScenarioError`.
    """
    from sim.runner.day import Runner
    from sim.settings import Settings

    settings = Settings(seed, effort, replan_effort, time_limit, threads, algorithm)
    runner = Runner(load_source(scenario), settings, silent).replication(replication)
    return runner.run(runner.scenario.dispatch.policy if policy is None else policy)


def plan(
    scenario: Source,
    *,
    seed: int = 0,
    effort: float = 1.0,
    time_limit: float | None = None,
    threads: int = 1,
    algorithm: str = "imopso",
) -> Outcome:
    """The plan for what is known at the start, and its Pareto front. Also takes a VRPLIB or Solomon file."""
    from scenarios.routing.reader import is_routing_file, read_instance
    from sim.runner.day import plan_day
    from sim.runner.routing import plan_instance
    from sim.settings import Settings

    settings = Settings(seed, effort, time_limit=time_limit, threads=threads, algorithm=algorithm)
    if isinstance(scenario, str | os.PathLike) and is_routing_file(Path(scenario)):
        return plan_instance(read_instance(Path(scenario)), settings, silent)
    return plan_day(load_source(scenario), settings, silent)


def evaluate(
    scenario: Source,
    policies: Sequence[str | object] = ("detour", "reoptimize"),
    *,
    replications: int = 30,
    sweep: Sequence[str] = (),
    out: str | os.PathLike[str] | None = None,
    seed: int = 0,
    effort: float = 1.0,
    replan_effort: float = 1.0,
    workers: int = 1,
) -> Study:
    """Compare policies on the same random days. Write each `sweep` as for `--sweep`.

    A policy is a name, or an object of which each day gets a copy.
    With `out`, the study is saved in that folder, and a later call goes on from there. Runs that fail are
    listed in `results["failures"]`. A script that has several `workers` needs `if __name__ == "__main__"`.
    """
    from sim.settings import Settings
    from sim.studies import evaluation
    from sim.studies.jobs import ExecutorOptions
    from sim.studies.sweep import variants

    swept, settings = (
        variants(list(sweep), lambda more: check(scenario, more)),
        Settings(seed, effort, replan_effort),
    )
    names = policies.split(",") if isinstance(policies, str) else policies
    with _folder(out) as folder:
        results, runs = evaluation.evaluate(
            swept, names, replications, settings, folder, ExecutorOptions(workers), silent
        )
    rows = csv.DictReader(io.StringIO(runs.removeprefix("\ufeff"), newline=""))
    return Study(results, [{key: _value(cell) for key, cell in row.items()} for row in rows])


def alliances(
    scenario: Source,
    *,
    out: str | os.PathLike[str] | None = None,
    seed: int = 0,
    effort: float = 1.0,
    replan_effort: float = 1.0,
    workers: int = 1,
) -> Study:
    """Find what each coalition of depots saves, and a fair split. The options are as in `evaluate`."""
    from sim.settings import Settings
    from sim.studies import alliances as study
    from sim.studies.jobs import ExecutorOptions

    with _folder(out) as folder:
        settings = Settings(seed, effort, replan_effort)
        results = study.alliances(load_source(scenario), settings, folder, ExecutorOptions(workers), silent)
    return Study(results, [_flat(coalition) for coalition in results["coalitions"]])


def risks(
    scenario: Source,
    *,
    top: int = 20,
    start: str | None = None,
    hours: float | None = None,
    against: str | Mapping[str, Any] | None = None,
    policy: str | None = None,
    out: str | os.PathLike[str] | None = None,
    seed: int = 0,
    effort: float = 1.0,
    replan_effort: float = 1.0,
    workers: int = 1,
) -> Study:
    """Rank single losses and pairs by their harm, and remedies by what they save.

    `start` is the command's `--from`. `against` names a loss, or is an event. The rest is as in `evaluate`.
    """
    from sim.report.exports.risks import risk_rows
    from sim.settings import Settings
    from sim.studies.jobs import ExecutorOptions
    from sim.studies.risks import study

    asked, settings = (
        study.RiskOptions(top, start, hours, against, policy),
        Settings(seed, effort, replan_effort),
    )
    with _folder(out) as folder:
        results = study.risks(
            load_source(scenario), asked, settings, folder, ExecutorOptions(workers), silent
        )
    return Study(results, risk_rows(results))


def load_outcome(folder: str | os.PathLike[str]) -> Outcome:
    """Open the folder of a run or a plan, from any release. Damage raises `scenarios.ScenarioError`."""
    from sim.replay.migration import read_migrated
    from sim.results.storage.agreement import check_one_run
    from sim.results.storage.replacement import reading

    with reading(Path(folder)):
        result = read_migrated(Path(folder))
        check_one_run(Path(folder), result)
    return Outcome(**vars(result))


@contextmanager
def _folder(out: str | os.PathLike[str] | None) -> Iterator[Path]:
    with TemporaryDirectory() as scratch:
        yield Path(out or scratch)


def _value(cell: str) -> object:
    for number in (int, float):
        with suppress(ValueError):
            return number(cell)
    return cell or None


def _flat(values: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in values.items():
        flat |= _flat(value, f"{prefix}{key}.") if isinstance(value, dict) else {prefix + key: value}
    return flat
