"""SimPy's environment, with exact times and a fixed order within an instant."""

from collections.abc import Generator
from typing import Any

import simpy
from simpy.events import NORMAL, EventPriority

Process = Generator[simpy.Event, Any, None]

# Priorities: within an instant the lowest acts first. SimPy's own have 0 and 1. Trucks follow in fleet order.
EVENTS, DISPATCHER, FIRST_TRUCK = 2, 3, 4


class _Until(float):
    """The delay up to a time. Adding a plain one to the time now can miss its turn by a rounding."""

    __slots__ = "priority", "time"
    priority: int
    time: float

    def __radd__(self, now: object) -> float:
        return self.time


class Clock(simpy.Environment):
    """An environment whose processes wait for a time of day, and then act in order of priority."""

    def __init__(self, now: float) -> None:
        super().__init__(float(now))

    def at(self, time: float, priority: int) -> simpy.Event:
        """An event that succeeds at `time`, or now if that is past."""
        time = float(max(time, now := self.now))
        delay = _Until(time - now)
        delay.time, delay.priority = time, priority
        return simpy.Timeout(self, delay)

    def schedule(self, event: simpy.Event, priority: EventPriority = NORMAL, delay: float = 0) -> None:
        super().schedule(
            event, EventPriority(delay.priority) if isinstance(delay, _Until) else priority, delay
        )

    def run_to(self, time: float, priority: int) -> None:
        """Run all that comes before an actor of that priority would act at that time."""
        turn = self.at(time, priority)
        while not turn.processed:
            self.step()
