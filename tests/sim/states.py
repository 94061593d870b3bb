"""Random runs, whose state at a random minute is written out and played on with the same plan."""

from random import Random

import pytest

import sim
from scenarios import load_scenario
from sim.progress import silent
from sim.replay.state import after_plans
from sim.settings import Settings
from sim.setup import Setup
from tests.sim.days import emergency, load
from tests.sim.periods import crisis

POLICIES = "detour", "reoptimize", "reoptimize", "cold", "rolling", "hindsight"


def drops(log, since):
    """Those that begin after that time, by truck."""
    made = (each for each in log if each["type"] == "deliver" and each["start"] > since + 1e-4)
    found = [(each["truck"], each["start"], each["station"], each["volumes"]) for each in made]
    return sorted(found, key=lambda drop: drop[:2])


def about(wanted):
    return [
        (truck, pytest.approx(start, abs=1e-3), station, pytest.approx(volumes, abs=1e-4))
        for truck, start, station, volumes in wanted
    ]


def with_no_later_plan(outcome, at):
    """The run's log, if nobody had planned after that time."""
    if all(each["t"] <= at for each in outcome.events if each["type"] == "replan"):
        return outcome.events
    origin = outcome.origin
    simulation = sim.Simulation.of(Setup(origin.scenario, Settings(), silent), origin.policy)
    after_plans(simulation, outcome.events, at)
    while simulation.run_to():
        pass
    return simulation.dispatcher.log


def random_states(seed, folder, count=1):
    """For each of so many minutes: that time, the scenario written then, and the deliveries to come."""
    random = Random(f"state {seed}")
    scenario, policy = load((crisis if seed % 2 else emergency)(seed)), random.choice(POLICIES)
    outcome, day = sim.run(scenario, policy=policy, effort=0.05, replan_effort=0.05), scenario.day
    for number in range(count):
        # Most of a random day is idle, so the minute comes before some delivery.
        latest = int(min(day.end, random.choice([drop[1] for drop in drops(outcome.events, 0)] or [day.end])))
        at = max(day.start, latest - random.randint(1, random.choice([30, 200])))
        sim.save_state(outcome, at, path := folder / f"{seed}-{number}.yaml")
        yield at, load_scenario(path), drops(with_no_later_plan(outcome, at), at)


def assert_state_goes_on_alike(seed, folder, count=1):
    """Nobody plans again, and the log is audited."""
    for at, state, wanted in random_states(seed, folder, count):
        assert drops(sim.Simulation(state).outcome().events, at) == about(wanted), (seed, at)
