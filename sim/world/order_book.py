"""Orders that events place and withdraw. The latest replaces those before it, until it ends."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from scenarios.events import NewOrder, Volumes
from scenarios.model import Span
from sim.model.orders import REORDER, Order, order_of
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

    `replace_order` is that of `TruckProcess`, for all trucks.
    """

    def __init__(self, world: World, sites: Sites, replace_order: Callable[[str, str | None], bool]) -> None:
        self._world, self._sites, self._replace_order = world, sites, replace_order
        self._replaced: dict[str, list[_Replaced]] = {}
        self.placed: dict[str, NewOrder] = {}

    def can_place_ahead(self, event: NewOrder) -> bool:
        """Whether an announced order takes the place of nothing that could be served before its time."""
        order = self._sites.orders[event.station]
        return order.window.start >= event.at if order.volumes else bool(event.demand)

    def announce(self, event: NewOrder) -> None:
        """Let plans provide for an order that is placed later."""
        if self._world.now < event.at < self._world.scenario.day.end:
            self._sites.announced[event.id] = replace(event, until=self._known_end(event))

    def reorder(self, station: str, volumes: Volumes) -> None:
        """Add to the station's open order, so that it is for at least these volumes."""
        old, day = self._sites.orders[station], self._world.scenario.day
        window = old.window if old.volumes else Span(self._world.now, day.end)
        more = {name: max(volume, old.volumes.get(name, 0.0)) for name, volume in volumes.items()}
        self._open(
            station, replace(old, volumes={**old.volumes, **more}, window=window), old.volumes, REORDER
        )

    def place(self, event: NewOrder) -> None:
        """Make this the station's open order."""
        station, world, old = event.station, self._world, self._sites.orders[event.station]
        if old.event and self._gives_way(old, event):
            self.announce(self.placed.pop(old.event))  # it comes again at its own time
        else:
            replaced = _Replaced(old, self._sites.delivered.get(station, {}))
            self._replaced.setdefault(station, []).append(replaced)
        self.placed[event.id] = event
        self._replace_order(station, event.id)
        self._sites.announced.pop(event.id, None)
        self._open(station, order_of(replace(event, until=self._known_end(event)), world.now), old.volumes)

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
        reason = (
            "window" if self._replace_order(station, None) else sites.reasons.get(station, "not_dispatched")
        )
        if missed := subtract(ending.volumes, back.volumes):
            self._world.log.append(
                Shortfall(t=self._world.now, type="shortfall", station=station, volumes=missed, reason=reason)
            )
        self._open(station, back, subtract(ending.volumes, missed))

    def _known_end(self, event: NewOrder) -> float:
        return as_known(self._world.scenario, event, self._world.now).until

    def _gives_way(self, order: Order, event: NewOrder) -> bool:
        """Whether the order was placed ahead of its time, and the event comes before that."""
        return order.event in self.placed and self.placed[order.event].at > max(event.at, self._world.now)

    def _open(self, station: str, order: Order, withdrawn: Volumes, by: str | None = None) -> None:
        self._sites.orders[station] = order
        self._sites.reasons.pop(station, None)
        self._world.log.append(
            OrderChange(
                t=self._world.now,
                type="order",
                id=by or order.event,
                station=station,
                volumes=dict(order.volumes),
                window=[order.window.start, order.window.end],
                withdrawn=dict(withdrawn),
            )
        )
