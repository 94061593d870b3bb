"""What all actors share: the clock, the log, what is true, what is known, and the news."""

from bisect import bisect_left
from collections import deque
from collections.abc import Iterable, Sequence
from math import inf
from typing import NamedTuple

import simpy

from scenarios.model.events import Closure, Edge, Event, RoadEvent, SalesEvent, Slowdown, by_edge
from scenarios.model.scenario import Scenario
from scenarios.model.size import Size
from scenarios.roads.timed_limits import is_event
from sim.model.records import Record, Report
from sim.roads.positions import ROUNDING
from sim.roads.router import Router
from sim.rules.downtime import Downtime
from sim.rules.driver import Driver
from sim.rules.knowledge import Knowledge, as_known
from sim.world.clock import Clock, Process
from sim.world.subscriptions import Subscriptions, Topics

Needed = Sequence[tuple[str, str]]  # each a truck or a depot, and its id


class News(NamedTuple):
    """All that is learnt at one instant: events that become known, and known ones that end."""

    at: float
    learnt: tuple[Event, ...]
    ended: tuple[Event, ...]
    roads_before: Router

    @property
    def triggers(self) -> list[str]:
        """Each item as the log names it, such as `reopen block-1`."""
        ends = [f"{'reopen' if event.kind == 'block' else 'end'} {event.id}" for event in self.ended]
        return ends + [
            f"{'announce' if event.at > self.at else event.kind} {event.id}" for event in self.learnt
        ]


class World:
    """The shared state of a simulation from `now` on. `events` are true, and `known` is known of them.

    In a forecast the true events are the known ones, and the log has only what its figures need.
    """

    def __init__(
        self, scenario: Scenario, events: Sequence[Event], known: Knowledge, now: float, *, is_forecast: bool
    ) -> None:
        self.scenario, self.known, self.is_forecast = scenario, known, is_forecast
        self.clock = Clock(now)
        self.log: list[Record] = []
        self.inbox: deque[News] = deque()  # the dispatcher's
        self.subscriptions = Subscriptions(self.clock)
        self._learnt = {event.id: event for event in known.events}
        # By truck, with what is `known`. An idle truck that kept its own would keep old tables of legs.
        self.drivers: dict[str, Driver] = {}
        fleet = {known.roads.open_roads.for_size(truck.type.size) for truck in scenario.trucks.values()}
        limits = (limit for roads in fleet for limit in roads.timed_limits)
        self._changes = [time for limit in limits for time in (limit.at, limit.until)]
        self.events: list[Event] = []
        self.acted_at = -inf  # when a truck last began something that it cannot break off
        self.add(events)

    def add(self, events: Iterable[Event]) -> None:
        """Make more events true. Whoever sleeps looks again at when to wake."""
        self.events += events
        self.downtime = Downtime(self.events)
        self.true_sales = [event for event in self.events if isinstance(event, SalesEvent)]
        on_roads = (event for event in self.events if isinstance(event, Closure | Slowdown))
        self._on_edges = {} if self.is_forecast else by_edge(on_roads)
        instants = (time for event in self.events for time in (event.at, event.until, event.reported))
        self._changes = sorted({*self._changes, *instants} - {-inf, inf})
        self.subscriptions.publish_inject()

    @property
    def now(self) -> float:
        return self.clock.now

    def after(self, minutes: float) -> float:
        """The time that much later. A sum that misses a change by a rounding is the time of that change."""
        time = (now := self.now) + minutes
        index = bisect_left(self._changes, max(now, time - ROUNDING))
        is_near = index < len(self._changes) and self._changes[index] <= time + ROUNDING
        return self._changes[index] if is_near else time

    def events_on(self, edge: Edge, size: Size) -> list[RoadEvent]:
        """The closures and slowdowns that truly hold on the edge now, for a truck of this size."""
        if self.is_forecast:
            return self.known.roads.for_size(size).events_on(edge, self.now)
        limits = self.known.roads.open_roads.for_size(size).timed_limits_by_edge
        if edge not in self._on_edges and edge not in limits:
            return []
        events = *self._on_edges.get(edge, ()), *limits.get(edge, ())
        return [event for event in events if event.holds(self.now) and event.concerns(size)]

    def knows(self, event: Event) -> bool:
        """Whether the event has been reported or found. A map's limit is always known."""
        return event.id in self._learnt or not is_event(event.id)

    @property
    def heard(self) -> Iterable[Event]:
        """The events that have been reported or found, as they truly are."""
        return self._learnt.values()

    @property
    def known_sales(self) -> list[Event]:
        """The surges and power cuts as they are known to be, also those that are over."""
        events = (event for event in self._learnt.values() if isinstance(event, SalesEvent))
        return [as_known(self.scenario, event, self.now) for event in events]

    def remember(self, events: Iterable[Event]) -> None:
        """Know of these events without news, as of some that are over."""
        self._learnt |= {event.id: event for event in events}

    def discover(self, events: Iterable[Event], truck: str) -> bool:
        """The truck's driver meets those of these events that hold now. True if any of them is news."""
        found = [event for event in events if event.holds(self.now) and not self.knows(event)]
        self.log += [Report(t=self.now, type="report", id=event.id, truck=truck) for event in found]
        if found:
            self.publish(found, ())
        return bool(found)

    def publish(self, learnt: Sequence[Event], ended: Sequence[Event]) -> None:
        """Bring what is known up to now, and pass on the news if there is any."""
        before, now = self.known, self.now
        self.remember(learnt)
        current = (as_known(self.scenario, e, now) for e in self._learnt.values() if e.until > now)
        self.known = Knowledge.of(before.roads.open_roads, current, now, before)
        self.drivers.clear()
        if learnt or ended:
            self.inbox.append(News(now, tuple(learnt), tuple(ended), before.roads))
            self.subscriptions.publish_news([*learnt, *ended])

    def sleep(
        self, until: float, priority: int, *others: simpy.Event, needs: Needed, topics: Topics = None
    ) -> Process:
        """Wait until then, for news of the topics, a new plan or one of `others`, and then for one's turn.

        The wait also ends when the truck or depot that one `needs` truly fails.
        """
        until = self._first_failure(needs, self.now, until)
        if self.is_forecast and until < inf and not others:
            yield self.clock.at(until, priority)
            return
        since, causes = self.now, [*self.subscriptions.subscribe(topics), *others]
        while True:
            timeouts = [self.clock.at(until, priority)] if until < inf else []
            inject = self.subscriptions.next_inject()
            yield self.clock.any_of([*causes, *timeouts, inject])
            if not inject.triggered or any(cause.triggered for cause in causes):
                break
            # The topics were chosen without the new event.
            causes.append(self.subscriptions.any_news())
            until = self._first_failure(needs, since - ROUNDING, until)
        yield self.clock.at(self.now, priority)

    def _first_failure(self, needs: Needed, since: float, until: float) -> float:
        return min(until, *(self.downtime.next_failure(kind, name, since) for kind, name in needs))
