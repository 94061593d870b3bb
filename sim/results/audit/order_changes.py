"""Order events are placed as written, and change only the products that they name."""

from collections.abc import Sequence

from scenarios.model.events import NewOrder, Volumes
from scenarios.model.scenario import Scenario, Span, Station
from sim.model.orders import REORDER
from sim.model.records import OrderChange
from sim.results.audit.common import Faults, differs, exceeds


class OrderChanges:
    """Follows the changes to one station's open order.

    `is_merged` tells whether a part of the open order may have been planned before the latest change.
    """

    def __init__(self, scenario: Scenario, station: Station, events: Sequence[NewOrder]) -> None:
        self._station, self._reorders = station, scenario.dispatch.needs.writes_orders
        self._events = {event.id: event for event in events}
        self.unplaced, self.is_merged = dict(self._events), False
        self._placed: list[NewOrder] = []
        self._reordered: list[Volumes] = []
        self._latest: str | None = None

    def enter(self, record: OrderChange, window_before: Span) -> Faults:
        """Yield the faults of a change. Enter them in the order of the log."""
        time, volumes, key = record["t"], record["volumes"], record["id"]
        if key == REORDER and self._reorders:
            self._reordered.append(volumes)  # it adds to the open order
            return
        event, is_new = self._events.get(key or ""), key in self.unplaced
        # An order that was placed ahead of its time gives way to an earlier one, and comes again when due.
        comes = [event] if event and (is_new or time == event.at) else []
        ahead = [placed for new in comes for placed in self._placed if placed.at > max(time, new.at)]
        changing = [*comes, *ahead, *(placed for placed in self._placed if placed.until == time)]
        stay = {
            product: left
            for product, left in record["withdrawn"].items()
            if not all(_names(change, product) for change in changing)
        }
        outlasts = key is not None and key == self._latest  # an order beneath it has ended
        self.is_merged = any(product in volumes for product in stay) or bool(ahead) or outlasts
        self._latest = key
        for product, left in stay.items():
            if not any(_names(change, product) for change in changing) and differs(
                volumes.get(product, 0.0), left
            ):
                yield (
                    record,
                    f"the order of {product} for {self._station.id} changed, though no event named it",
                )
        if event and is_new:
            yield from _placement_faults(event, record, None if ahead else window_before)
            self._placed.append(self.unplaced.pop(event.id))
        elif any(exceeds(volume, self._most(event, product)) for product, volume in volumes.items()):
            yield record, f"more came back for {self._station.id} than it had ordered"

    def _most(self, latest: NewOrder | None, product: str) -> float:
        """Of a product, in an order that comes back with that event as its latest."""
        demands = [self._station.demand]
        if latest:
            earlier = [*demands, *(event.demand for event in self._placed)]
            demands = [latest.demand] if _names(latest, product) else earlier
        return max(demand.get(product, 0.0) for demand in (*demands, *self._reordered))


def _names(event: NewOrder, product: str) -> bool:
    named = [*event.demand, *event.cancels]
    return product in named or not named


def _placement_faults(event: NewOrder, record: OrderChange, window_before: Span | None) -> Faults:
    """`window_before` is None if another order gave way, so that the log lacks the one beneath that."""
    if not event.reported <= record["t"] <= max(event.at, event.reported):
        yield record, f"{event.id} was placed at the wrong time"
    named = {product: volume for product, volume in record["volumes"].items() if _names(event, product)}
    others = record["volumes"].keys() - named.keys()
    opens = max(event.opens, event.at) if record["t"] < event.at else event.opens
    window = window_before if others and not event.gives_window else Span(opens, max(opens, event.closes))
    is_added = window_before is not None and not others <= record["withdrawn"].keys()
    if named != dict(event.demand) or is_added or (window and Span(*record["window"]) != window):
        yield record, f"{event.id} was not placed as written"
