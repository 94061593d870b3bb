"""The rules of time: `evaluate` times a truck's trips, and says which limits they break.

Drivers, the reasons for an unserved order, the planner and the warnings of `check` all ask here. It stands
in this package, not in `sim.rules`, because `load_scenario` gives those warnings and cannot import `sim`.
Only the compiled kernel, the exact solver and the audit have copies, and tests hold each to this one.

Times are minutes after midnight of the first day. A time that never comes is `math.inf`.
"""

from collections.abc import Callable, Sequence
from enum import Enum
from math import inf
from typing import NamedTuple

from scenarios.model import TOLERANCE, Depot, Station, TruckType


class Limit(Enum):
    """What a trip can break. `reason` is what the results say of its orders, and `words` is for people."""

    ROADS = "unreachable", "no open road leads there"
    TANK_ROOM = "tank_full", "the load does not fit the tanks within the day"
    OUTAGE = "closed", "an outage has no known end"
    WINDOW = "window", "unloading cannot start within the window"
    SHIFT = "no_truck", "the trip ends after the shift"
    DAY = "no_truck", "the trip ends after the day"
    DEPOT_HOURS = "closed", "the depot is closed by then"

    def __init__(self, reason: str, words: str) -> None:
        self.reason, self.words = reason, words


class Shift(NamedTuple):
    """What a truck has used of its shift. The shift begins when the truck first leaves a depot."""

    began: float | None = None

    def departing(self, time: float) -> "Shift":
        """The shift once the truck leaves a depot at `time`."""
        return self if self.began is not None else Shift(time)


class ShiftLimits(NamedTuple):
    """What a shift still allows. Each field goes to the field of that name in the optimiser's `Vehicle`."""

    deadline: float  # for the end of every trip
    shift_minutes: float  # from a first departure that is still to come


def shift_limits(truck_type: TruckType, shift: Shift) -> ShiftLimits:
    """What is left of the type's limits, for a truck that has used `shift`."""
    if shift.began is None:
        return ShiftLimits(inf, truck_type.max_shift_minutes)
    return ShiftLimits(shift.began + truck_type.max_shift_minutes, inf)


def no_outages(kind: str, site: str, time: float) -> float:
    """A `Conditions.free_from` under which every site always works."""
    return time


class Conditions(NamedTuple):
    """What is known of the day."""

    day_end: float
    hard_windows: bool
    arrival: Callable[[str, str, float], float]  # at the second node, leaving the first at that time
    # The first time from then on at which the "depot" or "station" of that id has no outage.
    free_from: Callable[[str, str, float], float] = no_outages


class Start(NamedTuple):
    """Where and when a truck is free to act."""

    node: str
    time: float
    shift: Shift = Shift()


class Stop(NamedTuple):
    """A volume to unload at a station, and the window in which unloading should start."""

    station: Station
    volume: float
    opens: float
    closes: float
    room: float = -inf  # when the volume fits the tanks
    lapses: float = inf  # when the order is withdrawn

    @property
    def ready(self) -> float:
        """When the window is open and the tanks have room."""
        return max(self.opens, self.room)


class TripOutline(NamedTuple):
    """A trip to time. With no `depot` to load at, the truck leaves with what it has aboard, or empty."""

    stops: Sequence[Stop]
    depot: Depot | None = None
    depart: float = -inf  # at the earliest


class VisitTiming(NamedTuple):
    """When a truck reaches a stop, starts to unload and is done, and the limit that this breaks, if any."""

    stop: Stop
    arrival: float
    start: float
    end: float
    broken: Limit | None


class TripTiming(NamedTuple):
    """How a trip goes. It ends at the time `end` at `node`: that of `depot`, or else of its last stop."""

    idle_minutes: float  # before it leaves, other than for loading
    depart: float
    visits: list[VisitTiming]
    node: str
    end: float
    depot: Depot | None
    broken: list[Limit]  # in the order in which the truck meets them


# The depot that a truck heads for from that node at that time, if any.
EndDepot = Callable[[str, float], Depot | None]


def evaluate(
    truck_type: TruckType,
    start: Start,
    trips: Sequence[TripOutline],
    end_depot: EndDepot,
    known: Conditions,
    *,
    skip_stops: bool = False,
) -> list[TripTiming]:
    """Time a truck's trips, each as early as it may go, and list in each the limits that it breaks.

    The first trip leaves from `start`, so if it loads, the truck must stand at its depot. Each trip ends
    where the next one loads, and the last at `end_depot`. Bays are taken to be free.

    With `skip_stops` the truck does as drivers do: it always takes the first stop that breaks no limit, and
    leaves the others out. Those count against the trip only if it makes no stop at all.
    """
    node, time, shift = start
    timings = []
    for index, trip in enumerate(trips):
        loading, loaded, broken = _time_loading(truck_type, trip, time, known)
        depart = max(loaded, trip.depart)
        idle, shift = depart - time - loading, shift.departing(depart)
        visits, broken_at_stops = _time_stops(truck_type, node, depart, trip.stops, known, skip_stops)
        node, time = (visits[-1].stop.station.node, visits[-1].end) if visits else (node, depart)
        depot = trips[index + 1].depot if index + 1 < len(trips) else end_depot(node, time)
        if depot:
            node, time = depot.node, known.arrival(node, depot.node, time)
        broken += broken_at_stops + _broken_at_end(truck_type, shift, depot, time, known)
        timings.append(TripTiming(idle, depart, visits, node, time, depot, broken))
    return timings


