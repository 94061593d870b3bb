"""Depots and their alliances, and stations, their owners, and whether a truck can get to them."""

from collections.abc import Mapping
from dataclasses import replace

from frozendict import frozendict

from scenarios.model.calendar import closed_between
from scenarios.model.scenario import Depot, Span, Station, Tank
from scenarios.model.size import DEFAULT_SIZE, Size, lightest, smallest
from scenarios.resolve.context import Context
from scenarios.resolve.fleet import truck_sizes
from scenarios.resolve.hours import opening_hours, outside_loading_hours
from scenarios.resolve.network import Network
from scenarios.roads.obstacles import UNREACHABLE, obstacle_text
from scenarios.roads.reach import Reach
from scenarios.schema.sites import TankSpec


def resolve_depots(context: Context, network: Network | None) -> dict[str, Depot]:
    """Return the depots by id. Faults go to `context.findings`.

    `network` is None if the roads have a fault.
    """
    specs = context.spec.depots
    if not specs and context.is_valid("depots"):
        context.findings.fault(context.spec.where("depots"), "depots: needs at least one depot")
    context.refuse_repeats("depot", [(spec.id, spec.where("id")) for spec in specs])
    alliances = _alliances(context, list(dict.fromkeys(spec.id for spec in specs)))
    hours = {spec.id: opening_hours(context, spec, network) for spec in specs}
    return {
        spec.id: Depot(
            id=spec.id,
            name=spec.name or "",
            node=network.nodes.get(spec.label, "") if network else "",
            hours=Span(hours[spec.id][0].start, hours[spec.id][-1].end),
            closed=closed_between(hours[spec.id], context.day),
            outside_loading_hours=outside_loading_hours(context, spec, network),
            stock=None if spec.stock is None else frozendict(spec.stock),
            load_minutes=spec.load_minutes,
            bays=spec.bays,
            fixed_cost=spec.fixed_cost,
            backup_power=spec.backup_power,
            point=spec.point if spec.has_point else None,
            alliance=alliances[spec.id],
        )
        for spec in specs
    }


def _alliances(context: Context, depots: list[str]) -> dict[str, tuple[str, ...]]:
    cooperation = context.spec.cooperation
    groups = cooperation.alliances
    if isinstance(groups, str):
        groups = [depots] if groups == "all" else []
    allies: dict[str, tuple[str, ...]] = {}
    for number, group in enumerate(groups):
        members = tuple(depot for depot in depots if depot in group)
        for position, depot in enumerate(group):
            where = cooperation.where("alliances", number, position)
            if depot in allies:
                context.findings.fault(
                    where, f"depot {depot} is listed twice; it can be in only one alliance"
                )
            elif context.exists("depot", depot, depots, where):
                allies[depot] = members
    return {depot: allies.get(depot, (depot,)) for depot in depots}


