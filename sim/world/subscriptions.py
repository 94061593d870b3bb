"""Who looks up at a piece of news. Waking the whole fleet each time would cost trucks times events."""

from collections.abc import Iterable

import simpy

from scenarios.events import Event, NewOrder, Outage, Surge
from sim.model.trips import Trip

Topic = tuple[str, str]  # a station or a depot, and its id
Topics = Iterable[Topic] | None  # None is all news

_ANY_NEWS, _NEW_PLAN = ("news", ""), ("plan", "")


class Subscriptions:
    """Each is an event that succeeds once, at the next news of its topic."""

    def __init__(self, clock: simpy.Environment) -> None:
        self._clock = clock
        self._bells: dict[Topic, simpy.Event] = {}

    def of(self, topics: Topics) -> list[simpy.Event]:
        """A new plan concerns everybody."""
        return [self._bell(topic) for topic in ([_ANY_NEWS] if topics is None else [_NEW_PLAN, *topics])]

    def any_news(self) -> simpy.Event:
        return self._bell(_ANY_NEWS)

    def ring_news(self, events: Iterable[Event]) -> None:
        self._ring(_ANY_NEWS, *(topic for event in events for topic in _event_topics(event)))

    def ring_new_plan(self) -> None:
        self._ring(_ANY_NEWS, _NEW_PLAN)

    def _bell(self, topic: Topic) -> simpy.Event:
        if topic not in self._bells:
            self._bells[topic] = self._clock.event()
        return self._bells[topic]

    def _ring(self, *topics: Topic) -> None:
        for topic in topics:
            if bell := self._bells.pop(topic, None):
                bell.succeed()


def trip_topics(trip: Trip) -> list[Topic]:
    stations = [("station", visit.station) for visit in trip.visits]
    return [("depot", trip.depot), *stations] if trip.depot else stations


def _event_topics(event: Event) -> list[Topic]:
    if isinstance(event, NewOrder):
        return [("station", event.station)]
    if isinstance(event, Outage):
        return [(event.site_kind, event.site)]
    return [("station", station) for station in event.stations] if isinstance(event, Surge) else []
