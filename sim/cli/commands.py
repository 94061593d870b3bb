"""The commands. Each imports what it needs when it runs, so that `--help` is quick."""

from __future__ import annotations

import errno
import os
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from sim.cli import options
from sim.cli.terminal import FAILED, reporting_errors, say, showing_progress
from sim.progress import Progress
from sim.results.files import as_json
from sim.results.outcome import Outcome

if TYPE_CHECKING:
    from scenarios import Scenario

app = typer.Typer(
    help="Plan a day of fuel deliveries, play an emergency, and re-plan the fleet.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"tankroute {version('tankroute')}")
        raise typer.Exit


@app.callback()
def _common(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Print the version.")
    ] = False,
) -> None:
    """Only here to carry the options that belong to no command."""


@app.command()
def demo(
    out: options.Out = None,
    seed: options.Seed = 0,
    overrides: options.Overrides = None,
    effort: options.Effort = 1.0,
    replan_effort: options.ReplanEffort = 1.0,
    time_limit: options.TimeLimit = None,
    threads: options.Threads = 1,
    json: options.Json = False,
) -> None:
    """Shut the bridges of a generated river city, and compare detours with re-planning."""
    from scenarios.drills import drill_path
    from sim.cli import views
    from sim.exercise import Exercise
    from sim.settings import Settings

    with reporting_errors(), showing_progress() as progress:
        settings = Settings(seed, effort, replan_effort, time_limit, threads)
        folder = _writable(out or Path("results", "demo"))
        scenario = _load(drill_path("river-city"), overrides, progress)
        exercise = Exercise(scenario, settings, progress)
        outcomes = {policy: exercise.run(policy) for policy in ("detour", "reoptimize")}
        for policy, outcome in outcomes.items():
            _save(outcome, folder / policy)
    if json:
        print(as_json({policy: outcome.summary for policy, outcome in outcomes.items()}), end="")
    else:
        views.show_demo(scenario, outcomes, folder)


@app.command()
def check(
    file: options.ScenarioFile, overrides: options.Overrides = None, json: options.Json = False
) -> None:
    """Report every problem in a scenario without running it."""
    from sim.cli import views
    from sim.preflight import check_scenario

    with reporting_errors(), showing_progress() as progress:
        scenario = _load(file, overrides, progress)
        check_scenario(scenario)
    if json:
        print(as_json(views.contents(scenario)), end="")
    else:
        views.show_check(scenario, file)


@app.command()
def plan(
    file: options.PlanFile,
    out: options.Out = None,
    seed: options.Seed = 0,
    algorithm: options.Algorithm = "imopso",
    overrides: options.Overrides = None,
    effort: options.Effort = 1.0,
    time_limit: options.TimeLimit = None,
    threads: options.Threads = 1,
    rounding: options.Rounding = None,
    json: options.Json = False,
) -> None:
    """Plan the day and show its Pareto front of cost and delivery time, without events."""
    from scenarios.routing.reader import is_routing_file, read_instance
    from sim.cli import views
    from sim.exercise import plan_day
    from sim.routing import plan_instance
    from sim.settings import SettingError, Settings

    with reporting_errors(), showing_progress() as progress:
        settings = Settings(seed, effort, time_limit=time_limit, threads=threads, algorithm=algorithm)
        folder = _writable(out or Path("results", f"{file.stem}-plan"))
        if is_routing_file(file):
            if overrides:
                raise SettingError("--set is for scenarios, not VRPLIB or Solomon files")
            instance = read_instance(file, rounding)
            outcome, show = plan_instance(instance, settings, progress), partial(views.show_routes, instance)
        elif rounding:
            raise SettingError("--round is for VRPLIB and Solomon files, not scenarios")
        else:
            scenario = _load(file, overrides, progress)
            outcome, show = plan_day(scenario, settings, progress), partial(views.show_plan, scenario)
        _save(outcome, folder)
    if json:
        print(as_json(outcome.summary), end="")
    else:
        show(outcome, folder)


@app.command()
def run(
    file: options.ScenarioFile,
    out: options.Out = None,
    seed: options.Seed = 0,
    policy: options.Policy = None,
    algorithm: options.Algorithm = "imopso",
    overrides: options.Overrides = None,
    effort: options.Effort = 1.0,
    replan_effort: options.ReplanEffort = 1.0,
    time_limit: options.TimeLimit = None,
    threads: options.Threads = 1,
    json: options.Json = False,
) -> None:
    """Plan the day, play its events with detours and re-plans, and judge what it expects."""
    from sim.cli import views
    from sim.exercise import Exercise
    from sim.results.expectations import judge
    from sim.settings import Settings

    with reporting_errors(), showing_progress() as progress:
        settings = Settings(seed, effort, replan_effort, time_limit, threads, algorithm)
        folder = _writable(out or Path("results", file.stem))
        scenario = _load(file, overrides, progress)
        outcome = Exercise(scenario, settings, progress).run(policy or scenario.dispatch.policy)
        _save(outcome, folder)
    verdicts = judge(scenario.expect, outcome.summary)
    if json:
        print(as_json(outcome.summary), end="")
    else:
        views.show_run(scenario, outcome, verdicts, folder)
    for failure in (failures := [verdict for verdict in verdicts if not verdict.passed]):
        say(f"expectation failed: {failure.path} is {failure.found}, wanted {failure.wanted}")
    raise typer.Exit(FAILED if failures else 0)


def _load(file: Path, overrides: list[str] | None, progress: Progress) -> Scenario:
    from scenarios import load_scenario
    from scenarios.routing.reader import is_routing_file
    from sim.settings import SettingError

    if is_routing_file(file):
        raise SettingError(f"{file}: this is a VRPLIB or Solomon file, which only `tankroute plan` reads")
    progress(f"Reading {file.name}", None)
    scenario = load_scenario(file, overrides or ())
    for warning in scenario.warnings:
        say(f"warning: {warning}")
    return scenario


def _writable(folder: Path) -> Path:
    """Refuse a folder that cannot take the results before the work is done, not after."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.exists(path))
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        raise _cannot_write(folder, os.strerror(errno.EACCES if nearest.is_dir() else errno.ENOTDIR))
    return folder


def _save(outcome: Outcome, folder: Path) -> None:
    try:
        outcome.save(folder)
    except OSError as error:
        raise _cannot_write(folder, error.strerror) from error


def _cannot_write(folder: Path, cause: str | None) -> Exception:
    from sim.settings import SettingError

    return SettingError(f"cannot write results to {folder}: {cause}")
