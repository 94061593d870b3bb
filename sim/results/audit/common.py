"""The types and the tolerance that all the checks use."""

from collections.abc import Iterator, Sequence
from typing import TypeAlias

from scenarios.model.scenario import Depot, Station
from sim.model.records import Record

Log: TypeAlias = Sequence[Record]
Faults: TypeAlias = Iterator[tuple[Record, str]]  # each a record, and what is wrong with it

TOLERANCE = 1e-3  # in minutes, km, volume or money


def differs(one: float, other: float) -> bool:
    """Whether two figures are further apart than rounding error explains."""
    return abs(one - other) > TOLERANCE


def exceeds(value: float, limit: float) -> bool:
    """Whether `value` is above `limit` by more than rounding error explains."""
    return value - limit > TOLERANCE


def is_closed(site: Depot | Station, begin: float, end: float | None = None) -> bool:
    """Whether the site is outside its hours at the time `begin`, or at any time from then to `end`."""
    last = begin if end is None else end
    return any(exceeds(last, span.start) and exceeds(span.end, begin) for span in site.closed)


def start_time(record: Record) -> float:
    """When the loading or unloading in a record began. For any other record, when it was written."""
    if record["type"] == "load" or record["type"] == "deliver":
        return record["start"]
    return record["t"]
