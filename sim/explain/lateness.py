"""Why a delivery began after its window had closed, from the log. docs/report.md lists the causes."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from scenarios.model.events import Breakdown, Edge, Event, Outage, PowerCut
from scenarios.model.scenario import TOLERANCE, Scenario
from sim.model.records import (
    Deliver,
    Drive,
    OrderChange,
    Record,
    RecordsByType,
    Replan,
    TruckRecord,
    is_truck_record,
    recorded_until,
)
from sim.rules.costs import driving_minutes, late_minutes
from sim.wording import clock_text, list_text, minutes_text

_BRIEF = 40  # characters
_NOTICEABLE = 0.5  # minutes; a shorter delay would be shown as none


class LateVisit(NamedTuple):
    """A delivery that began these `minutes` after it was due, and the `cause` in words."""

    record: Deliver
    minutes: float
    cause: str


def late_visits(scenario: Scenario, log: Sequence[Record]) -> list[LateVisit]:
    """Every late delivery of the log, the latest first. Together they have all its late minutes."""
    causes = _Causes(scenario, log)
    visits = [(visit, late_minutes([visit])) for visit in RecordsByType(log)[Deliver]]
    late = [LateVisit(visit, minutes, causes.of(visit)) for visit, minutes in visits if minutes > TOLERANCE]
    return sorted(late, key=lambda visit: -visit.minutes)


class _Causes:
    """Says what held up a visit."""

    def __init__(self, scenario: Scenario, log: Sequence[Record]) -> None:
        self._scenario, self._log = scenario, RecordsByType(log)
        self._events = {event.id: event for event in scenario.events}
        self._by_truck: dict[str, list[TruckRecord]] = defaultdict(list)
        for record in filter(is_truck_record, log):
            self._by_truck[record["truck"]].append(record)

    def of(self, visit: Deliver) -> str:
        """What held up the work that led to the visit, in words."""
        if visit["start"] < recorded_until(self._log):
            return "its ticket has this time"
        records = self._by_truck[visit["truck"]]
        records = records[: records.index(visit) + 1]
        work = _since_last_slack(records)
        setbacks = [
            *self._late_order(visit, work),
            *self._move(visit),
            *self._downtime(visit, work),
            *self._reopenings(work),
        ]
        delays = sorted(self._delays(work).items(), key=lambda delay: -delay[1])
        causes = setbacks + [
            f"{minutes_text(minutes)} lost {how}" for how, minutes in delays if minutes >= _NOTICEABLE
        ]
        if not setbacks and sum(minutes for _, minutes in delays) < late_minutes([visit]) - _NOTICEABLE:
            causes.append(self._place_in_the_plan(records))
        return "; ".join(causes) or self._place_in_the_plan(records)

    def _delays(self, work: Sequence[TruckRecord]) -> dict[str, float]:
        """The minutes lost, by how they were."""
        lost: dict[str, float] = defaultdict(float)
        for record in work:
            if record["type"] == "load":
                depot = self._scenario.depots[record["depot"]].label
                lost[f"in the queue at {depot}"] += record["start"] - record["asked"]
            elif record["type"] == "stand" and record["cause"] == "break":
                lost["to the driver's break"] += record["t"] - record["since"]
            elif record["type"] == "drive":
                lost["to the driver's break"] += sum(end - start for start, end in record.get("breaks", ()))
            elif record["type"] == "deliver":
                station = self._scenario.stations[record["station"]].label
                held = record["start"] - max(record["arrived"], record["opens"])
                lost[f"until {station} could take the fuel"] += max(0.0, held)
        ends = [index + 1 for index, record in enumerate(work) if record["type"] in ("deliver", "return")]
        legs = [self._road_delay(work[start:end]) for start, end in pairwise([0, *ends])]
        events = self._named(key for keys, _ in legs for key in keys)
        lost[f"to {events}" if events else "on the way"] = sum(minutes for _, minutes in legs)
        return lost

    def _road_delay(self, leg: Sequence[TruckRecord]) -> tuple[list[str], float]:
        """The events on one leg, and what they cost. A detour's minutes include its waits and slow roads."""
        events: list[str] = []
        detour = held = 0.0
        for record in leg:
            if record["type"] == "detour":
                events += record["closures"]
                detour = max(detour, record["extra_minutes"])
            elif record["type"] == "stand" and record["cause"] != "break":
                events += record["closures"]
                held += record["t"] - record["since"]
            elif record["type"] == "drive" and record.get("led_back"):
                held += driving_minutes(record)
            elif record["type"] == "drive" and "slowed" in record:
                events += record["slowed"]
                held += driving_minutes(record) - self._usual_minutes(record)
        return events, max(detour, held)

    def _usual_minutes(self, drive: Drive) -> float:
        return float(sum(self._scenario.roads.edges[edge]["minutes"] for edge in _edges(drive)))

    def _late_order(self, visit: Deliver, work: Sequence[TruckRecord]) -> Iterator[str]:
        """An order that came with less notice than its trip took to reach the station."""
        orders = [order for order in self._log[OrderChange] if order["station"] == visit["station"]]
        placed = max((order["t"] for order in orders if order["t"] <= visit["start"]), default=None)
        if placed is not None and visit["closes"] - placed < visit["start"] - _set_off(work):
            yield f"it was ordered only at {self._clock(placed)}"

    def _move(self, visit: Deliver) -> Iterator[str]:
        """The last re-plan that gave the station to this truck, because news had touched its own."""
        for replan in reversed(self._log[Replan]):
            move = next((move for move in replan["moves"] if move["station"] == visit["station"]), None)
            if move and replan["t"] <= visit["start"]:
                news = [key for key, trucks in replan["disturbed"].items() if set(trucks) & set(move["from"])]
                if news and visit["truck"] in move["to"] and not self._was_served(visit, replan["t"]):
                    trucks, time = list_text(move["from"]), self._clock(replan["t"])
                    yield f"it was taken from {trucks} at {time}, after {self._named(news)}"
                return

    def _was_served(self, visit: Deliver, since: float) -> bool:
        """Whether the station had another visit between then and this one."""
        others = (other for other in self._log[Deliver] if other["station"] == visit["station"])
        return any(since <= other["start"] < visit["start"] for other in others)

    def _downtime(self, visit: Deliver, work: Sequence[TruckRecord]) -> Iterator[str]:
        """The breakdowns and outages that ended as this work began, or during it."""
        truck, station = visit["truck"], visit["station"]
        loads = [record for record in work if record["type"] == "load"]
        for event in self._events.values():
            if not _ends_within(event, work):
                continue
            if isinstance(event, Breakdown) and event.truck == truck:
                yield f"{truck} was broken down until {self._clock(event.until)}"
            is_of_station = isinstance(event, Outage) and (event.site_kind, event.site) == (
                "station",
                station,
            )
            if is_of_station and event.until >= min(visit["closes"], _set_off(work)):
                yield f"it was out of action until {self._clock(event.until)}"
            for load in loads:
                has_waited = load["asked"] - _NOTICEABLE <= event.until <= load["start"]
                if has_waited and _stops_depot(event, load["depot"]):
                    depot = self._scenario.depots[load["depot"]].label
                    yield f"{depot} could not load until {self._clock(event.until)}"

    def _reopenings(self, work: Sequence[TruckRecord]) -> Iterator[str]:
        """The closures that the truck sat out at its depot. A wait on the road is among the delays."""
        if any(record["type"] == "stand" and record["cause"] == "closure" for record in work):
            return
        drives = [record for record in work if record["type"] == "drive"]
        starts = [_began([record]) for record in work if record["type"] in ("load", "depart")]
        for closure in self._scenario.closures:
            if not _ends_within(closure, work):
                continue
            passages = (
                passage for drive in drives for passage in zip(_edges(drive), drive["times"], strict=False)
            )
            entered = [time for edge, time in passages if edge in closure.edges]
            if entered and any(abs(time - closure.until) <= _NOTICEABLE for time in (*starts, *entered)):
                yield f"{self._named([closure.id])} shut its way until {self._clock(closure.until)}"

    def _place_in_the_plan(self, records: Sequence[TruckRecord]) -> str:
        stop = 0
        for record in reversed(records):
            stop += record["type"] == "deliver"
            if record["type"] == "depart":
                depot, time = self._scenario.depots[record["depot"]].label, self._clock(record["t"])
                trip = "was under way" if "under_way" in record else f"left {depot}"
                return f"the plan left too little time: it was stop {stop} of a trip that {trip} at {time}"
        return "the plan left too little time"

    def _named(self, keys: Iterable[str]) -> str:
        events = (self._events[key] for key in dict.fromkeys(keys) if key in self._events)
        return ", ".join(f"{event.id} ({_in_brief(event)})" for event in events)

    def _clock(self, minutes: float) -> str:
        return clock_text(minutes, self._scenario.clock)


