"""`tankroute evaluate`."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from sim.cli import options
from sim.cli.crashes import FAULT
from sim.cli.steps import load, point_to_report, reporting_study
from sim.cli.terminal import print_json, reporting_errors, say, showing_progress


def evaluate(
    file: options.ScenarioFile,
    policies: Annotated[
        str,
        Option(
            metavar="A,B",
            help="detour, reoptimize, cold, rolling, anticipate, hindsight, reorder_point or module:Class.",
        ),
    ] = "detour,reoptimize",
    replications: Annotated[int, Option(metavar="N", help="Random days; raise it to add to a study.")] = 30,
    sweep: Annotated[
        list[str] | None,
        Option(metavar="KEY=V1,V2", help="Repeat the study for each value of a field.", show_default=False),
    ] = None,
    out: options.Out = None,
    seed: options.Seed = 0,
    algorithm: options.Algorithm = "imopso",
    overrides: options.Overrides = None,
    effort: options.Effort = 1.0,
    replan_effort: options.ReplanEffort = 1.0,
    time_limit: options.TimeLimit = None,
    threads: options.Threads = 1,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    report: options.Report = True,
    json: options.Json = False,
) -> None:
    """Compare policies on the same random days. Run it again to go on after a stop."""
    from scenarios.model.random_events import RandomEvents
    from sim.checks import check_scenario
    from sim.cli import study_views
    from sim.results.figures.study_descriptions import failure_text
    from sim.settings import Settings
    from sim.studies import evaluation
    from sim.studies.jobs import ExecutorOptions
    from sim.studies.sweep import variants

    with reporting_errors(), showing_progress() as progress:
        settings = Settings(seed, effort, replan_effort, time_limit, threads, algorithm)
        folder = out or Path("results", f"{file.stem}-evaluation")
        executor_options = ExecutorOptions(workers, scheduler)
        swept = variants(sweep or [], lambda more: load(file, [*(overrides or ()), *more], progress))
        for variant in swept:
            check_scenario(variant.scenario)
        if all(variant.scenario.chance == RandomEvents() for variant in swept):
            say(f"warning: {file}: there is no `random` section, so every day is the same")
        names = [name.strip() for name in policies.split(",") if name.strip()]
        with reporting_study(folder, report):
            study, _ = evaluation.evaluate(
                swept, names, replications, settings, folder, executor_options, progress
            )
    if json:
        print_json(study)
    else:
        study_views.show_evaluation(study, folder)
        point_to_report(folder, report)
    for failure in study["failures"]:
        say(f"error: {failure_text(failure)}")
    raise typer.Exit(FAULT if study["failures"] else 0)
