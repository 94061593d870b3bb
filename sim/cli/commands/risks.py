"""`tankroute risks`."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from sim.cli import options
from sim.cli.crashes import FAULT
from sim.cli.steps import load, point_to_report, reporting_study
from sim.cli.terminal import print_json, reporting_errors, say, showing_progress


def risks(
    file: options.ScenarioFile,
    top: Annotated[int, Option(metavar="N", help="Losses to simulate after screening.")] = 20,
    start: Annotated[
        str | None, Option("--from", metavar="TIME", help="When each loss begins.", show_default="the start")
    ] = None,
    hours: Annotated[
        float | None, Option(metavar="H", help="How long each loss lasts.", show_default="to the end")
    ] = None,
    against: Annotated[
        str | None,
        Option(
            metavar="LOSS",
            help="Try the remedies against this road, depot, truck, 'power at SITE', or event in braces.",
            show_default=False,
        ),
    ] = None,
    out: options.Out = None,
    seed: options.Seed = 0,
    policy: options.Policy = None,
    overrides: options.Overrides = None,
    effort: options.Effort = 1.0,
    replan_effort: options.ReplanEffort = 1.0,
    threads: options.Threads = 1,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    report: options.Report = True,
    json: options.Json = False,
) -> None:
    """Find which loss hurts most, and which measure helps. Run it again to go on after a stop."""
    from sim.cli.risk_views import show_risks
    from sim.settings import Settings
    from sim.studies.jobs import ExecutorOptions
    from sim.studies.risks import study

    with reporting_errors(), showing_progress() as progress:
        settings = Settings(seed, effort, replan_effort, threads=threads)
        folder = out or Path("results", f"{file.stem}-risks")
        asked, executor_options = (
            study.RiskOptions(top, start, hours, against, policy),
            ExecutorOptions(workers, scheduler),
        )
        with reporting_study(folder, report):
            found = study.risks(
                load(file, overrides, progress), asked, settings, folder, executor_options, progress
            )
    if json:
        print_json(found)
    else:
        show_risks(found, folder)
        point_to_report(folder, report)
    for failure in found["failures"]:
        say(f"error: the run for {failure['name']} failed: {failure['error']}")
    raise typer.Exit(FAULT if found["failures"] else 0)
