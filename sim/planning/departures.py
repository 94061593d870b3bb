"""Move a plan's departures to where the known changes of the roads make its trips cheapest.

The search has one matrix, so it cannot see that a trip gains by waiting at the depot for a road to reopen,
or by passing before one shuts. Each truck's trips are rehearsed alone at the few times that can matter.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import inf

from optimizer.pareto import choose
from sim.dispatch.driver import Driver
from sim.dispatch.orders import slot
from sim.dispatch.snapshot import Snapshot, TruckState
from sim.dispatch.trips import SLACK, Plan, Trip
from sim.planning.premises import MARGIN
from sim.roads.detours import find_route
from sim.roads.travel import Travel
from sim.world.forecast import forecast

_REHEARSALS = 60  # no further trip of a plan is tried after so many, which bounds the work on a large day


def retimed(snapshot: Snapshot, plan: Plan) -> Plan:
    done: list[Trip] = []
    rehearsals = 0
    for truck in dict.fromkeys(trip.truck for trip in plan):
        state, driver = snapshot.trucks[truck], Driver.in_snapshot(snapshot, snapshot.scenario.trucks[truck])
        trips, moved = [trip for trip in plan if trip.truck == truck], False
        node, clock = state.node, snapshot.known.stoppages.free_from("truck", truck, state.available)
        for index, trip in enumerate(trips):
            later = trips[index + 1 :]
            if trip.depot:
                depot = driver.depot_of(trip).node
                arrival = snapshot.known.roads.arrival(node, depot, clock)
                loads = driver.loading_time(replace(trip, load_at=arrival), arrival)
                node, clock = depot, loads + driver.loading_minutes(trip)
            if clock == inf:
                break
            if moved and clock > trip.depart + SLACK:
                trips[index] = trip = _leaving(trip, clock)
            if (trip.depot or state.standing_at) and rehearsals < _REHEARSALS:
                times = _times_that_matter(driver, trip, node, clock, later)
                choices = [[*trips[:index], _leaving(trip, time), *later] for time in times]
                if choices and (best := _best(snapshot, [trips, *choices])[index]) is not trip:
                    trips[index], trip, moved = best, best, True
                rehearsals += len(choices)
            walk = driver.walk(node, max(clock, trip.depart), trip.visits, later)
            node, clock = walk.node, walk.clock
        done += trips
    return tuple(done)


def _leaving(trip: Trip, time: float) -> Trip:
    return replace(trip, depart=time, set_off=None, load_at=None)


def _times_that_matter(
    driver: Driver, trip: Trip, node: str, earliest: float, later: Sequence[Trip]
) -> list[float]:
    """None for a trip whose legs no change touches."""
    roads, stations = driver.known.roads, driver.scenario.stations
    nodes = [node, *(stations[visit.station].node for visit in trip.visits)]
    end = driver.haven(nodes[-1], max(earliest, trip.depart), later)
    legs = list(zip(nodes, [*nodes[1:], end.node if end else nodes[-1]], strict=True))
    if all(roads.best.minutes(*leg) == roads.worst.minutes(*leg) for leg in legs):
        return []
    times = {time for travel in (roads.best, roads.worst) for time in _marks(driver, trip, legs, travel)}
    possible = {max(time, earliest) for time in (earliest, *times) if time < driver.scenario.day.end}
    return sorted(time for time in possible if abs(time - trip.depart) > SLACK)


def _marks(driver: Driver, trip: Trip, legs: Sequence[tuple[str, str]], travel: Travel) -> Iterator[float]:
    """The departures that just meet an end of a window or of an event, if earlier legs go as in `travel`."""
    roads, offset = driver.known.roads, 0.0
    for leg, visit in zip(legs, [*trip.visits, None], strict=True):
        if roads.best.minutes(*leg) < roads.worst.minutes(*leg):
            yield from _clear_starts(driver, leg, offset)
        offset += travel.minutes(*leg)
        if visit is None or offset == inf:
            return
        order = driver.orders[visit.station]
        room, closes = slot(order, driver.gauges, visit)
        yield from (max(order.window.start, room) - offset, closes - offset)
        offset += driver.unloading_minutes(visit)


def _clear_starts(driver: Driver, leg: tuple[str, str], offset: float) -> Iterator[float]:
    """For each event on a leg's best way: the last departure ahead of it, and the first behind it."""
    roads, last, first = driver.known.roads, dict[str, float](), dict[str, float]()
    for edge in find_route(roads.best, *leg).edges:
        for event in roads.worst.held.get(edge, ()):
            last[event.id] = event.at - MARGIN - offset
            first.setdefault(event.id, event.until - offset)
        offset += roads.best.minutes_on(edge)
    yield from (*last.values(), *first.values())


def _best(snapshot: Snapshot, choices: Sequence[list[Trip]]) -> list[Trip]:
    """Of one truck's timetables, with every other truck at home. The first wins a tie."""
    scenario, truck = snapshot.scenario, choices[0][0].truck
    idle = {
        key: TruckState(scenario.depots[other.home].node, snapshot.now, other.home)
        for key, other in scenario.trucks.items()
    }
    alone = replace(snapshot, trucks=idle | {truck: snapshot.trucks[truck]})
    outlooks = [forecast(alone, tuple(trips)) for trips in choices]
    fewest = min(outlook.stranded for outlook in outlooks)
    safe = [index for index, outlook in enumerate(outlooks) if outlook.stranded == fewest]
    return choices[safe[choose([outlooks[index].score for index in safe], scenario.dispatch.prefer)]]
