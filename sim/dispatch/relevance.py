"""Whether a piece of news harms or helps any trip, tank or order. If not, the plan stays as it is."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from scenarios.model.events import (
    Breakdown,
    Closure,
    Event,
    GaugeReading,
    Outage,
    PowerCut,
    Restock,
    RoadEvent,
    Slowdown,
    Surge,
    Waiver,
)
from scenarios.model.scenario import TOLERANCE, Station
from sim.dispatch.disruption import planned_legs
from sim.dispatch.policy import Forecast
from sim.model.trips import Plan
from sim.roads.router import Router
from sim.roads.travel_times import TravelTimes
from sim.rules.downtime import Downtime
from sim.rules.snapshot import Snapshot

_MOST_MOMENTS = 6  # at which the roads are compared. With more known changes, news is taken to matter


def news_matters(
    snapshot: Snapshot, learnt: Sequence[Event], ended: Sequence[Event], before: Router,
    forecast: Callable[[Snapshot, Plan], Forecast],
) -> bool:  # fmt: skip
    """`before` is the roads as they were known before the news. In doubt, news matters."""
    scenario, ordering = snapshot.scenario, {order.station for order in snapshot.bookings()}
    served = {
        key: own
        for key, own in scenario.stations.items()
        if key in ordering or scenario.dispatch.replenishes(own)
    }
    if any(_may_matter(snapshot, served, event) for event in ended):
        return True
    if touching := [event for event in learnt if _may_matter(snapshot, served, event)]:
        # Downtime can only harm, and within the look-ahead a forecast shows whether it does.
        if not all(isinstance(event, Breakdown | Outage) for event in touching):
            return True
        if snapshot.horizon < scenario.day.end and not all(
            isinstance(event, Breakdown) for event in touching
        ):
            return True
        ids = {event.id for event in touching}
        events = tuple(event for event in snapshot.known.events if event.id not in ids)
        unaware = replace(snapshot, known=replace(snapshot.known, events=events, downtime=Downtime(events)))
        if forecast(snapshot, snapshot.plan) != forecast(unaware, snapshot.plan):
            return True
    on_roads = [event for event in (*learnt, *ended) if isinstance(event, Closure | Slowdown)]
    if not on_roads:
        return False
    may_help = any(isinstance(event, Closure | Slowdown) for event in ended)
    return _roads_matter(snapshot, list(served.values()), on_roads, before, may_help)


def _may_matter(snapshot: Snapshot, served: dict[str, Station], event: Event) -> bool:
    """Whether it touches a site or a truck that any plan could use. Roads are judged apart."""
    if isinstance(event, Outage):
        return event.site_kind == "depot" or event.site in served
    if isinstance(event, PowerCut):
        tanks = (
            (name, tank) for name in event.stations if name in served for tank in served[name].tanks.values()
        )
        return bool(event.stopped_depots) or any(
            tank.generator or name in event.stopped_stations for name, tank in tanks
        )
    if isinstance(event, Surge):
        return event.factor != 1 and any(name in served for name in event.stations)
    if isinstance(event, GaugeReading):
        return event.station in served
    if isinstance(event, Restock):
        return snapshot.stock[event.depot] is not None
    if isinstance(event, Waiver):
        types = (truck.type for truck in snapshot.scenario.trucks.values())
        return any(
            event.max_driving_minutes > own.max_driving_minutes
            or event.max_shift_minutes > own.max_shift_minutes
            for own in types
        )
    return not isinstance(event, Closure | Slowdown)


def _roads_matter(
    snapshot: Snapshot,
    stations: Sequence[Station],
    events: Sequence[RoadEvent],
    before: Router,
    may_help: bool,
) -> bool:
    """Whether the way to a station is longer at any moment or, if the news `may_help`, any way is shorter."""
    after, first = snapshot.known.roads, max(snapshot.now, min(event.at for event in events))
    sizes = dict.fromkeys(truck.type.size for truck in snapshot.scenario.trucks.values())
    changes = [time for event in after.for_all for time in (event.at, event.until)]
    changes += [time for size in sizes for time in after.for_size(size).changes]
    moments = {first, *(time for time in changes if first < time < snapshot.scenario.day.end)}
    if len(moments) > _MOST_MOMENTS:
        return True
    pairs = dict.fromkeys((before.for_size(size), after.for_size(size)) for size in sizes)
    views = [(old.worst_case, new.worst_case) for old, new in pairs]
    views += [(old.at(time), new.at(time)) for old, new in pairs for time in sorted(moments)]
    return any(_differ(snapshot, stations, old, new, may_help) for old, new in dict.fromkeys(views))


def _differ(
    snapshot: Snapshot, stations: Sequence[Station], old: TravelTimes, new: TravelTimes, may_help: bool
) -> bool:
    depots = snapshot.scenario.depots
    legs = [(own.source, own.target) for own in planned_legs(snapshot)]
    if any(_is_other(old.minutes(*leg), new.minutes(*leg)) for leg in legs):
        return True
    for station in stations:
        nodes = [depots[ally].node for ally in depots[station.depot].alliance]
        trips = [
            min(own.minutes(node, station.node) + own.minutes(station.node, node) for node in nodes)
            for own in (old, new)
        ]
        if _is_other(*trips):
            return True
    if not may_help:
        return False
    sites = [*(depot.node for depot in depots.values()), *(station.node for station in stations)]
    sources = dict.fromkeys([*sites, *(state.position for state in snapshot.trucks.values())])
    return any(
        np.any(new.matrices([own], sites)[0] < old.matrices([own], sites)[0] - TOLERANCE) for own in sources
    )


def _is_other(one: float, other: float) -> bool:
    return one != other and abs(one - other) > TOLERANCE
