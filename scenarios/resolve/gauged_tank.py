"""What one tank's readings and drops say of its demand, its level at the start and its size."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from math import fsum, inf
from typing import NamedTuple

from scenarios.model.actual import LEAST_MISS, GaugedDemand
from scenarios.model.sales import GaugedSales, Sales
from scenarios.model.scenario import Span
from scenarios.resolve.record_rows import Reading

_DRY = 1e-3  # a level that is zero but for rounding
_LEAST_HOURS = 3.0  # of sales after a refill; a shorter time says little of the usual rate


class Doubt(NamedTuple):
    """A `reading` that contradicts the others or the tank. `kind` is that of a discrepancy."""

    reading: Reading
    kind: str
    cause: str


class _Stretch(NamedTuple):
    """The tank gave out `sold` in a time that has so many `hours` of average sales."""

    start: float
    end: float
    sold: float
    hours: float
    ends_dry: bool


class _Bounds(NamedTuple):
    """By a drop's `time`, the tank has sold enough to make room for it, and at most what it had."""

    time: float
    least: float
    most: float


class GaugedTank:
    """A tank of this `capacity`, which is infinite if unknown. `sales` is the course of its demand.

    `readings` and `drops` are in order of time. A reading comes before a drop of the same instant.
    """

    def __init__(
        self, readings: Sequence[Reading], drops: Sequence[tuple[float, float]], capacity: float, sales: Sales
    ) -> None:
        self._drops, self._capacity, self._sales = drops, capacity, sales
        self._drop_times = [time for time, _ in drops]
        self.doubts: list[Doubt] = []
        self.rises: list[tuple[float, float]] = []
        self.readings: list[Reading] = []
        for reading in readings:
            self._enter(reading)
        self._intervals = [self._stretches(*pair) for pair in pairwise(self.readings)]

    @property
    def has_drops(self) -> bool:
        return bool(self._drops)

    def usual_rate(self) -> float | None:
        """Its mean sales in an hour while it had fuel. None if no interval ends with fuel in it."""
        wet = [stretch for interval in self._intervals for stretch in interval if not stretch.ends_dry]
        if fsum(stretch.hours for stretch in wet) < _LEAST_HOURS:
            wet = [
                stretch for interval in self._intervals if not interval[-1].ends_dry for stretch in interval
            ]
        return _rate(wet)

    def mean_rate(self) -> float | None:
        """Its mean sales in an hour, whether it had fuel or not. None if it has no interval."""
        return _rate([stretch for interval in self._intervals for stretch in interval])

    def demand(self, usual: float) -> tuple[GaugedDemand, ...]:
        """Between its first reading and its last. While it was dry, customers came at the `usual` rate."""
        found = []
        for start, end, sold, hours, ends_dry in (each for interval in self._intervals for each in interval):
            if hours:
                found.append(GaugedDemand(start, end, max(sold / hours, usual * ends_dry)))
            elif sold:
                found.append(GaugedDemand(start, end, 60 * sold / (end - start), is_even=True))
        return tuple(found)

    def begin_at(self, start: float, usual: float) -> float | None:
        """Return its level at that time, or None if it has no reading. The demand then counts from there."""
        if not self.readings:
            return None
        if before := [reading for reading in self.readings if reading.time <= start]:
            *_, level = self._levels(before[-1], start, usual)
            return level
        first = self.readings[0]
        dropped = fsum(volume for _, volume in self._drops_in(start, first.time))
        earlier = first.level - dropped + self._sales.demand(usual, start, first.time)
        # Nothing shows that a tank which is found dry had any fuel.
        level = 0.0 if first.level <= _DRY else min(self._capacity, max(0.0, earlier))
        self._intervals.insert(0, self._stretches(Reading(start, level, None), first))
        return level

    def highest(self, period: Span, level: float, usual: float) -> float:
        """The most that it is known to have held, if it had that `level` at the period's start."""
        held = self._levels(Reading(period.start, level, None), inf, usual, last_drop=period.end)
        read = (reading.level for reading in self.readings)
        return max([level, *held, *read, *(volume for _, volume in self._drops)])

    def _levels(self, since: Reading, until: float, usual: float, last_drop: float = inf) -> Iterator[float]:
        """After each drop or rise before `until`, and then at that time if it comes."""
        sales, time, level = GaugedSales(self._sales, self.demand(usual)), since.time, since.level
        drops = [drop for drop in self._drops_in(time, until) if drop[0] <= last_drop]
        rises = [rise for rise in self.rises if time < rise[0] < until]
        for then, volume in [*sorted([*drops, *rises]), *[(until, 0.0)] * (until < inf)]:
            level = min(self._capacity, max(0.0, level - sales.demand(usual, time, then)) + volume)
            time = then
            yield level

    def _drops_in(self, start: float, end: float) -> Sequence[tuple[float, float]]:
        return self._drops[bisect_left(self._drop_times, start) : bisect_left(self._drop_times, end)]

    def _enter(self, reading: Reading) -> None:
        if reading.level > self._capacity:
            if reading.level - self._capacity >= LEAST_MISS:
                cause = f"{reading.level:,.10g} is above the capacity, and counts as {self._capacity:,.10g}"
                self.doubts.append(Doubt(reading, "reading", cause))
            reading = reading._replace(level=self._capacity)
        if self.readings and self.readings[-1].time == reading.time:
            first = self.readings[-1]
            if abs(first.level - reading.level) >= LEAST_MISS and reading.time not in self._drop_times:
                cause = (
                    f"{reading.level:,.10g} is left out, as line {first.line} has another level for that time"
                )
                self.doubts.append(Doubt(reading, "reading", cause))
            return
        if self.readings:
            reading = self._with_rise_entered(self.readings[-1], reading)
        self.readings.append(reading)

    def _with_rise_entered(self, before: Reading, reading: Reading) -> Reading:
        """A gauge that is read at the time of a drop may already show it."""
        most = before.level + fsum(volume for _, volume in self._drops_in(before.time, reading.time))
        first, last = (find(self._drop_times, reading.time) for find in (bisect_left, bisect_right))
        if reading.level - most >= LEAST_MISS and first < last:
            dropped = fsum(volume for _, volume in self._drops[first:last])
            reading = reading._replace(level=max(0.0, reading.level - dropped))
        if (rise := reading.level - most) > 0:
            self.rises.append((reading.time, rise))
        if rise >= LEAST_MISS:
            cause = (
                f"{reading.level:,.10g} is {rise:,.0f} more than line {before.line} and the drops since allow"
            )
            self.doubts.append(Doubt(reading, "rise", cause))
        return reading

    def _stretches(self, first: Reading, last: Reading) -> list[_Stretch]:
        """One steady rate, unless the tank would then be empty before a drop, or have no room for it."""
        drops = self._drops_in(first.time, last.time)
        had = list(accumulate((volume for _, volume in drops), initial=first.level))
        sold = max(0.0, had[-1] - last.level)
        bounds = [
            _Bounds(time, min(after - self._capacity, before), before)
            for (time, _), (before, after) in zip(drops, pairwise(had), strict=True)
        ]
        return self._within(bounds, (first.time, 0.0), (last.time, sold), ends_dry=last.level <= _DRY)

    def _within(
        self, bounds: list[_Bounds], first: tuple[float, float], last: tuple[float, float], *, ends_dry: bool
    ) -> list[_Stretch]:
        """The steadiest sales between two points, each a time and the volume sold by then."""
        (start, before), (end, after) = first, last
        hours, worst, bend = self._sales.demand(1.0, start, end), _DRY, None
        for time, least, most in (bound for bound in bounds if start < bound.time < end):
            share = self._sales.demand(1.0, start, time) / hours if hours else (time - start) / (end - start)
            steady = before + share * (after - before)
            nearest = max(before, min(after, max(least, min(most, steady))))
            if abs(nearest - steady) > worst:
                worst, bend = abs(nearest - steady), (time, nearest, nearest < steady)
        if bend is None:
            return [_Stretch(start, end, after - before, hours, ends_dry)]
        time, sold, is_empty = bend
        return [
            *self._within(bounds, first, (time, sold), ends_dry=is_empty),
            *self._within(bounds, (time, sold), last, ends_dry=ends_dry),
        ]


def _rate(stretches: Sequence[_Stretch]) -> float | None:
    hours = fsum(stretch.hours for stretch in stretches)
    return fsum(stretch.sold for stretch in stretches if stretch.hours) / hours if hours else None
