"""Orders that events place and withdraw. The latest replaces those before it, until it ends."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from scenarios.events import NewOrder, Volumes
from scenarios.model import Span
from sim.model.orders import Order
from sim.model.records import OrderChange, Shortfall
from sim.model.volumes import subtract
from sim.rules.knowledge import as_known
from sim.world.sites import Sites
from sim.world.state import World


class _Replaced(NamedTuple):
    order: Order
    delivered: Volumes  # to the station in all, when the order was replaced


class OrderBook:
    """Changes the open orders in `sites` as order events come and end.

    `cancel_visits` takes a station out of every truck's plan, and says whether any had it.
    """

    def __init__(self, world: World, sites: Sites, cancel_visits: Callable[[str], bool]) -> None:
        self._world, self._sites, self._cancel_visits = world, sites, cancel_visits
        self._replaced: dict[str, list[_Replaced]] = {}
        self.placed: dict[str, NewOrder] = {}

    def can_place_ahead(self, event: NewOrder) -> bool:
        """Whether an announced order takes the place of nothing that could be served before its time."""
        order = self._sites.orders[event.station]
        return order.window.start >= event.at if order.volumes else bool(event.demand)

    def place(self, event: NewOrder) -> None:
        """Make this the station's open order."""
        station, world, old = event.station, self._world, self._sites.orders[event.station]
        if old.event and self._gives_way(old, event):
            del self.placed[old.event]  # it comes again at its own time
        else:
            replaced = _Replaced(old, self._sites.delivered.get(station, {}))
            self._replaced.setdefault(station, []).append(replaced)
        self.placed[event.id] = event
        opens = max(event.opens, event.at) if world.now < event.at else event.opens
        lapses = as_known(world.scenario, event, world.now).until
        self._cancel_visits(station)
        self._open(
            station, Order(event.demand, Span(opens, max(opens, event.closes)), lapses, event.id), old.volumes
        )

    def end(self, event: NewOrder) -> None:
        """The order that it replaced comes back, less what has been delivered since."""
        station, sites = event.station, self._sites
        replaced, ending = self._replaced[station], sites.orders[station]
        if ending.event != event.id:
            replaced[:] = [entry for entry in replaced if entry.order.event != event.id]
            return
        order, before = replaced.pop()
        since = subtract(sites.delivered.get(station, {}), before)
        back = replace(order, volumes=subtract(order.volumes, since))
        reason = "window" if self._cancel_visits(station) else sites.reasons.get(station, "not_dispatched")
        if missed := subtract(ending.volumes, back.volumes):
            self._world.log.append(
                Shortfall(t=self._world.now, type="shortfall", station=station, volumes=missed, reason=reason)
            )
        self._open(station, back, subtract(ending.volumes, missed))

    def _gives_way(self, order: Order, event: NewOrder) -> bool:
        """Whether the order was placed ahead of its time, and the event comes before that."""
        return order.event in self.placed and self.placed[order.event].at > max(event.at, self._world.now)

    def _open(self, station: str, order: Order, withdrawn: Volumes) -> None:
        self._sites.orders[station] = order
        self._sites.reasons.pop(station, None)
        self._world.log.append(
            OrderChange(
                t=self._world.now,
                type="order",
                id=order.event,
                station=station,
                volumes=dict(order.volumes),
                window=[order.window.start, order.window.end],
                withdrawn=dict(withdrawn),
            )
        )
