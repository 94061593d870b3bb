"""Depots and stations as the day goes."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from math import inf

import simpy

from scenarios.model.events import Event, NewOrder, SalesEvent, Volumes
from scenarios.model.schedule import Stop
from sim.model.orders import NO_ORDER, Order
from sim.model.records import Deliver
from sim.model.trips import Visit
from sim.model.volumes import capped, stock_after, subtract, total
from sim.rules.snapshot import Debts
from sim.rules.tanks import TankLevel, TankLevels, fill_tanks, tank_times, under_events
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
        self._histories = world.scenario.actual.tanks if world.scenario.actual else ()
        for station, product, *_ in self._histories:  # Nobody knows the demand that gauges will show.
            tank = self.known_levels[station][product]
            usual = replace(tank, sales=tank.sales.usual)
            self.known_levels[station] = self.known_levels[station] | {product: usual}
        self.announced: dict[str, NewOrder] = {}  # as they are known, by id, until they are placed
        self.delivered: dict[str, Volumes] = {}  # so far, by station
        self.reasons: dict[str, str] = {}  # the latest that each order has had to wait
        # Deliveries that were due by when their tanks would have run dry, with those tanks just before.
        self.bound_by_tanks: list[tuple[Deliver, Stop, dict[str, TankLevel]]] = []
        self._gauges_read = -inf
        self._visits: Counter[str] = Counter()

    @property
    def open_orders(self) -> dict[str, Order]:
        """Those with anything left to deliver, by station."""
        return {station: order for station, order in self.orders.items() if order.volumes}

    def update_known_levels(self, events: Iterable[Event]) -> None:
        """Bring the tanks that these events touch up to what is known."""
        self.known_levels.update(_touched(self.known_levels, events, self.sales_events(self._gauges_read)))

    def update_true_levels(self, events: Sequence[Event]) -> None:
        """Bring the tanks that these events touch up to what is true, and their deliveries' `closes`."""
        self.true_levels.update(_touched(self.true_levels, events, self._world.events))
        for record, stop, tanks in self.bound_by_tanks:
            if before := _touched({record["station"]: tanks}, events, self._world.events):
                dry = tank_times(before, Visit(record["station"], record["volumes"])).dry
                record["closes"] = stop._replace(dry=dry).due

    def gauged_levels(self) -> TankLevels:
        """The true level of every tank: with what unreported events have done, but not that they go on."""
        now = self._world.now
        levels = self.known_levels | _touched(self.known_levels, self._hidden(now), self.sales_events(now))
        for station, product, *_ in self._histories:
            tank = levels[station][product].found_to_hold(
                now, self.true_levels[station][product].level_at(now)
            )
            levels[station] = levels[station] | {product: tank}
        return levels

    def read_gauges(self) -> None:
        """Let drivers and later snapshots know the `gauged_levels`."""
        self.known_levels.update(self.gauged_levels())
        self._gauges_read = self._world.now

    def sales_events(self, gauges_read: float) -> Iterator[Event]:
        """The surges and power cuts that are known, or that gauges read at that time have shown."""
        yield from self._world.known_sales
        yield from self._hidden(gauges_read)

    def _hidden(self, time: float) -> Iterator[SalesEvent]:
        for event in self._world.true_sales:
            if event.at < time and not self._world.knows(event):
                yield replace(event, until=min(event.until, time))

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


def _touched(levels: TankLevels, changed: Iterable[Event], events: Iterable[Event]) -> TankLevels:
    """The tanks that the `changed` events touch, under all the `events`."""
    names = (name for event in changed if isinstance(event, SalesEvent) for name in event.stations)
    touched = {name: levels[name] for name in names if name in levels}
    return under_events(touched, events) if touched else {}
