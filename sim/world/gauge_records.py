"""What a scenario's records bring under every policy: unexplained fuel, and their own contradictions."""

from scenarios.model.actual import Discrepancy
from scenarios.model.events import Volumes
from sim.model.records import discrepancy_record
from sim.rules.tanks import fill_tanks, unexplained_rises
from sim.world.clock import EVENTS
from sim.world.sites import Sites
from sim.world.state import World


def play_gauge_records(world: World, sites: Sites) -> None:
    """Let each come at its time. Nobody knows of a rise before the tank is next read."""

    def rise(time: float, station: str, volumes: Volumes) -> None:
        world.clock.at(time, EVENTS).callbacks.append(
            lambda _: fill_tanks(sites.true_levels, station, time, volumes)
        )

    def note(discrepancy: Discrepancy) -> None:
        world.clock.at(discrepancy.time, EVENTS).callbacks.append(
            lambda _: world.log.append(discrepancy_record(discrepancy))
        )

    for each in unexplained_rises(world.scenario):
        rise(*each)
    for discrepancy in world.scenario.actual.discrepancies if world.scenario.actual else ():
        note(discrepancy)
