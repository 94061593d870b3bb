"""Makes the scenario's events happen, and publishes each when it is reported or ends."""

from collections.abc import Sequence
from math import inf
from typing import Literal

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
    Slowdown,
    Surge,
    Waiver,
)
from sim.model.records import (
    BreakdownBegins,
    End,
    GaugeRead,
    OutageBegins,
    PowerCutBegins,
    Record,
    Report,
    RoadChange,
    StockArrives,
    SurgeBegins,
    WaiverBegins,
)
from sim.rules.tanks import read_tanks
from sim.world.clock import EVENTS
from sim.world.order_book import OrderBook
from sim.world.sites import Sites
from sim.world.state import World


class EventPlayer:
    """Plays the events that it is given, each at its times."""

    def __init__(self, world: World, sites: Sites, book: OrderBook) -> None:
        self._world, self._sites, self._book = world, sites, book
        self._by_instant: dict[float, list[Event]] = {}

    def add(self, events: Sequence[Event]) -> None:
        """Make the events true. None of their times is past."""
        self._world.add(events)
        self._sites.update_true_levels(events)
        for event in events:
            for instant in {event.at, event.until, event.reported} - {inf}:
                if instant not in self._by_instant:
                    self._world.clock.at(instant, EVENTS).callbacks.append(self._play)
                self._by_instant.setdefault(instant, []).append(event)

    def _play(self, _: object) -> None:
        world, now = self._world, self._world.now
        events = self._by_instant.pop(now)
        ending = [event for event in events if event.until == now]
        for event in ending:
            self._end(event)
        learnt = [event for event in events if now < event.until and self._advance(event)]
        if learnt or any(map(world.knows, events)):  # what nobody knows of disturbs nobody
            world.publish(learnt, [event for event in ending if world.knows(event)])
            self._sites.update_known_levels(events)

    def _advance(self, event: Event) -> bool:
        """Do what the event has due now. True if that is news."""
        world, now = self._world, self._world.now
        reported = now == event.reported and not world.knows(event)
        if reported and now != event.at:
            world.log.append(Report(t=now, type="report", id=event.id, truck=None))
        # An order or a delivery of stock cannot be used before it is known, and its coming is always news.
        comes = now == max(event.at, event.reported)
        if isinstance(event, NewOrder):
            ahead = reported and self._book.can_place_ahead(event)
            if (comes or ahead) and event.id not in self._book.placed:
                self._book.place(event)
                return True
            if reported:
                self._book.announce(event)
        elif isinstance(event, Restock):
            if comes:
                volumes = dict(event.volumes)
                self._sites.depots[event.depot].take_in(volumes)
                world.log.append(
                    StockArrives(t=now, type="restock", id=event.id, depot=event.depot, volumes=volumes)
                )
                return True
        elif isinstance(event, GaugeReading):
            if comes:
                for levels in (self._sites.true_levels, self._sites.known_levels):
                    read_tanks(levels, event)
                world.log.append(
                    GaugeRead(
                        t=now, type="gauge", id=event.id, station=event.station, levels=dict(event.levels)
                    )
                )
                return True
        elif now == event.at:
            world.log.append(_beginning(event, now))
        return reported

    def _end(self, event: Event) -> None:
        world = self._world
        if isinstance(event, Closure):
            world.log.append(_road_change(event, "reopen", world.now))
            return
        world.log.append(End(t=world.now, type="end", id=event.id))
        if isinstance(event, NewOrder):
            self._book.end(event)


def _beginning(event: RoadEvent | Breakdown | Outage | Surge | PowerCut | Waiver, now: float) -> Record:
    if isinstance(event, Closure | Slowdown):
        return _road_change(event, event.kind, now)
    if isinstance(event, Breakdown):
        return BreakdownBegins(t=now, type="breakdown", id=event.id, note=event.note, truck=event.truck)
    if isinstance(event, Waiver):
        return WaiverBegins(t=now, type="waiver", id=event.id, note=event.note)
    if isinstance(event, Surge):
        tanks = [list(tank) for tank in event.tanks]
        return SurgeBegins(
            t=now, type="surge", id=event.id, note=event.note, factor=event.factor, tanks=tanks
        )
    if isinstance(event, PowerCut):
        stations, depots = list(event.stations), list(event.depots)
        return PowerCutBegins(
            t=now, type="power_cut", id=event.id, note=event.note, stations=stations, depots=depots
        )
    outage = OutageBegins(t=now, type="outage", id=event.id, note=event.note)
    outage[event.site_kind] = event.site
    return outage


def _road_change(event: RoadEvent, change: Literal["block", "reopen", "slow"], now: float) -> RoadChange:
    record = RoadChange(
        t=now,
        type=change,
        id=event.id,
        note=event.note,
        place=event.subject,
        edges=[list(edge) for edge in event.edges],
    )
    if isinstance(event, Slowdown):
        record["factor"] = event.factor
    return record
