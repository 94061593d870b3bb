"""An open order, and the times that its station's tanks set for it."""

from dataclasses import dataclass
from math import inf
from typing import NamedTuple

from scenarios.events import Volumes
from scenarios.model import Scenario, Span
from sim.dispatch.tanks import Gauges
from sim.dispatch.trips import Visit


@dataclass(frozen=True)
class Order:
    volumes: Volumes  # still to deliver
    window: Span
    lapses: float = inf  # when it is known to be withdrawn
    event: str | None = None  # that placed it; None for the day's own


class Slot(NamedTuple):
    room: float  # when the visit's volumes fit the tanks
    closes: float  # the window's end, or sooner if a tank runs dry


def first_orders(scenario: Scenario) -> dict[str, Order]:
    return {key: Order(station.demand, station.window) for key, station in scenario.stations.items()}


def slot(order: Order, gauges: Gauges, visit: Visit) -> Slot:
    room, closes = -inf, order.window.end
    for product, gauge in gauges.get(visit.station, {}).items():
        if product in visit.volumes:
            room = max(room, gauge.room_at(visit.volumes[product]))
            closes = min(closes, max(order.window.start, gauge.dry_at))
    return Slot(room, closes)
