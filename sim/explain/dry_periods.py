"""When each tank was dry or had no power, and why, from the log. docs/supply.md explains each cause."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import cache
from math import inf
from typing import NamedTuple

import numpy as np

from scenarios.model.calendar import next_open
from scenarios.model.events import Closure, Edge, PowerCut
from scenarios.model.scenario import Depot, Scenario, Span, Station, Truck, merged
from scenarios.model.serving import candidates
from scenarios.model.shifts import Shift, opening_shift, shift_limits, waived_at
from scenarios.model.size import DEFAULT_SIZE, Size
from scenarios.roads.restrictions import SLOW, Restriction, barred_edges, restricted_edges
from sim.model.records import Deliver, Record, RecordsByType, recorded_until
from sim.rules.costs import wheel_minutes
from sim.rules.downtime import Downtime
from sim.rules.tanks import MOMENT, levels_after
from sim.wording import volume_text

NO_POWER = "no_power"
CAUSES = {
    NO_POWER: "no power",
    "closed": "a closed site",
    "no_road": "no road",
    "no_stock": "no stock",
    "no_depot_power": "no power at a depot",
    "no_driver_hours": "no driver hours",
    "no_truck": "no free truck",
    "not_dispatched": "no planned delivery",
    "no_ticket": "no delivery in the records",
}
MEANINGS = {
    NO_POWER: "the station's own pumps had none",
    "closed": "the station or its depots were out of action, or outside their hours",
    "no_road": "no open road led there from a working depot",
    "no_stock": "the depots had too little of the product",
    "no_depot_power": "the depot that could have served had no power",
    "no_driver_hours": "most trucks had no driver with the time for the trip",
    "no_truck": "the trucks that could carry it were on other trips, or broken down",
    "not_dispatched": "a truck stood idle, but nobody had ordered or the trip was not worth its cost",
    "no_ticket": "no ticket shows fuel coming in time",
}
_OF_DEPOTS = "closed", "no_road", "no_stock"  # causes that one more depot could remove
_SAMPLES = 9  # times within a dry period at which its cause is looked for


class DryPeriod(NamedTuple):
    """One tank loses these sales from `start` to `end`. `cause` is a key of `CAUSES`.

    The tank is dry, unless the cause is `NO_POWER`: then its pumps stand still, whatever it holds.
    """

    station: str
    product: str
    start: float
    end: float
    lost_sales: float
    cause: str

    @property
    def minutes(self) -> float:
        return self.end - self.start


def dry_periods(scenario: Scenario, log: Sequence[Record]) -> list[DryPeriod]:
    """Every period in which a tank lost sales, in order of time. Together they lose all that was lost."""
    day, periods = scenario.day, []
    causes = cache(lambda: _Causes(scenario, log))  # which is slow to build, and most runs do without
    recorded = recorded_until(by_type := RecordsByType(log))

    def cause_at(station: Station, product: str, time: float) -> str:
        return "no_ticket" if time < recorded else causes().at(station, product, time)

    for name, tanks in levels_after(scenario, by_type[Deliver]).items():
        for product, tank in tanks.items():
            if tank.turned_away:
                for span in _joined(tank.turned_away.drawing(day.start, day.end)):
                    periods.append(DryPeriod(name, product, *span, tank.unpowered_demand(*span), NO_POWER))
            for start, end in _joined(tank.dark_periods(day.end)):
                times = (start + (end - start) * (index + 0.5) / _SAMPLES for index in range(_SAMPLES))
                counts = Counter(cause_at(scenario.stations[name], product, time) for time in times)
                cause = counts.most_common(1)[0][0]
                periods.append(DryPeriod(name, product, start, end, tank.demand(start, end), cause))
    return sorted(
        (period for period in periods if period.lost_sales),
        key=lambda period: (period.start, period.cause != NO_POWER),
    )


def _joined(periods: Iterable[tuple[float, float]]) -> list[tuple[float, float]]:
    spans = merged(Span(*period) for period in periods)
    return [(span.start, span.end) for span in spans if span.end - span.start > MOMENT]


def lost_by_cause(periods: Sequence[DryPeriod]) -> dict[str, float]:
    """The sales that these periods lost, by their causes in words, the largest first."""
    lost: dict[str, float] = defaultdict(float)
    for period in periods:
        lost[CAUSES[period.cause]] += period.lost_sales
    return dict(sorted(lost.items(), key=lambda item: -item[1]))


def cause_sentences(periods: Sequence[DryPeriod], unit: str) -> list[str]:
    """For each cause, the sales that it lost and what it means, the largest first."""
    meanings = {words: MEANINGS[key] for key, words in CAUSES.items()}
    return [
        f"{volume_text(lost, unit)} for {cause}: {meanings[cause]}."
        for cause, lost in lost_by_cause(periods).items()
    ]


class _Causes:
    """Says what kept fuel from a tank at one time."""

    def __init__(self, scenario: Scenario, log: Sequence[Record]) -> None:
        self._scenario, self._downtime = scenario, Downtime(scenario.events)
        self._outages = Downtime(event for event in scenario.events if not isinstance(event, PowerCut))
        self._stock, self._closures = _StockHistory(scenario, log), scenario.closures
        self._waivers = [event for event in scenario.events if event.kind == "waiver"]
        self._restricted = restricted_edges(scenario.roads)
        self._timed: dict[Restriction, list[Edge]] = defaultdict(list)
        for edge, limits in self._restricted.items():
            for limit in limits:
                if limit.spans and limit.kind != SLOW:
                    self._timed[limit].append(edge)
        self._minutes_from, self._roads = cache(self._find_minutes), _SparseRoads(scenario)
        # By truck, each time at which it takes up work or is free again, and its shift as it is then.
        self._work = {
            key: [(-inf, False, opening_shift(truck, scenario.day.start))]
            for key, truck in scenario.trucks.items()
        }
        for record in log:
            if record["type"] == "load":
                work = self._work[record["truck"]]
                work.append((record["asked"], True, work[-1][2]))
            elif record["type"] == "depart" or record["type"] == "drive" or record["type"] == "return":
                work, time = self._work[record["truck"]], record["t"]
                shift = work[-1][2]
                if record["type"] == "depart":
                    present = self._shift_at(scenario.trucks[record["truck"]], time)
                    shift = (present if present and present.span != shift.span else shift).departing(time)
                elif record["type"] == "drive":
                    shift = shift._replace(driven=shift.driven + wheel_minutes(record))
                work.append((time, record["type"] != "return", shift))

    def at(self, station: Station, product: str, time: float) -> str:
        """A power cut is to blame only if the depots that it stops would have had the fuel and a road."""
        scenario = self._scenario
        allies = [scenario.depots[key] for key in scenario.depots[station.depot].alliance]
        sound = [depot for depot in allies if self._outages.free_from("depot", depot.id, time) == time]
        working = [depot for depot in sound if self._downtime.free_from("depot", depot.id, time) == time]
        cause = self._from(working, station, product, time)
        if working == sound or cause not in _OF_DEPOTS:
            return cause
        with_power = self._from(sound, station, product, time)
        return with_power if with_power in _OF_DEPOTS else "no_depot_power"

    def _from(self, working: Sequence[Depot], station: Station, product: str, time: float) -> str:
        """The cause if just these depots can load."""
        scenario, free_from = self._scenario, self._downtime.free_from
        if not working or free_from("station", station.id, time) > time:
            return "closed"
        allied = (truck for truck in scenario.trucks.values() if truck.home in working[0].alliance)
        trucks = candidates(allied, station, [product]).carriers
        shut = tuple(closure for closure in self._closures if closure.holds(time))
        banned = tuple(limit for limit in self._timed if limit.holds(time))
        minutes = {
            (depot.id, size): found
            for size in {truck.type.size for truck in trucks} or [DEFAULT_SIZE]
            for depot in working
            if (found := self._minutes_from(depot.node, shut, banned, size).get(station.node)) is not None
        }
        if not (sources := [depot for depot in working if any(key == depot.id for key, _ in minutes)]):
            return "no_road"
        trucks = [truck for truck in trucks if any(size == truck.type.size for _, size in minutes)]
        least = max(scenario.dispatch.min_drop, min((min(t.type.compartments) for t in trucks), default=0.0))
        if all(self._stock.runs_out(depot.id, product, time, least) for depot in sources):
            return "no_stock"
        if next_open(station.closed, time) > time or all(
            next_open(d.no_loading, time) > time for d in sources
        ):
            return "closed"
        round_trip = 2 * min(minutes.values()) + station.service_minutes + sources[0].load_minutes
        states = [
            self._state(truck, time, round_trip)
            for truck in trucks
            if free_from("truck", truck.id, time) == time
        ]
        if "idle" in states:
            return "not_dispatched"
        return "no_driver_hours" if states.count("off") > states.count("busy") else "no_truck"

    def _state(self, truck: Truck, time: float, round_trip: float) -> str:
        """It is "busy", or "off" if it has no driver with the time for that trip, or else "idle"."""
        work = self._work[truck.id]
        _, is_busy, shift = work[bisect_right(work, time, key=lambda entry: entry[0]) - 1]
        if is_busy or time + round_trip > self._scenario.day.end:
            return "busy"
        if (present := self._shift_at(truck, time)) is None:
            return "off"
        shift = (shift if shift.span == present.span else present)._replace(
            waived=waived_at(self._waivers, time)
        )
        limits = shift_limits(truck.type, shift)
        return "idle" if min(limits.deadline - time, *limits[1:]) >= round_trip else "off"

    def _shift_at(self, truck: Truck, time: float) -> Shift | None:
        return next((Shift(span=span) for span in truck.shift_spans if span.start <= time < span.end), None)

    def _find_minutes(
        self, source: str, shut: tuple[Closure, ...], banned: tuple[Restriction, ...], size: Size
    ) -> dict[str, float]:
        closed = [edge for closure in shut if closure.concerns(size) for edge in closure.edges]
        closed += [edge for limit in banned if limit.concerns(size) for edge in self._timed[limit]]
        return self._roads.minutes_to_stations(source, [*closed, *barred_edges(self._restricted, size)])


class _SparseRoads:
    """The edges as arrays. A week asks for a hundred searches of the whole map, too many for networkx."""

    def __init__(self, scenario: Scenario) -> None:
        self._nodes = nodes = {node: index for index, node in enumerate(scenario.roads)}
        edges: list[tuple[str, str, int, float]] = list(scenario.roads.edges(keys=True, data="minutes"))
        edges.sort(key=lambda edge: edge[3])
        self._rows = {edge[:3]: row for row, edge in enumerate(edges)}
        self._pairs = np.array([nodes[edge[0]] * len(nodes) + nodes[edge[1]] for edge in edges], np.int64)
        self._minutes = np.array([edge[3] for edge in edges], np.float64)
        self._stations = [station.node for station in scenario.stations.values()]

    def minutes_to_stations(self, source: str, closed: Iterable[Edge]) -> dict[str, float]:
        """By node, for the stations that can be reached without those edges."""
        from scipy.sparse import csgraph, csr_matrix

        size, rows = len(self._nodes), [self._rows[edge] for edge in closed if edge in self._rows]
        pairs, quickest = np.unique(np.delete(self._pairs, rows), return_index=True)  # of parallel edges
        roads = csr_matrix((np.delete(self._minutes, rows)[quickest], np.divmod(pairs, size)), (size, size))
        minutes = csgraph.dijkstra(roads, indices=[self._nodes[source]])[0]
        found = {node: float(minutes[self._nodes[node]]) for node in self._stations}
        return {node: time for node, time in found.items() if time < inf}


class _StockHistory:
    """The stock of each depot that has a limit on it, as loadings, returns and restocks leave it."""

    def __init__(self, scenario: Scenario, log: Sequence[Record]) -> None:
        changes: list[tuple[float, str, str, float, bool]] = []
        tickets = scenario.actual.tickets if scenario.actual else ()
        sources = {(ticket.time, ticket.station): scenario.source_of(ticket) for ticket in tickets}
        for record in log:
            if record["type"] == "load":
                held = filter(None, record["compartments"])
                changes += [
                    (record["start"], record["depot"], part["product"], -part["volume"], False)
                    for part in held
                ]
            elif record["type"] == "deliver" and not record["truck"]:
                time, depot = record["start"], sources[record["start"], record["station"]]
                changes += [(time, depot, name, -part, False) for name, part in record["volumes"].items()]
            elif record["type"] == "unload" or record["type"] == "restock":
                time, is_restock = record["t"], record["type"] == "restock"
                changes += [(time, record["depot"], *item, is_restock) for item in record["volumes"].items()]
        self._initial = {
            key: depot.stock for key, depot in scenario.depots.items() if depot.stock is not None
        }
        self._levels: dict[tuple[str, str], list[tuple[float, float, bool]]] = {}
        for time, depot, product, volume, is_restock in sorted(changes):
            if depot in self._initial:
                levels = self._of(depot, product)
                levels.append((time, levels[-1][1] + volume, is_restock))

    def runs_out(self, depot: str, product: str, time: float, least: float) -> bool:
        """Whether the depot has less than `least` at that time, or will have before its next restock."""
        if depot not in self._initial:
            return False
        levels = self._of(depot, product)
        index = bisect_right(levels, (time, inf, True))
        while index < len(levels) and not levels[index][2] and levels[index - 1][1] >= least:
            index += 1
        return levels[index - 1][1] < max(least, 1e-3)

    def _of(self, depot: str, product: str) -> list[tuple[float, float, bool]]:
        return self._levels.setdefault(
            (depot, product), [(-inf, self._initial[depot].get(product, 0.0), False)]
        )
