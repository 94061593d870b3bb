"""What a station is still waiting for."""

from dataclasses import dataclass
from math import inf
from typing import NamedTuple

from scenarios.events import NewOrder, Volumes
from scenarios.model import ALWAYS, Scenario, Span


@dataclass(frozen=True)
class Order:
    """A station's order: the `volumes` still to deliver, and the `window` in which unloading should start."""

    volumes: Volumes
    window: Span
    lapses: float = inf  # when it is known to be withdrawn
    event: str | None = None  # that placed it; None for the day's own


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


REORDER = "reorder_point"  # the policy that writes orders itself, and their id in the log
NO_ORDER = Order({}, ALWAYS)


def order_of(event: NewOrder, now: float) -> Order:
    """The order that the event, as far as it is known, places at the time `now`."""
    opens = max(event.opens, event.at) if now < event.at else event.opens
    return Order(event.demand, Span(opens, max(opens, event.closes)), event.until, event.id)


def first_orders(scenario: Scenario) -> dict[str, Order]:
    """Every station's order at the start of the day. One that wants nothing has no volumes."""
    return {key: Order(station.demand, station.window) for key, station in scenario.stations.items()}
