"""What a driver does with a plan, given what is known."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import inf

from scenarios.model import schedule
from scenarios.model.calendar import next_closed, next_open
from scenarios.model.events import NewOrder
from scenarios.model.scenario import ALWAYS, TOLERANCE, Depot, Scenario, Truck
from scenarios.model.schedule import Conditions, Limit, Start, Stop, TripOutline, TripTiming
from scenarios.model.shifts import Shift, shift_at
from sim.model.orders import NO_ORDER, Order, order_of
from sim.model.trips import Trip, Visit
from sim.rules.knowledge import Knowledge
from sim.rules.snapshot import Snapshot
from sim.rules.stops import stop_for
from sim.rules.tanks import TankLevels


@dataclass
class Driver:
    """The choices of one truck's driver: the next stop, the next trip, when to load, and where to end.

    Each question is asked for the truck at a `node`, or another position, at a `time`. An obstacle is the
    reason that the results would give, or None. All but `known` are read when a question is asked, so they
    may go on changing.
    """

    scenario: Scenario
    known: Knowledge
    orders: Mapping[str, Order]
    levels: TankLevels
    truck: Truck
    announced: Mapping[str, NewOrder] = field(default_factory=dict)
    shift: Shift = field(default_factory=Shift)

    def __post_init__(self) -> None:
        day_end, hard, known = self.scenario.day.end, self.scenario.penalties.hard_windows, self.known
        self.roads = roads = known.roads.for_size(self.truck.type.size)
        self.conditions = Conditions(
            day_end, hard, roads.arrival, known.downtime.free_from, known.waivers, roads, roads.sailing
        )

    @classmethod
    def in_snapshot(cls, snapshot: Snapshot, truck: Truck) -> "Driver":
        """The driver of that truck, who knows what the snapshot holds."""
        return cls(
            snapshot.scenario, snapshot.known, snapshot.orders, snapshot.levels, truck, snapshot.announced,
            snapshot.trucks[truck.id].shift,
        )  # fmt: skip

    @property
    def allies(self) -> list[Depot]:
        """The depots at which the truck may load, its own among them."""
        return [self.scenario.depots[ally] for ally in self.scenario.depots[self.truck.home].alliance]

    def depot_of(self, trip: Trip) -> Depot:
        """Where the trip loads, or the truck's own depot if it runs on the cargo aboard."""
        return self.scenario.depots[trip.depot or self.truck.home]

    def stop(self, visit: Visit, levels: TankLevels | None = None) -> Stop:
        """The visit with the times that its order and the tanks set. By default the tanks are as known."""
        levels = self.levels if levels is None else levels
        if visit.order is None:
            return stop_for(self.scenario, self.orders.get(visit.station, NO_ORDER), levels, visit)
        event = self.announced[visit.order]
        stop = stop_for(self.scenario, order_of(event, event.at), levels, visit)
        return stop._replace(room=max(stop.room, event.at))

    def obstacle(self, node: str, time: float, visit: Visit) -> str | None:
        """Why the visit cannot be made next."""
        stop, start = self.stop(visit), Start(node, time, self.shift)
        arrival = schedule.time_leg(self.truck.type, start, stop.station.node, self.conditions).time
        broken = schedule.time_visit(self.truck.type, stop, arrival, self.conditions, self.shift).broken
        return broken.reason if broken else None

    def next_visit(self, node: str, time: float, visits: Sequence[Visit]) -> Visit | None:
        """The first of the visits that has no obstacle."""
        return next((visit for visit in visits if self.obstacle(node, time, visit) is None), None)

    def trip_obstacle(self, node: str, time: float, trip: Trip) -> str | None:
        """Why the trip cannot be loaded until more news comes."""
        depot = self.depot_of(trip)
        arrival = self.roads.arrival(node, depot.node, time)
        if arrival == inf:
            return Limit.ROADS.reason
        if (begins := self._shift_begins(trip, time)) == inf:
            return Limit.SHIFT.reason
        return Limit.OUTAGE.reason if self._earliest_loading(trip, max(arrival, begins)) == inf else None

    def next_trip(self, node: str, time: float, trips: Sequence[Trip]) -> Trip | None:
        """The first of the trips that has no obstacle."""
        return next((trip for trip in trips if self.trip_obstacle(node, time, trip) is None), None)

    def is_for_this_shift(self, trip: Trip, time: float) -> bool:
        """Whether this driver makes the trip. If not, the truck goes home first."""
        return max(time, trip.depart) < self.shift.span.end

    def next_chance(self, depot: Depot, time: float) -> float:
        """When a trip that was refused for lack of time is tried again: in the next shift or day."""
        if self.truck.shifts is None:
            begins = next_closed(depot.no_loading, time).end
        else:
            begins = shift_at(self.truck.shifts, self.shift, max(time, self.shift.span.end)).span.start
        return begins if time < begins < self.scenario.day.end else inf

    def end_depot(self, node: str, time: float, later: Sequence[Trip]) -> Depot | None:
        """Where to go with no stop left: to the next load, or home, or to the nearest allied depot."""
        if (trip := self.next_trip(node, time, later)) and self.is_for_this_shift(trip, time):
            return self.depot_of(trip)
        home, roads = self.scenario.depots[self.truck.home], self.roads
        if roads.reaches(node, home.node, time):
            return home
        reached = [depot for depot in self.allies if roads.reaches(node, depot.node, time)]
        return min(reached, key=lambda depot: roads.arrival(node, depot.node, time), default=None)

    def loading_minutes(self, trip: Trip) -> float:
        """How long this truck takes to load the trip."""
        return schedule.loading_minutes(self.truck.type, self.depot_of(trip), trip.volume)

    def unloading_minutes(self, visit: Visit) -> float:
        """How long this truck takes to unload the visit."""
        return schedule.unloading_minutes(
            self.truck.type, self.scenario.stations[visit.station], visit.volume
        )

    def loads_from(self, depot: Depot, time: float) -> float:
        """The first time from then on at which neither an outage nor `loading_hours` bar a loading."""
        return schedule.earliest_loading(
            replace(depot, closed=(), hours=ALWAYS), time, self.conditions, depot.load_minutes
        )

    def loading_time(self, trip: Trip, time: float) -> float:
        """When a truck that is at the depot from `time` on asks for a bay, so as to leave as planned.

        If an outage is known to hold then, it loads as early as it can.
        """
        earliest = self._earliest_loading(trip, max(time, self._shift_begins(trip, time)))
        wanted = trip.depart - self.loading_minutes(trip) if trip.load_at is None else trip.load_at
        return wanted if earliest < wanted == self._earliest_loading(trip, wanted) else earliest

    def departure_time(self, depot: Depot, time: float) -> float:
        """The first time from then on at which a driver is on shift and the depot is open."""
        shift = shift_at(self.truck.shifts, self.shift, time) if depot.id == self.truck.home else self.shift
        return next_open(depot.closed, max(time, shift.span.start))

    def set_off_time(self, trip: Trip, node: str, time: float) -> float:
        """When to drive empty to the trip's depot: just in time, or at once if the way there will change."""
        time = max(time, self._shift_begins(trip, time))
        if trip.set_off is not None:
            return max(time, trip.set_off)
        roads, depot = self.roads, self.depot_of(trip)
        minutes = roads.best_case.minutes(node, depot.node)
        if minutes != roads.worst_case.minutes(node, depot.node):
            return time
        latest = self.loading_time(trip, time + minutes) - minutes
        return latest if latest > time + TOLERANCE else time

    def time_trip(self, start: Start, visits: Sequence[Visit], later: Sequence[Trip]) -> TripTiming:
        """How a trip goes that leaves at once with these visits, or empty, if no more news comes."""
        return self._evaluate(start, TripOutline([self.stop(visit) for visit in visits]), later)

    def refusal_to_leave(self, start: Start, visits: Sequence[Visit], later: Sequence[Trip]) -> str | None:
        """Why the driver would not begin that trip, or None if nothing forbids it."""
        return self._refusal(self.time_trip(start, visits, later))

    def refusal_to_load(self, start: Start, trip: Trip, later: Sequence[Trip]) -> str | None:
        """The same for a trip still to load, when the truck is at its depot and has a bay."""
        if not self.is_for_this_shift(trip, start.time):  # the load waits aboard for another driver
            shift = shift_at(self.truck.shifts, self.shift, max(start.time, trip.depart))
            return self.refusal_to_leave(Start(start.node, trip.depart, shift), trip.visits, later)
        outline = TripOutline([self.stop(visit) for visit in trip.visits], self.depot_of(trip), trip.depart)
        return self._refusal(self._evaluate(start, outline, later))

    def _evaluate(self, start: Start, trip: TripOutline, later: Sequence[Trip]) -> TripTiming:
        def end_depot(node: str, time: float) -> Depot | None:
            return self.end_depot(node, time, later)

        (timing,) = schedule.evaluate(
            self.truck.type, start, [trip], end_depot, self.conditions, skip_stops=True
        )
        return timing

    def _refusal(self, timing: TripTiming) -> str | None:
        home = self.scenario.depots[self.truck.home]
        broken = timing.broken or schedule.broken_on_way_home(self.truck.type, timing, home, self.conditions)
        return broken[0].reason if broken else None

    def _shift_begins(self, trip: Trip, time: float) -> float:
        """The start of the shift in which the trip loads. The load may then wait for a later one."""
        loads = trip.depart if trip.load_at is None else trip.load_at
        return shift_at(self.truck.shifts, self.shift, max(time, loads)).span.start

    def _earliest_loading(self, trip: Trip, time: float) -> float:
        return schedule.earliest_loading(
            self.depot_of(trip), time, self.conditions, self.loading_minutes(trip)
        )
