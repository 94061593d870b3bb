"""When trucks, depots and stations are out of action."""

from collections.abc import Iterable
from math import inf

from scenarios.model.events import Breakdown, Event, Outage, PowerCut


class Downtime:
    """The breakdowns, outages and power cuts among these events. Each question names a `kind` and an id.

    The kind is "truck", "depot" or "station". A station without power still takes deliveries.
    """

    def __init__(self, events: Iterable[Event]) -> None:
        self._events: dict[tuple[str, str], list[Breakdown | Outage | PowerCut]] = {}
        for event in sorted(events, key=lambda event: event.at):
            if isinstance(event, Breakdown):
                self._events.setdefault(("truck", event.truck), []).append(event)
            elif isinstance(event, Outage):
                self._events.setdefault((event.site_kind, event.site), []).append(event)
            elif isinstance(event, PowerCut):
                for depot in event.stopped_depots:
                    self._events.setdefault(("depot", depot), []).append(event)

    def of(self, kind: str, name: str) -> list[Breakdown | Outage | PowerCut]:
        """The events that stop it, in order of beginning."""
        return self._events.get((kind, name), [])

    def free_from(self, kind: str, name: str, time: float) -> float:
        """The first time from then on that it works; infinite if there is none."""
        for event in self._events.get((kind, name), ()):
            time = event.until if event.holds(time) else time
        return time

    def next_failure(self, kind: str, name: str, time: float) -> float:
        """When its next breakdown or outage after `time` begins; infinite if there is none."""
        for event in self._events.get((kind, name), ()):
            if event.at > time:
                return event.at
        return inf
