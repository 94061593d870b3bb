"""The times that a visit's order and its station's tanks set for it."""

from math import inf

from scenarios.model.scenario import Scenario
from scenarios.model.schedule import Stop
from sim.model.orders import Order
from sim.model.trips import Visit
from sim.rules.tanks import TankLevels, tank_times


def stop_for(scenario: Scenario, order: Order, levels: TankLevels, visit: Visit) -> Stop:
    """The visit with the times that its order and the tanks set."""
    station, (room, dry) = scenario.stations[visit.station], tank_times(levels, visit)
    if is_top_up(scenario, order, visit):
        return Stop(station, visit.volume, scenario.day.start, inf, room)
    dry = inf if scenario.dispatch.replenishes(station) else dry
    lapses = max(map(order.lapse_of, visit.volumes), default=order.lapses)
    return Stop(station, visit.volume, order.window.start, order.window.end, room, lapses, dry)


def is_top_up(scenario: Scenario, order: Order, visit: Visit) -> bool:
    """Whether the visit only replenishes tanks, so that the window of `order` does not bind it."""
    return visit.top_up or (
        not order.volumes and scenario.dispatch.replenishes(scenario.stations[visit.station])
    )
