"""Take the saved steps of a run again."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from scenarios.archive.parsing import refusing_damage
from scenarios.faults.errors import Location, refusal
from sim.results.audit import AuditError
from sim.results.origin import Inject, Step
from sim.setup import Setup
from sim.simulation import Simulation


def after_steps(setup: Setup, policy: str, steps: Sequence[Step], until: float) -> Simulation:
    """A simulation that has come to that time by these steps. Later injects are written in."""
    scenario = setup.scenario
    injected = {key for step in steps if isinstance(step, Inject) for key in step.inject}
    written = tuple(event for event in scenario.events if event.id not in injected)
    simulation = Simulation.of(setup.on(replace(scenario, events=written)), policy)
    simulation.repeat(steps, scenario.events)
    while simulation.dispatcher.now < until and simulation.run_to(until):
        pass
    return simulation


@contextmanager
def refusing_bad_steps(where: Location) -> Iterator[None]:
    """Turn the errors that damaged decisions cause in the block into a `ScenarioError` at `where`."""
    try:
        with refusing_damage(where):
            yield
    except (TypeError, AttributeError) as error:
        raise refusal(where, f"damaged: a field of its steps is wrong ({error})") from None
    except AuditError as error:
        raise refusal(where, f"its decisions cannot be carried out: {error.faults[0]}") from None
