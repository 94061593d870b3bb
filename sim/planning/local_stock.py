"""Keep stock back at the depots on which a critical site depends, when its other depots cannot reach it."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from math import inf

import numpy as np

from scenarios.events import Volumes
from sim.model.orders import Booking
from sim.model.volumes import subtract
from sim.planning.supplies import sources, supply_of
from sim.planning.tank_outlook import TankOutlook, least_drop, replenishes, shortfalls
from sim.rules.snapshot import Snapshot


def kept_back(
    snapshot: Snapshot, tanks: Mapping[str, Mapping[str, TankOutlook]]
) -> dict[str, dict[str, float]]:
    """By depot and product, what such sites need after the look-ahead. No plan may load that now."""
    scenario = snapshot.scenario
    groups: dict[tuple[tuple[str, float], ...], list[str]] = defaultdict(list)
    wanting = dict.fromkeys([*tanks, *(order.station for order in snapshot.later)])
    for station in (scenario.stations[name] for name in wanting if scenario.stations[name].critical):
        alliance = scenario.depots[station.depot].alliance
        own = sources(snapshot, alliance, [station.id])
        # Otherwise the whole alliance has one supply, which `StockSharing` shares out.
        if own and own != sources(snapshot, alliance, wanting):
            groups[tuple(own.items())].append(station.id)
    kept: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for depots, names in groups.items():
        filled = [tanks[name] for name in names if replenishes(scenario, scenario.stations[name])]
        orders = [order for order in snapshot.later if order.station in names]
        for product in sorted(set[str]().union(*filled, *(order.volumes for order in orders))):
            left = _needed_later(
                snapshot, dict(depots), product, [own[product] for own in filled if product in own], orders
            )
            for key in (key for key, time in depots if time < snapshot.horizon):
                taken = min(
                    left,
                    (snapshot.stock_by(key, snapshot.horizon) or {}).get(product, 0.0) - kept[key][product],
                )
                kept[key][product], left = kept[key][product] + taken, left - taken
    return dict(kept)


def without_kept(lots: Sequence[Volumes], kept: Volumes) -> list[Volumes]:
    """A depot's stock and then its restocks, less what is kept back. That comes out of the latest."""
    left: list[Volumes] = []
    for lot in reversed(lots):
        left.insert(0, subtract(lot, kept) if kept else lot)
        kept = subtract(kept, lot)
    return left


def _needed_later(
    snapshot: Snapshot,
    depots: Mapping[str, float],
    product: str,
    tanks: Sequence[TankOutlook],
    orders: Sequence[Booking],
) -> float:
    """What they need after the look-ahead, beyond what comes to the depots by then."""
    times, volumes, first = supply_of(snapshot, depots, product)
    if volumes[first] == inf:
        return 0.0
    # The search may bring a tank what keeps its reserve, and so must see that much.
    soon = sum(tank.need for tank in tanks)
    lacks = np.maximum(0.0, shortfalls(tanks, times.tolist()))
    margins = np.array([least_drop(snapshot.scenario, tank) for tank in tanks])  # for a lawful last drop
    need = lacks.sum(axis=0) + margins @ (lacks > 0) - soon
    for order in orders:
        need += order.volumes.get(product, 0.0) * (times >= min(order.due, times[-1]))
    return max(0.0, min(float((need - (volumes - volumes[first]))[first:].max()), volumes[first] - soon))
