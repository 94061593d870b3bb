"""What a written plan does to the orders that it serves."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from frozendict import frozendict

from scenarios.faults.errors import unknown
from scenarios.model.events import Event, NewOrder, Volumes
from scenarios.model.given_plan import GivenTrip
from scenarios.model.scenario import TOLERANCE, Dispatch, Station
from scenarios.resolve.context import Context


def with_served_orders(
    context: Context, plan: Sequence[GivenTrip], events: Sequence[Event]
) -> tuple[Event, ...]:
    """Return the events, with the orders that the plan serves known from the start, as its author knew them.

    Faults go to `context.findings`.
    """
    start, orders = context.day.start, {event.id: event for event in events if isinstance(event, NewOrder)}
    served = [
        (trip.where, stop.station, stop.order) for trip in plan for stop in trip.each_stop if stop.order
    ]
    for where, station, key in served:
        event = orders.get(key)
        if event and event.station != station:
            context.findings.fault(where, f"plan: {key} is an order of {event.station}, and not of {station}")
        elif event and event.reported > start:
            orders[key] = replace(event, at=_comes(event), reported=start)
        elif not event and context.is_valid("events"):
            context.findings.fault(where, f"plan: {unknown('order event', key, orders)}")
    return tuple(orders.get(event.id, event) for event in events)


def with_written_volumes(
    dispatch: Dispatch, stations: Mapping[str, Station], events: Sequence[Event], plan: Iterable[GivenTrip]
) -> tuple[dict[str, Station], tuple[Event, ...]]:
    """Return the stations and events, each ordering at least what the plan writes and no tank takes."""
    orders: dict[str, list[NewOrder]] = defaultdict(list)  # by station, the latest last
    for order in sorted((event for event in events if isinstance(event, NewOrder)), key=_comes):
        orders[order.station].append(order)
    written = defaultdict[tuple[str, str | None], dict[str, float]](lambda: defaultdict(float))
    for name, volumes, key, _ in (stop for trip in plan for stop in trip.each_stop):
        for product, volume in volumes.items():
            if name in stations and not dispatch.tops_up(stations[name], {product: volume}):
                written[name, _ordered_by(orders[name], key, product)][product] += volume

    def grown(event: NewOrder) -> NewOrder:
        demand = _covering(event.demand, written[event.station, event.id])
        return replace(event, demand=demand, cancels=tuple(p for p in event.cancels if p not in demand))

    return (
        {
            name: replace(each, demand=_covering(each.demand, written[name, None]))
            for name, each in stations.items()
        },
        tuple(grown(event) if isinstance(event, NewOrder) else event for event in events),
    )


def _comes(event: NewOrder) -> float:
    return max(event.at, event.reported)


def _ordered_by(orders: Sequence[NewOrder], served: str | None, product: str) -> str | None:
    """The event whose order of that product is open with the `served` one. None is the station's own."""
    ids = [order.id for order in orders]
    if served not in ids:
        return None
    earlier = orders[: ids.index(served) + 1]
    holding = (order for order in reversed(earlier) if order.until > _comes(earlier[-1]))
    return next((order.id for order in holding if order.replaces(product)), None)


def _covering(demand: Volumes, written: Volumes) -> Volumes:
    more = {name: volume for name, volume in written.items() if volume > demand.get(name, 0.0) + TOLERANCE}
    return frozendict({**demand, **more})
