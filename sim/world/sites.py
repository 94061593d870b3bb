"""Depots and stations as the day goes."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from math import inf

import simpy

from scenarios.model.events import Event, NewOrder, SalesEvent, Volumes
from sim.model.orders import NO_ORDER, Order
from sim.model.trips import Visit
from sim.model.volumes import capped, stock_after, subtract, total
from sim.rules.snapshot import Debts
from sim.rules.tanks import TankLevels, fill_tanks, under_events
from sim.rules.transfers import add_debt
from sim.world.state import World


class DepotState:
    """A depot's fuel and its loading bays. None is unlimited."""

    def __init__(self, clock: simpy.Environment, stock: Volumes | None, bays: int | None) -> None:
        self.stock = stock
        self.bays = None if bays is None else simpy.Resource(clock, bays)

    def draw(self, volumes: Volumes) -> Volumes:
        """Take as much of the volumes as there is, and return that."""
        drawn = capped(volumes, self.stock)
        self.stock = stock_after(self.stock, drawn)
        return drawn

    def take_in(self, volumes: Volumes) -> None:
        """Add the volumes to the stock."""
        if self.stock is not None:
            self.stock = total([self.stock, volumes])


class Sites:
    """Stock, orders, tank levels and debts between depots, from the given ones on."""

    def __init__(
        self,
        world: World,
        stock: Mapping[str, Volumes | None],
        orders: Mapping[str, Order],
        levels: TankLevels,
        debts: Debts,
    ) -> None:
        self._world, depots = world, world.scenario.depots
        self.depots = {key: DepotState(world.clock, stock[key], depot.bays) for key, depot in depots.items()}
        self.orders, self.debts = dict(orders), dict(debts)
        self.true_levels, self.known_levels = dict(levels), dict(levels)  # they differ by unreported events
        self.announced: dict[str, NewOrder] = {}  # as they are known, by id, until they are placed
        self.delivered: dict[str, Volumes] = {}  # so far, by station
        self.reasons: dict[str, str] = {}  # the latest that each order has had to wait
        self._gauges_read = -inf
        self._visits: Counter[str] = Counter()

    @property
    def open_orders(self) -> dict[str, Order]:
        """Those with anything left to deliver, by station."""
        return {station: order for station, order in self.orders.items() if order.volumes}

    def update_known_levels(self, events: Iterable[Event]) -> None:
        """Bring the tanks that these events touch up to what is known."""
        names = (name for event in events if isinstance(event, SalesEvent) for name in event.stations)
        if touched := {name: self.known_levels[name] for name in names if name in self.known_levels}:
            self.known_levels.update(under_events(touched, [*self._world.known_sales, *self._gauged()]))

    def read_gauges(self) -> None:
        """Learn the true level of every tank: what unreported events have done, but not that they go on."""
        self._gauges_read = self._world.now
        self.update_known_levels(self._gauged())

    def _gauged(self) -> list[SalesEvent]:
        world, read = self._world, self._gauges_read
        hidden = (e for e in world.scenario.events if isinstance(e, SalesEvent) and not world.knows(e))
        return [replace(event, until=min(event.until, read)) for event in hidden if event.at < read]

    def deliver(self, visit: Visit, lender: str) -> int:
        """Enter an unloading that starts now, of fuel from the depot `lender`. Returns its number there."""
        station, order = visit.station, self.orders.get(visit.station, NO_ORDER)
        if not visit.top_up or order.window.start <= self._world.now <= order.window.end:
            self.orders[station] = replace(order, volumes=subtract(order.volumes, visit.volumes))
        self._visits[station] += 1
        self.delivered[station] = total([self.delivered.get(station, {}), visit.volumes])
        for levels in (self.true_levels, self.known_levels):
            fill_tanks(levels, station, self._world.now, visit.volumes)
        add_debt(self.debts, self._world.scenario.stations[station].depot, lender, visit.volumes)
        return self._visits[station]
