"""SimPy's environment, with exact times and a fixed order within an instant."""

from collections.abc import Generator
from heapq import heappush
from typing import Any

import simpy
from simpy.events import EventPriority

Process = Generator[simpy.Event, Any, None]

# SimPy's own events have ranks 0 and 1. Trucks follow in fleet order.
EVENTS, DISPATCHER, FIRST_TRUCK = 2, 3, 4


class Clock(simpy.Environment):
    def at(self, time: float, rank: int) -> simpy.Event:
        # A timeout adds a delay to the time now, which can miss `time` by a rounding and so lose its rank.
        event = simpy.Event(self)
        event._ok, event._value = True, None
        heappush(self._queue, (max(time, self.now), EventPriority(rank), next(self._eid), event))
        return event

    def run_to(self, time: float, rank: int) -> None:
        """Run all that comes before that turn."""
        turn = self.at(time, rank)
        while not turn.processed:
            self.step()
