"""`tankroute run`."""

from __future__ import annotations

import os
import time
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from scenarios.system.garbage_collection import GarbageCollector
from sim.cli import options
from sim.cli.steps import load, point_to_report, warn_of_routes, writable
from sim.cli.terminal import FAILED, ErrorExit, print_json, reporting_errors, say, showing_progress
from sim.progress import WRITING

if TYPE_CHECKING:
    from sim.cli.destination import Destination
    from sim.settings import Settings
    from sim.suite.result import DrillResult

_RESULTS = Path("results")

Drills = Annotated[
    list[Path],
    typer.Argument(metavar="SCENARIO...", help="Scenario files, or folders of them.", show_default=False),
]
JUnit = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Also write the verdicts as JUnit XML.", show_default=False),
]
Replication = Annotated[
    int | None,
    typer.Option(metavar="N", min=0, help="Play this random day of `evaluate`.", show_default=False),
]


def run(
    paths: Drills,
    out: options.Out = None,
    seed: options.Seed = 0,
    policy: options.Policy = None,
    algorithm: options.Algorithm = "imopso",
    overrides: options.Overrides = None,
    effort: options.Effort = 1.0,
    replan_effort: options.ReplanEffort = 1.0,
    time_limit: options.TimeLimit = None,
    threads: options.Threads = 1,
    replication: Replication = None,
    junit: JUnit = None,
    report: options.Report = True,
    json: options.Json = False,
) -> None:
    """Plan the day, play its events with detours and re-plans, and judge what it expects."""
    from sim.settings import Settings

    with reporting_errors():
        settings = Settings(seed, effort, replan_effort, time_limit, threads, algorithm)
        runner = _DrillRunner(settings, policy, overrides, replication, report, json)
        if junit:
            from sim.suite.junit import check_target, write_report

            check_target(junit)
        if len(paths) == 1 and not os.path.isdir(paths[0]):
            results = [runner.alone(paths[0], out)]
        else:
            results = runner.several(paths, out)
        if junit:
            write_report(junit, results)
    raise typer.Exit(max(result.status for result in results))


@dataclass(frozen=True)
class _DrillRunner:
    settings: Settings
    policy: str | None
    overrides: list[str] | None
    replication: int | None
    report: bool
    json: bool

    def alone(self, file: Path, out: Path | None) -> DrillResult:
        from sim.cli.destination import Destination

        result = self._drill(file.stem, file, Destination(out, _RESULTS / file.stem, file))
        if self.json and result.summary:
            print_json(result.summary)
        return result

    def several(self, paths: list[Path], out: Path | None) -> list[DrillResult]:
        from sim.cli.destination import Destination
        from sim.cli.suite_view import print_suite_json, show_suite
        from sim.policies.built_in import check_policy
        from sim.suite.listing import folder_name, list_drills

        # What would be wrong for every drill is said once.
        if self.policy:
            check_policy(self.policy)
        writable(out or _RESULTS)
        drills, bases = list_drills(paths)
        results, reserved = [], {folder_name(file).casefold() for file in drills.values()}
        for name, file in drills.items():
            destination = Destination(out and out / name, _RESULTS / folder_name(file), file, reserved)
            results.append(self._drill(name, file, destination))
            if results[-1].summary and not self.json:
                print(flush=True)
        if self.json:
            print_suite_json(results, bases)
        else:
            show_suite(results, bases, out or _RESULTS)
        return results

    def _drill(self, name: str, file: Path, destination: Destination) -> DrillResult:
        from sim.cli import views
        from sim.policies.custom import PolicyError
        from sim.results.figures.expectations import judge
        from sim.runner.day import Runner
        from sim.suite.result import DrillResult, failure_text

        settings, policy, began = self.settings, self.policy, time.perf_counter()
        collector = GarbageCollector()
        collector.collect_if_due()
        try:
            with reporting_errors(), showing_progress() as progress:
                destination.check(self.report)
                scenario = load(file, self.overrides, progress)
                runner = Runner(scenario, settings, progress).replication(self.replication)
                scenario = runner.scenario
                try:
                    outcome = runner.run(policy or scenario.dispatch.policy)
                except PolicyError as error:
                    saved = destination.beside("stopped").save(error.outcome, self.report)
                    say(f"The run, with no decision after the policy's last good one, is saved in {saved}")
                    raise
                progress(WRITING, None)
                del runner
                collector.collect_if_due()  # so that the report can use the memory of the road searches
                folder = destination.save(outcome, self.report)
                warn_of_routes(scenario, outcome)
        except ErrorExit as stop:
            seconds = time.perf_counter() - began
            return DrillResult(name, file, stop.exit_code, seconds, error=stop.text)
        seconds, verdicts = time.perf_counter() - began, judge(scenario.expect, outcome.summary)
        if not self.json:
            views.show_run(scenario, outcome, verdicts, folder)
            point_to_report(folder, self.report)
        for failure in (failures := [verdict for verdict in verdicts if not verdict.passed]):
            say(f"expectation failed: {failure_text(failure)}")
        return DrillResult(name, file, FAILED if failures else 0, seconds, folder, outcome.summary, verdicts)