def _in_brief(event: Event) -> str:
    """A subject may list many roads, and then a note says it better."""
    return event.note if event.note and len(event.subject) > _BRIEF else event.text


def _edges(drive: Drive) -> Iterator[Edge]:
    return ((*ends, key) for ends, key in zip(pairwise(drive["nodes"]), drive["keys"], strict=True))


def _ends_within(event: Event, work: Sequence[TruckRecord]) -> bool:
    return _began(work) - _NOTICEABLE <= event.until <= work[-1]["t"]


def _stops_depot(event: Event, depot: str) -> bool:
    if isinstance(event, Outage):
        return event.site_kind == "depot" and event.site == depot
    return isinstance(event, PowerCut) and depot in event.stopped_depots


def _since_last_slack(records: Sequence[TruckRecord]) -> Sequence[TruckRecord]:
    """A truck's records since it last stood idle or waited for a window, which made up for earlier delays."""
    for index in range(len(records) - 1, 0, -1):
        before, record = records[index - 1], records[index]
        if before["type"] == "deliver" and before["arrived"] < before["opens"]:
            return records[index:]
        if before["type"] == "return" and _began([record]) > before["t"] + _NOTICEABLE:
            return records[index:]
    return records


def _set_off(work: Sequence[TruckRecord]) -> float:
    """When the last trip of the work began, with its loading."""
    return max((record["asked"] for record in work if record["type"] == "load"), default=_began(work))


def _began(work: Sequence[TruckRecord]) -> float:
    first = work[0]
    if first["type"] == "load" or first["type"] == "queue":
        return first["asked"]
    return first["times"][0] if first["type"] == "drive" else first["t"]
