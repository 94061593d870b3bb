"""Move a plan's departures to where the known changes of the roads make its trips cheapest.

The search has one matrix, so it cannot see that a trip gains by waiting at the depot for a road to reopen,
or by passing before one shuts. Each truck's trips are forecast alone at the few times that can matter,
and in a few other orders.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise, takewhile
from math import inf

from optimizer.pareto import choose
from scenarios.model import TOLERANCE
from scenarios.schedule import Start
from sim.model.trips import Plan, Trip
from sim.model.trucks import TruckState
from sim.planning.premises import MARGIN
from sim.roads.detours import find_route
from sim.roads.travel_times import TravelTimes
from sim.rules.driver import Driver
from sim.rules.snapshot import Snapshot
from sim.world.forecast import forecast

_MOST_FORECASTS = 60  # nothing further is tried after so many, which bounds the work on a large day


def retimed(snapshot: Snapshot, plan: Plan) -> Plan:
    """The plan with each truck's departures, and order of trips, that its forecast ranks best."""
    timer = _Timer(snapshot)
    trucks = dict.fromkeys(trip.truck for trip in plan)
    days = [timer.timed([trip for trip in plan if trip.truck == truck]) for truck in trucks]
    return tuple(trip for trips in days for trip in timer.reordered(trips))


class _Timer:
    """Each method takes the trips of one truck."""

    def __init__(self, snapshot: Snapshot) -> None:
        self._snapshot, self._forecasts = snapshot, 0

    def timed(self, trips: list[Trip], *, afresh: bool = False) -> list[Trip]:
        """With `afresh`, their departures so far count for nothing."""
        snapshot, truck = self._snapshot, trips[0].truck
        state, driver = snapshot.trucks[truck], Driver.in_snapshot(snapshot, snapshot.scenario.trucks[truck])
        node, clock = state.node, snapshot.free_from(truck)
        trips, moved = [_leaving(trip, snapshot.now) if afresh else trip for trip in trips], afresh
        for index, trip in enumerate(trips):
            later = trips[index + 1 :]
            if trip.depot:
                depot = driver.depot_of(trip).node
                arrival = snapshot.known.roads.arrival(node, depot, clock)
                loads = driver.loading_time(replace(trip, load_at=arrival), arrival)
                node, clock = depot, loads + driver.loading_minutes(trip)
            if clock == inf:
                break
            if moved and clock > trip.depart + TOLERANCE:
                trips[index] = trip = _leaving(trip, clock)
            legs = _legs(driver, trip, node, clock, later)
            can_wait = (trip.depot or state.standing_at) and self._forecasts < _MOST_FORECASTS
            if can_wait and (afresh or _is_touched(driver, legs)):
                times = _times_that_matter(driver, trip, legs, clock)
                choices = [[*trips[:index], _leaving(trip, time), *later] for time in times]
                if (best := self._best([trips, *choices])[index]) is not trip:
                    trips[index], trip, moved = best, best, True
            timing = driver.time_trip(Start(node, max(clock, trip.depart)), trip.visits, later)
            node, clock = timing.node, timing.end
        return trips

    def reordered(self, trips: list[Trip]) -> list[Trip]:
        others = takewhile(lambda _: self._forecasts < _MOST_FORECASTS, self._other_orders(trips))
        return self._best([trips, *(self.timed(other, afresh=True) for other in others)])

    def _other_orders(self, trips: list[Trip]) -> Iterator[list[Trip]]:
        """With a trip that a change touches driven the other way round, or made first or last."""
        snapshot, truck = self._snapshot, trips[0].truck
        driver = Driver.in_snapshot(snapshot, snapshot.scenario.trucks[truck])
        first = int(trips[0].depot is None)  # the cargo aboard goes before any other
        for index, trip in enumerate(trips):
            before, later = trips[:index], trips[index + 1 :]
            node = driver.depot_of(trip).node if trip.depot else snapshot.trucks[truck].node
            if not _is_touched(driver, _legs(driver, trip, node, snapshot.now, later)):
                continue
            if len(trip.visits) > 1:
                yield [*before, replace(trip, visits=trip.visits[::-1]), *later]
            if index > first:
                yield [*before[:first], trip, *before[first:], *later]
            if trip.depot and later:
                yield [*before, *later, trip]

    def _best(self, choices: Sequence[list[Trip]]) -> list[Trip]:
        """With every other truck at home. The first wins a tie."""
        if len(choices) == 1:
            return choices[0]
        self._forecasts += len(choices)
        snapshot, scenario, truck = self._snapshot, self._snapshot.scenario, choices[0][0].truck
        idle = {
            key: TruckState(scenario.depots[other.home].node, snapshot.now, other.home)
            for key, other in scenario.trucks.items()
        }
        alone = replace(snapshot, trucks=idle | {truck: snapshot.trucks[truck]})
        forecasts = [forecast(alone, tuple(trips)) for trips in choices]
        fewest = min(forecast.stranded for forecast in forecasts)
        safe = [index for index, forecast in enumerate(forecasts) if forecast.stranded == fewest]
        return choices[safe[choose([forecasts[index].score for index in safe], scenario.dispatch.prefer)]]


def _leaving(trip: Trip, time: float) -> Trip:
    return replace(trip, depart=time, set_off=None, load_at=None)


def _legs(
    driver: Driver, trip: Trip, node: str, clock: float, later: Sequence[Trip]
) -> list[tuple[str, str]]:
    nodes = [node, *(driver.scenario.stations[visit.station].node for visit in trip.visits)]
    end = driver.end_depot(nodes[-1], max(clock, trip.depart), later)
    return list(pairwise([*nodes, end.node if end else nodes[-1]]))


def _is_touched(driver: Driver, legs: Sequence[tuple[str, str]]) -> bool:
    roads = driver.known.roads
    return any(roads.best_case.minutes(*leg) < roads.worst_case.minutes(*leg) for leg in legs)


def _times_that_matter(
    driver: Driver, trip: Trip, legs: Sequence[tuple[str, str]], earliest: float
) -> list[float]:
    roads = driver.known.roads
    times = {
        time for travel in (roads.best_case, roads.worst_case) for time in _marks(driver, trip, legs, travel)
    }
    possible = {max(time, earliest) for time in (earliest, *times) if time < driver.scenario.day.end}
    return sorted(time for time in possible if abs(time - trip.depart) > TOLERANCE)


def _marks(
    driver: Driver, trip: Trip, legs: Sequence[tuple[str, str]], travel: TravelTimes
) -> Iterator[float]:
    """The departures that just meet an end of a window or of an event, if earlier legs go as in `travel`."""
    offset = 0.0
    for leg, visit in zip(legs, [*trip.visits, None], strict=True):
        if _is_touched(driver, [leg]):
            yield from _clear_starts(driver, leg, offset)
        offset += travel.minutes(*leg)
        if visit is None or offset == inf:
            return
        stop = driver.stop(visit)
        yield from (stop.ready - offset, stop.closes - offset)
        offset += driver.unloading_minutes(visit)


def _clear_starts(driver: Driver, leg: tuple[str, str], offset: float) -> Iterator[float]:
    """For each event on a leg's best way: the last departure ahead of it, and the first behind it."""
    roads, last, first = driver.known.roads, dict[str, float](), dict[str, float]()
    for edge in find_route(roads.best_case, *leg).edges:
        for event in roads.worst_case.events_by_edge.get(edge, ()):
            last[event.id] = event.at - MARGIN - offset
            first.setdefault(event.id, event.until - offset)
        offset += roads.best_case.minutes_on(edge)
    yield from (*last.values(), *first.values())
