"""A world's present state, as a scenario that starts now."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from math import inf

from frozendict import frozendict

from scenarios.faults.errors import Location
from scenarios.model.events import Event, GaugeReading, NewOrder, Restock
from scenarios.model.scenario import Scenario, Span, Station, Truck, TruckStart
from sim.model.trucks import TruckState
from sim.rules.cargo import aboard
from sim.world.actors import Actors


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


def _station(actors: Actors, station: Station) -> Station:
    levels, now = actors.sites.true_levels.get(station.id, {}), actors.world.now
    tanks = {name: replace(level.tank, level=level.level_at(now)) for name, level in levels.items()}
    demand, window = actors.book.left_of_first_order(station.id)
    return replace(station, demand=frozendict(demand), window=window, tanks=frozendict(tanks))


def _truck(scenario: Scenario, truck: Truck, state: TruckState, now: float) -> Truck:
    shift, is_home = state.shift, state.standing_at == truck.home
    shifts = truck.shifts and tuple(span for span in truck.shifts if span.end > now or span == shift.span)
    if is_home and not state.cargo and shift.began is None:
        return replace(truck, shifts=shifts, start=None)
    rule, free_at = truck.type.break_rule, max(now, state.available)
    start = TruckStart(
        node=None if is_home else state.node,
        cargo=frozendict(aboard(state.cargo)),
        compartments=tuple(held and (held.product, held.volume) for held in state.cargo),
        since=shift.began,
        driven_minutes=shift.driven,
        since_break_minutes=shift.unbroken_at(free_at, rule),
        where=Location(scenario.name),
        free_at=free_at if now < free_at < inf else None,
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
