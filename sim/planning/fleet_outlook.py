"""Fill tanks beforehand if the fleet cannot keep up after the look-ahead."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from math import ceil

import numpy as np

from optimizer import tuning
from optimizer.problem import Prices
from scenarios.model.clock import MINUTES_PER_DAY
from scenarios.model.scenario import Span
from scenarios.model.shifts import volume_in
from sim.planning.access import Access
from sim.planning.tank_outlook import TankOutlook, replenishes, shortfalls
from sim.rules.snapshot import Snapshot


def fill_ahead(
    snapshot: Snapshot, access: Access, prices: Prices, alliance: Sequence[str],
    by_station: Mapping[str, Mapping[str, TankOutlook]],
) -> None:  # fmt: skip
    """Ask for what the alliance's trucks will not manage later to be in its tanks by the look-ahead's end."""
    scenario, horizon, end = snapshot.scenario, snapshot.horizon, snapshot.scenario.day.end
    stations = [
        scenario.stations[name] for name in by_station if replenishes(scenario, scenario.stations[name])
    ]
    tanks = [tank for station in stations for tank in by_station[station.id].values() if tank.until < end]
    if not tanks:
        return
    days = range(ceil((end - horizon) / MINUTES_PER_DAY) + 1)
    times = [min(end, horizon + day * MINUTES_PER_DAY) for day in days]
    need = np.maximum(0.0, shortfalls(tanks, times)).sum(axis=0)
    weights = [sum(tank.whole_demand for tank in by_station[site.id].values()) + 1e-9 for site in stations]
    driving = float(np.average([access.round_trip(site.id).minutes for site in stations], weights=weights))
    handling = float(np.mean([site.service_minutes for site in stations]))
    handling += float(np.mean([scenario.depots[key].load_minutes for key in alliance]))
    by_day = [_fleet_volume(snapshot, alliance, Span(*span), driving, handling) for span in pairwise(times)]
    lacking = float((need[1:] - need[0] - np.cumsum(by_day)).max())
    left = [max(0.0, tank.level - tank.demand) for tank in tanks]  # which `need` has counted already
    room = [max(0.0, tank.useful - tank.reserve - held) for tank, held in zip(tanks, left, strict=True)]
    if lacking <= 0 or not any(room):
        return
    price = tuning.LATER_SHORTAGE * prices.lost_sale * min(station.priority for station in stations)
    share = min(1.0, tuning.FILL_AHEAD * lacking / sum(room))
    for tank, held, volume in zip(tanks, left, room, strict=True):
        tank.wanted, tank.wanted_price = held + share * volume, price


def _fleet_volume(
    snapshot: Snapshot, alliance: Sequence[str], span: Span, driving: float, handling: float
) -> float:
    """What the alliance's trucks can deliver in that span, by what is known to hold in its middle."""
    free_from, middle = snapshot.known.downtime.free_from, (span.start + span.end) / 2
    if all(free_from("depot", key, middle) > middle for key in alliance):
        return 0.0
    allied = snapshot.allied_trucks(alliance[0])
    trucks = (truck for truck in allied if free_from("truck", truck.id, middle) == middle)
    return tuning.FLEET_USE * sum(volume_in(truck, span, driving, handling) for truck in trucks)
