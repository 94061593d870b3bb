"""What a plan is to serve: open orders, announced ones, and tanks to replenish."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import ceil, inf
from typing import NamedTuple

from optimizer import tuning
from optimizer.problem import MARGIN, Parts
from scenarios.model.events import NewOrder
from scenarios.model.scenario import TOLERANCE, Span, TruckType
from sim.model.orders import NO_ORDER, Order, order_of
from sim.model.trips import Visit, visits_by_station
from sim.model.volumes import capped, limited_stocks, subtract, total
from sim.planning.outlook import Outlook
from sim.planning.tank_outlook import replenishes
from sim.rules.cargo import aboard, can_carry
from sim.rules.snapshot import Snapshot
from sim.rules.splitting import cut_order


class Demand(NamedTuple):
    """One stop of the optimiser. `visit` has its station and the volumes that are ordered, if any."""

    visit: Visit
    window: Span
    cutoff: float  # after which it cannot start, however late
    placed: float = -inf  # when an announced order comes


def demands(snapshot: Snapshot, outlook: Outlook, *, cut_first: bool) -> list[Demand]:
    """All that can still be served, with the open orders first.

    With `cut_first`, for a search that chooses no volumes, an order that no truck can carry comes in pieces.
    """
    scenario, now, horizon = snapshot.scenario, snapshot.now, snapshot.horizon
    allowed = (_as_allowed(demand, outlook) for demand in _orders(snapshot))
    found = [demand for demand in allowed if demand.visit.volumes]
    if cut_first:
        found = [
            demand._replace(visit=replace(demand.visit, volumes=volumes))
            for demand in found
            for volumes in cut_order(snapshot, demand.visit)
        ]
    if outlook.tanks:
        # An order that is open throughout can carry its station's top-ups too.
        covered = {
            demand.visit.station
            for demand in found
            if max(demand.window.start, demand.placed) <= now
            and min(demand.window.end, demand.cutoff) >= horizon
        }
        found += [
            Demand(Visit(station, {}, top_up=True), Span(now, inf), horizon)
            for station in outlook.tanks
            if station not in covered and replenishes(scenario, scenario.stations[station])
        ]
    free_from = snapshot.known.downtime.free_from
    return [demand for demand in found if free_from("station", demand.visit.station, now) < inf]


def division(
    snapshot: Snapshot, outlook: Outlook, visit: Visit, types: Sequence[TruckType], planned: int
) -> tuple[Parts, int]:
    """How the order of `visit` may be divided among trucks of these types, and into how many visits at most.

    The current plan has `planned` visits for it.
    """
    dispatch, volumes = snapshot.scenario.dispatch, visit.volumes
    any_parts = dispatch.allows_parts(station := snapshot.scenario.stations[visit.station])
    if visit.order is None and snapshot.orders.get(visit.station, NO_ORDER).merged:
        # A truck that has loaded for the order as it was does not come back for the rest.
        loaded = (other for trip in snapshot.plan if trip.depot is None for other in trip.visits)
        any_parts |= any(other.station == visit.station and other.order is None for other in loaded)
    if not any_parts and planned < 2 and all(can_carry(kind, volumes) for kind in types):
        return Parts.WHOLE, 1
    loads = list(filter(None, (kind.full_load([*volumes, *station.tanks]) for kind in types))) or [inf]
    parts = Parts.ANY if any_parts else Parts.FEWEST
    tanks = outlook.tanks.get(visit.station, {}) if parts is Parts.ANY else {}
    if replenishes(snapshot.scenario, station):
        needs = {name: max(volumes.get(name, 0.0), tank.need) for name, tank in tanks.items()}
        volumes = {**volumes, **needs}
    by_tank = max(
        (ceil(volumes.get(name, 0.0) / tank.largest_drop) for name, tank in tanks.items()), default=0
    )
    by_small = sum(ceil(volume / min(loads) - TOLERANCE) for volume in volumes.values())
    by_large = ceil(sum(volumes.values()) / max(loads) - TOLERANCE)
    spare = tuning.SPARE_VISITS if parts is Parts.ANY or by_large > 1 else 0
    count = max(planned, by_tank + spare, by_large + spare, min(by_small, tuning.MOST_SMALL_LOADS), 2)
    if parts is Parts.FEWEST:
        count += len(snapshot.restocks)
    return parts, min(count, tuning.MOST_VISITS)


def _as_allowed(demand: Demand, outlook: Outlook) -> Demand:
    """Without the part of its order that must wait, since that stock is set aside for others."""
    visit = demand.visit
    if (allowed := outlook.allowed.get((visit.station, visit.order))) is None:
        return demand
    return demand._replace(visit=replace(visit, volumes=capped(visit.volumes, allowed)))


def _orders(snapshot: Snapshot) -> Iterator[Demand]:
    """Each product can be served until it lapses, or a later order of the station takes its place."""
    comes: dict[str, list[NewOrder]] = {}
    for event in sorted(snapshot.announced.values(), key=lambda event: event.at):
        comes.setdefault(event.station, []).append(event)
    loaded = visits_by_station(tuple(trip for trip in snapshot.plan if trip.depot is None))

    def demand(station: str, order: Order, event: NewOrder | None) -> Iterator[Demand]:
        events, key, placed = comes.get(station, []), event.id if event else None, event.at if event else -inf
        # Of two orders at one instant, the later in the file replaces the other.
        later = events[events.index(event) + 1 :] if event else events
        ends = {p: min([order.lapse_of(p), *(e.at for e in later if e.replaces(p))]) for p in order.volumes}
        opens = max(order.window.start, placed)
        lasting = [p for p, end in ends.items() if end > opens] or [p for p in ends if ends[p] > placed]
        # Fuel that is aboard goes on its way, though another product of its order ends sooner.
        aboard = [p for _, visit in loaded.get(station, ()) if visit.order == key for p in visit.volumes]
        if lasting:
            cutoff = max([min(ends[p] for p in lasting), *(ends[p] for p in aboard if p in ends)])
            visit = Visit(station, {p: order.volumes[p] for p in lasting}, key)
            yield Demand(visit, order.window, cutoff - MARGIN, placed)

    for station, order in snapshot.orders.items():
        yield from demand(station, order, None)
    for event in snapshot.announced.values():
        yield from demand(event.station, order_of(event, event.at), event)


def rationed_stations(snapshot: Snapshot) -> set[str]:
    """The stations whose depots within reach lack fuel for their orders, or that the plan leaves short."""
    scenario, planned, rationed = snapshot.scenario, visits_by_station(snapshot.plan), set()
    by_sources: dict[tuple[str, ...], list[str]] = {}
    for name, order in snapshot.orders.items():
        station = scenario.stations[name]
        allies = [scenario.depots[ally] for ally in scenario.depots[station.depot].alliance]
        if all(snapshot.stock[ally.id] is None for ally in allies):
            continue
        roads = [router.best_case for router in snapshot.all_roads(snapshot.trucks_for(station))]
        sources = tuple(
            ally.id for ally in allies if any(times.reaches(ally.node, station.node) for times in roads)
        )
        by_sources.setdefault(sources, []).append(name)
        ordered = sum(order.volumes.values())
        if name in planned and ordered > sum(visit.volume for _, visit in planned[name]) + TOLERANCE:
            rationed.add(name)
    for depots, stations in by_sources.items():
        if stocks := limited_stocks(snapshot.stock_by(depot, snapshot.horizon) for depot in depots):
            cargoes = [aboard(snapshot.trucks[truck.id].cargo) for truck in snapshot.allied_trucks(depots[0])]
            wanted = {name: snapshot.orders[name].volumes for name in stations}
            lacking = subtract(total(wanted.values()), total([*stocks, *cargoes]))
            rationed |= {name for name, volumes in wanted.items() if not lacking.keys().isdisjoint(volumes)}
    return rationed
