"""Orders that events place and withdraw. Of each product the latest counts, until it ends."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from math import inf

from frozendict import frozendict

from scenarios.model.events import NewOrder, Volumes
from scenarios.model.scenario import Span
from sim.model.orders import REORDER, Order, order_after, order_of
from sim.model.records import OrderChange, Shortfall
from sim.model.volumes import subtract
from sim.rules.knowledge import as_known
from sim.world.sites import Sites
from sim.world.state import World

ReplaceOrder = Callable[[str, Callable[[str], bool], str | None], bool]


@dataclass
class _Layer:
    """An event that is placed and has not ended, with what comes back when it does."""

    event: NewOrder  # with its end as it is known
    own_window: Span
    window_before: Span
    # By replaced product: what the station would have had in all, once the earlier order was served.
    due: dict[str, float]


class OrderBook:
    """Changes the open orders in `sites` as order events come and end.

    `replace_order` is that of `TruckProcess`, for all trucks.
    """

    def __init__(self, world: World, sites: Sites, replace_order: ReplaceOrder) -> None:
        self._world, self._sites, self._replace_order = world, sites, replace_order
        self._layers: dict[str, list[_Layer]] = defaultdict(list)  # by station, the latest last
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
        """Put the products that it names in the place of those of the station's open order."""
        station, now, known = event.station, self._world.now, replace(event, until=self._known_end(event))
        layers, withdrawn = self._layers[station], self._sites.orders[station].volumes
        # An order that was placed ahead of its time gives way to an earlier one, and comes again later.
        while layers and layers[-1].event.at > max(event.at, now):
            ahead = self.placed.pop(layers[-1].event.id)
            self._sites.orders[station], _ = self._without(ahead)
            self.announce(ahead)
        old, had = self._sites.orders[station], self._sites.delivered.get(station, {})
        due = {name: left + had.get(name, 0.0) for name, left in old.volumes.items() if event.replaces(name)}
        layers.append(_Layer(known, order_of(event, now).window, old.window, due))
        self.placed[event.id] = event
        self._replace_order(station, event.replaces, event.id)
        self._sites.announced.pop(event.id, None)
        self._open(station, order_after(old, known, now), withdrawn)

    def end(self, event: NewOrder) -> None:
        """What it replaced comes back, less what has been delivered since."""
        station, sites = event.station, self._sites
        ending, (back, was_planned) = sites.orders[station], self._without(event)
        is_same = (back.event, back.volumes, back.window) == (ending.event, ending.volumes, ending.window)
        if is_same and not was_planned and all(ending.lapse_of(name) > event.until for name in back.volumes):
            return  # later orders have replaced all of it
        if missed := subtract(ending.volumes, back.volumes):
            reason = "window" if was_planned else sites.reasons.get(station, "not_dispatched")
            self._world.log.append(
                Shortfall(t=self._world.now, type="shortfall", station=station, volumes=missed, reason=reason)
            )
        self._open(station, back, subtract(ending.volumes, missed))

    def left_of_first_order(self, station: str) -> tuple[Volumes, Span]:
        """What is still due of the order that the station's events stand on, and its window."""
        layers, order = self._layers[station], self._sites.orders[station]
        products = [*order.volumes, *(product for layer in layers for product in layer.due)]
        left = {product: self._left(station, product, layers) for product in products}
        return subtract(left, {}), layers[0].window_before if layers else order.window

    def left_of(self, event: NewOrder) -> NewOrder:
        """A placed event that has not ended, with what is still due of it."""
        layers = self._layers[event.station]
        later = layers[[layer.event.id for layer in layers].index(event.id) + 1 :]
        left = subtract({product: self._left(event.station, product, later) for product in event.demand}, {})
        served = (product for product in event.demand if product not in left)
        event = replace(event, demand=frozendict(left), cancels=(*event.cancels, *served))
        # Orders that have ended may have left another window than this event would give now.
        order, top = self._sites.orders[event.station], layers[-1]
        given = top.own_window if event.gives_window else top.window_before
        if not later and order.volumes and order.window != given:
            return replace(event, opens=order.window.start, closes=order.window.end, gives_window=True)
        return event

    def _left(self, station: str, product: str, later: Sequence[_Layer]) -> float:
        """Of the order beneath the `later` layers, if they all ended now."""
        heir = next((layer for layer in later if layer.event.replaces(product)), None)
        if heir is None:
            return self._sites.orders[station].volumes.get(product, 0.0)
        return heir.due.get(product, 0.0) - self._sites.delivered.get(station, {}).get(product, 0.0)

    def _without(self, event: NewOrder) -> tuple[Order, bool]:
        """Take the event and its visits away. Returns the order that is left, and whether it had visits."""
        station, layers = event.station, self._layers[event.station]
        index = next(index for index, layer in enumerate(layers) if layer.event.id == event.id)
        gone, later, old = layers.pop(index), layers[index:], self._sites.orders[station]

        def is_own(product: str) -> bool:
            return event.replaces(product) and not any(layer.event.replaces(product) for layer in later)

        # Where a later order has replaced this one, that now stands on what this one stood on.
        for product in dict.fromkeys([*gone.due, *(name for layer in later for name in layer.due)]):
            heir = next((layer for layer in later if layer.event.replaces(product)), None)
            if heir and event.replaces(product):
                heir.due[product] = gone.due.get(product, 0.0)
        kept = {name: left for name, left in old.volumes.items() if not is_own(name)}
        due = {name: volume for name, volume in gone.due.items() if is_own(name)}
        volumes = kept | subtract(due, self._sites.delivered.get(station, {}))
        window = gone.window_before
        if later:
            later[0].window_before = window
            window = later[-1].own_window if all(map(later[-1].event.replaces, volumes)) else old.window
        lapses = {
            name: next((layer.event.until for layer in reversed(layers) if layer.event.replaces(name)), inf)
            for name in volumes
        }
        top = layers[-1].event if layers else None
        order = Order(volumes, window, top.until if top else inf, top.id if top else None, bool(kept), lapses)
        return order, self._replace_order(station, is_own, None)

    def _known_end(self, event: NewOrder) -> float:
        return as_known(self._world.scenario, event, self._world.now).until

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
