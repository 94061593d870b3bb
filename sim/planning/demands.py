"""What a plan is to serve: open orders, announced ones, and tanks to replenish."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import ceil, inf
from typing import NamedTuple

from optimizer.problem import MARGIN, Parts
from scenarios.model import TOLERANCE, Span, TruckType
from sim.model.orders import order_of
from sim.model.trips import Visit
from sim.model.volumes import capped
from sim.planning.outlook import Outlook
from sim.planning.tank_outlook import replenishes
from sim.rules.cargo import can_carry
from sim.rules.snapshot import Snapshot
from sim.rules.splitting import cut_order

_SPARE_VISITS = 2  # beyond those that the volume needs
_MOST_SMALL_LOADS = 12  # that are provided for, where larger trucks could make fewer
_MOST_VISITS = 200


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
    found = [
        demand for demand in (_as_allowed(own, outlook) for own in _orders(snapshot)) if demand.visit.volumes
    ]
    if cut_first:
        found = [
            demand._replace(visit=replace(demand.visit, volumes=volumes))
            for demand in found
            for volumes in cut_order(snapshot, demand.visit)
        ]
    if outlook.tanks:
        # An order that is open throughout can carry its station's top-ups too.
        covered = {
            own.visit.station
            for own in found
            if max(own.window.start, own.placed) <= now and min(own.window.end, own.cutoff) >= horizon
        }
        found += [
            Demand(Visit(station, {}, top_up=True), Span(now, inf), horizon)
            for station in outlook.tanks
            if station not in covered and replenishes(scenario, scenario.stations[station])
        ]
    free_from = snapshot.known.downtime.free_from
    return [own for own in found if free_from("station", own.visit.station, now) < inf]


def division(
    snapshot: Snapshot, outlook: Outlook, visit: Visit, types: Sequence[TruckType], planned: int
) -> tuple[Parts, int]:
    """How the order of `visit` may be divided among trucks of these types, and into how many visits at most.

    The current plan has `planned` visits for it.
    """
    dispatch, volumes = snapshot.scenario.dispatch, visit.volumes
    any_parts = dispatch.allows_parts(station := snapshot.scenario.stations[visit.station])
    if not any_parts and planned < 2 and all(can_carry(own, volumes) for own in types):
        return Parts.WHOLE, 1
    loads = list(filter(None, (own.full_load([*volumes, *station.tanks]) for own in types))) or [inf]
    parts = Parts.ANY if any_parts else Parts.FEWEST
    tanks = outlook.tanks.get(visit.station, {}) if parts is Parts.ANY else {}
    if replenishes(snapshot.scenario, station):
        volumes = {
            **volumes,
            **{name: max(volumes.get(name, 0.0), tank.need) for name, tank in tanks.items()},
        }
    by_tank = max(
        (ceil(volumes.get(name, 0.0) / tank.largest_drop) for name, tank in tanks.items()), default=0
    )
    by_small = sum(ceil(volume / min(loads) - TOLERANCE) for volume in volumes.values())
    by_large = ceil(sum(volumes.values()) / max(loads) - TOLERANCE)
    spare = _SPARE_VISITS if parts is Parts.ANY or by_large > 1 else 0
    count = max(planned, by_tank + spare, by_large + spare, min(by_small, _MOST_SMALL_LOADS), 2)
    return parts, min(count + len(snapshot.restocks) * (parts is Parts.FEWEST), _MOST_VISITS)


def _as_allowed(demand: Demand, outlook: Outlook) -> Demand:
    """Without the part of its order that must wait, since that stock is set aside for others."""
    visit = demand.visit
    if (allowed := outlook.allowed.get((visit.station, visit.order))) is None:
        return demand
    return demand._replace(visit=replace(visit, volumes=capped(visit.volumes, allowed)))


def _orders(snapshot: Snapshot) -> Iterator[Demand]:
    """Each can be served until it lapses, or the station's next order takes its place."""
    comes: dict[str, list[float]] = {}
    for event in snapshot.announced.values():
        comes.setdefault(event.station, []).append(event.at)

    def cutoff(station: str, placed: float, lapses: float) -> float:
        return min([lapses, *(time for time in comes.get(station, ()) if time > placed)]) - MARGIN

    for station, order in snapshot.orders.items():
        yield Demand(Visit(station, order.volumes), order.window, cutoff(station, -inf, order.lapses))
    # Of two orders at one instant, the later in the file replaces the other.
    for event in {(event.station, event.at): event for event in snapshot.announced.values()}.values():
        if event.demand:
            visit, window = Visit(event.station, event.demand, event.id), order_of(event, event.at).window
            yield Demand(visit, window, cutoff(event.station, event.at, event.until), event.at)
