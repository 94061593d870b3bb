"""`tankroute demo`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from sim.cli import options
from sim.cli.steps import load, point_to_report, ready_for_run, save
from sim.cli.terminal import print_json, reporting_errors, showing_progress


def demo(
    drill: Annotated[
        str,
        Argument(
            metavar="[DRILL]",
            help="river-city, paper-small, bridge-collapse, flood-late-reports, terminal-outage,"
            " panic-buying, two-shifts, storm-blackout or crisis-week.",
        ),
    ] = "river-city",
    out: options.Out = None,
    seed: options.Seed = 0,
    overrides: options.Overrides = None,
    effort: options.Effort = 1.0,
    replan_effort: options.ReplanEffort = 1.0,
    time_limit: options.TimeLimit = None,
    threads: options.Threads = 1,
    report: options.Report = True,
    json: options.Json = False,
) -> None:
    """Run a bundled drill twice: under a simple policy, and with a dispatcher who re-plans."""
    from scenarios.drills import drill_path, lesson
    from sim.cli import views
    from sim.runner.day import Runner
    from sim.settings import Settings

    with reporting_errors(), showing_progress() as progress:
        settings = Settings(seed, effort, replan_effort, time_limit, threads)
        folder = out or Path("results", "demo" if drill == "river-city" else drill)
        scenario = load(drill_path(drill), overrides, progress)
        baseline = "reorder_point" if scenario.dispatch.replenish else "detour"
        folders = {policy: ready_for_run(folder / policy, report) for policy in (baseline, "reoptimize")}
        runner = Runner(scenario, settings, progress)
        outcomes = {policy: runner.run(policy) for policy in folders}
        for policy, outcome in outcomes.items():
            save(outcome, folders[policy], report)
    if json:
        print_json({policy: outcome.summary for policy, outcome in outcomes.items()})
    else:
        views.show_demo(scenario, outcomes, folder, drill_path(drill), lesson(drill))
        point_to_report(folders["reoptimize"], report)
