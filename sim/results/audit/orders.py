"""Every order is accounted for, arrives whole, and is timed against its own window."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from math import inf

from scenarios.events import Breakdown, Event, NewOrder, Outage, Surge, Volumes
from scenarios.model import Scenario, Span, Station
from sim.model.records import Deliver, OrderChange, Record, Shortfall
from sim.results.audit.common import Faults, Log, differs, exceeds, start_time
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
    for station in scenario.stations.values():
        orders = _StationOrders(scenario, station, events[station.id])
        for record in sorted(records[station.id], key=_order_of_effect):
            yield from orders.enter(record)
        yield from orders.finish(log[-1])


def _order_of_effect(record: Deliver | Shortfall | OrderChange) -> tuple[float, int]:
    """A delivery counts from its start. At one instant, orders change first and the visits follow in turn."""
    return start_time(record), record["visit"] if record["type"] == "deliver" else 0


def _stations_of(event: Event) -> Sequence[str]:
    if isinstance(event, Surge):
        return event.stations
    if isinstance(event, Outage) and event.site_kind == "station":
        return [event.site]
    return [event.station] if isinstance(event, NewOrder) else []


class _StationOrders:
    """Follows the open order of one station. Its methods enter a record, and yield the faults in it."""

    def __init__(self, scenario: Scenario, station: Station, events: Sequence[Event]) -> None:
        self._scenario, self._station = scenario, station
        self._alliance = scenario.depots[station.depot].alliance
        self._tanks = StationTanks(scenario, station, events)
        self._unplaced = {event.id: event for event in events if isinstance(event, NewOrder)}
        self._demands = {None: station.demand} | {key: event.demand for key, event in self._unplaced.items()}
        self._ordered, self._window = station.demand, station.window
        self._placed = -inf
        self._parts: list[Deliver | Shortfall] = []  # of the open order

    def enter(self, record: Deliver | Shortfall | OrderChange) -> Faults:
        if record["type"] == "order":
            yield from self._close_order(record, record["withdrawn"])
            yield from self._open_order(record)
            return
        self._parts.append(record)
        if record["type"] == "deliver":
            if self._scenario.trucks[record["truck"]].home not in self._alliance:
                yield record, f"{record['truck']} served {self._station.id}, which is not of its alliance"
            yield from self._tanks.enter(record, self._window, self._placed)

    def finish(self, last: Record) -> Faults:
        yield from self._close_order(last, {})
        for event in self._unplaced:
            yield last, f"{event} was never placed"

    def _close_order(self, record: Record, withdrawn: Volumes) -> Faults:
        name, volumes = self._station.id, [withdrawn, *(part["volumes"] for part in self._parts)]
        for product in sorted(set(self._ordered).union(*volumes)):
            total = sum(part.get(product, 0.0) for part in volumes)
            if differs(total, self._ordered.get(product, 0.0)):
                yield record, f"the {product} delivered to and owed to {name} is {total}, not what it ordered"
        visits = [part for part in self._parts if part["type"] == "deliver"]
        if visits and (len(self._parts) > 1 or withdrawn) and self._must_come_in_one_visit():
            yield visits[0], f"{name} did not get its order in one visit, though a truck can carry it"

    def _open_order(self, record: OrderChange) -> Faults:
        self._ordered, self._window, self._parts = record["volumes"], Span(*record["window"]), []
        self._placed = record["t"]
        if record["id"] in self._unplaced:
            yield from _placement_faults(self._unplaced.pop(record["id"]), record)
            return
        # An earlier order comes back, less what has been delivered since.
        demand = self._demands[record["id"]]
        if any(exceeds(volume, demand.get(product, 0.0)) for product, volume in self._ordered.items()):
            yield record, f"more came back for {self._station.id} than it had ordered"

    def _must_come_in_one_visit(self) -> bool:
        """Whether stock cannot run short, and an allied truck that never breaks down can carry the order."""
        scenario = self._scenario
        if any(scenario.depots[depot].stock is not None for depot in self._alliance):
            return False
        broken = {event.truck for event in scenario.events if isinstance(event, Breakdown)}
        allied = (truck for truck in scenario.trucks.values() if truck.home in self._alliance)
        layouts = {truck.type.compartments for truck in allied if truck.id not in broken}
        return any(_fits(self._ordered.values(), compartments) for compartments in layouts)


def _placement_faults(event: NewOrder, record: OrderChange) -> Faults:
    if not event.reported <= record["t"] <= max(event.at, event.reported):
        yield record, f"{event.id} was placed at the wrong time"
    opens = max(event.opens, event.at) if record["t"] < event.at else event.opens
    if record["volumes"] != dict(event.demand) or record["window"] != [opens, max(opens, event.closes)]:
        yield record, f"{event.id} was not placed as written"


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
