"""What a station is still waiting for."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import inf
from typing import NamedTuple

from scenarios.model.events import NewOrder, Volumes
from scenarios.model.scenario import ALWAYS, Scenario, Span


@dataclass(frozen=True)
class Order:
    """A station's order: the `volumes` still to deliver, and the `window` in which unloading should start.

    It is `merged` if a part of it stayed open while an event changed the rest. It may then come in parts.
    """

    volumes: Volumes
    window: Span
    lapses: float = inf  # when it is known to be withdrawn
    event: str | None = None  # that placed it; None for the day's own
    merged: bool = False
    earlier_lapses: Mapping[str, float] = field(default_factory=dict)  # of the products of earlier orders

    def lapse_of(self, product: str) -> float:
        """When that product is known to be withdrawn."""
        return self.earlier_lapses.get(product, self.lapses)


class Booking(NamedTuple):
    """An order that is open or announced, as a claim on stock. `event` is None for the open one."""

    station: str
    event: str | None
    volumes: Volumes
    window: Span

    @property
    def key(self) -> tuple[str, str | None]:
        return self.station, self.event

    @property
    def due(self) -> float:
        """By when its fuel is needed."""
        return self.window.end


REORDER = "reorder_point"  # in the log, the id of the orders that a policy writes itself
NO_ORDER = Order({}, ALWAYS)


def order_of(event: NewOrder, now: float) -> Order:
    """The order that the event, as far as it is known, places at the time `now`."""
    opens = max(event.opens, event.at) if now < event.at else event.opens
    return Order(event.demand, Span(opens, max(opens, event.closes)), event.until, event.id)


def order_after(old: Order, event: NewOrder, now: float) -> Order:
    """The open order once the event is placed on it: the event's own, with the products that it leaves."""
    new, kept = order_of(event, now), {p: left for p, left in old.volumes.items() if not event.replaces(p)}
    if not kept:
        return new
    window, lapses = new.window if event.gives_window else old.window, {p: old.lapse_of(p) for p in kept}
    return Order({**kept, **new.volumes}, window, new.lapses, new.event, merged=True, earlier_lapses=lapses)


def first_orders(scenario: Scenario) -> dict[str, Order]:
    """Every station's order at the start of the day. One that wants nothing has no volumes."""
    return {key: Order(station.demand, station.window) for key, station in scenario.stations.items()}
