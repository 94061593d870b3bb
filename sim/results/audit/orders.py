"""Every order is accounted for, arrives whole, and is timed against its own window."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import product
from math import inf

from scenarios.events import Breakdown, Event, NewOrder, Outage, Surge
from scenarios.model import Scenario, Station
from sim.results.audit.tanks import StationTanks
from sim.results.audit.terms import MARGIN, Faults, Log, Record, differs


def order_faults(scenario: Scenario, log: Log) -> Faults:
    by_station: dict[str, list[Record]] = defaultdict(list)
    for record in sorted(log, key=lambda r: (r.get("start", r["t"]), r.get("visit", 0))):
        if record["type"] in ("deliver", "shortfall", "order"):
            by_station[record["station"]].append(record)
    events: dict[str, list[Event]] = defaultdict(list)
    for event in scenario.events:
        for name in _stations_of(event):
            events[name].append(event)
    for station in scenario.stations.values():
        ledger = _Ledger(scenario, station, events[station.id])
        for record in by_station[station.id]:
            yield from ledger.enter(record)
        yield from ledger.close(log[-1], {})
        for name in ledger.unplaced:
            yield log[-1], f"{name} was never placed"


def _stations_of(event: Event) -> set[str]:
    if isinstance(event, Surge):
        return set(event.stations)
    if isinstance(event, Outage) and event.site_kind == "station":
        return {event.site}
    return {event.station} if isinstance(event, NewOrder) else set()


class _Ledger:
    def __init__(self, scenario: Scenario, station: Station, events: Sequence[Event]) -> None:
        self._scenario, self._station = scenario, station
        self.unplaced = {event.id: event for event in events if isinstance(event, NewOrder)}
        self._tanks = StationTanks(scenario, station, events)
        self._demands = {None: station.demand} | {name: event.demand for name, event in self.unplaced.items()}
        self._ordered, self._window = station.demand, (station.window.start, station.window.end)
        self._entries: list[Record] = []

    def enter(self, record: Record) -> Faults:
        if record["type"] == "order":
            yield from self.close(record, record["withdrawn"])
            yield from self._open(record)
            return
        self._entries.append(record)
        if record["type"] == "deliver":
            station = self._station
            if (
                self._scenario.trucks[record["truck"]].home
                not in self._scenario.depots[station.depot].alliance
            ):
                yield record, f"{record['truck']} served {station.id}, which is not of its alliance"
            yield from self._tanks.visit_faults(record, *self._window)

    def close(self, record: Record, withdrawn: Mapping[str, float]) -> Faults:
        station, parts = self._station, [withdrawn, *(entry["volumes"] for entry in self._entries)]
        for name in sorted({*self._ordered, *(name for part in parts for name in part)}):
            accounted = sum(part.get(name, 0.0) for part in parts)
            if differs(accounted, self._ordered.get(name, 0.0)):
                yield (
                    record,
                    f"the {name} delivered to and owed to {station.id} is {accounted}, not what it ordered",
                )
        visits = [entry for entry in self._entries if entry["type"] == "deliver"]
        if visits and len(self._entries) + bool(withdrawn) > 1 and self._could_come_whole():
            yield visits[0], f"{station.id} did not get its order in one visit, though a truck can carry it"

    def _open(self, record: Record) -> Faults:
        self._ordered, self._window, self._entries = record["volumes"], tuple(record["window"]), []
        demand = self._demands[record["id"]]
        if event := self.unplaced.pop(record["id"], None):
            if not event.reported <= record["t"] <= max(event.at, event.reported):
                yield record, f"{event.id} was placed at the wrong time"
            opens = max(event.opens, event.at) if record["t"] < event.at else event.opens
            if self._ordered != dict(demand) or self._window != (opens, max(opens, event.closes)):
                yield record, f"{event.id} was not placed as written"
        elif any(volume > demand.get(name, 0.0) + MARGIN for name, volume in self._ordered.items()):
            yield record, f"more came back for {self._station.id} than it had ordered"

    def _could_come_whole(self) -> bool:
        scenario = self._scenario
        alliance = scenario.depots[self._station.depot].alliance
        broken = {event.truck for event in scenario.events if isinstance(event, Breakdown)}
        fleet = {
            t.type.compartments for t in scenario.trucks.values() if t.home in alliance and t.id not in broken
        }
        unlimited = all(scenario.depots[depot].stock is None for depot in alliance)
        return unlimited and any(_holds(sizes, list(self._ordered.values())) for sizes in fleet)


def _holds(sizes: tuple[float, ...], volumes: list[float]) -> bool:
    needs = {tuple(volumes)}
    for size in sizes:
        needs = {
            (*need[:index], max(0.0, need[index] - size), *need[index + 1 :])
            for need, index in product(needs, range(len(volumes)))
        }
    return min((max(need) for need in needs), default=inf) <= 0
