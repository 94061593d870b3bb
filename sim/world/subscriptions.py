"""Wakes only the trucks that an event affects. Waking them all would cost trucks times events."""

from collections.abc import Iterable

import simpy

from scenarios.model.events import Event, GaugeReading, NewOrder, Outage, PowerCut, SalesEvent
from sim.model.trips import Trip

Topic = tuple[str, str]  # a station or a depot, and its id
Topics = Iterable[Topic] | None  # None is all news

_ANY_NEWS, _NEW_PLAN, _INJECT = ("news", ""), ("plan", ""), ("inject", "")


class Subscriptions:
    """Gives actors SimPy events to wait on. Each succeeds once, when news of its topic is next published."""

    def __init__(self, clock: simpy.Environment) -> None:
        self._clock = clock
        self._waiting: dict[Topic, simpy.Event] = {}

    def subscribe(self, topics: Topics) -> list[simpy.Event]:
        """An event for each topic, and one for a new plan, which concerns everybody."""
        return [self._event(topic) for topic in ([_ANY_NEWS] if topics is None else [_NEW_PLAN, *topics])]

    def any_news(self) -> simpy.Event:
        """The event for the next news or plan of any kind."""
        return self._event(_ANY_NEWS)

    def next_inject(self) -> simpy.Event:
        """The event for the next change to what will truly happen. That is no news to anyone."""
        return self._event(_INJECT)

    def publish_inject(self) -> None:
        """Tell those who wait for `next_inject`."""
        self._publish(_INJECT)

    def publish_news(self, events: Iterable[Event]) -> None:
        """Wake those who wait for news of the sites that these events touch."""
        self._publish(_ANY_NEWS, *(topic for event in events for topic in _event_topics(event)))

    def publish_plan(self) -> None:
        """Wake everybody."""
        self._publish(_ANY_NEWS, _NEW_PLAN)

    def _event(self, topic: Topic) -> simpy.Event:
        if topic not in self._waiting:
            self._waiting[topic] = self._clock.event()
        return self._waiting[topic]

    def _publish(self, *topics: Topic) -> None:
        for topic in topics:
            if event := self._waiting.pop(topic, None):
                event.succeed()


def trip_topics(trip: Trip) -> list[Topic]:
    """The sites whose news could change this trip: its stations, and the depot where it loads."""
    stations = [("station", visit.station) for visit in trip.visits]
    return [("depot", trip.depot), *stations] if trip.depot else stations


def _event_topics(event: Event) -> list[Topic]:
    if isinstance(event, NewOrder | GaugeReading):
        return [("station", event.station)]
    if isinstance(event, Outage):
        return [(event.site_kind, event.site)]
    depots = event.stopped_depots if isinstance(event, PowerCut) else ()
    stations = event.stations if isinstance(event, SalesEvent) else ()
    return [*(("depot", name) for name in depots), *(("station", name) for name in stations)]
