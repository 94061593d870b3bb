"""`tankroute plan`."""

from functools import partial
from pathlib import Path

from sim.cli import options
from sim.cli.steps import load, point_to_report, warn_of_routes
from sim.cli.terminal import print_json, reporting_errors, showing_progress
from sim.progress import WRITING
from sim.results.storage.ownership import PLAN_FILES, ROUTING_PLAN_FILES, ROUTING_REPORT_FILES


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
    report: options.Report = True,
    json: options.Json = False,
) -> None:
    """Plan the day on what is known at its start, and show the Pareto front of cost and delivery time."""
    from scenarios.routing.reader import is_routing_file, read_instance
    from sim.cli import views
    from sim.cli.destination import Destination
    from sim.runner.day import plan_day
    from sim.runner.routing import plan_instance
    from sim.settings import SettingError, Settings

    with reporting_errors(), showing_progress() as progress:
        settings = Settings(seed, effort, time_limit=time_limit, threads=threads, algorithm=algorithm)
        destination = Destination(out, Path("results", f"{file.stem}-plan"), file)
        if is_routing_file(file):
            if overrides:
                raise SettingError("--set is for scenarios, not VRPLIB or Solomon files")
            destination.check(report, ROUTING_PLAN_FILES, ROUTING_REPORT_FILES)
            progress(f"Reading {file.name}", None)
            instance = read_instance(file, rounding)
            outcome, show = plan_instance(instance, settings, progress), partial(views.show_routes, instance)
        elif rounding:
            raise SettingError("--round is for VRPLIB and Solomon files, not scenarios")
        else:
            destination.check(report, PLAN_FILES)
            scenario = load(file, overrides, progress)
            outcome, show = plan_day(scenario, settings, progress), partial(views.show_plan, scenario)
            warn_of_routes(scenario, outcome)
        progress(WRITING, None)
        folder = destination.save(outcome, report)
    if json:
        print_json(outcome.summary)
    else:
        show(outcome, folder)
        point_to_report(folder, report)
