"""`tankroute demo`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from sim.cli import options
from sim.cli.steps import load, point_to_report
from sim.cli.terminal import print_json, reporting_errors, showing_progress
from sim.progress import WRITING


def demo(
    drill: Annotated[
        str,
        Argument(
            metavar="[DRILL]",
            help="river-city, paper-small, bridge-collapse, flood-late-reports, terminal-outage,"
            " panic-buying, two-shifts, storm-blackout, after-action or crisis-week.",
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
    from sim.cli.destination import Destination
    from sim.report.comparison import comparison_page
    from sim.results.storage.files import COMPARISON
    from sim.runner.day import Runner
    from sim.settings import Settings

    with reporting_errors(), showing_progress() as progress:
        settings = Settings(seed, effort, replan_effort, time_limit, threads)
        default = Path("results", "demo" if drill == "river-city" else drill)
        scenario = load(drill_path(drill), overrides, progress)
        baseline = "reorder_point" if scenario.dispatch.replenish else "detour"
        baseline = scenario.dispatch.policy if scenario.dispatch.needs.plays_records else baseline
        destinations = {
            policy: Destination(out and out / policy, default / policy, f"demo {drill}")
            for policy in (baseline, "reoptimize")
        }
        for destination in destinations.values():
            destination.check(report)
        runner = Runner(scenario, settings, progress)
        outcomes = {policy: runner.run(policy) for policy in destinations}
        progress(WRITING, None)
        pages = {COMPARISON: comparison_page(*outcomes.values())} if report and scenario.actual else {}
        folders = {baseline: destinations[baseline].save(outcomes[baseline], report)}
        folders["reoptimize"] = destinations["reoptimize"].save(outcomes["reoptimize"], report, pages)
    if json:
        print_json({policy: outcome.summary for policy, outcome in outcomes.items()})
    else:
        views.show_demo(scenario, outcomes, list(folders.values()), drill_path(drill), lesson(drill))
        point_to_report(folders["reoptimize"], report, compares=bool(pages))
