"""What a piece of news does to the current plan, and whether it matters enough for a re-plan."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from scenarios.model.events import (
    Breakdown,
    Closure,
    Event,
    GaugeReading,
    NewOrder,
    Outage,
    PowerCut,
    Restock,
    RoadEvent,
    SalesEvent,
    Slowdown,
    Surge,
    Waiver,
)
from scenarios.model.scenario import TOLERANCE, Station
from scenarios.model.size import Size
from sim.dispatch.policy import Forecast
from sim.model.trips import Plan, Trip
from sim.roads.router import Router
from sim.roads.travel_times import TravelTimes
from sim.rules.downtime import Downtime
from sim.rules.snapshot import Snapshot

_MOST_MOMENTS = 6  # at which the roads are compared. With more known changes, any surprise matters


class _Leg(NamedTuple):
    truck: str
    source: str
    target: str
    stations: tuple[str, ...]  # at its ends
    size: Size

    def differs(self, before: Router, after: Router) -> bool:
        one, other = (
            roads.for_size(self.size).worst_case.minutes(self.source, self.target)
            for roads in (before, after)
        )
        return one != other and abs(one - other) > TOLERANCE


class Disruption:
    """What the news of events `learnt` and `ended` does to the snapshot's plan.

    `before` is the roads as they were known before the news. Each answer is worked out only
    when asked for, because it takes the travel times of every planned leg.
    """

    def __init__(
        self, snapshot: Snapshot, learnt: Sequence[Event], ended: Sequence[Event], before: Router
    ) -> None:
        self._snapshot, self._learnt, self._ended, self._before = snapshot, learnt, ended, before
        self._after = snapshot.known.roads
        self._on_roads = sum(isinstance(event, Closure | Slowdown) for event in (*learnt, *ended))

    @cached_property
    def _legs(self) -> list[_Leg]:
        return [leg for leg in planned_legs(self._snapshot) if leg.differs(self._before, self._after)]

    def stations(self) -> tuple[str, ...]:
        """The stations around which a re-plan should search first."""
        learnt, plan = self._learnt, self._snapshot.plan
        ordering = [
            event.station for event in (*learnt, *self._ended) if isinstance(event, NewOrder | GaugeReading)
        ]
        stops = [name for event in learnt for trip in plan for name in _stops_hit(event, trip)]
        return tuple(
            dict.fromkeys([*(name for leg in self._legs for name in leg.stations), *stops, *ordering])
        )

    def trucks_by_event(self) -> dict[str, list[str]]:
        """For each event learnt, the trucks whose plans it touches."""
        return {event.id: list(dict.fromkeys(self._trucks_hit(event))) for event in self._learnt}

    def _trucks_hit(self, event: Event) -> list[str]:
        if isinstance(event, Closure | Slowdown):
            return self._lengthened(event)
        return [trip.truck for trip in self._snapshot.plan if _stops_hit(event, trip)]

    def _lengthened(self, event: RoadEvent) -> list[str]:
        """The trucks with a planned leg that this event makes longer, alone or with other news."""
        before, after = self._before, self._after
        if self._on_roads == 1 or not self._legs:
            return [leg.truck for leg in self._legs]
        alone = Router(after.open_roads, [*before.for_all, event])
        without = Router(after.open_roads, [other for other in after.for_all if other.id != event.id])
        return [leg.truck for leg in self._legs if leg.differs(before, alone) or leg.differs(without, after)]


def _stops_hit(event: Event, trip: Trip) -> list[str]:
    stops = [visit.station for visit in trip.visits]
    if isinstance(event, Breakdown):
        return stops if trip.truck == event.truck else []
    if isinstance(event, Outage) and event.site_kind == "depot":
        return stops if trip.depot == event.site else []
    if isinstance(event, Outage):
        return [stop for stop in stops if stop == event.site]
    if isinstance(event, PowerCut) and trip.depot in event.stopped_depots:
        return stops
    if isinstance(event, GaugeReading):
        return [stop for stop in stops if stop == event.station]
    touched = set(event.stations) if isinstance(event, SalesEvent) else set()
    return [stop for stop in stops if stop in touched]


def planned_legs(snapshot: Snapshot) -> Iterator[_Leg]:
    """Each leg that the plan has a truck drive, to its last one home."""
    scenario = snapshot.scenario
    calls: dict[str, list[tuple[str, tuple[str, ...]]]] = {
        truck: [(state.position, ())] for truck, state in snapshot.trucks.items()
    }
    for trip in snapshot.plan:
        calls[trip.truck] += [(scenario.depots[trip.depot].node, ())] if trip.depot else []
        calls[trip.truck] += [
            (scenario.stations[visit.station].node, (visit.station,)) for visit in trip.visits
        ]
    for truck, route in calls.items():
        home = scenario.depots[scenario.trucks[truck].home].node, ()
        size = scenario.trucks[truck].type.size
        for (source, behind), (target, ahead) in zip(route, [*route[1:], home], strict=True):
            yield _Leg(truck, source, target, behind + ahead, size)
        if not snapshot.known.roads.for_size(size).best_case.reaches(route[0][0], home[0]):
            # It may have lost a way back that it had not planned.
            yield _Leg(truck, route[0][0], home[0], (), size)


def news_matters(
    snapshot: Snapshot, learnt: Sequence[Event], ended: Sequence[Event], before: Router,
    forecast: Callable[[Snapshot, Plan], Forecast],
) -> bool:  # fmt: skip
    """`before` is the roads as they were known before the news. In doubt, news matters."""
    scenario, ordering = snapshot.scenario, {order.station for order in snapshot.bookings()}
    served = {
        key: station
        for key, station in scenario.stations.items()
        if key in ordering or scenario.dispatch.replenishes(station)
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
            event.max_driving_minutes > kind.max_driving_minutes
            or event.max_shift_minutes > kind.max_shift_minutes
            for kind in types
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
        return after.origin is not before.origin  # or else the plan has foreseen all that has happened
    pairs = dict.fromkeys((before.for_size(size), after.for_size(size)) for size in sizes)
    views = [(old.worst_case, new.worst_case) for old, new in pairs]
    views += [(old.at(time), new.at(time)) for old, new in pairs for time in sorted(moments)]
    return any(_differ(snapshot, stations, old, new, may_help) for old, new in dict.fromkeys(views))


def _differ(
    snapshot: Snapshot, stations: Sequence[Station], old: TravelTimes, new: TravelTimes, may_help: bool
) -> bool:
    depots = snapshot.scenario.depots
    legs = [(leg.source, leg.target) for leg in planned_legs(snapshot)]
    if any(_is_other(old.minutes(*leg), new.minutes(*leg)) for leg in legs):
        return True
    for station in stations:
        nodes = [depots[ally].node for ally in depots[station.depot].alliance]
        trips = [
            min(times.minutes(node, station.node) + times.minutes(station.node, node) for node in nodes)
            for times in (old, new)
        ]
        if _is_other(*trips):
            return True
    if not may_help:
        return False
    sites = [*(depot.node for depot in depots.values()), *(station.node for station in stations)]
    sources = dict.fromkeys([*sites, *(state.position for state in snapshot.trucks.values())])
    return any(
        np.any(new.matrices([source], sites)[0] < old.matrices([source], sites)[0] - TOLERANCE)
        for source in sources
    )


def _is_other(one: float, other: float) -> bool:
    return one != other and abs(one - other) > TOLERANCE
