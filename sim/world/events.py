"""Makes the scenario's events happen, and tells of each when it is reported or ends."""

from collections import defaultdict
from typing import Any

from scenarios.events import Breakdown, Closure, Event, NewOrder, Outage, Restock, Slowdown, Surge
from sim.world.clock import EVENTS, Process
from sim.world.order_book import OrderBook
from sim.world.sites import Sites
from sim.world.state import World


class EventProcess:
    def __init__(self, world: World, sites: Sites, book: OrderBook) -> None:
        self._world, self._sites, self._book = world, sites, book
        self._by_instant: dict[float, list[Event]] = defaultdict(list)
        for event in world.scenario.events:
            for instant in {event.at, event.until, event.reported}:
                self._by_instant[instant].append(event)
        world.clock.process(self._work())

    def _work(self) -> Process:
        world = self._world
        for instant in world.instants:
            yield world.clock.at(instant, EVENTS)
            events = self._by_instant[instant]
            ending = [event for event in events if event.until == instant]
            for event in ending:
                self._end(event)
            learnt = [event for event in events if instant < event.until and self._is_news_after_turn(event)]
            if learnt or any(map(world.knows, events)):  # what nobody knows of disturbs nobody
                world.tell(learnt, [event for event in ending if world.knows(event)])
                self._sites.believe([event for event in events if isinstance(event, Surge)])

    def _is_news_after_turn(self, event: Event) -> bool:
        """Do what the event has due now."""
        world, now = self._world, self._world.now
        reported = now == event.reported and not world.knows(event)
        if reported and now != event.at:
            world.log("report", id=event.id, truck=None)
        # An order or a delivery of stock cannot be used before it is known, and its coming is always news.
        comes = now == max(event.at, event.reported)
        if isinstance(event, NewOrder):
            ahead = reported and self._book.can_place_ahead(event)
            if (comes or ahead) and event.id not in self._book.placed:
                self._book.place(event)
                return True
        elif isinstance(event, Restock):
            if comes:
                self._sites.stores[event.depot].take_in(event.volumes)
                world.log("restock", id=event.id, depot=event.depot, volumes=dict(event.volumes))
                return True
        elif now == event.at:
            world.log(event.kind, **_fields(event))
        return reported

    def _end(self, event: Event) -> None:
        if isinstance(event, Closure):
            self._world.log("reopen", **_fields(event))
            return
        self._world.log("end", id=event.id)
        if isinstance(event, NewOrder):
            self._book.end(event)


def _fields(event: Closure | Slowdown | Breakdown | Outage | Surge) -> dict[str, Any]:
    fields: dict[str, Any] = {"id": event.id, "note": event.note}
    if isinstance(event, Closure | Slowdown):
        fields |= {"place": event.subject, "edges": [list(edge) for edge in event.edges]}
    if isinstance(event, Slowdown | Surge):
        fields["factor"] = event.factor
    if isinstance(event, Surge):
        fields["tanks"] = [list(tank) for tank in event.tanks]
    elif isinstance(event, Breakdown):
        fields["truck"] = event.truck
    elif isinstance(event, Outage):
        fields[event.site_kind] = event.site
    return fields
