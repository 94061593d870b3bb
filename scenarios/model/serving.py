"""Whether a truck with nothing else to do could serve a station, and what stands in its way.

The warnings of a loaded scenario ask that before a run, and `sim.explain` during and after one.
"""

from collections.abc import Collection, Iterable
from math import inf
from typing import NamedTuple

from scenarios.model.scenario import Depot, Station, Truck, TruckType
from scenarios.model.schedule import (
    Conditions,
    Limit,
    Start,
    Stop,
    TripOutline,
    TripTiming,
    broken_limits,
    evaluate,
)

_NEAREST_FIRST = Limit.WINDOW, Limit.STATION_HOURS, Limit.DEPOT_HOURS, Limit.OUTAGE, Limit.DAY
_MOST_DEPARTURES = 6  # that a direct trip tries; days repeat, so later ones fare no better


class Candidates(NamedTuple):
    """The trucks that a station admits, those of them that may carry a wanted product, and what none may."""

    admitted: list[Truck]
    carriers: list[Truck]
    uncarried: list[str]


def candidates(trucks: Iterable[Truck], station: Station, products: Collection[str]) -> Candidates:
    """Narrow `trucks` down to those that may bring any of these products to the station."""
    admitted = [truck for truck in trucks if station.admits(truck.type)]
    carriers = [truck for truck in admitted if truck.type.full_load(products)]
    uncarried = [name for name in products if not any(truck.type.full_load([name]) for truck in carriers)]
    return Candidates(admitted, carriers, uncarried)


def remoteness(limit: Limit) -> int:
    """How far a truck that breaks this limit is from serving the station. The nearest truck's is named."""
    return _NEAREST_FIRST.index(limit) if limit in _NEAREST_FIRST else len(_NEAREST_FIRST)


def evaluate_direct(
    truck_type: TruckType, start: Start, stop: Stop, depot: Depot, end: Depot, known: Conditions
) -> list[TripTiming]:
    """Time a trip from `depot` to one stop and on to `end`, for a truck that is free to begin at any time.

    Unless it stands at `depot` already, it first drives there empty.
    """
    trip = TripOutline([stop], depot)
    trips = [trip] if start.node == depot.node else [TripOutline(()), trip]
    timings = evaluate(truck_type, start, trips, lambda node, time: end, known)
    if timings[-1].end == inf or not broken_limits(timings):
        return timings
    waiting = sum(visit.start - visit.arrival for visit in timings[-1].visits)
    waiting += sum(timing.idle_minutes for timing in timings[1:])
    later = [timings[0].depart + waiting] if start.shift.began is None else []
    # It may also fit once a depot has opened again, or under a waiver.
    chances = [span.end for site in (depot, end) for span in (*site.closed, *site.no_loading)]
    chances += [waiver.at for waiver in known.waivers]
    last = min(known.day_end, start.shift.span.end)
    later += sorted(time for time in set(chances) if timings[0].depart < time < last)[:_MOST_DEPARTURES]
    tried = [
        evaluate(truck_type, start, [trips[0]._replace(depart=time), *trips[1:]], lambda *_: end, known)
        for time in later
    ]
    first = tried[0] if start.shift.began is None else timings
    return next((each for each in tried if not broken_limits(each)), first)
