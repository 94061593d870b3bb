"""Run a saved day again."""

from collections.abc import Container, Iterable
from dataclasses import dataclass, replace
from math import inf
from pathlib import Path

from scenarios.archive.parsing import refusing_damage
from scenarios.faults.errors import Location
from scenarios.model.clock import format_clock
from sim.outcome import Outcome
from sim.policies.built_in import check_policy, check_switch
from sim.policies.custom import is_custom
from sim.progress import Progress
from sim.replay.differences import Difference, first_difference, log_difference
from sim.replay.saved_steps import after_steps, refusing_bad_steps
from sim.results.origin import Origin, Switch, installed_version
from sim.results.result import Result
from sim.results.storage.files import RUN
from sim.results.storage.folder import read_folder
from sim.results.storage.replacement import reading
from sim.runner.day import Runner, plan_day
from sim.settings import SettingError
from sim.simulation import Simulation


@dataclass(frozen=True)
class Replay:
    """A saved result beside its replay. `difference` is None if the compared parts are identical."""

    origin: Origin  # of the saved run
    saved: Result
    replayed: Outcome
    records: int  # how many were to be the same
    difference: Difference | None

    @property
    def notes(self) -> list[str]:
        """Sentences on what may explain a difference, such as another version of tankroute."""
        notes, settings = [], self.origin.settings
        if self.origin.version != (installed := installed_version()):
            notes.append(
                f"The folder was written by tankroute {self.origin.version}, and this is {installed}."
                " A replay is identical only within one version, so a difference need not be a fault."
            )
        if settings.algorithm == "exact" and settings.time_limit and not self.origin.scenario.plan:
            notes.append(
                "Under a time limit, algorithm exact stops by the true clock, which cannot be replayed:"
                " it is sure to repeat only if it finishes within the limit both times."
            )
        return notes


class SavedRun:
    """The run or plan in a result folder, ready to run again. A damaged folder raises `ScenarioError`."""

    def __init__(self, folder: Path, threads: int = 1, allowed: Container[str] = ()) -> None:
        """A user's own policy is code, so it is loaded only if it is `allowed`. Else its decisions serve."""
        with reading(folder):
            self._saved = read_folder(folder)
        origin = self._saved.origin
        assert origin is not None
        policies = origin.policy, *(switch.policy for switch in origin.switches)
        custom = list(filter(is_custom, policies))
        self._where = Location(str(folder / RUN))
        self._takes_steps = bool(origin.steps) and not (custom and all(name in allowed for name in custom))
        if not self._takes_steps:
            self._check_policies(policies, allowed)
        self.origin = replace(origin, settings=replace(origin.settings, threads=threads))

    @property
    def scenario_file(self) -> str | None:
        """The `scenario_file` of the folder's timing.json, if it has one."""
        return str(self._saved.timing.get("scenario_file", "")) or None

    def repeat(self, progress: Progress) -> Replay:
        """Run it again with the same inputs, and compare the log, the plan and the summary."""
        origin = self.origin
        if origin.command == "plan":
            again = plan_day(origin.scenario, origin.settings, progress, origin.clock_readings)
        elif self._takes_steps:
            with refusing_bad_steps(self._where):
                simulation = self._steps_taken(progress, inf)
                again = simulation.results(origin.policy, origin.switches, with_steps=True)
        else:
            again = self._runner(progress).run(origin.policy, *origin.switches)
        return Replay(origin, self._saved, again, len(self._saved.log), first_difference(self._saved, again))

    def switch(self, policy: str, at: float | None) -> Switch:
        """The change to `policy` at a local time in minutes, or at the day's start if `at` is None.

        Raises `SettingError` for an unknown policy, a time outside the day, or the folder of a plan.
        """
        day, clock = self.origin.scenario.day, self.origin.scenario.clock
        check_policy(policy)
        if self.origin.command == "plan":
            raise SettingError("--policy needs the folder of a run, and this is a plan, with no day played")
        if at is not None and not day.start <= clock.elapsed(at) < day.end:
            hours = f"{clock.text(day.start)} to {clock.text(day.end)}"
            raise SettingError(f"--from {format_clock(at)} is not within the day, which runs from {hours}")
        return Switch(day.start if at is None else clock.elapsed(at), policy)

    def branch(self, switch: Switch, progress: Progress) -> Replay:
        """Run the day with this change of policy, and compare the two logs up to its time.

        The saved run's earlier changes of policy stay, and its later ones are dropped.
        """
        origin, runner = self.origin, self._runner(progress)
        if switch.at == origin.scenario.day.start:
            other = runner.run(switch.policy)
        else:
            switches = *(kept for kept in origin.switches if kept.at < switch.at), switch
            if self._takes_steps:
                check_switch(origin.policy, switch.policy)
                with refusing_bad_steps(self._where):
                    simulation = self._steps_taken(progress, switch.at)
                other = runner.play(simulation, [switch], origin.policy, switches, with_steps=True)
            else:
                other = runner.run(origin.policy, *switches)
        logs = self._saved.log, other.log
        history = max(sum(record["t"] < switch.at for record in log) for log in logs)
        difference = log_difference(self._saved, other, history)
        return Replay(origin, self._saved, other, history, difference)

    def _check_policies(self, policies: Iterable[str], allowed: Container[str]) -> None:
        for policy in policies:
            if not is_custom(policy):
                with refusing_damage(self._where):
                    check_policy(policy)
            elif policy not in allowed:
                cause = f"names the policy {policy!r}, which is code; if you trust it, name it with --allow"
                raise SettingError(f"{self._where} {cause}")

    def _steps_taken(self, progress: Progress, until: float) -> Simulation:
        """A simulation that has come to that time by the saved steps. Later injects are written in."""
        steps = [step for step in self.origin.steps if step.at < until]
        return after_steps(self._runner(progress), self.origin.policy, steps, until)

    def _runner(self, progress: Progress) -> Runner:
        return Runner(self.origin.scenario, self.origin.settings, progress, self.origin.clock_readings)
