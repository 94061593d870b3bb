"""The rules of time: `evaluate` times a truck's trips, and says which limits they break.

Drivers, the reasons for an unserved order, the planner and the warnings of `check` all ask here. It stands
in this package, not in `sim.rules`, because `load_scenario` gives those warnings and cannot import `sim`.
Only the compiled kernel, the exact solver and the audit have copies, and tests hold each to this one.

Times are the minutes that have passed since the first midnight. A time that never comes is `math.inf`.
"""

from collections.abc import Callable, Iterable, Sequence
from enum import Enum
from math import ceil, inf
from typing import NamedTuple, Protocol

from scenarios.model.calendar import next_open
from scenarios.model.events import Waiver
from scenarios.model.scenario import ALWAYS, TOLERANCE, BreakRule, Depot, Span, Station, TruckType
from scenarios.model.shifts import Shift, Stretch, counts_driving, shift_limits

_FRESH = Shift()


class Limit(Enum):
    """What a trip can break. `reason` is what the results say of its orders, and `words` is for people."""

    ROADS = "unreachable", "no open road leads there"
    TANK_ROOM = "tank_full", "the load does not fit the tanks within the day"
    OUTAGE = "closed", "an outage has no known end"
    WINDOW = "window", "unloading cannot start within the window"
    SHIFT = "no_truck", "the trip ends after the shift"
    DRIVING = "no_truck", "the trip takes the driver past the limit on driving"
    TRUCK_TYPE = "no_truck", "the station does not admit the truck"
    STATION_HOURS = "closed", "the station is closed by then"
    DAY = "no_truck", "the trip ends after the day"
    DEPOT_HOURS = "closed", "the depot is closed by then"

    def __init__(self, reason: str, words: str) -> None:
        self.reason, self.words = reason, words


def no_outages(kind: str, site: str, time: float) -> float:
    """A `Conditions.free_from` under which every site always works."""
    return time


def no_ferries(source: str, site: str, depart: float) -> float:
    """A `Conditions.sailing` for roads with no ferry."""
    return 0.0


class Crossing(NamedTuple):
    """When a truck enters an edge, the edge itself, and the junction at its end."""

    enters: float
    stretch: Stretch
    head: str


class Way(Protocol):
    """The quickest way from the node `source` to the node `site`, for a truck that leaves at `depart`."""

    def driving(self, source: str, site: str, depart: float) -> float:
        """The minutes that it drives, without those that it stands at a closure."""

    def crossings(self, source: str, site: str, depart: float) -> Iterable[Crossing]:
        """Its edges in order, for a driver who takes no break."""


class Conditions(NamedTuple):
    """What is known of the day. With no `way`, a truck never stands, and can take a break anywhere."""

    day_end: float
    hard_windows: bool
    arrival: Callable[[str, str, float], float]  # at the second node, leaving the first at that time
    # The first time from then on at which the "depot" or "station" of that id has no outage.
    free_from: Callable[[str, str, float], float] = no_outages
    waivers: Sequence[Waiver] = ()
    way: Way | None = None
    sailing: Callable[[str, str, float], float] = no_ferries  # the minutes of that leg that are a ferry's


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
    dry: float = inf  # when a tank that it fills runs dry, which makes it late and never forbids it

    @property
    def due(self) -> float:
        """The latest start that is not late."""
        return min(self.closes, max(self.opens, self.dry))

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
    shift: Shift  # at its end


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
    """Time a truck's trips in one shift, each as early as it may go, and list the limits that each breaks.

    The first trip leaves from `start`, so if it loads, the truck must stand at its depot. Each trip ends
    where the next one loads, and the last at `end_depot`. Bays are taken to be free.

    With `skip_stops` the truck does as drivers do: it always takes the first stop that breaks no limit, and
    leaves the others out. Those count against the trip only if it makes no stop at all.
    """
    timings = []
    for index, trip in enumerate(trips):
        time = max(start.time, start.shift.span.start)
        loads, minutes, depart, broken = _time_loading(truck_type, trip, time, known)
        idle = depart - start.time - minutes
        shift = start.shift.working(loads, loads + minutes, truck_type.break_rule)
        start = Start(start.node, depart, shift.departing(depart, known.waivers))
        start, visits, broken_at_stops = _time_stops(truck_type, start, trip.stops, known, skip_stops)
        depot = trips[index + 1].depot if index + 1 < len(trips) else end_depot(start.node, start.time)
        start = time_leg(truck_type, start, depot.node, known, ends_trip=True) if depot else start
        broken += broken_at_stops + _broken_at_end(truck_type, start, depot, known)
        timings.append(TripTiming(idle, depart, visits, start.node, start.time, depot, broken, start.shift))
    return timings


