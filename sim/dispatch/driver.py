"""What a driver does with a plan, given the roads as they are known. Trucks and forecasts both ask here."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from scenarios.model import Depot, Scenario, Truck
from sim.dispatch.trips import SLACK, Trip, Visit
from sim.roads.travel import Travel


@dataclass
class Walk:
    """How a trip will go if no more news comes."""

    node: str
    clock: float
    depot: Depot | None = None  # where it ends; None if it reaches none
    made: list[Visit] = field(default_factory=list)
    legs: list[tuple[str, str]] = field(default_factory=list)
    early_minutes: float = 0.0
    late_minutes: float = 0.0


@dataclass(frozen=True)
class Driver:
    scenario: Scenario
    travel: Travel
    truck: Truck

    def obstacle(self, node: str, clock: float, visit: Visit) -> str | None:
        """Why the visit cannot be made next from here, if it cannot."""
        station = self.scenario.stations[visit.station]
        if not self.travel.reaches(node, station.node):
            return "unreachable"
        late = clock + self.travel.minutes(node, station.node) > station.window.end + SLACK
        return "window" if late and self.scenario.penalties.hard_windows else None

    def next_visit(self, node: str, clock: float, visits: Sequence[Visit]) -> Visit | None:
        return next((visit for visit in visits if self.obstacle(node, clock, visit) is None), None)

    def next_trip(self, node: str, trips: Sequence[Trip]) -> Trip | None:
        return next((trip for trip in trips if self.travel.reaches(node, self.depot_of(trip).node)), None)

    def depot_of(self, trip: Trip) -> Depot:
        return self.scenario.depots[trip.depot or self.truck.home]

    def haven(self, node: str, trips: Sequence[Trip]) -> Depot | None:
        """Where to go with no stop left: to the next load, or home, or to the nearest allied depot."""
        if trip := self.next_trip(node, trips):
            return self.depot_of(trip)
        home = self.scenario.depots[self.truck.home]
        allies = (self.scenario.depots[ally] for ally in home.alliance)
        reached = [depot for depot in allies if self.travel.reaches(node, depot.node)]
        if self.travel.reaches(node, home.node):
            return home
        return min(reached, key=lambda depot: self.travel.minutes(node, depot.node), default=None)

    def loading_minutes(self, depot: Depot, volume: float) -> float:
        return depot.load_minutes + volume / self.truck.type.load_per_minute

    def unloading_minutes(self, visit: Visit) -> float:
        return (
            self.scenario.stations[visit.station].service_minutes
            + visit.volume / self.truck.type.unload_per_minute
        )

    def loading_time(self, trip: Trip, clock: float) -> float:
        """When to start loading so as to leave as planned."""
        depot = self.depot_of(trip)
        return max(clock, depot.hours.start, trip.depart - self.loading_minutes(depot, trip.volume))

    def set_off_time(self, trip: Trip, node: str, clock: float) -> float:
        """When to drive empty to the trip's depot."""
        if trip.set_off is not None:
            return max(clock, trip.set_off)
        return max(
            clock, self.loading_time(trip, clock) - self.travel.minutes(node, self.depot_of(trip).node)
        )

    def walk(self, node: str, clock: float, visits: Sequence[Visit], later: Sequence[Trip]) -> Walk:
        walk, left = Walk(node, clock), list(visits)
        while visit := self.next_visit(walk.node, walk.clock, left):
            left.remove(visit)
            station = self.scenario.stations[visit.station]
            self._drive(walk, station.node)
            walk.made.append(visit)
            walk.early_minutes += max(0.0, station.window.start - walk.clock)
            walk.late_minutes += max(0.0, walk.clock - station.window.end)
            walk.clock = max(walk.clock, station.window.start) + self.unloading_minutes(visit)
        walk.depot = self.haven(walk.node, later)
        if walk.depot:
            self._drive(walk, walk.depot.node)
        return walk

    def refusal(self, walk: Walk, depart: float, first_departure: float | None) -> str | None:
        """Why the trip may not begin, if it would end out of hours or nowhere."""
        if walk.depot is None:
            return "unreachable"
        shift_ends = (
            depart if first_departure is None else first_departure
        ) + self.truck.type.max_shift_minutes
        if walk.clock > min(self.scenario.day.end, shift_ends) + SLACK:
            return "no_truck"
        return "closed" if walk.clock > walk.depot.hours.end + SLACK else None

    def refusal_to_load(
        self, trip: Trip, clock: float, later: Sequence[Trip], first_departure: float | None
    ) -> str | None:
        """Why a truck at the trip's depot, ready to load at `clock`, would not."""
        depot = self.depot_of(trip)
        depart = clock + self.loading_minutes(depot, trip.volume)
        if depart > depot.hours.end + SLACK:
            return "closed"
        return self.refusal_to_leave(depot.node, depart, trip.visits, later, first_departure)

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

    def _drive(self, walk: Walk, node: str) -> None:
        walk.legs.append((walk.node, node))
        walk.clock += self.travel.minutes(walk.node, node)
        walk.node = node
