"""A truck's whole day: one column of the mixed-integer model."""

from typing import NamedTuple

from optimizer.exact.fleet import VehicleClass
from optimizer.exact.labels import Label
from optimizer.exact.stops import StopSet
from optimizer.plan import Trip
from optimizer.problem import Problem

Loads = tuple[StopSet, ...]  # the stops whose fuel comes from each depot


class Route(NamedTuple):
    """The trips of one truck of a class, in a finished `label`, and the stops that it supplies from each
    depot.
    """

    vehicle_class: VehicleClass
    loads: Loads
    label: Label

    @property
    def served(self) -> StopSet:
        return sum(self.loads)


def trips_of(problem: Problem, route: Route, truck: int) -> list[Trip]:
    """Return the route as the trips of a plan, driven by the vehicle with the index `truck`."""
    vehicle, begins = route.vehicle_class.vehicle, route.label.begins
    return [
        Trip(
            vehicle=truck,
            depot=option.depot,
            stops=option.stops,
            volumes=tuple(tuple(map(float, problem.stops[stop].demand)) for stop in option.stops),
            depart=depart,
            set_off=max(vehicle.available, begins) if index == 0 and option.depot != vehicle.home else None,
        )
        for index, (option, depart, _) in enumerate(route.label.trips)
    ]
