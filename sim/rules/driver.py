"""What a driver does with a plan, given what is known."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from math import inf

from scenarios.model import TOLERANCE, Depot, Scenario, Truck
from sim.model.orders import Order
from sim.model.trips import Trip, Visit
from sim.rules.knowledge import Knowledge
from sim.rules.snapshot import Snapshot
from sim.rules.tanks import TankLevels, delivery_window


@dataclass
class Walk:
    """How a trip will go if no more news comes."""

    node: str
    clock: float
    depot: Depot | None = None  # where it ends; None if it reaches none
    made: list[Visit] = field(default_factory=list)
    slack: float = inf  # how much later it could leave, with no stop later for its window


@dataclass(frozen=True)
class Driver:
    scenario: Scenario
    known: Knowledge
    orders: Mapping[str, Order]
    levels: TankLevels
    truck: Truck

    @classmethod
    def in_snapshot(cls, snapshot: Snapshot, truck: Truck) -> "Driver":
        return cls(snapshot.scenario, snapshot.known, snapshot.orders, snapshot.levels, truck)

    def obstacle(self, node: str, clock: float, visit: Visit) -> str | None:
        """Why the visit cannot be made next from here, if it cannot."""
        return self._foresee(node, clock, visit)[0]

    def next_visit(self, node: str, clock: float, visits: Sequence[Visit]) -> Visit | None:
        return next((visit for visit in visits if self.obstacle(node, clock, visit) is None), None)

    def trip_obstacle(self, node: str, clock: float, trip: Trip) -> str | None:
        """Why the trip cannot be loaded until more news comes, if it cannot."""
        depot = self.depot_of(trip)
        arrival = self.known.roads.arrival(node, depot.node, clock)
        if arrival == inf:
            return "unreachable"
        return "closed" if self._first_loading(depot, arrival) == inf else None

    def next_trip(self, node: str, clock: float, trips: Sequence[Trip]) -> Trip | None:
        return next((trip for trip in trips if self.trip_obstacle(node, clock, trip) is None), None)

    def depot_of(self, trip: Trip) -> Depot:
        return self.scenario.depots[trip.depot or self.truck.home]

    @property
    def allies(self) -> list[Depot]:
        return [self.scenario.depots[ally] for ally in self.scenario.depots[self.truck.home].alliance]

    def end_depot(self, node: str, clock: float, trips: Sequence[Trip]) -> Depot | None:
        """Where to go with no stop left: to the next load, or home, or to the nearest allied depot."""
        if trip := self.next_trip(node, clock, trips):
            return self.depot_of(trip)
        home, roads = self.scenario.depots[self.truck.home], self.known.roads
        if roads.reaches(node, home.node, clock):
            return home
        reached = [depot for depot in self.allies if roads.reaches(node, depot.node, clock)]
        return min(reached, key=lambda depot: roads.arrival(node, depot.node, clock), default=None)

    def loading_minutes(self, trip: Trip) -> float:
        return self.depot_of(trip).load_minutes + trip.volume / self.truck.type.load_per_minute

    def unloading_minutes(self, visit: Visit) -> float:
        service = self.scenario.stations[visit.station].service_minutes
        return service + visit.volume / self.truck.type.unload_per_minute

    def loading_time(self, trip: Trip, clock: float) -> float:
        """When to ask for a bay so as to leave as planned. A known outage then is met by loading sooner."""
        depot = self.depot_of(trip)
        earliest = self._first_loading(depot, clock)
        wanted = trip.depart - self.loading_minutes(trip) if trip.load_at is None else trip.load_at
        return wanted if earliest < wanted == self._first_loading(depot, wanted) else earliest

    def set_off_time(self, trip: Trip, node: str, clock: float) -> float:
        """When to drive empty to the trip's depot. On roads that will change, that is at once."""
        if trip.set_off is not None:
            return max(clock, trip.set_off)
        roads, depot = self.known.roads, self.depot_of(trip)
        minutes = roads.best_case.minutes(node, depot.node)
        if minutes != roads.worst_case.minutes(node, depot.node):
            return clock
        latest = self.loading_time(trip, clock + minutes) - minutes
        return latest if latest > clock + TOLERANCE else clock

    def walk(self, node: str, clock: float, visits: Sequence[Visit], later: Sequence[Trip]) -> Walk:
        walk, left, index = Walk(node, clock), list(visits), 0
        while index < len(left):
            obstacle, start, closes = self._foresee(walk.node, walk.clock, left[index])
            if obstacle:
                index += 1
                continue
            visit, index = left.pop(index), 0
            walk.made.append(visit)
            walk.slack = min(walk.slack, max(0.0, closes - start))
            walk.node = self.scenario.stations[visit.station].node
            walk.clock = start + self.unloading_minutes(visit)
        walk.depot = self.end_depot(walk.node, walk.clock, later)
        if walk.depot:
            walk.clock = self.known.roads.arrival(walk.node, walk.depot.node, walk.clock)
            walk.node = walk.depot.node
        return walk

    def refusal(self, walk: Walk, depart: float, first_departure: float | None) -> str | None:
        """Why the trip may not begin, if it would end out of hours or nowhere."""
        if walk.depot is None:
            return "unreachable"
        began = depart if first_departure is None else first_departure
        if walk.clock > min(self.scenario.day.end, began + self.truck.type.max_shift_minutes) + TOLERANCE:
            return "no_truck"
        return "closed" if walk.clock > walk.depot.hours.end + TOLERANCE else None

    def refusal_to_load(
        self, trip: Trip, clock: float, later: Sequence[Trip], first_departure: float | None
    ) -> str | None:
        """Why a truck at the trip's depot, with a bay at `clock`, would not load."""
        depot, loaded = self.depot_of(trip), clock + self.loading_minutes(trip)
        if loaded > depot.hours.end + TOLERANCE:
            return "closed"
        return self.refusal_to_leave(
            depot.node, max(loaded, trip.depart), trip.visits, later, first_departure
        )

    def refusal_to_leave(
        self,
        node: str,
        clock: float,
        visits: Sequence[Visit],
        later: Sequence[Trip],
        first_departure: float | None,
    ) -> str | None:
        walk = self.walk(node, clock, visits, later)
        return (
            self.refusal(walk, clock, first_departure) if walk.made else self.obstacle(node, clock, visits[0])
        )

    def _first_loading(self, depot: Depot, clock: float) -> float:
        return self.known.downtime.free_from("depot", depot.id, max(clock, depot.hours.start))

    def _foresee(self, node: str, clock: float, visit: Visit) -> tuple[str | None, float, float]:
        """The obstacle to a visit made next, when unloading would start, and when its window closes."""
        order = self.orders[visit.station]
        arrival = self.known.roads.arrival(node, self.scenario.stations[visit.station].node, clock)
        room, closes = delivery_window(order, self.levels, visit)
        start = self.known.downtime.free_from(
            "station", visit.station, max(arrival, order.window.start, room)
        )
        obstacle = None
        if arrival == inf:
            obstacle = "unreachable"
        elif room > self.scenario.day.end + TOLERANCE:
            obstacle = "tank_full"
        elif start == inf:
            obstacle = "closed"
        elif start >= order.lapses or (self.scenario.penalties.hard_windows and start > closes + TOLERANCE):
            obstacle = "window"
        return obstacle, start, closes