def resolve_stations(
    context: Context, depots: Mapping[str, Depot], network: Network | None
) -> dict[str, Station]:
    """Return the stations by id. One with no `depot` is given to the depot that reaches it soonest.

    Faults, and warnings about unreachable sites, go to `context.findings`. `network` is None if the roads
    have a fault.
    """
    specs = context.spec.stations
    context.refuse_repeats("station", [(spec.id, spec.where("id")) for spec in specs])
    for spec in specs:
        if spec.depot is not None:
            context.exists("depot", spec.depot, depots, spec.where("depot"))
        for position, name in enumerate(spec.truck_types or ()):
            context.exists("truck type", name, context.spec.truck_types, spec.where("truck_types", position))
        for product, tank in spec.tanks.items():
            if (volume := spec.demand.get(product, 0.0)) > tank.capacity:
                cause = f"{spec.label} orders {volume:g} of {product}, for a tank of {tank.capacity:g}"
                context.findings.warn(spec.where("demand"), cause)
    stations = {
        spec.id: Station(
            id=spec.id,
            name=spec.name or "",
            node=network.nodes.get(spec.label, "") if network else "",
            depot=spec.depot or "",
            window=context.window(spec),
            demand=frozendict({product: volume for product, volume in spec.demand.items() if volume > 0}),
            service_minutes=spec.service_minutes,
            priority=spec.priority,
            tanks=frozendict({product: _tank(tank) for product, tank in spec.tanks.items()}),
            closed=closed_between(opening_hours(context, spec, network), context.day),
            truck_types=None if spec.truck_types is None else tuple(spec.truck_types),
            critical=spec.critical,
            is_new=spec.id in context.orders.new_sites,
            backup_power=spec.backup_power,
            point=spec.point if spec.has_point else None,
        )
        for spec in specs
    }
    dispatch, has_tanks = context.dispatch, any(station.tanks for station in stations.values())
    is_supplied = any(map(dispatch.replenishes, stations.values())) or context.has_orders
    is_supplied |= "deliveries" in context.records
    is_supplied |= any(any(trip.volumes) for trip in context.spec.plan)
    if dispatch.replenish and not has_tanks and context.is_valid("stations"):
        cause = "dispatch.replenish: no station has tanks, so there is nothing to replenish"
        context.findings.fault(context.spec.dispatch.where("replenish"), cause)
    elif not (is_supplied or dispatch.replenish or (has_tanks and dispatch.needs.writes_orders)):
        context.findings.warn(context.spec.where("stations"), "no station orders any fuel")
    if network and depots and all(depot.node for depot in depots.values()):
        reach = network.reach
        stations |= _with_nearest_owner(
            stations, list(depots.values()), reach.for_size(smallest(truck_sizes(context).values()))
        )
        _warn_of_cut_off_sites(context, stations, depots, reach, network.island_sites)
    return stations


def _tank(spec: TankSpec) -> Tank:
    """A level that is left out is estimated later, from the gauges."""
    return Tank(spec.capacity, spec.level or 0.0, spec.sales_per_hour, spec.generator)


def _with_nearest_owner(
    stations: Mapping[str, Station], depots: list[Depot], reach: Reach
) -> dict[str, Station]:
    """Those with no owner. A tie, or a station that no depot reaches, goes to the first depot."""
    ownerless = [station for station in stations.values() if station.node and not station.depot]
    if not ownerless:
        return {}
    minutes = reach.minutes([depot.node for depot in depots], [station.node for station in ownerless])
    return {
        station.id: replace(station, depot=depots[nearest].id)
        for station, nearest in zip(ownerless, minutes.argmin(axis=0), strict=True)
    }


def _cut_off(
    station: Station, depots: Mapping[str, Depot], sizes: Mapping[tuple[str, str], Size], reach: Reach
) -> str:
    """Why no truck can drive to the station and back; empty if one can."""
    allies = depots[station.depot].alliance
    allowed = {
        size
        for (depot, kind), size in sizes.items()
        if depot in allies and kind in (station.truck_types or [kind])
    } or {DEFAULT_SIZE}
    if any(
        reach.for_size(size).both_ways(depots[ally].node, station.node) for ally in allies for size in allowed
    ):
        return ""
    causes = (obstacle_text(reach, lightest(allowed), depots[ally].node, station.node) for ally in allies)
    return UNREACHABLE + next(filter(None, causes), "no allied depot can reach it and return")


def _warn_of_cut_off_sites(
    context: Context,
    stations: Mapping[str, Station],
    depots: Mapping[str, Depot],
    reach: Reach,
    island_sites: frozenset[str],
) -> None:
    sizes = truck_sizes(context)
    cut_off = {
        f"station {station.id}": cause
        for station in stations.values()
        if station.node and station.depot in depots and (cause := _cut_off(station, depots, sizes, reach))
    }
    for site in context.sites:
        causes = []
        if site.label in island_sites:
            causes.append("is on an island of roads, cut off from the main network")
        if site.label in cut_off:
            causes.append(cut_off[site.label])
        if causes:
            context.findings.warn(site.where(), f"{site.label} {', and '.join(causes)}")
