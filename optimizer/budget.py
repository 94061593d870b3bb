"""The budget of a search, and its division into generations."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from math import ceil, inf, sqrt
from typing import NamedTuple

from optimizer import tuning
from optimizer.problem import Problem

_MAX_STEPS_PER_SECOND = 1e9  # more than any machine does, so it never overrules a true clock


@dataclass(frozen=True)
class Budget:
    """The work that a search may do: `steps` of ruin and recreate over all particles or, if `seconds` is
    given, that long by `clock`.
    """

    steps: int
    seconds: float | None = None
    clock: Callable[[], float] = time.perf_counter  # given the same readings, a timed search repeats

    @property
    def expected_steps(self) -> float:
        """The steps of the budget, or a guess at how many fit in its time limit."""
        return self.steps if self.seconds is None else self.seconds * tuning.STEPS_PER_SECOND


def expected_visits(problem: Problem) -> int:
    """Return about how many visits a plan for the problem has: one for each stop, or for each full load."""
    largest = max((sum(vehicle.compartments) for vehicle in problem.vehicles), default=inf)
    return sum(min(stop.most_visits, max(1, ceil(sum(stop.demand) / largest))) for stop in problem.stops)


def first_plan_budget(stops: int, effort: float = 1.0, seconds: float | None = None) -> Budget:
    """Return the budget for a day's first plan of `stops` visits.

    `effort` multiplies the steps, and `seconds` sets a time limit instead.
    """
    per_visit, per_root = tuning.FIRST_PLAN_STEPS
    return Budget(round(effort * min(per_visit * stops, per_root * sqrt(stops))), seconds)


def replan_budget(stops: int, effort: float = 1.0, seconds: float | None = None) -> Budget:
    """Return the smaller budget for a re-plan of `stops` visits.

    `effort` multiplies the steps, and `seconds` sets a time limit instead.
    """
    per_visit, per_root = tuning.REPLAN_STEPS
    return Budget(
        round(effort * min(per_visit * stops, per_root * sqrt(stops), tuning.MOST_REPLAN_STEPS)), seconds
    )


class Generation(NamedTuple):
    """One generation's steps for the whole swarm, and the shares of the search, from 0 to 1, that are done
    when it begins and ends.
    """

    steps: int  # for the whole swarm
    begins: float  # shares of the whole search
    ends: float

    def within(self, first: float, last: float) -> "Generation | None":
        """Return its part in the phase between these shares of the search, with shares of that phase."""
        begins, ends = max(first, self.begins), min(last, self.ends)
        if begins >= ends and not first <= self.begins < last:
            return None
        share = (ends - begins) / (self.ends - self.begins) if self.ends > self.begins else 1.0
        span = last - first
        return Generation(round(self.steps * share), (begins - first) / span, (ends - first) / span)


def generations(budget: Budget, started: float, count: int = tuning.GENERATIONS) -> Iterator[Generation]:
    """Yield about `count` generations, until the budget is spent.

    A time limit counts from `started`, a reading of the budget's clock, and each generation must be carried
    out before the next is asked for.
    """
    if budget.seconds is not None:
        yield from _by_the_clock(budget.clock, started + budget.seconds, count)
        return
    steps = budget.steps
    count = min(count, ceil(steps / tuning.FEWEST_GENERATION_STEPS))
    for index in range(count):
        yield Generation(
            steps * (index + 1) // count - steps * index // count, index / count, (index + 1) / count
        )


def time_after(steps: float, before: float, reading: float, expected: float = 0.0) -> float:
    """Return the time, in seconds, at the end of `steps` steps that began at `before`.

    That is the clock's `reading`, unless the clock is too coarse to show the work, or stands still. The steps
    then count as the `expected` seconds, or else at a usual pace. So time advances, and every search ends.
    """
    if reading <= before:
        return before + (expected or steps / tuning.STEPS_PER_SECOND)
    return max(reading, before + steps / _MAX_STEPS_PER_SECOND)


def _by_the_clock(clock: Callable[[], float], deadline: float, count: int) -> Iterator[Generation]:
    begun = now = clock()
    span, steps, expected = deadline - begun, tuning.FIRST_TIMED_STEPS, 0.0
    while now + expected < deadline and steps > 0:
        yield Generation(steps, (now - begun) / span, (now + expected - begun) / span)
        before, now = now, time_after(steps, now, clock(), expected)
        expected = min(span / count, tuning.TIME_LEFT_SHARE * (deadline - now))
        steps = int(min(tuning.TIMED_GROWTH * steps, steps * expected / max(now - before, 1e-9)))
