"""What a truck was doing at each time, and the detours that it took."""

from collections.abc import Iterator, Sequence
from itertools import chain, cycle, pairwise
from math import inf
from typing import NamedTuple

from scenarios.model.events import Breakdown, Edge
from sim.model.records import Detour, TruckRecord
from sim.report.day.results import DayResults
from sim.report.day.trips import EdgeTraversal, edge_traversals


class ActivityPeriod(NamedTuple):
    """A time span, in minutes, in which a truck does one kind of thing at one place."""

    start: float
    end: float
    kind: str  # load, queue, drive, led-back, wait, break, unload, broken or stranded
    place: str = ""


def activity_periods(day: DayResults, truck: str) -> list[ActivityPeriod]:
    """A truck's activities in order and without overlap.

    Time idle at a depot has no period, and the last period may have an infinite end.
    """
    busy = sorted(
        period for record in day.by_truck[truck] for period in _logged(record) if period.end > period.start
    )
    starts, ends = [day.scenario.day.start, *(s.end for s in busy)], [*(s.start for s in busy), inf]
    gaps = (gap for gap in zip(starts, ends, strict=True) if gap[0] < gap[1])
    breakdowns = [e for e in day.scenario.events if isinstance(e, Breakdown) and e.truck == truck]
    return sorted([*busy, *(period for gap in gaps for period in _unlogged(day, truck, breakdowns, *gap))])


def _logged(record: TruckRecord) -> Sequence[ActivityPeriod]:
    now = record["t"]
    match record["type"]:
        case "load":
            depot, start = record["depot"], record["start"]
            return ActivityPeriod(record["asked"], start, "queue", depot), ActivityPeriod(
                start, now, "load", depot
            )
        case "queue":
            return [ActivityPeriod(record["asked"], now, "queue", record["depot"])]
        case "drive":
            kind = "led-back" if record.get("led_back") else "drive"
            times = [record["times"][0], *chain(*record.get("breaks", ())), record["times"][-1]]
            return [
                ActivityPeriod(*span, name) for span, name in zip(pairwise(times), cycle([kind, "break"]))
            ]
        case "stand" if record["cause"] == "break":
            return [ActivityPeriod(record["since"], now, "break")]
        case "stand":
            return [
                ActivityPeriod(record["since"], now, "wait", ", ".join(record["closures"]) or "a junction")
            ]
        case "deliver":
            station, start = record["station"], record["start"]
            return ActivityPeriod(record["arrived"], start, "wait", station), ActivityPeriod(
                start, now, "unload", station
            )
        case "wait":
            return [ActivityPeriod(record["arrived"], now, "wait", record["station"])]
    return ()


def _unlogged(
    day: DayResults, truck: str, breakdowns: Sequence[Breakdown], start: float, end: float
) -> Iterator[ActivityPeriod]:
    """The periods in a gap of the log, in which a truck is broken down or stands where it is cut off."""
    trip_spans = [(trip.depart["t"], trip.end["t"] if trip.end else inf) for trip in day.trips[truck]]
    changes = [
        time
        for span in (*trip_spans, *((breakdown.at, breakdown.until) for breakdown in breakdowns))
        for time in span
    ]
    stranded = day.summary["trucks"][truck]["status"] == "stranded"
    for first, last in pairwise(sorted({start, end, *(time for time in changes if start < time < end)})):
        if any(breakdown.holds(first) for breakdown in breakdowns):
            yield ActivityPeriod(first, last, "broken")
        elif stranded and end == inf:
            yield ActivityPeriod(first, last, "stranded")
        elif any(out <= first < back for out, back in trip_spans):
            yield ActivityPeriod(first, last, "wait", "a junction")


class DrivenDetour(NamedTuple):
    """A logged detour, with the edges that the truck gave up and those that it drove instead."""

    record: Detour
    given_up: list[Edge]
    taken: list[EdgeTraversal]

    @property
    def way_round(self) -> list[EdgeTraversal]:
        """What it drove from the edge before it left the way given up, to that on which it was back."""
        usual = set(self.given_up)
        apart = [index for index, traversal in enumerate(self.taken) if traversal.edge not in usual]
        return self.taken[max(0, apart[0] - 1) : apart[-1] + 2] if apart else self.taken


def detours(day: DayResults, truck: str) -> Iterator[DrivenDetour]:
    """A truck's detours in order. Each ends at its destination, or at the next stop or detour."""
    records = day.by_truck[truck]
    turns = [record for record in records if record["type"] in ("detour", "deliver", "wait", "return")]
    driven = [
        traversal for record in records if record["type"] == "drive" for traversal in edge_traversals(record)
    ]
    for index, record in enumerate(turns):
        if record["type"] != "detour":
            continue
        given_up = [(str(start), str(end), int(key)) for start, end, key in record.get("given_up", ())]
        until = turns[index + 1]["t"] if index + 1 < len(turns) else inf
        taken = []
        for traversal in (traversal for traversal in driven if record["t"] <= traversal.entered < until):
            taken.append(traversal)
            if given_up and traversal.edge[1] == given_up[-1][1]:
                break
        # The road may reopen, or the plan change, before the two ways part.
        if [traversal.edge for traversal in taken] != given_up[: len(taken)]:
            yield DrivenDetour(record, given_up, taken)
