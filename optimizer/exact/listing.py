"""List, trip by trip, the routes of one kind of truck that a good enough plan could use."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from math import inf
from typing import NamedTuple

from optimizer.exact.aims import Aim
from optimizer.exact.fleet import FINISH, Haul, Kind
from optimizer.exact.floors import Floors
from optimizer.exact.labels import Label, extend, first_label, settled
from optimizer.exact.limits import Watch
from optimizer.exact.routes import Loads, Route
from optimizer.exact.stops import StopSet, every_stop, in_stock, scarce_depots
from optimizer.problem import TOLERANCE, Problem


class Ceiling(NamedTuple):
    """No plan of interest is above `most`."""

    floors: Floors
    most: float = inf


@dataclass(frozen=True)
class Ceilings:
    cost: Ceiling
    minutes: Ceiling

    def room(self, kind: Kind, target: int, served: StopSet) -> tuple[float, float]:
        """The most that a route may have cost and taken by then."""
        cost, minutes = (
            -inf if (rest := floors.to_go[kind][target][served]) == inf else most - rest + TOLERANCE
            for floors, most in (self.cost, self.minutes)
        )
        return cost, minutes


def list_routes(
    problem: Problem, kind: Kind, aim: Aim, ceilings: Ceilings | None, watch: Watch
) -> list[Route]:
    listing = _Listing(problem, kind, aim, ceilings)
    routes = []
    for served in range(every_stop(problem) + 1):  # every set comes after its subsets
        for (depot, _), rivals in listing.labels.pop(served, {}).items():
            watch.check()
            if depot == FINISH:
                routes += [Route(kind, loads, label) for label, loads in rivals]
            else:
                for label, loads in rivals:
                    listing.grow(label, loads, depot)
    return routes


class _Listing:
    def __init__(self, problem: Problem, kind: Kind, aim: Aim, ceilings: Ceilings | None) -> None:
        self._problem, self._kind, self._aim = problem, kind, aim
        self._room = cache(lambda *state: ceilings.room(kind, *state) if ceilings else (inf, inf))
        self._in_stock = cache(lambda depot, stops: in_stock(problem, depot, stops))
        self._minded = scarce_depots(problem) if aim.minds_stock else []
        if aim.minds_debts and problem.transfers:
            self._minded = list(kind.hauls)
        # By the stops served; then by the next depot, and by what the other trucks feel of the loads.
        self.labels: dict[StopSet, dict[tuple[int, Loads], list[tuple[Label, Loads]]]] = defaultdict(dict)
        for depot in kind.approaches:
            self._keep(first_label(problem, kind, depot), (0,) * len(problem.depots), depot)

    def grow(self, label: Label, loads: Loads, depot: int) -> None:
        served = sum(loads)
        for more, by_target in self._kind.hauls[depot].items():
            if not served & more and self._in_stock(depot, loads[depot] | more):
                drawn = (*loads[:depot], loads[depot] | more, *loads[depot + 1 :])
                for target, hauls in by_target.items():
                    for longer in self._extensions(label, hauls, *self._room(target, served | more)):
                        self._keep(longer, drawn, target)

    def _extensions(
        self, label: Label, hauls: list[Haul], most_cost: float, most_minutes: float
    ) -> Iterator[Label]:
        for haul in hauls[self._aim.hauls]:
            if label.cost + haul.least_cost > most_cost:
                return
            if label.minutes - label.waiting + haul.least_minutes > most_minutes:
                continue
            for depart in self._departures(label, haul):
                longer = extend(self._problem, self._kind, label, haul, depart)
                quick = longer and longer.minutes - longer.waiting <= most_minutes
                if longer and quick and longer.cost_if_begun(longer.begins) <= most_cost:
                    yield longer

    def _departures(self, label: Label, haul: Haul) -> Iterable[float]:
        ready = max(label.clock, self._problem.depots[haul.depot].opens) + haul.loading
        if ready > haul.latest + TOLERANCE:
            return ()
        return dict.fromkeys([max(ready, corner) for corner in haul.corners[self._aim.corners]])

    def _keep(self, label: Label, loads: Loads, target: int) -> None:
        if target == FINISH:
            label = settled(label)
        felt, beats = tuple([loads[depot] for depot in self._minded]), self._aim.beats
        rivals = self.labels[sum(loads)].setdefault((target, felt), [])
        for rival, _ in rivals:
            if beats(rival, label):
                return
        rivals[:] = [*(entry for entry in rivals if not beats(label, entry[0])), (label, loads)]
