"""Orders that events place and withdraw. The latest covers those before it, until it ends."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from scenarios.events import NewOrder, Volumes
from scenarios.model import Span
from sim.model.orders import Order
from sim.model.volumes import subtract
from sim.rules.knowledge import as_believed
from sim.world.sites import Sites
from sim.world.state import World


class _Covered(NamedTuple):
    order: Order
    delivered: Volumes  # to the station in all, when the order was covered


class OrderBook:
    def __init__(self, world: World, sites: Sites, call_off: Callable[[str], bool]) -> None:
        """`call_off` takes a station out of every truck's plan, and says whether any had it."""
        self._world, self._sites, self._call_off = world, sites, call_off
        self._covered: dict[str, list[_Covered]] = {}
        self.placed: dict[str, NewOrder] = {}

    def can_place_ahead(self, event: NewOrder) -> bool:
        """Whether an announced order takes the place of nothing that could be served before its time."""
        order = self._sites.orders[event.station]
        return order.window.start >= event.at if order.volumes else bool(event.demand)

    def place(self, event: NewOrder) -> None:
        station, world, old = event.station, self._world, self._sites.orders[event.station]
        if old.event and self._gives_way(old, event):
            del self.placed[old.event]  # it comes again at its own time
        else:
            covered = _Covered(old, self._sites.delivered.get(station, {}))
            self._covered.setdefault(station, []).append(covered)
        self.placed[event.id] = event
        opens = max(event.opens, event.at) if world.now < event.at else event.opens
        lapses = as_believed(world.scenario, event, world.now).until
        self._call_off(station)
        self._open(
            station, Order(event.demand, Span(opens, max(opens, event.closes)), lapses, event.id), old.volumes
        )

    def end(self, event: NewOrder) -> None:
        """The order that it covered comes back, less what has been delivered since."""
        station, sites = event.station, self._sites
        covered, ending = self._covered[station], sites.orders[station]
        if ending.event != event.id:
            covered[:] = [entry for entry in covered if entry.order.event != event.id]
            return
        order, before = covered.pop()
        back = replace(
            order, volumes=subtract(order.volumes, subtract(sites.delivered.get(station, {}), before))
        )
        reason = "window" if self._call_off(station) else sites.reasons.get(station, "not_dispatched")
        if missed := subtract(ending.volumes, back.volumes):
            self._world.log("shortfall", station=station, volumes=missed, reason=reason)
        self._open(station, back, subtract(ending.volumes, missed))

    def _gives_way(self, order: Order, event: NewOrder) -> bool:
        """Whether the order was placed ahead of its time, and the event comes before that."""
        return order.event in self.placed and self.placed[order.event].at > max(event.at, self._world.now)

    def _open(self, station: str, order: Order, withdrawn: Volumes) -> None:
        self._sites.orders[station] = order
        self._sites.reasons.pop(station, None)
        self._world.log(
            "order",
            id=order.event,
            station=station,
            volumes=dict(order.volumes),
            window=[order.window.start, order.window.end],
            withdrawn=dict(withdrawn),
        )
