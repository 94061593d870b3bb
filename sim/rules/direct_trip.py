"""Out-and-back trips to one station: whether a truck could serve it at all, and at what cost."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from math import inf

from scenarios.model.scenario import Depot, Station, Truck
from scenarios.model.schedule import (
    Conditions,
    Limit,
    Start,
    Stop,
    TripOutline,
    broken_limits,
    evaluate_direct,
    no_outages,
)
from scenarios.model.shifts import Shift
from sim.model.trips import Visit
from sim.rules.costs import trip_cost
from sim.rules.snapshot import Snapshot
from sim.rules.stops import stop_for


@dataclass(frozen=True)
class DirectTrip:
    """A truck with nothing else to do loads `volume` at `depot`, takes it to `station`, and goes to `end`.

    The roads are at their best, and the tanks are taken to have room.
    """

    snapshot: Snapshot
    truck: Truck
    depot: Depot
    station: Station
    end: Depot
    volume: float
    shift: Shift

    @property
    def cost(self) -> float:
        """Without penalties and transfers."""
        state, travel = self.snapshot.trucks[self.truck.id], self.snapshot.roads_of(self.truck).best_case
        legs = list(pairwise([state.position, self.depot.node, self.station.node, self.end.node]))
        minutes, km = sum(travel.minutes(*leg) for leg in legs), sum(travel.km(*leg) for leg in legs)
        return trip_cost(self.truck.type, minutes, km, begins_shift=self.shift.began is None)

    @cached_property
    def obstacle(self) -> str | None:
        """The reason that rules the trip out, or None.

        A trip can end too late because of the truck, of a window that opens late, or of an outage. The blame
        goes to the first of the three that is enough by itself.
        """
        if self.snapshot.free_from(self.truck.id) == inf:
            return "no_truck"
        stop = self._stop
        if not (broken := self._broken(stop)):
            return None
        in_window = self._broken(stop, outages=False)
        if self._is_kept_out_by_hours(stop):
            return Limit.STATION_HOURS.reason
        if Limit.DAY in self._broken(stop._replace(opens=-inf), outages=False):
            return Limit.DAY.reason
        if of_truck := [limit for limit in in_window if limit not in _OF_SITES]:
            return of_truck[0].reason
        is_window = Limit.DAY in in_window or broken == [Limit.WINDOW]
        return Limit.WINDOW.reason if is_window else Limit.OUTAGE.reason

    def _is_kept_out_by_hours(self, stop: Stop) -> bool:
        """Whether the trip would do if its sites never closed between their first and last hours."""
        if not (self.station.closed or self.depot.no_loading or self.end.closed):
            return False
        always = replace(
            self,
            depot=replace(self.depot, closed=(), outside_loading_hours=()),
            end=replace(self.end, closed=()),
        )
        return not always._broken(stop._replace(station=replace(self.station, closed=())))

    def ends_after_day(self, room: float) -> bool:
        """Whether the trip would, if the truck had to wait until `room` for room in the tanks."""
        return Limit.DAY in self._broken(self._stop._replace(room=room))

    @cached_property
    def _stop(self) -> Stop:
        order = self.snapshot.orders[self.station.id]
        stop = stop_for(
            self.snapshot.scenario, order, self.snapshot.levels, Visit(self.station.id, order.volumes)
        )
        return stop._replace(volume=self.volume, room=-inf)

    def _broken(self, stop: Stop, *, outages: bool = True) -> list[Limit]:
        snapshot, scenario, state = self.snapshot, self.snapshot.scenario, self.snapshot.trucks[self.truck.id]
        travel = snapshot.roads_of(self.truck).best_case
        known = Conditions(
            scenario.day.end,
            scenario.penalties.hard_windows,
            lambda source, target, time: time + travel.minutes(source, target),
            snapshot.known.downtime.free_from if outages else no_outages,
            snapshot.known.waivers,
            sailing=lambda source, target, time: travel.sailing(source, target),
        )
        node = state.position if self.shift is state.shift else scenario.depots[self.truck.home].node
        start = Start(node, snapshot.free_from(self.truck.id), self.shift)
        trip, at_depot = TripOutline([stop], self.depot), node == self.depot.node
        return broken_limits(
            evaluate_direct(self.truck.type, start, trip, self.end, known, at_depot=at_depot)
        )


_OF_SITES = Limit.WINDOW, Limit.DAY, Limit.DEPOT_HOURS, Limit.STATION_HOURS


def direct_trips(
    snapshot: Snapshot,
    station: Station,
    trucks: Iterable[Truck],
    volume: float,
    products: Collection[str] = (),
) -> Iterator[DirectTrip]:
    """A trip for each shift of these trucks and each allied depot with an open way there and back.

    Each carries `volume`, or a full load if that is less: of the `products`, if any are given. A truck
    cut off from home ends where it loaded.
    """
    scenario = snapshot.scenario
    for truck in trucks:
        reaches = snapshot.roads_of(truck).best_case.reaches
        node, home = snapshot.trucks[truck.id].position, scenario.depots[truck.home]
        load = min(volume, truck.type.full_load(products) if products else sum(truck.type.compartments))
        shifts = snapshot.shifts_of(truck)
        for depot in (scenario.depots[ally] for ally in home.alliance):
            end = home if reaches(node, home.node) else depot
            if all(reaches(*leg) for leg in pairwise([node, depot.node, station.node, end.node])):
                yield from (DirectTrip(snapshot, truck, depot, station, end, load, shift) for shift in shifts)


def distinct_trucks(snapshot: Snapshot) -> list[Truck]:
    """One working truck for each group whose direct trips are the same."""
    groups = {}
    for truck in snapshot.working.values():
        state = snapshot.trucks[truck.id]
        groups[
            truck.type, truck.shifts, truck.home, state.position, snapshot.free_from(truck.id), state.shift
        ] = truck
    return list(groups.values())
