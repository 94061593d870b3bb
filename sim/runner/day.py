"""Run or plan one scenario under a policy."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from math import inf

from optimizer.jit.compiler import on_compile
from scenarios.model.calendar import calendar_days
from scenarios.model.policies import needs_of
from scenarios.model.scenario import Scenario, as_known_at_start
from scenarios.system.garbage_collection import garbage_collection_slowed
from sim.outcome import Outcome
from sim.policies.built_in import check_policy, check_switch, make_policy
from sim.policies.custom import PolicyError, is_custom, name_of
from sim.policies.following import follow
from sim.progress import COMPILING, Progress
from sim.results.figures.expectations import check_paths
from sim.results.origin import Switch
from sim.runner.recorded import run_recorded
from sim.settings import SettingError, Settings
from sim.setup import Setup
from sim.simulation import Simulation

HANDOVER = "handover"  # the cause of a new policy's first answer


class Runner(Setup):
    """Runs a scenario under any number of policies."""

    @garbage_collection_slowed()
    def run(self, policy: object, *switches: Switch) -> Outcome:
        """Plan, simulate and audit the day. `switches` hand over to other policies, in order of time.

        `policy` is a name or a user's object. If a user's policy fails in mid-course, the error is a
        `PolicyError`.
        """
        names = [name_of(policy), *(switch.policy for switch in switches)]
        for name in names if isinstance(policy, str) else names[1:]:
            check_policy(name)
        for earlier, later in pairwise(names):
            check_switch(earlier, later)
        if needs_of(names[0]).plays_records:
            return run_recorded(self, names[0], switches, lambda rest: self._run_rest(rest, switches))
        simulation = Simulation.of(self, names[0])
        turns = [(self.scenario.day.start, policy), *switches]
        return self.play(simulation, turns, names[0], switches, with_steps=any(map(is_custom, names)))

    def play(
        self, simulation: Simulation, turns: Sequence[tuple[float, object]], policy: str,
        switches: tuple[Switch, ...], *, with_steps: bool,
    ) -> Outcome:  # fmt: skip
        """Play to the end, with each policy of `turns` from its time. The rest is as for `results`."""
        with on_compile(lambda: self.progress(COMPILING, None)):
            dispatcher, has_heard_all = simulation.dispatcher, not simulation.dispatcher.has_plan
            ends = [*(at for at, _ in turns[1:]), inf]
            for (_, named), until in zip(turns, ends, strict=True):
                decider = make_policy(named, simulation)
                if decider.answers_news and (dispatcher.has_unanswered or not has_heard_all):
                    dispatcher.call_for_plan(HANDOVER)
                try:
                    follow(simulation, decider, until, self._show_day)
                except SettingError as error:
                    if not (is_custom(name_of(named)) and dispatcher.has_plan):
                        raise
                    outcome = simulation.played_out().results(policy, switches, with_steps=True)
                    raise PolicyError(str(error), outcome) from error
                has_heard_all = not decider.every_minutes
        self.progress("Auditing the log", None)
        return simulation.results(policy, switches, with_steps=with_steps)

    def _run_rest(self, rest: Scenario, switches: Sequence[Switch]) -> Outcome:
        runner = Runner(rest, self.settings, self.progress, self._recorded, open_roads=self.open_roads)
        return runner.run(switches[0].policy, *switches[1:])

    def _show_day(self, now: float) -> None:
        scenario = self.scenario
        days = max(calendar_days(scenario.day, scenario.clock))
        number = min(days, scenario.clock.day_number(now))
        if number > 1:
            self.progress(f"Playing day {number} of {days}", (number - 1) / days)
        elif now == scenario.day.start:
            self.progress("Playing the day", None)


def plan_day(
    scenario: Scenario,
    settings: Settings,
    progress: Progress,
    clock_readings: Mapping[str, Sequence[float]] | None = None,
) -> Outcome:
    """The day's first plan and its front. Its figures come from playing it with no further news."""
    check_paths(scenario)
    simulated = Runner(as_known_at_start(scenario), settings, progress, clock_readings).run("detour")
    policy = scenario.dispatch.policy
    origin = simulated.origin and replace(simulated.origin, command="plan", scenario=scenario, policy=policy)
    summary = simulated.summary | {"policy": policy}
    return replace(simulated, events=[], summary=summary, origin=origin, forecast=simulated.log)
