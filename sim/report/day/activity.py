"""What a truck was doing at each time."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import inf
from typing import NamedTuple

from scenarios.events import Breakdown
from sim.model.records import TruckRecord
from sim.report.day.record import Day


class Spell(NamedTuple):
    start: float
    end: float
    kind: str  # load, queue, drive, led-back, wait, unload, broken or stranded
    place: str = ""


def spells(day: Day, truck: str) -> list[Spell]:
    """In order and without overlap. Time idle at a depot has none. The last may never end."""
    busy = sorted(
        spell for record in day.by_truck[truck] for spell in _logged(record) if spell.end > spell.start
    )
    starts, ends = [day.scenario.day.start, *(s.end for s in busy)], [*(s.start for s in busy), inf]
    gaps = (gap for gap in zip(starts, ends, strict=True) if gap[0] < gap[1])
    return sorted([*busy, *(spell for gap in gaps for spell in _unlogged(day, truck, *gap))])


def _logged(record: TruckRecord) -> Sequence[Spell]:
    now = record["t"]
    match record["type"]:
        case "load":
            depot, start = record["depot"], record["start"]
            return Spell(record["asked"], start, "queue", depot), Spell(start, now, "load", depot)
        case "queue":
            return [Spell(record["asked"], now, "queue", record["depot"])]
        case "drive":
            kind = "led-back" if record.get("led_back") else "drive"
            return [Spell(record["times"][0], record["times"][-1], kind)]
        case "stand":
            return [Spell(record["since"], now, "wait", ", ".join(record["closures"]) or "a junction")]
        case "deliver":
            station, start = record["station"], record["start"]
            return Spell(record["arrived"], start, "wait", station), Spell(start, now, "unload", station)
        case "wait":
            return [Spell(record["arrived"], now, "wait", record["station"])]
    return ()


def _unlogged(day: Day, truck: str, start: float, end: float) -> Iterator[Spell]:
    """The log is silent while a truck is broken down, or stands where it is cut off."""
    faults = [e for e in day.scenario.events if isinstance(e, Breakdown) and e.truck == truck]
    away = [(trip.depart["t"], trip.end["t"] if trip.end else inf) for trip in day.journeys[truck]]
    changes = [time for span in (*away, *((fault.at, fault.until) for fault in faults)) for time in span]
    stranded = day.summary["trucks"][truck]["status"] == "stranded"
    for first, last in pairwise(sorted({start, end, *(time for time in changes if start < time < end)})):
        if any(fault.holds(first) for fault in faults):
            yield Spell(first, last, "broken")
        elif stranded and end == inf:
            yield Spell(first, last, "stranded")
        elif any(out <= first < back for out, back in away):
            yield Spell(first, last, "wait", "a junction")