def broken_limits(timings: Sequence[TripTiming]) -> list[Limit]:
    """The limits that any of these trips breaks, in order. The trips are allowed if there are none."""
    return [limit for timing in timings for limit in timing.broken]


def loading_minutes(truck_type: TruckType, depot: Depot, volume: float) -> float:
    """How long a truck holds a bay to load this volume."""
    return depot.load_minutes + volume / truck_type.load_per_minute


def unloading_minutes(truck_type: TruckType, station: Station, volume: float) -> float:
    """How long a truck takes to unload this volume."""
    return station.service_minutes + volume / truck_type.unload_per_minute


def earliest_loading(depot: Depot, time: float, known: Conditions, minutes: float = 0.0) -> float:
    """The first time from then on at which the depot has no outage, and is open to load for `minutes`."""
    return _first_free("depot", depot.id, depot.no_loading, max(time, depot.hours.start), minutes, known)


def time_leg(
    truck_type: TruckType, start: Start, site: str, known: Conditions, *, ends_trip: bool = False
) -> Start:
    """The truck on its arrival at the node `site`, after any breaks on the way."""
    (node, time, shift), rule = start, truck_type.break_rule
    arrival = known.arrival(node, site, time)
    if arrival == inf or not counts_driving(truck_type):
        return Start(site, arrival, shift)
    minutes = known.way.driving(node, site, time) if known.way else arrival - time
    sailing = min(minutes, known.sailing(node, site, time))
    is_unbroken = arrival <= time + minutes + TOLERANCE and not sailing
    if rule is None or (is_unbroken and not shift.breaks_along(time, minutes, rule)):
        return Start(site, arrival, shift.driving(time, minutes - sailing, rule))
    if known.way is None:
        return _with_fewest_breaks(start, site, minutes, sailing, rule)
    while node != site:
        if known.arrival(node, site, time) == inf:  # a road has shut during the break
            return Start(site, inf, shift)
        crossings = list(known.way.crossings(node, site, time))
        for index, (enters, (minutes, is_ferry), head) in enumerate(crossings):
            if is_ferry or minutes == 0:
                node, time = head, enters + minutes
                continue
            ahead = (crossings[later].stretch for later in range(index, len(crossings)))
            time = max(
                shift.drives_on_at(enters, minutes, rule),
                shift.lengthened(enters, ahead, rule, ends_trip=ends_trip),
            )
            if time > enters:
                break
            node, shift = head, shift.driving(enters, minutes, rule)
            time = shift.stopped
            if time > enters + minutes:
                break  # After any break, the way on is chosen afresh.
    return Start(site, time, shift)


def _with_fewest_breaks(start: Start, site: str, minutes: float, sailing: float, rule: BreakRule) -> Start:
    """A leg whose junctions are not known, with its breaks and its ferry wherever they suit best."""
    _, time, shift = start
    if sailing:
        driven = shift.driven + minutes - sailing
        breaks = (
            ceil((shift.unbroken_at(time, rule) + minutes - sailing - TOLERANCE) / rule.after_minutes) - 1
        )
        arrival = time + minutes + max(0.0, breaks * rule.minutes - sailing)
        return Start(site, arrival, shift._replace(driven=driven, unbroken=0.0, stopped=arrival))
    options = (
        shift.driving(leaves, minutes, rule) for leaves in (time, max(time, shift.stopped + rule.minutes))
    )
    shift = min(options, key=lambda option: (option.stopped, option.unbroken))
    return Start(site, shift.stopped, shift)


def time_visit(
    truck_type: TruckType, stop: Stop, arrival: float, known: Conditions, shift: Shift = _FRESH
) -> VisitTiming:
    """Time one visit of a truck that reaches the station at `arrival`."""
    station, ready = stop.station, max(arrival, stop.ready)
    start, broken = _first_free("station", station.id, station.closed, ready, 0.0, known), None
    if not station.admits(truck_type):
        broken = Limit.TRUCK_TYPE
    elif arrival == inf:
        broken = Limit.ROADS
    elif stop.room > known.day_end + TOLERANCE:
        broken = Limit.TANK_ROOM
    elif start == inf:
        broken = Limit.OUTAGE if known.free_from("station", station.id, ready) == inf else Limit.STATION_HOURS
    elif start >= stop.lapses or (known.hard_windows and start > stop.closes + TOLERANCE):
        broken = Limit.WINDOW
    elif start > max(arrival, shift.span.end) + TOLERANCE:  # a late driver still unloads, but does not wait
        broken = Limit.SHIFT
    return VisitTiming(
        stop, arrival, start, start + unloading_minutes(truck_type, station, stop.volume), broken
    )


