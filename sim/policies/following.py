"""The loop in which a policy steps a simulation."""

from collections.abc import Callable
from math import ceil, inf

from sim.dispatch.policy import Policy
from sim.roads.positions import ROUNDING
from sim.simulation import Simulation
from sim.world.dispatcher import GAUGES, SCHEDULE


def follow(
    simulation: Simulation,
    policy: Policy,
    until: float = inf,
    on_stop: Callable[[float], None] = lambda now: None,
) -> None:
    """Put each decision to the policy, from now to the end, or up to and without those at `until`."""
    dispatcher, day, every = simulation.dispatcher, simulation.scenario.day, policy.every_minutes
    if not dispatcher.moments:
        simulation.run_to()
    ticks = max(1, ceil((dispatcher.now - day.start) / every - ROUNDING)) if every else 0

    def next_tick() -> float:
        return time if every and (time := day.start + ticks * every) < day.end else inf

    while not dispatcher.is_over and dispatcher.now < until:
        if is_tick := dispatcher.now >= next_tick():
            ticks += 1
            dispatcher.call_for_plan(SCHEDULE)
        is_asked = (
            is_tick or dispatcher.cause not in (None, GAUGES) or (policy.answers_news and dispatcher.is_due)
        )
        if not dispatcher.has_plan:
            simulation.adopt(policy.first_plan(dispatcher.snapshot()))
            on_stop(dispatcher.now)
        elif is_asked and (proposal := policy.replan(dispatcher.snapshot())):
            simulation.adopt(proposal)
        if simulation.run_to(min(next_tick(), until)):
            on_stop(dispatcher.now)
