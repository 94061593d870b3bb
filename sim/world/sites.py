"""Depots and stations as the day goes."""

from collections import Counter
from collections.abc import Iterable, Mapping

import simpy

from scenarios.events import Surge, Volumes
from sim.dispatch.orders import Order
from sim.dispatch.snapshot import Debts
from sim.dispatch.tanks import Gauges, fill_tanks, under
from sim.dispatch.transfers import add_debt
from sim.dispatch.trips import Visit, capped, less, total
from sim.world.stage import Stage


class Store:
    """A depot's fuel and its loading bays."""

    def __init__(self, clock: simpy.Environment, stock: Volumes | None, bays: int | None) -> None:
        self.stock = stock
        self.bays = None if bays is None else simpy.Resource(clock, bays)

    def draw(self, volumes: Volumes) -> Volumes:
        """As much as there is."""
        drawn = capped(volumes, self.stock)
        if self.stock is not None:
            self.stock = less(self.stock, drawn)
        return drawn

    def take_in(self, volumes: Volumes) -> None:
        if self.stock is not None:
            self.stock = total([self.stock, volumes])


class Sites:
    def __init__(
        self,
        stage: Stage,
        stock: Mapping[str, Volumes | None],
        orders: Mapping[str, Order],
        gauges: Gauges,
        debts: Debts,
    ) -> None:
        self._stage = stage
        self.stores = {
            key: Store(stage.clock, stock[key], depot.bays) for key, depot in stage.scenario.depots.items()
        }
        self.orders, self.debts = dict(orders), dict(debts)
        self.true_gauges, self.known_gauges = dict(gauges), dict(gauges)
        self.delivered: dict[str, Volumes] = {}
        self.visits: Counter[str] = Counter()  # begun, by station
        self.reasons: dict[str, str] = {}  # the latest that each order has had to wait

    @property
    def open_orders(self) -> dict[str, Order]:
        return {station: order for station, order in self.orders.items() if order.volumes}

    def believe(self, surges: Iterable[Surge]) -> None:
        """Bring the tanks that these touch up to what is known."""
        if touched := {station: self.known_gauges[station] for surge in surges for station in surge.stations}:
            self.known_gauges.update(under(touched, self._stage.known_surges))

    def deliver(self, visit: Visit, lender: str) -> None:
        station, order = visit.station, self.orders[visit.station]
        self.orders[station] = Order(
            less(order.volumes, visit.volumes), order.window, order.lapses, order.event
        )
        self.visits[station] += 1
        self.delivered[station] = total([self.delivered.get(station, {}), visit.volumes])
        for gauges in (self.true_gauges, self.known_gauges):
            fill_tanks(gauges, station, self._stage.now, visit.volumes)
        add_debt(self.debts, self._stage.scenario.stations[station].depot, lender, visit.volumes)
