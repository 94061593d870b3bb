"""Puts the resolved parts together."""

from collections.abc import Sequence
from dataclasses import replace

import networkx as nx
from frozendict import frozendict

from scenarios.faults.errors import in_file_order, unknown
from scenarios.model.actual import NO_RECORDS
from scenarios.model.events import Closure, Event, without_closures, written_id
from scenarios.model.scenario import FeedCount, Penalties, Scenario, Tanker, Units
from scenarios.resolve.context import Context
from scenarios.resolve.events import EventResolver, resolve_events
from scenarios.resolve.expectations import resolve_expectations
from scenarios.resolve.fleet import (
    check_products,
    refuse_huge_drop,
    refuse_huge_orders,
    resolve_trucks,
    truck_homes,
)
from scenarios.resolve.hours import position_of
from scenarios.resolve.network import resolve_network
from scenarios.resolve.plan import resolve_plan
from scenarios.resolve.random_events import resolve_random_events
from scenarios.resolve.sites import resolve_depots, resolve_stations
from scenarios.resolve.truck_starts import with_starts
from scenarios.resolve.warnings import add_warnings
from scenarios.resolve.written_orders import with_served_orders, with_written_volumes
from scenarios.roads.conditional_turns import add_turning_edges
from scenarios.roads.places import PlaceFinder
from scenarios.roads.private_roads import settle_part_time_access


def resolve(context: Context) -> Scenario:
    """Build the `Scenario` from the validated file, or raise `ScenarioError` with all its faults.

    Every step runs even after a fault, so that it can report its own.
    """
    spec = context.spec
    network = resolve_network(context)
    depots = resolve_depots(context, network)
    stations = resolve_stations(context, depots, network)
    past_keys = {row.site for row in context.orders.history}
    past_sites = {key: site for key, site in stations.items() if key in past_keys}
    stations = {key: site for key, site in stations.items() if key not in past_keys}
    trucks = resolve_trucks(context, position_of(spec.depots[0], network) if spec.depots else None)
    trucks = with_starts(context, trucks, depots, network)
    check_products(context)
    refuse_huge_orders(context, trucks)
    refuse_huge_drop(context, trucks)
    plan = resolve_plan(context, depots, stations, network)
    places = (
        PlaceFinder(network.graph, network.shapes, context.findings, context.file.parent) if network else None
    )
    resolver = EventResolver(context, depots, stations, truck_homes(context), network, places)
    scripted = resolve_events(resolver)
    events = with_served_orders(context, plan, [event for event, _ in scripted])
    stations, events = with_written_volumes(context.dispatch, stations, events, plan)
    feeds: tuple[FeedCount, ...] = ()
    if spec.closures:
        from scenarios.resolve.feeds import resolve_feeds  # This needs shapely and pyproj.

        closures, feeds = resolve_feeds(context, network, events)
        events += closures
    _check_reopened(context, events)
    chance = resolve_random_events(resolver)
    expect = resolve_expectations(context)
    _check_records_named(context)
    tables = None
    if spec.actual and context.is_valid("day", "stations", "depots"):
        from scenarios.resolve.record_rows import RecordTables  # This needs shapely.

        tables = RecordTables(context, stations, trucks, depots)
    if context.findings.faults or network is None:
        raise context.findings.error()
    add_warnings(context, network.reach, depots, stations | past_sites, trucks, scripted)
    count, events = len(events), (*events, *(possible.event for possible in chance.events))
    if feeds or any(each.place and each.place.is_area for each in context.happenings):
        from scenarios.roads.stretches import narrow_to_stretches  # This needs shapely.

        events = tuple(narrow_to_stretches(events))
    if not spec.roads.are_saved:
        events = tuple(add_turning_edges(network.graph, events))
        sizes = {truck.type.size for truck in trucks.values()}
        settle_part_time_access(network.graph, set(network.nodes.values()), sizes)
    placed = (replace(each, event=event) for each, event in zip(chance.events, events[count:], strict=True))
    events, chance = events[:count], replace(chance, events=tuple(placed))
    tanker, weights = spec.cooperation.tanker, spec.day.sales_by_hour or ()
    scenario = Scenario(
        name=spec.name or context.file.stem,
        day=context.day,
        roads=nx.freeze(network.graph),
        turn_back_minutes=spec.roads.turn_back_minutes,
        depots=frozendict(depots),
        stations=frozendict(stations),
        trucks=frozendict(trucks),
        penalties=Penalties(**dict(spec.penalties)),
        subsidy=spec.cooperation.subsidy,
        tanker=None if tanker is None else Tanker(tanker.capacity, tanker.cost_per_hour),
        dispatch=context.dispatch,
        plan=plan,
        events=without_closures(events, spec.reopened),
        expect=expect,
        chance=chance,
        warnings=(),
        feeds=feeds,
        sales_by_hour=tuple(24 * weight / sum(weights) for weight in weights),
        open_ended=spec.day.open_ended,
        units=Units(**dict(spec.units)),
        clock=context.clock,
        past_sites=frozendict(past_sites),
        max_water_m=spec.roads.max_water_m,
    )
    if tables:
        from scenarios.resolve.actual import with_records

        scenario = with_records(context, scenario, tables)
    if context.findings.faults:
        raise context.findings.error()
    return replace(scenario, warnings=in_file_order(context.findings.warnings))


def _check_reopened(context: Context, events: Sequence[Event]) -> None:
    closures = dict.fromkeys(written_id(event.id) for event in events if isinstance(event, Closure))
    if not context.findings.faults:  # A closure with a fault is missing.
        for position, name in enumerate(context.spec.reopened):
            if name not in closures:
                context.findings.fault(
                    context.spec.where("reopened", position), unknown("closure", name, closures)
                )


def _check_records_named(context: Context) -> None:
    """Record a fault for what needs records that the scenario does not name."""
    spec = context.spec
    if not context.is_valid("actual"):
        return
    if context.dispatch.needs.plays_records and spec.actual is None:
        context.findings.fault(spec.dispatch.where("policy"), f"dispatch.policy: {NO_RECORDS}")
    if "gauges" not in context.records:
        for station in spec.stations:
            for product, tank in station.tanks.items():
                if tank.level is None:
                    cause = f"stations.{station.id}.tanks.{product}: 'level' is missing"
                    context.findings.fault(tank.where(), cause)
