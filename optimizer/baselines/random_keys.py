"""The random-key decoder: rows of keys, and the plans that they stand for.

A row has a number from 0 to 1 for each stop, whose rising order is the order of the stops. Two more control
the decoder: how it weighs time against cost, and how much the cost of tanker runs counts.
"""

from collections.abc import Sequence
from dataclasses import replace
from math import inf

import numpy as np

from optimizer import tuning
from optimizer.baselines.decoder.giant_tour import decode_giant_tours, new_split
from optimizer.decode import decode_plan, score_from
from optimizer.encode import encode_problem
from optimizer.kernel.layout import Records
from optimizer.kernel.layout.state import TOTALS, new_solution
from optimizer.particle import Weights, Workspace
from optimizer.plan import Plan, Score, Trip
from optimizer.problem import Depot, Floats, Problem, Vehicle, loosest_limits

CONTROL_KEYS = 2
TIME_KEY, TRANSFER_KEY = -2, -1


class Decoder:
    """Turns rows of `width` random keys into plans for one problem. Use each from one thread only."""

    def __init__(self, problem: Problem) -> None:
        virtual_trucks = [_virtual_trucks(problem, depot) for depot in range(len(problem.depots))]
        firsts = np.cumsum([len(problem.vehicles), *map(len, virtual_trucks)], dtype=np.int64)
        vehicles = *problem.vehicles, *(vehicle for some in virtual_trucks for vehicle in some)
        self.model = encode_problem(replace(problem, vehicles=vehicles))
        self.stops = len(problem.stops)
        self.width = self.stops + CONTROL_KEYS
        self._workspace, self._split = Workspace(self.model), new_split(firsts, self.stops)
        self._last = new_solution(self.model)
        self._settings = self._settings_for(Weights(1.0, 0.0))
        if not problem.cost_only:
            _, cost, minutes, *_ = self.scores(np.zeros((1, self.width)))[0]
            cost_of_a_minute = cost / minutes if min(cost, minutes) > 0 else 1.0
            weightings = [Weights(1 - share, share * cost_of_a_minute) for share in tuning.TIME_SHARES]
            self._settings = np.concatenate([self._settings_for(weights) for weights in weightings])

    def scores(self, keys: Floats) -> list[Score]:
        """Return the score of each row of `keys`."""
        orders = np.ascontiguousarray(keys[:, : self.stops].argsort(axis=1, kind="stable"), np.int64)
        levels = len(self._settings)
        settings = self._settings[np.minimum(keys[:, TIME_KEY] * levels, levels - 1).astype(np.int64)]
        settings["transfer_weight"] = settings["cost_weight"] * keys[:, TRANSFER_KEY]
        totals, workspace = np.zeros(len(keys), TOTALS), self._workspace
        decode_giant_tours(
            self.model, workspace.state, workspace.work, self._split, orders, settings, totals, self._last
        )
        if workspace.widen_if_cramped():
            return self.scores(keys)
        return [score_from(self.model, row) for row in totals]

    def plan(self, keys: Floats) -> Plan:
        """Return the plan that one row of keys stands for."""
        self.scores(keys[None])
        return decode_plan(self.model, self._last)

    def keys_for(self, trips: Sequence[Trip]) -> Floats:
        """Return a row of keys that puts the stops in the order of these trips, and any others last."""
        visited = [stop for trip in trips for stop in trip.stops]
        order = list(dict.fromkeys([*visited, *range(self.stops)]))
        keys = np.zeros(self.width)
        keys[order] = (np.arange(self.stops) + 0.5) / max(1, self.stops)
        return keys

    def _settings_for(self, weights: Weights) -> Records:
        self._workspace.configure(weights, np.random.default_rng(0))  # the decoder draws nothing
        return self._workspace.work.settings.copy()


def _virtual_trucks(problem: Problem, depot: int) -> list[Vehicle]:
    """An idle truck at the depot for each type in its alliance, with the loosest limits that any has."""
    site = problem.depots[depot]
    allied = [truck for truck in problem.vehicles if problem.depots[truck.home].alliance == site.alliance]
    if not allied:
        return []
    limits = loosest_limits(allied)
    idle = (
        replace(
            truck,
            home=depot,
            start=site.place,
            standing_at=depot,
            end=site.place,
            end_closes=site.closes,
            cargo=None,
            limits=(),
            breakdowns=(),
            unbroken=0.0,
            stopped=-inf,
            later_shift_cost=0.0,
            fixed_cost=truck.fixed_cost if truck.single_trip else 0.0,  # else shared among unknown trips
            **limits,
        )
        for truck in allied
    )
    return list(dict.fromkeys(idle))


def load_decoder() -> None:
    """Compile the decoder or read it from the cache, so that no timed search has to."""
    zeros = np.zeros((1, 1))
    Decoder(Problem(zeros, zeros, (), (Depot(0),), ()))
