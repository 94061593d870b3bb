"""Give each loading of a plan its turn at the bays, so that no truck queues.

A loading is brought forward where that keeps its departure. Where trucks still compete, the one with the
least time to spare goes first and the others leave later.
"""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from math import inf
from typing import NamedTuple

from scenarios.model import TOLERANCE
from scenarios.schedule import Start
from sim.model.trips import Plan, Trip
from sim.rules.driver import Driver
from sim.rules.snapshot import Snapshot


class Rush(NamedTuple):
    """At a depot where trucks have to wait for their first load."""

    turns: dict[str, float]  # by truck
    ends: float  # when a bay is free for any other


@dataclass
class _Loading:
    trip: Trip
    minutes: float
    ask: float
    due: float  # the latest start that makes nothing late


@dataclass
class _Shift:
    driver: Driver
    node: str
    clock: float
    done: list[Trip] = field(default_factory=list)
    loadings: list[_Loading] = field(default_factory=list)

    @property
    def ready(self) -> float:
        """When it could start its next loading."""
        loading, roads = self.loadings[0], self.driver.known.roads
        arrival = roads.arrival(self.node, self.driver.depot_of(loading.trip).node, self.clock)
        return self.driver.loading_time(replace(loading.trip, load_at=loading.ask), arrival)

    def go(self, trip: Trip, depart: float, node: str) -> None:
        timing = self.driver.time_trip(
            Start(node, depart), trip.visits, [each.trip for each in self.loadings]
        )
        self.node, self.clock = timing.node, timing.end
        self.done.append(trip)


def timetabled(snapshot: Snapshot, plan: Plan, *, quick_first: bool = False) -> tuple[Plan, dict[str, Rush]]:
    """The plan with a turn at the bays for each loading, and the depots at which first loads have to wait.

    With `quick_first`, of the loadings that have no time to spare the shortest goes first.
    """
    free = _first_free(snapshot)
    if not any(trip.depot in free for trip in plan):
        return plan, {}
    by_truck: dict[str, list[Trip]] = defaultdict(list)
    for trip in plan:
        by_truck[trip.truck].append(trip)
    shifts = [_shift(snapshot, trips) for trips in by_truck.values()]
    for depot, bays in free.items():
        _bring_forward([each for s in shifts for each in s.loadings if each.trip.depot == depot], len(bays))
    rushes = _deal_out(snapshot, shifts, free, quick_first)
    return tuple(trip for shift in shifts for trip in shift.done), rushes


def _first_free(snapshot: Snapshot) -> dict[str, list[float]]:
    """When each bay is free of the loading under way, for the depots that have few enough to matter."""
    free = {}
    for key, depot in snapshot.scenario.depots.items():
        if depot.bays is not None and depot.bays < len(snapshot.trucks):
            busy = [s.available for s in snapshot.trucks.values() if s.is_loading and s.standing_at == key]
            free[key] = busy + [snapshot.now] * (depot.bays - len(busy))
    return free


def _shift(snapshot: Snapshot, trips: list[Trip]) -> _Shift:
    truck = snapshot.scenario.trucks[trips[0].truck]
    state, driver = snapshot.trucks[truck.id], Driver.in_snapshot(snapshot, truck)
    shift = _Shift(driver, state.node, snapshot.free_from(truck.id))
    back_by = snapshot.scenario.day.end
    for index, trip in reversed([(index, trip) for index, trip in enumerate(trips) if trip.depot]):
        timing = driver.time_trip(
            Start(driver.depot_of(trip).node, trip.depart), trip.visits, trips[index + 1 :]
        )
        slack = min((max(0.0, visit.stop.closes - visit.start) for visit in timing.visits), default=inf)
        spare = min(slack, min(back_by, timing.depot.hours.end if timing.depot else inf) - timing.end)
        minutes = driver.loading_minutes(trip)
        back_by = trip.depart - minutes + max(0.0, spare)
        shift.loadings.insert(0, _Loading(trip, minutes, trip.depart - minutes, back_by))
    if trips[0].depot is None:
        shift.go(trips[0], max(shift.clock, trips[0].depart), state.node)
    return shift


def _bring_forward(loadings: list[_Loading], bays: int) -> None:
    """From the day's end back, each takes the latest free turn that keeps its departure."""
    taken_from = [inf] * bays
    for loading in sorted(loadings, key=lambda each: (each.trip.depart, each.due), reverse=True):
        bay = taken_from.index(max(taken_from))
        loading.ask = taken_from[bay] = min(loading.ask, taken_from[bay] - loading.minutes)


def _deal_out(
    snapshot: Snapshot, shifts: list[_Shift], free: dict[str, list[float]], quick_first: bool
) -> dict[str, Rush]:
    first_turns: dict[str, dict[str, float]] = defaultdict(dict)
    rush_ends: dict[str, float] = {}
    ready = {index: shift.ready for index, shift in enumerate(shifts) if shift.loadings}

    def turn(index: int) -> tuple[float, float, int]:
        loading = shifts[index].loadings[0]
        depot = loading.trip.depot or ""
        start = max(ready[index], min(free[depot])) if depot in free else ready[index]
        start = snapshot.known.downtime.free_from("depot", depot, start)
        return start, max(start, loading.due) + loading.minutes if quick_first else loading.due, index

    while ready:
        start, _, index = min(map(turn, ready))
        shift = shifts[index]
        loading, is_first = shift.loadings.pop(0), not any(trip.depot for trip in shift.done)
        trip, depot = loading.trip, shift.driver.depot_of(loading.trip)
        loaded = start + loading.minutes
        if depot.id in free and start < inf:
            bays = free[depot.id]
            bays[bays.index(min(bays))] = loaded
            if is_first:
                first_turns[depot.id][trip.truck] = start
            if is_first and loaded > trip.depart + TOLERANCE and start > ready[index] + TOLERANCE:
                rush_ends[depot.id] = min(bays)
            if abs(loaded - trip.depart) > TOLERANCE:
                trip = replace(trip, depart=max(trip.depart, loaded), load_at=start, set_off=None)
        shift.go(trip, max(trip.depart, loaded), depot.node)
        del ready[index]
        if shift.loadings:
            ready[index] = shift.ready
    return {depot: Rush(first_turns[depot], ends) for depot, ends in rush_ends.items()}
