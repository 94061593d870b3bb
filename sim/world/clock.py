"""SimPy's environment, with exact times and a fixed order within an instant."""

from collections.abc import Generator
from heapq import heappush
from typing import Any

import simpy
from simpy.events import EventPriority

Process = Generator[simpy.Event, Any, None]

# Priorities: within an instant the lowest acts first. SimPy's own have 0 and 1. Trucks follow in fleet order.
EVENTS, DISPATCHER, FIRST_TRUCK = 2, 3, 4


class Clock(simpy.Environment):
    """An environment whose processes wait for a time of day, and then act in order of priority."""

    def at(self, time: float, priority: int) -> simpy.Event:
        """An event that succeeds at `time`, or now if that is past."""
        # A timeout adds a delay to the time now, which can miss `time` by a rounding and so lose its turn.
        event = simpy.Event(self)
        event._ok, event._value = True, None
        heappush(self._queue, (max(time, self.now), EventPriority(priority), next(self._eid), event))
        return event

    def run_to(self, time: float, priority: int) -> None:
        """Run all that comes before an actor of that priority would act at that time."""
        turn = self.at(time, priority)
        while not turn.processed:
            self.step()
