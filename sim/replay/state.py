"""The state of a finished run at any minute. It is reached by the run's own plans, with no new search."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import zip_longest
from numbers import Real
from typing import Any

from scenarios.faults.errors import Location, refusal
from scenarios.model.clock import parse_clock
from scenarios.model.policies import DEFAULT_POLICY, POLICIES, needs_of
from scenarios.model.scenario import Scenario
from sim.dispatch.policy import Proposal
from sim.model.records import Record
from sim.model.trips import Trip
from sim.progress import Progress
from sim.replay.saved_steps import after_steps, refusing_bad_steps
from sim.results.origin import Origin, installed_version
from sim.results.result import Result
from sim.runner.day import HANDOVER
from sim.settings import SettingError
from sim.setup import Setup
from sim.simulation import Simulation, as_played
from sim.world.dispatcher import GAUGES, SCHEDULE
from sim.world.recorded.period import RecordedPeriod

# Each deed of a truck, with the fields that must repeat.
_DEEDS = {
    "load": ("depot", "compartments"),
    "drive": ("nodes",),
    "deliver": ("station", "volumes"),
    "return": ("depot",),
}


def state_at(result: Result, at: float | str, where: Location, progress: Progress) -> Scenario:
    """The rest of the run from that time, after the events and the plan of that instant.

    `at` is a local time as text, or in minutes. Raises `SettingError` for a time outside the period, and
    `ScenarioError` at `where` if the history does not repeat.
    """
    origin = result.origin
    if origin is None or origin.command == "plan":
        raise SettingError("a state needs a run, and this is a plan, with no day played")
    now, setup = _minute(origin.scenario, at), Setup(origin.scenario, origin.settings, progress)
    switches = [switch for switch in origin.switches if switch.at <= now]
    progress(f"Playing up to {origin.scenario.clock.text(now)}", None)
    with refusing_bad_steps(where):
        if needs_of(origin.policy).plays_records:
            period = RecordedPeriod(as_played(origin.scenario, origin.policy), setup.open_roads)
            if not switches:
                return _under(period.scenario_at(now), DEFAULT_POLICY)
            history, rest = period.up_to(switches[0].at)
            setup = Setup(rest, origin.settings, progress, open_roads=setup.open_roads)
            later = [record for record in result.log if not record.get("recorded")]
            simulation = after_plans(Simulation.of(setup, switches[0].policy), later, now)
        elif origin.steps:
            steps = [step for step in origin.steps if step.at <= now]
            history, simulation = [], after_steps(setup, origin.policy, steps, now)
        else:
            history, simulation = (
                [],
                after_plans(Simulation.of(setup, origin.policy), result.log, now),
            )
        _check_history(origin, result.log, [*history, *simulation.dispatcher.log], now, where)
    return _under(
        simulation.dispatcher.scenario_from_now(), switches[-1].policy if switches else origin.policy
    )


def _minute(scenario: Scenario, at: object) -> float:
    day, clock = scenario.day, scenario.clock
    if isinstance(at, str) and (local := parse_clock(at)) is not None:
        at = clock.elapsed(local)
    if not isinstance(at, Real | float):
        raise SettingError(f'the time of a state is a clock time such as 10:00 or "day 2 08:30", not {at!r}')
    if not day.start <= float(at) < day.end:
        hours = f"{clock.text(day.start)} to {clock.text(day.end)}"
        raise SettingError(f"the time of the state is not within the day, which runs from {hours}")
    return float(at)


def _under(rest: Scenario, policy: str) -> Scenario:
    """A scenario can name only a built-in policy."""
    return replace(
        rest, dispatch=replace(rest.dispatch, policy=policy if policy in POLICIES else DEFAULT_POLICY)
    )


def after_plans(simulation: Simulation, log: Iterable[Record], until: float) -> Simulation:
    """Run to that time, and apply each plan at the moment at which the log has it."""
    dispatcher = simulation.dispatcher

    def run_to(time: float) -> None:
        while dispatcher.now < time and simulation.run_to(time):
            pass

    plans = (record for record in log if record["type"] == "plan" or record["type"] == "replan")
    simulation.run_to()
    for record in (record for record in plans if record["t"] <= until):
        run_to(record["t"])
        proposal = Proposal(tuple(map(Trip.from_record, record["trips"])))
        if record["type"] == "replan":
            if (cause := record["trigger"].partition(", ")[0]) in (SCHEDULE, GAUGES, HANDOVER):
                dispatcher.call_for_plan(cause)
            elif not dispatcher.is_due:  # a driver's news comes later in the instant
                simulation.run_to()
            proposal = replace(proposal, is_unchanged=record["kept"] and not record["front"])
        dispatcher.apply(proposal)
    run_to(until)
    return simulation


def _check_history(
    origin: Origin, saved: Sequence[Record], again: Sequence[Record], now: float, where: Location
) -> None:
    for old, new in zip_longest(_deeds(saved, now), _deeds(again, now)):
        if old != new:
            time, truck, kind, *_ = min(filter(None, (old, new)), key=lambda deed: deed[:3])
            cause = (
                f"the run does not repeat from its own plans, so its state cannot be told: a `{kind}` record"
                f" of {truck} at {origin.scenario.clock.text(time)} differs"
            )
            if origin.version not in (None, installed_version()):
                cause += f"; it was written by tankroute {origin.version}, so run its scenario again"
            raise refusal(where, cause)


def _deeds(log: Iterable[Any], before: float) -> list[list[Any]]:
    found = (
        [
            round(record["t"], 6),
            record["truck"] or "",
            record["type"],
            *map(record.get, _DEEDS[record["type"]]),
        ]
        for record in log
        if record["type"] in _DEEDS and record["t"] < before
    )
    return sorted(found, key=lambda deed: deed[:3])
