"""When each depot's stock can be had, by what is known of outages and roads."""

from collections.abc import Collection, Mapping, Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from optimizer.problem import Floats
from sim.rules.cargo import aboard
from sim.rules.snapshot import Snapshot

LEAD = 180.0  # minutes from when a depot has fuel to load until it is in the tanks


class Supply(NamedTuple):
    """One product's stock in some depots, and aboard their trucks."""

    times: Floats  # just before each further lot can be in the tanks, and the period's end
    volumes: Floats  # all that there is by each of them; infinite once an unlimited depot works
    first: int  # the first of the times that is not within the look-ahead


def sources(snapshot: Snapshot, depots: Sequence[str], stations: Collection[str]) -> dict[str, float]:
    """Those of the depots that can load for any of the stations within the period, and from when."""
    scenario, known = snapshot.scenario, snapshot.known
    times = sorted({snapshot.now, *(event.until for event in known.events if event.until < scenario.day.end)})
    nodes, found = [scenario.stations[name].node for name in stations], {}
    for key in depots:
        for time in (time for time in times if known.downtime.free_from("depot", key, time) == time):
            if any(known.roads.at(time).reaches(scenario.depots[key].node, node) for node in nodes):
                found[key] = time
                break
    return found


def supply_of(snapshot: Snapshot, usable_from: Mapping[str, float], product: str) -> Supply:
    """What the `sources` have and will get. Stock that cannot be loaded yet comes like a restock."""
    lots = [
        (time, inf if (stock := snapshot.stock[key]) is None else stock.get(product, 0.0))
        for key, time in usable_from.items()
    ]
    restocks = (own for own in snapshot.restocks if own.depot in usable_from)
    lots += [(max(own.at, usable_from[own.depot]), own.volumes.get(product, 0.0)) for own in restocks]
    cargoes = (snapshot.trucks[truck.id].cargo for truck in snapshot.allied_trucks(next(iter(usable_from))))
    held = sum(aboard(cargo).get(product, 0.0) for cargo in cargoes)
    held += sum(volume for time, volume in lots if time <= snapshot.now)
    later, end = sorted(lot for lot in lots if lot[0] > snapshot.now and lot[1]), snapshot.scenario.day.end
    return Supply(
        np.array([*(min(end, time + LEAD) for time, _ in later), end]),
        np.cumsum([held, *(volume for _, volume in later)]),
        sum(time < snapshot.horizon for time, _ in later),
    )
