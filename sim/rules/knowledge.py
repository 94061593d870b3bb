"""What is known of the day's events at one time. Drivers and policies see nothing else of them."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from math import inf

from scenarios.model.events import Closure, Event, Slowdown, Waiver
from scenarios.model.scenario import Scenario
from sim.roads.open_roads import OpenRoads
from sim.roads.router import Router
from sim.rules.downtime import Downtime


@dataclass(frozen=True)
class Knowledge:
    """The known events, and what they mean for the roads and for trucks and sites."""

    events: tuple[Event, ...]  # that hold or are announced, with `until` infinite unless it is known
    roads: Router
    downtime: Downtime
    waivers: tuple[Waiver, ...] = ()

    @classmethod
    def of(
        cls, open_roads: OpenRoads, events: Iterable[Event], now: float, before: "Knowledge | None" = None
    ) -> "Knowledge":
        """Knowledge of those `events` that have not ended by `now`. Road searches of `before` are reused."""
        current = tuple(event for event in events if event.until > now)
        on_roads = [event for event in current if isinstance(event, Closure | Slowdown)]
        roads = Router(open_roads, on_roads, now, before.roads if before else None)
        return cls(current, roads, Downtime(current), tuple(e for e in current if isinstance(e, Waiver)))


def as_known(scenario: Scenario, event: Event, now: float) -> Event:
    """The event as those who know of it at `now` see it: with no end, unless its end is known or past.

    An end after the day counts as unknown, since nobody plans to wait for it.
    """
    has_end = event.until <= now or (event.end_known and event.until < scenario.day.end)
    if event.reported <= now and (has_end or event.until == inf):
        return event  # All news looks at every order so far, so a copy of each would take long.
    return replace(event, until=event.until if has_end else inf, reported=min(event.reported, now))
