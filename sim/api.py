"""Plan or run a scenario from Python. Heavy imports wait for the call, so the command line starts quickly."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING

from sim.progress import silent
from sim.runner.outcome import Outcome

if TYPE_CHECKING:
    from scenarios import Scenario


def run(
    scenario: Scenario | str | os.PathLike[str],
    *,
    policy: str | None = None,
    seed: int = 0,
    effort: float = 1.0,
    replan_effort: float = 1.0,
    time_limit: float | None = None,
    threads: int = 1,
    algorithm: str = "imopso",
) -> Outcome:
    """Plan the day, play its events under `policy` (by default the scenario's), and audit the log.

    `effort` and `replan_effort` multiply the search budgets. `time_limit` bounds each search in seconds
    instead, and then results vary from run to run. Bad input raises `scenarios.ScenarioError`.
    """
    from sim.runner.day import Runner
    from sim.settings import Settings

    settings, loaded = (
        Settings(seed, effort, replan_effort, time_limit, threads, algorithm),
        _loaded(scenario),
    )
    return Runner(loaded, settings, silent).run(policy or loaded.dispatch.policy)


def plan(
    scenario: Scenario | str | os.PathLike[str],
    *,
    seed: int = 0,
    effort: float = 1.0,
    time_limit: float | None = None,
    threads: int = 1,
    algorithm: str = "imopso",
) -> Outcome:
    """The day's plan and its Pareto front, without events. Also takes a VRPLIB or Solomon file."""
    from scenarios.routing.reader import is_routing_file, read_instance
    from sim.runner.day import plan_day
    from sim.runner.routing import plan_instance
    from sim.settings import Settings

    settings = Settings(seed, effort, time_limit=time_limit, threads=threads, algorithm=algorithm)
    if isinstance(scenario, str | os.PathLike) and is_routing_file(Path(scenario)):
        return plan_instance(read_instance(Path(scenario)), settings, silent)
    return plan_day(_loaded(scenario), settings, silent)


def _loaded(scenario: Scenario | str | os.PathLike[str]) -> Scenario:
    from scenarios import Scenario, load_scenario

    return scenario if isinstance(scenario, Scenario) else load_scenario(scenario)
