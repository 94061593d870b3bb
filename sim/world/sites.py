"""Depots and stations as the day goes."""

from collections import Counter
from collections.abc import Iterable, Mapping

import simpy

from scenarios.events import Surge, Volumes
from sim.model.orders import Order
from sim.model.trips import Visit
from sim.model.volumes import capped, subtract, total
from sim.rules.snapshot import Debts
from sim.rules.tanks import TankLevels, fill_tanks, with_surges
from sim.rules.transfers import add_debt
from sim.world.state import World


class DepotState:
    """A depot's fuel and its loading bays."""

    def __init__(self, clock: simpy.Environment, stock: Volumes | None, bays: int | None) -> None:
        self.stock = stock
        self.bays = None if bays is None else simpy.Resource(clock, bays)

    def draw(self, volumes: Volumes) -> Volumes:
        """As much as there is."""
        drawn = capped(volumes, self.stock)
        if self.stock is not None:
            self.stock = subtract(self.stock, drawn)
        return drawn

    def take_in(self, volumes: Volumes) -> None:
        if self.stock is not None:
            self.stock = total([self.stock, volumes])


class Sites:
    def __init__(
        self,
        world: World,
        stock: Mapping[str, Volumes | None],
        orders: Mapping[str, Order],
        levels: TankLevels,
        debts: Debts,
    ) -> None:
        self._world = world
        self.stores = {
            key: DepotState(world.clock, stock[key], depot.bays)
            for key, depot in world.scenario.depots.items()
        }
        self.orders, self.debts = dict(orders), dict(debts)
        self.true_levels, self.known_levels = dict(levels), dict(levels)
        self.delivered: dict[str, Volumes] = {}
        self.visits: Counter[str] = Counter()  # begun, by station
        self.reasons: dict[str, str] = {}  # the latest that each order has had to wait

    @property
    def open_orders(self) -> dict[str, Order]:
        return {station: order for station, order in self.orders.items() if order.volumes}

    def believe(self, surges: Iterable[Surge]) -> None:
        """Bring the tanks that these touch up to what is known."""
        if touched := {station: self.known_levels[station] for surge in surges for station in surge.stations}:
            self.known_levels.update(with_surges(touched, self._world.known_surges))

    def deliver(self, visit: Visit, lender: str) -> None:
        station, order = visit.station, self.orders[visit.station]
        self.orders[station] = Order(
            subtract(order.volumes, visit.volumes), order.window, order.lapses, order.event
        )
        self.visits[station] += 1
        self.delivered[station] = total([self.delivered.get(station, {}), visit.volumes])
        for levels in (self.true_levels, self.known_levels):
            fill_tanks(levels, station, self._world.now, visit.volumes)
        add_debt(self.debts, self._world.scenario.stations[station].depot, lender, visit.volumes)
