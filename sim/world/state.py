"""What all actors share: the clock, the log, what is true, what is known, and the news."""

from bisect import bisect_left
from collections import deque
from collections.abc import Iterable, Sequence
from math import inf
from typing import Any, NamedTuple, cast

import simpy

from scenarios.events import Closure, Edge, Event, RoadEvent, Slowdown, Surge
from scenarios.model import Scenario
from sim.model.records import Record
from sim.roads.router import Router
from sim.roads.time_dependent import ROUNDING
from sim.roads.travel_times import by_edge
from sim.rules.downtime import Downtime
from sim.rules.knowledge import Knowledge, as_believed
from sim.world.clock import Clock, Process
from sim.world.subscriptions import Subscriptions, Topics


class News(NamedTuple):
    """All that is learnt at one instant."""

    at: float
    learnt: tuple[Event, ...]
    ended: tuple[Event, ...]
    roads_before: Router

    @property
    def items(self) -> list[str]:
        ends = [f"{'reopen' if event.kind == 'block' else 'end'} {event.id}" for event in self.ended]
        return ends + [
            f"{'announce' if event.at > self.at else event.kind} {event.id}" for event in self.learnt
        ]


class World:
    """In a rehearsal the true events are the known ones, and only what a forecast needs is logged."""

    def __init__(
        self, scenario: Scenario, events: Sequence[Event], known: Knowledge, now: float, *, rehearsal: bool
    ) -> None:
        self.scenario, self.known, self.rehearsal = scenario, known, rehearsal
        self.clock = Clock(now)
        self.records: list[Record] = []
        self.inbox: deque[News] = deque()  # the dispatcher's
        self.bells = Subscriptions(self.clock)
        self.downtime = Downtime(events)
        on_roads = (event for event in events if isinstance(event, Closure | Slowdown))
        self._on_edges = known.roads.worst_case.events_by_edge if rehearsal else by_edge(on_roads)
        self._learnt = {event.id: event for event in known.events}
        self.instants = sorted({time for e in events for time in (e.at, e.until, e.reported)} - {inf})

    @property
    def now(self) -> float:
        return self.clock.now

    def after(self, minutes: float) -> float:
        """The time that much later. A sum that misses an event's instant by a rounding is that instant."""
        time = self.now + minutes
        index = bisect_left(self.instants, max(self.now, time - ROUNDING))
        is_near = index < len(self.instants) and self.instants[index] <= time + ROUNDING
        return self.instants[index] if is_near else time

    def log(self, kind: str, **fields: Any) -> None:
        self.records.append(cast(Record, {"t": self.now, "type": kind, **fields}))

    def holding(self, edge: Edge) -> list[RoadEvent]:
        return [event for event in self._on_edges.get(edge, ()) if event.holds(self.now)]

    def knows(self, event: Event) -> bool:
        return event.id in self._learnt

    @property
    def known_surges(self) -> list[Event]:
        """As they are believed to be, also those that are over."""
        surges = (event for event in self._learnt.values() if isinstance(event, Surge))
        return [as_believed(self.scenario, surge, self.now) for surge in surges]

    def discover(self, events: Iterable[Event], truck: str) -> bool:
        """A driver meets these events. True if any is news."""
        found = [event for event in events if event.holds(self.now) and not self.knows(event)]
        for event in found:
            self.log("report", id=event.id, truck=truck)
        if found:
            self.tell(found, ())
        return bool(found)

    def tell(self, learnt: Sequence[Event], ended: Sequence[Event]) -> None:
        """Bring what is known up to now, and pass on the news if there is any."""
        before, now = self.known, self.now
        self._learnt |= {event.id: event for event in learnt}
        beliefs = (as_believed(self.scenario, e, now) for e in self._learnt.values() if e.until > now)
        self.known = Knowledge.of(before.roads.open_roads, beliefs, now, before)
        if learnt or ended:
            self.inbox.append(News(now, tuple(learnt), tuple(ended), before.roads))
            self.bells.ring_news([*learnt, *ended])

    def sleep(self, until: float, rank: int, *others: simpy.Event, topics: Topics = None) -> Process:
        """Wait until then, for news of the topics, a new plan or one of `others`, and then for one's turn."""
        if self.rehearsal and until < inf and not others:
            yield self.clock.at(until, rank)
            return
        alarms = [self.clock.at(until, rank)] if until < inf else []
        yield self.clock.any_of([*self.bells.of(topics), *alarms, *others])
        yield self.clock.at(self.now, rank)
