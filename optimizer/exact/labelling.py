"""The labelling algorithm: list, trip by trip, the routes of one vehicle class that a good enough plan could
use.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from math import inf
from typing import NamedTuple

from optimizer.exact.dominance import LabellingRule
from optimizer.exact.fleet import FINISH, TripOption, VehicleClass
from optimizer.exact.labels import Label, extend, finalised, first_label
from optimizer.exact.limits import TimeLimit
from optimizer.exact.lower_bounds import LowerBounds
from optimizer.exact.routes import Loads, Route
from optimizer.exact.stops import StopSet, every_stop, in_stock, scarce_depots
from optimizer.problem import TOLERANCE, Problem


class UpperBound(NamedTuple):
    """No plan of interest is above `most` in the objective of `lower_bounds`."""

    lower_bounds: LowerBounds
    most: float = inf


@dataclass(frozen=True)
class UpperBounds:
    """The bounds on a plan's cost and delivery minutes by which partial routes are pruned."""

    cost: UpperBound
    minutes: UpperBound

    def remaining(self, vehicle_class: VehicleClass, target: int, served: StopSet) -> tuple[float, float]:
        """Return the most cost and minutes that a partial route may have when it has served `served` and goes
        on to the depot `target`.
        """
        cost, minutes = (
            -inf
            if (rest := lower_bounds.to_go[vehicle_class][target][served]) == inf
            else most - rest + TOLERANCE
            for lower_bounds, most in (self.cost, self.minutes)
        )
        return cost, minutes


def list_routes(
    problem: Problem,
    vehicle_class: VehicleClass,
    rule: LabellingRule,
    upper_bounds: UpperBounds | None,
    time_limit: TimeLimit,
) -> list[Route]:
    """Return the routes of a vehicle class that are not dominated under `rule`, and could be part of a plan
    within `upper_bounds`, if given.

    Raises OutOfTimeError at the time limit.
    """
    labelling = _Labelling(problem, vehicle_class, rule, upper_bounds)
    routes = []
    for served in range(every_stop(problem) + 1):  # every set comes after its subsets
        for (depot, _), alternatives in labelling.labels.pop(served, {}).items():
            time_limit.check()
            if depot == FINISH:
                routes += [Route(vehicle_class, loads, label) for label, loads in alternatives]
            else:
                for label, loads in alternatives:
                    labelling.grow(label, loads, depot)
    return routes


class _Labelling:
    def __init__(
        self,
        problem: Problem,
        vehicle_class: VehicleClass,
        rule: LabellingRule,
        upper_bounds: UpperBounds | None,
    ) -> None:
        self._problem, self._vehicle_class, self._rule = problem, vehicle_class, rule
        self._remaining = cache(
            lambda *state: upper_bounds.remaining(vehicle_class, *state) if upper_bounds else (inf, inf)
        )
        self._in_stock = cache(lambda depot, stops: in_stock(problem, depot, stops))
        self._tracked_depots = scarce_depots(problem) if rule.tracks_stock else []
        if rule.tracks_debts and problem.transfers:
            self._tracked_depots = list(vehicle_class.options)
        # By the stops served; then by the next depot, and by the loads that matter to other trucks.
        self.labels: dict[StopSet, dict[tuple[int, Loads], list[tuple[Label, Loads]]]] = defaultdict(dict)
        for depot in vehicle_class.first_legs:
            self._keep(first_label(problem, vehicle_class, depot), (0,) * len(problem.depots), depot)

    def grow(self, label: Label, loads: Loads, depot: int) -> None:
        served = sum(loads)
        for more, by_target in self._vehicle_class.options[depot].items():
            if not served & more and self._in_stock(depot, loads[depot] | more):
                drawn = (*loads[:depot], loads[depot] | more, *loads[depot + 1 :])
                for target, options in by_target.items():
                    for longer in self._extensions(label, options, *self._remaining(target, served | more)):
                        self._keep(longer, drawn, target)

    def _extensions(
        self, label: Label, options: list[TripOption], most_cost: float, most_minutes: float
    ) -> Iterator[Label]:
        for option in options[self._rule.options]:
            if label.cost + option.least_cost > most_cost:
                return
            if label.minutes - label.waiting + option.least_minutes > most_minutes:
                continue
            for depart in self._departures(label, option):
                longer = extend(self._problem, self._vehicle_class, label, option, depart)
                quick = longer and longer.minutes - longer.waiting <= most_minutes
                if longer and quick and longer.cost_if_begun(longer.begins) <= most_cost:
                    yield longer

    def _departures(self, label: Label, option: TripOption) -> Iterable[float]:
        ready = max(label.clock, self._problem.depots[option.depot].opens) + option.loading
        if ready > option.latest + TOLERANCE:
            return ()
        return dict.fromkeys([max(ready, moment) for moment in option.departures[self._rule.departures]])

    def _keep(self, label: Label, loads: Loads, target: int) -> None:
        if target == FINISH:
            label = finalised(label)
        tracked_loads, dominates = (
            tuple([loads[depot] for depot in self._tracked_depots]),
            self._rule.dominates,
        )
        alternatives = self.labels[sum(loads)].setdefault((target, tracked_loads), [])
        for other, _ in alternatives:
            if dominates(other, label):
                return
        alternatives[:] = [
            *(entry for entry in alternatives if not dominates(label, entry[0])),
            (label, loads),
        ]
