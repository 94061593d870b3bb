"""Out-and-back trips to one station: whether a truck could serve it at all, and at what cost."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from math import inf

from scenarios.model.scenario import Depot, Station, Truck
from scenarios.model.schedule import Conditions, Limit, Start, Stop, broken_limits, no_outages
from scenarios.model.serving import evaluate_direct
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

    @property
    def is_possible(self) -> bool:
        return self.snapshot.free_from(self.truck.id) < inf and not self.broken(self.stop)

    @cached_property
    def stop(self) -> Stop:
        """The visit, with the order's window."""
        order = self.snapshot.orders[self.station.id]
        stop = stop_for(
            self.snapshot.scenario, order, self.snapshot.levels, Visit(self.station.id, order.volumes)
        )
        return stop._replace(volume=self.volume, room=-inf)

    def broken(self, stop: Stop, *, outages: bool = True) -> list[Limit]:
        """The limits that the trip would break if it made this stop."""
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
        return broken_limits(evaluate_direct(self.truck.type, start, stop, self.depot, self.end, known))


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
