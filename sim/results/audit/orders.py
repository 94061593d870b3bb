"""Every order is accounted for, arrives whole, and is timed against its own window."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from math import inf

from scenarios.model.events import Event, GaugeReading, NewOrder, Outage, PowerCut, Surge, Volumes
from scenarios.model.scenario import Scenario, Span, Station
from sim.model.orders import REORDER
from sim.model.records import Deliver, OrderChange, Record, Shortfall
from sim.results.audit.common import Faults, Log, differs, exceeds, start_time
from sim.results.audit.fuel import burden_faults
from sim.results.audit.order_changes import OrderChanges
from sim.results.audit.tanks import StationTanks


def order_faults(scenario: Scenario, log: Log) -> Faults:
    """Find orders that are wrongly placed, split or accounted for, and deliveries made at the wrong time."""
    records: dict[str, list[Deliver | Shortfall | OrderChange]] = defaultdict(list)
    for record in log:
        if record["type"] == "deliver" or record["type"] == "shortfall" or record["type"] == "order":
            records[record["station"]].append(record)
    events: dict[str, list[Event]] = defaultdict(list)
    for event in scenario.events:
        for name in _stations_of(event):
            events[name].append(event)
    replans = [-inf, *(record["t"] for record in log if record["type"] == "replan")]
    for station in scenario.stations.values():
        orders = _StationOrders(scenario, station, events[station.id], replans)
        for record in sorted(records[station.id], key=_order_of_effect):
            yield from orders.enter(record)
        yield from orders.finish(log[-1])


def repeat_visit_faults(scenario: Scenario, log: Log) -> Faults:
    """Where orders may come in any parts, find a trip that serves one order of a station twice."""
    visited: dict[str, dict[str, float]] = defaultdict(dict)  # by truck and station, on its present trip
    ordered: dict[str, float] = defaultdict(lambda: -inf)
    in_parts = {key for key, station in scenario.stations.items() if scenario.dispatch.allows_parts(station)}
    for record in log:
        if record["type"] == "depart":
            visited[record["truck"]].clear()
        elif record["type"] == "order":
            ordered[record["station"]] = record["t"]
        elif record["type"] == "deliver" and record["station"] in in_parts:
            starts, station = visited[record["truck"]], record["station"]
            if station in starts and starts[station] >= ordered[station]:
                yield record, f"{record['truck']} came to {station} twice on one trip"
            starts[station] = record["start"]


def _order_of_effect(record: Deliver | Shortfall | OrderChange) -> tuple[float, int]:
    """A delivery counts from its start. At one instant, orders change first and the visits follow in turn."""
    return start_time(record), record["visit"] if record["type"] == "deliver" else 0


def _stations_of(event: Event) -> Sequence[str]:
    if isinstance(event, Surge | PowerCut):
        return event.stations
    if isinstance(event, Outage) and event.site_kind == "station":
        return [event.site]
    return [event.station] if isinstance(event, NewOrder | GaugeReading) else []


class _StationOrders:
    """Follows the open order of one station. Its methods enter a record, and yield the faults in it."""

    def __init__(
        self, scenario: Scenario, station: Station, events: Sequence[Event], replans: Sequence[float]
    ) -> None:
        self._scenario, self._station, self._replans = scenario, station, replans
        self._alliance = scenario.depots[station.depot].alliance
        self._tanks = StationTanks(scenario, station, events)
        self._changes = OrderChanges(scenario, station, [e for e in events if isinstance(e, NewOrder)])
        self._ordered, self._window = station.demand, station.window
        self._placed = -inf
        self._left = dict(station.demand)
        self._enlarged: list[
            Volumes
        ] = []  # the order as it was before each reorder; that may come as planned
        self._parts: list[Deliver | Shortfall] = []  # of the open order

    def enter(self, record: Deliver | Shortfall | OrderChange) -> Faults:
        if record["type"] == "order":
            yield from self._close_order(record, record["withdrawn"])
            earlier = [*self._enlarged, record["withdrawn"]]
            self._enlarged = earlier if record["id"] == REORDER else []
            yield from self._open_order(record)
            return
        self._parts.append(record)
        if record["type"] == "shortfall":
            self._count(record["volumes"])
            return
        truck = self._scenario.trucks[record["truck"]]
        if truck.home not in self._alliance:
            yield record, f"{truck.id} served {self._station.id}, which is not of its alliance"
        if truck.type.name not in (self._station.truck_types or [truck.type.name]):
            yield record, f"{truck.id} served {self._station.id}, which does not admit its type"
        yield from self._count_delivery(record)
        replanned = self._replans[bisect_right(self._replans, record["start"]) - 1]
        yield from self._tanks.enter(record, self._window, max(self._placed, replanned))

    def finish(self, last: Record) -> Faults:
        yield from self._close_order(last, {})
        for event in self._changes.unplaced:
            yield last, f"{event} was never placed"

    def _count(self, volumes: Volumes) -> None:
        for product, volume in volumes.items():
            self._left[product] = self._left.get(product, 0.0) - volume

    def _count_delivery(self, visit: Deliver) -> Faults:
        """Under `replenish`, a tank may get more than is ordered, and at any time."""
        scenario, name, volumes = self._scenario, self._station.id, dict(visit["volumes"])
        was_open = any(exceeds(left, 0) for left in self._left.values())
        in_window = not visit.get("top_up") or self._window.start <= visit["start"] <= self._window.end
        if visit.get("top_up") and not (
            scenario.dispatch.replenishes(self._station) and volumes.keys() <= self._station.tanks.keys()
        ):
            yield visit, f"{name} got fuel that it had not ordered"
        for product in (
            volumes.keys() & self._station.tanks.keys()
            if scenario.dispatch.replenishes(self._station)
            else ()
        ):
            volumes[product] = min(volumes[product], max(0.0, self._left.get(product, 0.0))) * in_window
        self._count(volumes)
        # A surprise may keep away the other visits that a small one was to follow.
        completes = was_open and not any(exceeds(left, 0) for left in self._left.values())
        is_as_planned = scenario.dispatch.allows_parts(self._station) and not (
            scenario.plan or scenario.events or scenario.noise
        )
        if (
            is_as_planned
            and not completes
            and exceeds(scenario.dispatch.min_drop, sum(visit["volumes"].values()))
        ):
            yield visit, f"{name} got less than the least drop"

    def _close_order(self, record: Record, withdrawn: Volumes) -> Faults:
        name = self._station.id
        self._count(withdrawn)
        for product, left in sorted(self._left.items()):
            if differs(left, 0.0):
                total = self._ordered.get(product, 0.0) - left
                yield record, f"the {product} delivered to and owed to {name} is {total}, not what it ordered"
        visits = [part for part in self._parts if part["type"] == "deliver"]
        is_split = (
            visits and (len(self._parts) > 1 or withdrawn) and visits[0]["volumes"] not in self._enlarged
        )
        if is_split and self._must_come_in_one_visit():
            yield visits[0], f"{name} did not get its order in one visit, though a truck can carry it"

    def _open_order(self, record: OrderChange) -> Faults:
        yield from self._changes.enter(record, self._window)
        self._ordered, self._window, self._parts = record["volumes"], Span(*record["window"]), []
        self._placed, self._left = record["t"], dict(self._ordered)

    def _must_come_in_one_visit(self) -> bool:
        """Whether no parts are allowed or written, stock cannot run short, and each allied truck holds it.

        A truck that may carry none of its products does not count.
        """
        scenario, order = self._scenario, self._ordered
        is_limited = any(scenario.depots[key].stock is not None for key in self._alliance)
        is_limited |= any(
            stop.volumes
            for trip in scenario.plan
            for stop in trip.each_stop
            if stop.station == self._station.id
        )
        if scenario.dispatch.allows_parts(self._station) or is_limited or self._changes.is_merged:
            return False
        types = {truck.type for truck in scenario.trucks.values() if truck.home in self._alliance}
        return all(
            _fits(order.values(), kind.compartments) and not burden_faults(kind, order)
            for kind in types
            if kind.products is None or any(name in kind.products for name in order)
        )


def _fits(volumes: Iterable[float], compartments: Sequence[float]) -> bool:
    """Whether the volumes fit with one product to a compartment. It tries each product in each."""
    remainders = {tuple(volumes)}
    for size in compartments:
        remainders = {
            (*left[:index], max(0.0, volume - size), *left[index + 1 :])
            for left in remainders
            for index, volume in enumerate(left)
        }
    return any(not any(left) for left in remainders)
