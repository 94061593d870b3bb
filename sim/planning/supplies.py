"""When each depot's stock can be had, by what is known of outages and roads."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from math import inf
from typing import NamedTuple

import numpy as np
from networkx.utils import UnionFind

from optimizer import tuning
from optimizer.problem import Floats
from scenarios.model.scenario import Station
from sim.model.trucks import TruckState
from sim.rules.cargo import aboard
from sim.rules.snapshot import Snapshot


class Supply(NamedTuple):
    """One product's stock in some depots, and aboard their trucks."""

    times: Floats  # just before each further lot can be in the tanks, and the period's end
    volumes: Floats  # all that there is by each of them; infinite once an unlimited depot works
    first: int  # the first of the times that is not within the look-ahead


class Pool(NamedTuple):
    """Stations that draw on the same stock, and from when each depot can load for any of them."""

    stations: frozenset[str]
    usable_from: Mapping[str, float]


def pools(snapshot: Snapshot, alliance: Sequence[str], stations: Sequence[str]) -> list[Pool]:
    """Divide an alliance's stations where closed roads leave them no depot in common.

    A station belongs with the depots that can load for it first.
    """
    ends = (event.until for event in snapshot.known.events if event.until < snapshot.scenario.day.end)
    times, free_from = sorted({snapshot.now, *ends}), snapshot.known.downtime.free_from
    working = {key: [time for time in times if free_from("depot", key, time) == time] for key in alliance}
    found = {name: _sources(snapshot, working, snapshot.scenario.stations[name]) for name in stations}
    firsts = {
        name: [key for key, time in usable.items() if time == min(usable.values())] or list(alliance[:1])
        for name, usable in found.items()
    }
    linked = UnionFind(alliance)
    for depots in firsts.values():
        linked.union(*depots)
    groups: dict[str, list[str]] = defaultdict(list)
    for name in stations:
        groups[linked[firsts[name][0]]].append(name)
    return [Pool(frozenset(names), _earliest(found[name] for name in names)) for names in groups.values()]


def _sources(
    snapshot: Snapshot, working: Mapping[str, Sequence[float]], station: Station
) -> dict[str, float]:
    """For each depot, the first of its `working` times at which a truck has a way from it to the station."""
    fleet, found = snapshot.all_roads(snapshot.trucks_for(station)), {}
    for key, times in working.items():
        node = snapshot.scenario.depots[key].node
        for time in times:
            if any(roads.at(time).reaches(node, station.node) for roads in fleet):
                found[key] = time
                break
    return found


def _earliest(sources: Iterable[Mapping[str, float]]) -> dict[str, float]:
    found: dict[str, float] = {}
    for usable in sources:
        found |= {key: min(time, found.get(key, inf)) for key, time in usable.items()}
    return found


def supply_of(snapshot: Snapshot, pool: Pool, product: str) -> Supply:
    """What the pool's depots have and will get. Stock that cannot be loaded yet comes like a restock."""
    usable_from = pool.usable_from
    lots = [
        (time, inf if (stock := snapshot.stock[key]) is None else stock.get(product, 0.0))
        for key, time in usable_from.items()
    ]
    restocks = (lot for lot in snapshot.restocks if lot.depot in usable_from)
    lots += [(max(lot.at, usable_from[lot.depot]), lot.volumes.get(product, 0.0)) for lot in restocks]
    held = sum(aboard(state.cargo).get(product, 0.0) for state in _loaded_trucks(snapshot, pool))
    held += sum(volume for time, volume in lots if time <= snapshot.now)
    later, end = sorted(lot for lot in lots if lot[0] > snapshot.now and lot[1]), snapshot.scenario.day.end
    return Supply(
        np.array([*(min(end, time + tuning.LEAD) for time, _ in later), end]),
        np.cumsum([held, *(volume for _, volume in later)], dtype=float),
        sum(time < snapshot.horizon for time, _ in later),
    )


def _loaded_trucks(snapshot: Snapshot, pool: Pool) -> Iterator[TruckState]:
    """The alliance's trucks that have fuel aboard, and a way to one of the pool's stations."""
    nodes = [snapshot.scenario.stations[name].node for name in pool.stations]
    for truck in snapshot.allied_trucks(next(iter(pool.usable_from))):
        state, roads = snapshot.trucks[truck.id], snapshot.roads_of(truck)
        if any(state.cargo) and any(roads.reaches(state.position, node, snapshot.now) for node in nodes):
            yield state
