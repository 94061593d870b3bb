"""`tankroute run`."""

from pathlib import Path

import typer

from sim.cli import options
from sim.cli.steps import load, save, writable
from sim.cli.terminal import FAILED, reporting_errors, say, showing_progress
from sim.results.files import as_json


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
        folder = writable(out or Path("results", file.stem))
        scenario = load(file, overrides, progress)
        outcome = Exercise(scenario, settings, progress).run(policy or scenario.dispatch.policy)
        save(outcome, folder)
    verdicts = judge(scenario.expect, outcome.summary)
    if json:
        print(as_json(outcome.summary), end="")
    else:
        views.show_run(scenario, outcome, verdicts, folder)
    for failure in (failures := [verdict for verdict in verdicts if not verdict.passed]):
        say(f"expectation failed: {failure.path} is {failure.found}, wanted {failure.wanted}")
    raise typer.Exit(FAILED if failures else 0)