def broken_on_way_home(
    truck_type: TruckType, trip: TripTiming, home: Depot, known: Conditions
) -> list[Limit]:
    """The limits that keep a truck from getting home after a trip that ends at another depot."""
    if trip.node == home.node or (trip.shift.span == ALWAYS and truck_type.max_driving_minutes == inf):
        return []
    _, time, shift = time_leg(
        truck_type, Start(trip.node, trip.end, trip.shift), home.node, known, ends_trip=True
    )
    if time == inf:
        return []  # it is cut off, and works from where it is
    too_late = time > shift.span.end + TOLERANCE
    too_far = shift_limits(truck_type, shift).driving_minutes < -TOLERANCE
    return [limit for limit, is_broken in ((Limit.SHIFT, too_late), (Limit.DRIVING, too_far)) if is_broken]


def _first_free(
    kind: str, site: str, closed: Sequence[Span], time: float, minutes: float, known: Conditions
) -> float:
    time = known.free_from(kind, site, time)
    while closed and (opens := next_open(closed, time, minutes)) > time:
        time = known.free_from(kind, site, opens)
    return time


def _time_loading(
    truck_type: TruckType, trip: TripOutline, time: float, known: Conditions
) -> tuple[float, float, float, list[Limit]]:
    """When the loading starts, how long it takes, when the truck leaves, and the limits that this breaks."""
    if (depot := trip.depot) is None:
        return time, 0.0, max(time, trip.depart), []
    minutes = loading_minutes(truck_type, depot, sum(stop.volume for stop in trip.stops))
    loads = earliest_loading(depot, time, known, minutes)
    depart = next_open(depot.closed, max(loads + minutes, trip.depart))
    if known.free_from("depot", depot.id, max(time, depot.hours.start)) == inf:
        return loads, minutes, depart, [Limit.SHIFT if time == inf else Limit.OUTAGE]
    if depart == inf or loads + minutes > depot.hours.end + TOLERANCE:
        return loads, minutes, depart, [Limit.DEPOT_HOURS]
    if loads < (in_time := depart - minutes) == earliest_loading(depot, in_time, known, minutes):
        loads = in_time
    return loads, minutes, depart, []


def _time_stops(
    truck_type: TruckType, start: Start, stops: Sequence[Stop], known: Conditions, skip_stops: bool
) -> tuple[Start, list[VisitTiming], list[Limit]]:
    """The truck after its last visit, the visits made, and the limits that count against the trip."""
    left, index = list(stops), 0
    visits: list[VisitTiming] = []
    broken: list[Limit] = []
    while index < len(left):
        node, arrival, shift = time_leg(truck_type, start, left[index].station.node, known)
        visit = time_visit(truck_type, left[index], arrival, known, shift)
        if visit.broken:
            broken.append(visit.broken)
        if visit.broken and skip_stops:
            index += 1
        else:
            del left[index]
            visits.append(visit)
            start = Start(node, visit.end, shift.working(visit.start, visit.end, truck_type.break_rule))
            index = 0
    return start, visits, [] if skip_stops and visits else broken


def _broken_at_end(truck_type: TruckType, end: Start, depot: Depot | None, known: Conditions) -> list[Limit]:
    if depot is None or end.time == inf:
        return [Limit.ROADS]
    limits, time = shift_limits(truck_type, end.shift), end.time - TOLERANCE
    # Before a depot first opens, a truck may arrive and wait for it.
    is_night = time > depot.hours.start and next_open(depot.closed, end.time) > end.time + TOLERANCE
    broken = {
        Limit.SHIFT: time > limits.deadline,
        Limit.DRIVING: limits.driving_minutes < -TOLERANCE,
        Limit.DAY: time > known.day_end,
        Limit.DEPOT_HOURS: time > depot.hours.end or is_night,
    }
    return [limit for limit, is_broken in broken.items() if is_broken]
