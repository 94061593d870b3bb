"""How fast tanks sell: by the hour of the day, under surges and power cuts, and as gauges tell it."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import accumulate
from math import inf
from operator import attrgetter
from typing import NamedTuple

from scenarios.model.actual import GaugedDemand
from scenarios.model.clock import MINUTES_PER_DAY
from scenarios.model.events import Event, PowerCut, Surge
from scenarios.model.scenario import Span, Station, Tank, merged
from scenarios.model.wall_clock import ClockChange

Change = tuple[float, float, float]  # from when, until when, and by what factor sales differ


class _Season(NamedTuple):
    """The time from one change of the clocks to the next."""

    start: float
    selling: float  # the minutes of average sales by its start
    ahead: float  # by how many minutes the clocks are
    extra: float  # the minutes of average sales in the hours that came twice, less those skipped


_START, _SELLING = attrgetter("start"), attrgetter("selling")


class Sales:
    """The course of sales that any number of tanks share. Each question gives a tank's `per_hour`.

    `by_hour` has 24 factors with a mean of 1, or none for even sales. Its hours are local, so they move
    with the `clock_changes`.
    """

    def __init__(
        self,
        by_hour: tuple[float, ...] = (),
        changes: tuple[Change, ...] = (),
        clock_changes: tuple[ClockChange, ...] = (),
    ) -> None:
        self.by_hour, self.changes, self._clock_changes = by_hour, changes, clock_changes
        if not by_hour:  # Even sales do not go by the clock.
            self._clock_changes = ()
        self._by_then = [0.0, *accumulate(60 * factor for factor in by_hour)]
        self._seasons = [_Season(-inf, -inf, 0.0, 0.0)]
        for at, minutes in self._clock_changes:
            sold, ahead = self._selling(at), self._seasons[-1].ahead + minutes
            self._seasons.append(_Season(at, sold, ahead, sold - self._selling_by_the_clock(at + ahead)))
        self._times = sorted({time for at, until, _ in changes for time in (at, until)} | {inf})
        self._factors = [1.0, *map(self._factor, self._times)]

    @property
    def usual(self) -> "Sales":
        """The course without what gauges tell."""
        return self

    def under(self, changes: Iterable[Change]) -> "Sales":
        """The same hours, with these changes and no others. Equal changes give the same object."""
        return _shared(self.by_hour, tuple(changes), self._clock_changes)

    def demand(self, per_hour: float, begin: float, end: float) -> float:
        """What customers ask for between the two times."""
        total = 0.0
        for first, last, factor in self._stretches(begin):
            if first >= end:
                break
            total += factor * per_hour / 60 * (self._selling(min(last, end)) - self._selling(first))
        return total

    def time_to_sell(self, per_hour: float, begin: float, volume: float) -> float:
        """When customers have asked for that volume since `begin`; infinite if never."""
        if volume <= 0:
            return begin
        for first, last, factor in self._stretches(begin):
            if rate := factor * per_hour / 60:
                sold = rate * (self._selling(last) - self._selling(first))
                if volume <= sold:
                    return max(first, self._clock(self._selling(first) + volume / rate))
                volume -= sold
        return inf

    def drawing(self, begin: float, end: float) -> list[tuple[float, float]]:
        """The periods between the two times in which no change has stopped all sales."""
        stretches = self._stretches(begin)
        return [(first, min(last, end)) for first, last, factor in stretches if factor and first < end]

    def bends(self, begin: float, end: float) -> list[float]:
        """The times, after `begin` and up to `end`, at which the rate changes."""
        times = {*self._times, *(season.start for season in self._seasons)}
        ends = [*(season.start for season in self._seasons[1:]), inf]
        if not self.by_hour:
            return [time for time in self._times if begin < time <= end]
        for season, last in zip(self._seasons, ends, strict=True):
            first, last = max(begin, season.start) + season.ahead, min(end, last) + season.ahead
            for hour in range(int(first // 60) + 1, int(last // 60) + 1):
                if self.by_hour[hour % 24] != self.by_hour[hour % 24 - 1]:
                    times.add(60.0 * hour - season.ahead)
        return sorted(time for time in times if begin < time <= end)

    def _factor(self, time: float) -> float:
        """The largest surge and the tightest limit multiply."""
        holding = [1.0, *(factor for at, until, factor in self.changes if at <= time < until)]
        return max(holding) * min(holding)

    def _stretches(self, begin: float) -> Iterator[tuple[float, float, float]]:
        """The periods from `begin` on in which no change begins or ends, each with its factor."""
        for index in range(bisect_right(self._times, begin), len(self._times)):
            yield begin, self._times[index], self._factors[index]
            begin = self._times[index]

    def _selling(self, time: float) -> float:
        """The minutes of average sales that lie between the first midnight and this time."""
        if not self.by_hour or time == inf:
            return time
        season = self._seasons[bisect_right(self._seasons, time, key=_START) - 1]
        return self._selling_by_the_clock(time + season.ahead) + season.extra

    def _selling_by_the_clock(self, local: float) -> float:
        day, hour = divmod(int(local // 60), 24)
        return day * MINUTES_PER_DAY + self._by_then[hour] + local % 60 * self.by_hour[hour]

    def _clock(self, selling: float) -> float:
        """The first time at which `_selling` reaches this value."""
        if not self.by_hour or selling == inf:
            return selling
        # A hair less, so that a rounding cannot carry the time over a night with no sales.
        season = self._seasons[bisect_left(self._seasons, selling - 1e-9, key=_SELLING) - 1]
        day, rest = divmod(selling - season.extra - 1e-9, MINUTES_PER_DAY)
        hour = max(0, bisect_left(self._by_then, min(rest, self._by_then[-1])) - 1)
        within = (rest + 1e-9 - self._by_then[hour]) / self.by_hour[hour] if self.by_hour[hour] else 0.0
        return day * MINUTES_PER_DAY + 60 * hour + min(60.0, within) - season.ahead


_shared = lru_cache(1024)(Sales)
_EVEN = Sales()


class GaugedSales(Sales):
    """The `usual` course for one tank, with the rates that its gauge has shown in the place of `per_hour`."""

    def __init__(self, usual: Sales, gauged: tuple[GaugedDemand, ...]) -> None:
        self._usual, self._gauged = usual, gauged
        self.by_hour, self.changes = usual.by_hour, usual.changes

    @property
    def usual(self) -> Sales:
        return self._usual

    def under(self, changes: Iterable[Change]) -> Sales:
        usual = self._usual.under(changes)
        return self if usual is self._usual else GaugedSales(usual, self._gauged)

    def demand(self, per_hour: float, begin: float, end: float) -> float:
        parts = self._parts(per_hour, begin, end)
        return sum(sales.demand(rate, first, last) for first, last, sales, rate in parts)

    def time_to_sell(self, per_hour: float, begin: float, volume: float) -> float:
        for first, last, sales, rate in self._parts(per_hour, begin, inf):
            if (time := sales.time_to_sell(rate, first, volume)) <= last:
                return time
            volume -= sales.demand(rate, first, last)
        return inf

    def drawing(self, begin: float, end: float) -> list[tuple[float, float]]:
        parts = self._parts(1.0, begin, end)
        return [span for first, last, sales, rate in parts if rate for span in sales.drawing(first, last)]

    def bends(self, begin: float, end: float) -> list[float]:
        edges = (time for each in self._gauged for time in each[:2] if begin < time <= end)
        return sorted({*edges, *self._usual.bends(begin, end)})

    def _parts(
        self, per_hour: float, begin: float, end: float
    ) -> Iterator[tuple[float, float, Sales, float]]:
        """The periods between the two times that have one course and one rate."""
        for index in range(bisect_right(self._gauged, begin, key=attrgetter("end")), len(self._gauged)):
            first, last, rate, is_even = self._gauged[index]
            if first >= end:
                break
            if begin < first:
                yield begin, first, self._usual, per_hour
            yield max(begin, first), min(last, end), _EVEN if is_even else self._usual, rate
            begin = last
        if begin < end:
            yield begin, end, self._usual, per_hour


def normal_sales(by_hour: Sales, station: Station, product: str) -> Sales:
    """The course of a tank with no event, where customers come `by_hour`."""
    return _EVEN if station.burns(product) else by_hour


class SalesChanges:
    """What the surges and power cuts among these events do to each tank."""

    def __init__(self, events: Iterable[Event]) -> None:
        self._surges: dict[tuple[str, str], list[Change]] = defaultdict(list)
        self._cuts: dict[str, list[Span]] = defaultdict(list)
        self._stopped: set[str] = set()
        for event in events:
            if isinstance(event, Surge):
                for tank in event.tanks:
                    self._surges[tank].append((event.at, event.until, event.factor))
            elif isinstance(event, PowerCut):
                self._stopped.update(event.stopped_stations)
                for station in event.stations:
                    self._cuts[station].append(Span(event.at, event.until))

    def applied(self, sales: Sales, station: str, product: str, tank: Tank) -> tuple[Sales, Sales | None]:
        """The tank's `sales` under these and no others, and the demand that its dead pumps turn away."""
        surges, cuts = self._surges[station, product], merged(self._cuts[station])
        edges = [-inf, *(time for cut in cuts for time in (cut.start, cut.end)), inf]
        only_in_cuts = [*surges, *((*span, 0.0) for span in zip(edges[::2], edges[1::2], strict=True))]
        if tank.generator:
            return sales.under(only_in_cuts), None
        if station in self._stopped:
            between_cuts = [*surges, *((cut.start, cut.end, 0.0) for cut in cuts)]
            return sales.under(between_cuts), sales.usual.under(only_in_cuts)
        return sales.under(surges), None
