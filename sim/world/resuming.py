"""A world's present state, as a scenario that starts now."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from math import inf

from frozendict import frozendict

from scenarios.faults.errors import Location
from scenarios.model.events import Event, GaugeReading, NewOrder, Restock
from scenarios.model.given_plan import GivenTrip
from scenarios.model.scenario import Scenario, Span, Station, Truck, TruckStart
from scenarios.roads.restrictions import has_turn_rules
from sim.model.orders import Order
from sim.model.trips import Trip, Visit
from sim.model.trucks import TruckState
from sim.rules.cargo import aboard
from sim.world.actors import Actors

_MOST_JUNCTIONS = 20  # of a truck's way so far; a trip on a map has hundreds, and turning back needs few


def scenario_from_now(actors: Actors, states: Mapping[str, TruckState]) -> Scenario:
    """The rest of the period, with no plan, for trucks in these `states`. This instant's events are played.

    Debts between depots are not part of it.
    """
    scenario, now = actors.world.scenario, actors.world.now
    depots = {
        key: replace(scenario.depots[key], stock=None if state.stock is None else frozendict(state.stock))
        for key, state in actors.sites.depots.items()
    }
    actual = scenario.actual and replace(
        scenario.actual,
        tickets=tuple(ticket for ticket in scenario.actual.tickets if ticket.time >= now),
        tanks=tuple(
            tank._replace(rises=tuple(rise for rise in tank.rises if rise[0] > now))
            for tank in scenario.actual.tanks
        ),
        discrepancies=tuple(each for each in scenario.actual.discrepancies if each.time > now),
    )
    return replace(
        scenario,
        day=Span(now, scenario.day.end),
        depots=frozendict(depots),
        stations=frozendict({key: _station(actors, station) for key, station in scenario.stations.items()}),
        trucks=frozendict(
            {key: _truck(scenario, each, states[key], now) for key, each in scenario.trucks.items()}
        ),
        events=tuple(_events_left(actors)),
        plan=(),
        expect=(),
        actual=actual,
    )


def with_plan(rest: Scenario, plan: Iterable[Trip], orders: Mapping[str, Order]) -> Scenario:
    """The `scenario_from_now` with these trips as its written plan. `orders` are the stations' present ones.

    A trip that is overdue leaves as soon as it can.
    """
    now, trips, last = rest.day.start, list[GivenTrip](), dict[str, float]()

    def order_of(visit: Visit) -> str | None:
        key = visit.order or orders[visit.station].event
        return None if visit.top_up else key

    for trip in plan:
        truck, is_first = rest.trucks[trip.truck], trip.truck not in last
        last[trip.truck] = depart = max(trip.depart, last.get(trip.truck, now))
        given = GivenTrip(
            truck=trip.truck,
            depot=trip.depot or truck.home,
            depart=depart,
            stops=tuple(visit.station for visit in trip.visits),
            where=Location(rest.name),
            volumes=tuple(visit.volumes for visit in trip.visits),
            locked=trip.locked,
            orders=tuple(map(order_of, trip.visits)),
            top_ups=tuple(visit.top_up for visit in trip.visits),
            set_off=None if trip.set_off is None else max(now, trip.set_off),
            load_at=None if trip.load_at is None else max(now, trip.load_at),
            reload=bool(is_first and trip.depot and truck.start and truck.start.cargo),
        )
        trips.append(given)
    return replace(rest, plan=tuple(trips))


def _station(actors: Actors, station: Station) -> Station:
    levels, now = actors.sites.true_levels.get(station.id, {}), actors.world.now
    tanks = {name: replace(level.tank, level=level.level_at(now)) for name, level in levels.items()}
    demand, window = actors.book.left_of_first_order(station.id)
    return replace(station, demand=frozendict(demand), window=window, tanks=frozendict(tanks))


def _truck(scenario: Scenario, truck: Truck, state: TruckState, now: float) -> Truck:
    shift, is_home = state.shift, state.standing_at == truck.home
    shifts = truck.shifts and tuple(span for span in truck.shifts if span.end > now or span == shift.span)
    has_bays = state.standing_at and scenario.depots[state.standing_at].bays is not None
    queued_since = state.asked_for_bay if has_bays else None
    if is_home and not state.cargo and shift.began is None and queued_since is None:
        return replace(truck, shifts=shifts, start=None)
    rule, free_at = truck.type.break_rule, max(now, state.available)
    unbroken = shift.unbroken_at(free_at, rule)
    came_by = tuple(edge[0] for edge in state.trail[-_MOST_JUNCTIONS:])
    start = TruckStart(
        node=None if is_home else state.node,
        cargo=frozendict(aboard(state.cargo)),
        compartments=tuple(held and (held.product, held.volume) for held in state.cargo),
        since=shift.began,
        driven_minutes=shift.driven,
        since_break_minutes=unbroken,
        where=Location(scenario.name),
        free_at=free_at if now < free_at < inf else None,
        depot=None if is_home else state.standing_at,
        resting_since=shift.stopped if unbroken and shift.stopped < free_at else None,
        queued_since=queued_since,
        trapped_since=state.trapped_since,
        came_by=came_by,
        may_turn=bool(came_by) and has_turn_rules(scenario.roads) and state.facing is None,
    )
    return replace(truck, shifts=shifts, start=start)


def _events_left(actors: Actors) -> Iterator[Event]:
    world, now = actors.world, actors.world.now
    for event in world.events:
        has_come = max(event.at, event.reported) <= now
        if event.until <= now or (isinstance(event, Restock | GaugeReading) and has_come):
            continue
        if isinstance(event, NewOrder) and event.id in actors.book.placed:
            yield actors.book.left_of(event)
        else:
            yield replace(event, reported=min(event.reported, now)) if world.knows(event) else event
