"""What a piece of news does to the current plan."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from scenarios.model.events import (
    Breakdown,
    Closure,
    Event,
    GaugeReading,
    NewOrder,
    Outage,
    PowerCut,
    RoadEvent,
    SalesEvent,
    Slowdown,
)
from scenarios.model.scenario import TOLERANCE
from scenarios.model.size import Size
from sim.model.trips import Trip
from sim.roads.router import Router
from sim.rules.snapshot import Snapshot


class _Leg(NamedTuple):
    truck: str
    source: str
    target: str
    stations: tuple[str, ...]  # at its ends
    size: Size

    def differs(self, before: Router, after: Router) -> bool:
        one, other = (
            own.for_size(self.size).worst_case.minutes(self.source, self.target) for own in (before, after)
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
