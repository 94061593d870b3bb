"""Which orders an alliance cannot serve, even on open roads and with nothing else to do."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import inf
from typing import NamedTuple

from scenarios.clock import format_clock
from scenarios.errors import Location
from scenarios.events import Event, Restock, Volumes
from scenarios.findings import did_you_mean
from scenarios.model import Depot, Span, Station, Truck
from scenarios.resolve.context import Context
from scenarios.roads.reach import Reach

Doubt = tuple[Location, str]


class Order(NamedTuple):
    station: Station
    demand: Volumes
    window: Span
    where: Location
    is_new: bool  # It comes by an event, and may replace another.


class Alliance:
    def __init__(
        self, context: Context, depots: Sequence[Depot], trucks: Sequence[Truck], reach: Reach
    ) -> None:
        self._context, self._depots, self._number = context, depots, reach.number
        self._name = f"depot {depots[0].id}" + (" and its allies" if len(depots) > 1 else "")
        self._hours = Span(min(own.hours.start for own in depots), max(own.hours.end for own in depots))
        self._shift = max((truck.type.max_shift_minutes for truck in trucks), default=None)
        nodes = [depot.node for depot in depots]
        self._out, self._back = reach.nearest(nodes), reach.nearest(nodes, towards=True)

    def hopeless_orders(self, orders: Sequence[Order]) -> Iterator[Doubt]:
        for order in orders:
            if cause := self._window_doubt(order.window) or self._truck_doubt(order):
                yield order.where, f"station {order.station.id}: {cause}"

    def shortages(self, orders: Sequence[Order], events: Sequence[Event]) -> Iterator[Doubt]:
        if any(depot.stock is None for depot in self._depots):
            return
        ids, end = {depot.id for depot in self._depots}, self._context.day.end
        stock: dict[str, float] = defaultdict(float)
        restocks = [e.volumes for e in events if isinstance(e, Restock) and e.depot in ids and e.at < end]
        for volumes in [*(depot.stock or {} for depot in self._depots), *restocks]:
            for product, volume in volumes.items():
                stock[product] += volume
        by_product: dict[str, list[Order]] = defaultdict(list)
        for order in orders:
            for product in order.demand:
                by_product[product].append(order)
        for product, own in by_product.items():
            wanted = sum(order.demand[product] for order in own if not order.is_new)
            if not stock.get(product):
                hint = "" if product in stock else did_you_mean(product, stock)
                more = f" and {len(own) - 1} more" if len(own) > 1 else ""
                cause = f"no stock of {product!r} at {self._name}, for station {own[0].station.id}{more}"
                yield own[0].where, cause + hint
            elif wanted > stock[product] + 1e-6:
                cause = f"orders for {product!r} come to {wanted:,.10g}"
                yield own[0].where, f"{cause}, and the stock at {self._name} to {stock[product]:,.10g}"

    def _window_doubt(self, window: Span) -> str | None:
        for name, span in (("the day", self._context.day), (f"the hours of {self._name}", self._hours)):
            if window.end < span.start or window.start >= span.end:
                return f"its window ({_words(window)}) is outside {name} ({_words(span)})"
        return None

    def _truck_doubt(self, order: Order) -> str | None:
        if self._shift is None:
            return f"no truck can serve it: there is none at {self._name}"
        day, node = self._context.day, self._number[order.station.node]
        out, back = self._out[node], order.station.service_minutes + self._back[node]
        if out + back == inf:  # That it is cut off has a warning of its own.
            return None
        arrives, end = max(day.start, self._hours.start) + out, min(day.end, self._hours.end)
        if out + back > self._shift:
            return f"no truck can serve it: the trip takes {out + back:.0f} minutes, more than any shift"
        if max(arrives, order.window.start) + back > end:
            return f"no truck can serve it and be back by {format_clock(end)}"
        if arrives > order.window.end and self._context.spec.penalties.hard_windows:
            return f"no truck can serve it: none arrives before {format_clock(arrives)}, after its window"
        return None


def _words(span: Span) -> str:
    return f"{format_clock(span.start)} to {format_clock(span.end)}"