def evaluate_direct(
    truck_type: TruckType, start: Start, trip: TripOutline, end: Depot, known: Conditions, *, at_depot: bool
) -> list[TripTiming]:
    """As `evaluate`, for a truck that has only this trip to make, and so may choose when its shift begins.

    Unless it stands `at_depot` already, it first drives empty to where the trip loads.
    """
    trips = [trip] if at_depot else [TripOutline(()), trip]
    timings = evaluate(truck_type, start, trips, lambda node, time: end, known)
    if start.shift.began is not None or timings[-1].end == inf or not broken_limits(timings):
        return timings
    waiting = sum(visit.start - visit.arrival for visit in timings[-1].visits)
    waiting += sum(timing.idle_minutes for timing in timings[1:])
    trips[0] = trips[0]._replace(depart=timings[0].depart + waiting)
    return evaluate(truck_type, start, trips, lambda node, time: end, known)


def broken_limits(timings: Sequence[TripTiming]) -> list[Limit]:
    """The limits that any of these trips breaks, in order. The trips are allowed if there are none."""
    return [limit for timing in timings for limit in timing.broken]


def loading_minutes(truck_type: TruckType, depot: Depot, volume: float) -> float:
    """How long a truck holds a bay to load this volume."""
    return depot.load_minutes + volume / truck_type.load_per_minute


def unloading_minutes(truck_type: TruckType, station: Station, volume: float) -> float:
    """How long a truck takes to unload this volume."""
    return station.service_minutes + volume / truck_type.unload_per_minute


def earliest_loading(depot: Depot, time: float, known: Conditions) -> float:
    """The first time from then on at which the depot has opened and has no outage."""
    return known.free_from("depot", depot.id, max(time, depot.hours.start))


def time_visit(truck_type: TruckType, stop: Stop, arrival: float, known: Conditions) -> VisitTiming:
    """Time one visit of a truck that reaches the station at `arrival`."""
    start = known.free_from("station", stop.station.id, max(arrival, stop.ready))
    broken = None
    if arrival == inf:
        broken = Limit.ROADS
    elif stop.room > known.day_end + TOLERANCE:
        broken = Limit.TANK_ROOM
    elif start == inf:
        broken = Limit.OUTAGE
    elif start >= stop.lapses or (known.hard_windows and start > stop.closes + TOLERANCE):
        broken = Limit.WINDOW
    return VisitTiming(
        stop, arrival, start, start + unloading_minutes(truck_type, stop.station, stop.volume), broken
    )


def _time_loading(
    truck_type: TruckType, trip: TripOutline, time: float, known: Conditions
) -> tuple[float, float, list[Limit]]:
    """How long the loading takes, when it ends, and the limits that it breaks."""
    if trip.depot is None:
        return 0.0, time, []
    minutes = loading_minutes(truck_type, trip.depot, sum(stop.volume for stop in trip.stops))
    loaded = earliest_loading(trip.depot, time, known) + minutes
    if loaded == inf:
        return minutes, loaded, [Limit.OUTAGE]
    return minutes, loaded, [Limit.DEPOT_HOURS] if loaded > trip.depot.hours.end + TOLERANCE else []


def _time_stops(
    truck_type: TruckType, node: str, time: float, stops: Sequence[Stop], known: Conditions, skip_stops: bool
) -> tuple[list[VisitTiming], list[Limit]]:
    """The visits made, and the limits that count against the trip."""
    left, index = list(stops), 0
    visits: list[VisitTiming] = []
    broken: list[Limit] = []
    while index < len(left):
        stop = left[index]
        visit = time_visit(truck_type, stop, known.arrival(node, stop.station.node, time), known)
        broken += [visit.broken] if visit.broken else []
        if visit.broken and skip_stops:
            index += 1
        else:
            del left[index]
            visits.append(visit)
            node, time, index = stop.station.node, visit.end, 0
    return visits, [] if skip_stops and visits else broken


def _broken_at_end(
    truck_type: TruckType, shift: Shift, depot: Depot | None, end: float, known: Conditions
) -> list[Limit]:
    if depot is None or end == inf:
        return [Limit.ROADS]
    latest = {
        Limit.SHIFT: shift_limits(truck_type, shift).deadline,
        Limit.DAY: known.day_end,
        Limit.DEPOT_HOURS: depot.hours.end,
    }
    return [limit for limit, time in latest.items() if end > time + TOLERANCE]
