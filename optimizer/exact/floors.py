"""Lower bounds on what the rest of a plan adds, from timing each trip as if it were alone."""

from collections.abc import Collection, Sequence
from math import inf
from typing import Literal

from optimizer.exact.fleet import FINISH, Kind
from optimizer.exact.stops import StopSet, subsets

Objective = Literal["cost", "minutes"]

# The least still to add, by where the truck loads next and by the stops that it has served.
ToGo = dict[int, list[float]]


class Floors:
    """For one objective, over the plans that serve one of the sets in `goals`."""

    def __init__(
        self, kinds: Sequence[Kind], every: StopSet, goals: Collection[StopSet], objective: Objective
    ) -> None:
        self._every, self._objective = every, objective
        self._hauls = {kind: self._least_hauls(kind) for kind in kinds}
        self._routes = {kind: self._least_routes(kind) for kind in kinds}
        done = [0.0 if served in goals else inf for served in range(every + 1)]
        self.whole_plan = self._add_trucks(done, kinds, None)[0]
        self.to_go = {kind: self._add_trips(self._add_trucks(done, kinds, kind), kind) for kind in kinds}

    def _least_hauls(self, kind: Kind) -> dict[int, list[tuple[StopSet, int, float]]]:
        cost = self._objective == "cost"
        return {
            depot: [
                (served, target, min(haul.least_cost if cost else haul.least_minutes for haul in rivals))
                for served, by_target in hauls.items()
                for target, rivals in by_target.items()
            ]
            for depot, hauls in kind.hauls.items()
        }

    def _least_routes(self, kind: Kind) -> list[float]:
        """By the set of stops that the route serves."""
        to_go = self._add_trips([inf] * self._every + [0.0], kind)
        starts = [
            (to_go[depot], cost if self._objective == "cost" else minutes)
            for depot, (minutes, cost) in kind.approaches.items()
        ]
        return [
            min(approach + rest[self._every & ~served] for rest, approach in starts)
            for served in range(self._every + 1)
        ]

    def _add_trips(self, finished: list[float], kind: Kind) -> ToGo:
        to_go = {FINISH: finished} | {depot: [inf] * len(finished) for depot in kind.hauls}
        for served in reversed(range(len(finished))):
            for depot, hauls in self._hauls[kind].items():
                onward = [least + to_go[to][served | more] for more, to, least in hauls if not served & more]
                to_go[depot][served] = min(onward, default=inf)
        return to_go

    def _add_trucks(self, rest: list[float], kinds: Sequence[Kind], busy: Kind | None) -> list[float]:
        """The least that the fleet adds, less one truck of the `busy` kind."""
        for kind in kinds:
            routes = self._routes[kind]
            for _ in range(min(len(kind.trucks) - (kind is busy), self._every.bit_count())):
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
