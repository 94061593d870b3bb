"""`tankroute alliances`."""

from pathlib import Path

from sim.cli import options
from sim.cli.steps import load, point_to_report, reporting_study
from sim.cli.terminal import print_json, reporting_errors, showing_progress


def alliances(
    file: options.ScenarioFile,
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
    """Show what each coalition of depots saves, and a fair split. Run it again to go on after a stop."""
    from sim.cli import study_views
    from sim.settings import Settings
    from sim.studies import alliances as studies
    from sim.studies.jobs import ExecutorOptions

    with reporting_errors(), showing_progress() as progress:
        settings = Settings(seed, effort, replan_effort, time_limit, threads, algorithm)
        folder = out or Path("results", f"{file.stem}-alliances")
        executor_options = ExecutorOptions(workers, scheduler)
        with reporting_study(folder, report):
            study = studies.alliances(
                load(file, overrides, progress), settings, folder, executor_options, progress
            )
    if json:
        print_json(study)
    else:
        study_views.show_alliances(study, folder)
        point_to_report(folder, report)
