"""Lower bounds on what the rest of a plan adds, from timing each trip as if it were alone."""

from collections.abc import Collection, Sequence
from math import inf
from typing import Literal

from optimizer.exact.fleet import FINISH, VehicleClass
from optimizer.exact.stops import StopSet, subsets

Objective = Literal["cost", "minutes"]

# The least still to add, by where the truck loads next and by the stops that it has served.
ToGo = dict[int, list[float]]


class LowerBounds:
    """Lower bounds on one objective, over the plans that serve one of `target_sets`.

    `whole_plan` bounds a whole plan. `to_go[vehicle class][next depot][stops served]` bounds what is still to
    add after a partial route, and is infinite if no plan follows from it.
    """

    def __init__(
        self,
        classes: Sequence[VehicleClass],
        every: StopSet,
        target_sets: Collection[StopSet],
        objective: Objective,
    ) -> None:
        self._every, self._objective = every, objective
        self._trip_options = {vehicle_class: self._least_trips(vehicle_class) for vehicle_class in classes}
        self._routes = {vehicle_class: self._least_routes(vehicle_class) for vehicle_class in classes}
        done = [0.0 if served in target_sets else inf for served in range(every + 1)]
        self.whole_plan = self._add_trucks(done, classes, None)[0]
        self.to_go = {
            vehicle_class: self._add_trips(self._add_trucks(done, classes, vehicle_class), vehicle_class)
            for vehicle_class in classes
        }

    def _least_trips(self, vehicle_class: VehicleClass) -> dict[int, list[tuple[StopSet, int, float]]]:
        cost = self._objective == "cost"
        return {
            depot: [
                (
                    served,
                    target,
                    min(option.least_cost if cost else option.least_minutes for option in alternatives),
                )
                for served, by_target in options.items()
                for target, alternatives in by_target.items()
            ]
            for depot, options in vehicle_class.options.items()
        }

    def _least_routes(self, vehicle_class: VehicleClass) -> list[float]:
        """By the set of stops that the route serves."""
        to_go = self._add_trips([inf] * self._every + [0.0], vehicle_class)
        starts = [
            (to_go[depot], cost if self._objective == "cost" else minutes)
            for depot, (minutes, cost) in vehicle_class.first_legs.items()
        ]
        return [
            min(first_leg + rest[self._every & ~served] for rest, first_leg in starts)
            for served in range(self._every + 1)
        ]

    def _add_trips(self, finished: list[float], vehicle_class: VehicleClass) -> ToGo:
        to_go = {FINISH: finished} | {depot: [inf] * len(finished) for depot in vehicle_class.options}
        for served in reversed(range(len(finished))):
            for depot, options in self._trip_options[vehicle_class].items():
                onward = [
                    least + to_go[to][served | more] for more, to, least in options if not served & more
                ]
                to_go[depot][served] = min(onward, default=inf)
        return to_go

    def _add_trucks(
        self, rest: list[float], classes: Sequence[VehicleClass], busy: VehicleClass | None
    ) -> list[float]:
        """The least that the fleet adds, less one truck of the `busy` class."""
        for vehicle_class in classes:
            routes = self._routes[vehicle_class]
            for _ in range(min(len(vehicle_class.trucks) - (vehicle_class is busy), self._every.bit_count())):
                rest = [
                    min(
                        [
                            idle,
                            *(routes[more] + rest[served | more] for more in subsets(self._every & ~served)),
                        ]
                    )
                    for served, idle in enumerate(rest)
                ]
        return rest
