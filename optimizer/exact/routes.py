"""A truck's whole day: one column of the mixed-integer model."""

from typing import NamedTuple

from optimizer.exact.fleet import Kind
from optimizer.exact.labels import Label
from optimizer.exact.stops import StopSet
from optimizer.plan import Trip
from optimizer.problem import Problem

Loads = tuple[StopSet, ...]  # the stops whose fuel comes from each depot


class Route(NamedTuple):
    kind: Kind
    loads: Loads
    label: Label

    @property
    def served(self) -> StopSet:
        return sum(self.loads)


def trips_of(problem: Problem, route: Route, truck: int) -> list[Trip]:
    vehicle, begins = route.kind.vehicle, route.label.begins
    return [
        Trip(
            vehicle=truck,
            depot=haul.depot,
            stops=haul.stops,
            volumes=tuple(tuple(map(float, problem.stops[stop].demand)) for stop in haul.stops),
            depart=depart,
            set_off=max(vehicle.available, begins) if index == 0 and haul.depot != vehicle.home else None,
        )
        for index, (haul, depart, _) in enumerate(route.label.legs)
    ]
