"""Turns a feed's times into the scenario's minutes: those that have passed since its first midnight."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from functools import cached_property
from math import ceil, floor, inf
from zoneinfo import ZoneInfo

from scenarios.feeds.formats.json_values import Object
from scenarios.feeds.record import Period, RecordError
from scenarios.feeds.timestamps import MILLISECONDS, date_in, parse_timestamp
from scenarios.model.clock import MINUTES_PER_DAY, parse_clock
from scenarios.model.scenario import Span, merged
from scenarios.model.wall_clock import MINUTE
from scenarios.schema.settings import DaySpec

BACKWARD = "ends before it starts, and starts outside the period, so it is skipped"


class UndatedDayError(Exception):
    """A feed has dates, but the scenario lacks the `day.date` or `day.timezone` that would place them."""


class Timeline:
    """Converts a feed's times to minutes after midnight of the scenario's first day.

    Its methods raise `RecordError` for text that is no time, and `UndatedDayError` if they need a date or a
    zone that `day` lacks. `warnings` collects the local times that a change of the clocks makes ambiguous.
    """

    def __init__(self, day: DaySpec) -> None:
        self._day = day
        self.start, self.end = day.period.start, day.period.end
        # A truck that is cut off waits for a reopening, but not for one that is weeks away.
        self.horizon = self.end + MINUTES_PER_DAY
        self.warnings: list[str] = []

    def period(
        self, start: str | None, end: str | None, zone: tzinfo | None = None, *, end_is_a_clock: bool = False
    ) -> Period:
        """Return the period between two times given as text. None leaves that end open.

        An end that was written as a clock time, and comes before the start, is on the next day. Any other
        such end is a fault if the start is in the scenario's period, and else gives an empty period.
        """
        first = -inf if start is None else self.minutes(start, zone)
        last = inf if end is None else self.minutes(end, zone, is_end=True)
        if end and last < first and end_is_a_clock:
            last = self.minutes(end, zone, is_end=True, days_later=ceil((first - last) / MINUTES_PER_DAY))
        if last < first and self.start <= first < self.end:
            raise RecordError(f"ends at {end}, before it starts at {start}")
        if last < first:
            self.warnings.append(BACKWARD)
        return Period(first, max(first, last))

    def minutes(
        self, text: str, zone: tzinfo | None = None, is_end: bool = False, days_later: int = 0
    ) -> float:
        """Convert a clock time or a timestamp. One with no offset is in `zone`, or else in the day's zone."""
        day, clock, own_zone = parse_timestamp(text)
        zone, later = own_zone or zone, days_later * MINUTES_PER_DAY
        if day is None and zone is None and clock is not None:
            return self._day.clock.elapsed(clock + later)
        if clock is None:  # A bare date is the whole of that day.
            clock = MINUTES_PER_DAY if is_end else 0
        return self.local(day or self._midnight.date(), clock + later, zone, is_end)

    def date_of(self, text: str) -> str:
        """Return the ISO date of a timestamp, or the text if it has none.

        Milliseconds since 1970 give the local date, unless they are a midnight in UTC.
        """
        day, clock, _ = parse_timestamp(text)
        if day and clock and MILLISECONDS.fullmatch(text):
            day = (datetime.combine(day, time(), UTC) + clock * MINUTE).astimezone(self._zone).date()
        return day.isoformat() if day else text

    def local(self, day: date, clock: float, zone: tzinfo | None, is_end: bool = False) -> float:
        """Return the minute at which the clocks of `zone` show `clock`, in minutes, on that day."""
        wall = (day - self._midnight.date()).days * MINUTES_PER_DAY + clock
        if zone is None and self._day.timezone is None:
            return wall  # The feed and the scenario go by the same clock, wherever it is.
        zone = zone or self._zone
        if not -3 * MINUTES_PER_DAY < wall < self.horizon + 3 * MINUTES_PER_DAY:
            # Only its order matters, so far from the day, and the year 9999 would overflow.
            return wall + self._offset - _offset_of(datetime.combine(day, time(), zone))
        shown = (self._midnight + wall * MINUTE).replace(tzinfo=zone)
        first, second = (wall + self._offset - _offset_of(shown.replace(fold=fold)) for fold in (0, 1))
        if first == second:
            return first
        if first < second:
            minutes, treatment = second if is_end else first, "occurs twice, so the longer closure is taken"
        else:
            minutes, treatment = self._change(second, first, zone), "is skipped, so it is when clocks jump"
        if self.start <= max(first, second) and min(first, second) <= self.end:
            self.warnings.append(f"the local time {shown:%Y-%m-%d %H:%M} {treatment}")
        return minutes

    def dates(self) -> list[date]:
        """Return each date, in any zone, on which something that affects the day can begin."""
        last = ceil(self.horizon / MINUTES_PER_DAY) + 1
        return [self._midnight.date() + timedelta(days) for days in range(-2, last + 1)]

    def within_day(self, periods: Iterable[Period]) -> list[Period]:
        """Return the periods that overlap the day: sorted, merged where they meet, and cut at its start."""
        return [
            Period(max(span.start, self.start), span.end if span.end <= self.horizon else inf)
            for span in merged(Span(start, end) for start, end in periods if start < end)
            if span.start < self.end and span.end > self.start
        ]

    def _change(self, early: float, late: float, zone: tzinfo) -> float:
        """The first minute with the offset that holds at the later time."""
        minutes, final = range(floor(early), ceil(late) + 1), self._offset_at(late, zone)
        return float(minutes[bisect_left(minutes, True, key=lambda at: self._offset_at(at, zone) == final)])

    def _offset_at(self, minutes: float, zone: tzinfo) -> float:
        instant = (self._midnight + (minutes - self._offset) * MINUTE).replace(tzinfo=UTC)
        return _offset_of(instant.astimezone(zone))

    @cached_property
    def _offset(self) -> float:
        return _offset_of(self._midnight.replace(tzinfo=self._zone))

    @cached_property
    def _midnight(self) -> datetime:
        if self._day.date is None:
            raise UndatedDayError
        return datetime.combine(self._day.date, time())

    @cached_property
    def _zone(self) -> tzinfo:
        if self._day.timezone is None:
            raise UndatedDayError
        return zone_named(self._day.timezone)


def zone_named(name: str) -> tzinfo:
    """Return the time zone with an IANA name such as `Europe/Lisbon`. Raises `RecordError` if unknown."""
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise RecordError(f"unknown time zone {name!r}") from None


def _offset_of(moment: datetime) -> float:
    return (moment.utcoffset() or timedelta()) / MINUTE


def daily_hours(start: str, end: str) -> Period:
    """Return the minutes after a midnight between two clock times. Raises `RecordError` for other text.

    Hours that pass midnight belong to the date on which they begin.
    """
    first, last = parse_clock(start), parse_clock(end)
    if first is None or last is None or max(first, last) > MINUTES_PER_DAY:
        raise RecordError(f"expected hours such as 09:00 to 15:30, not {start!r} to {end!r}")
    return Period(first, last if last > first else last + MINUTES_PER_DAY)


def periods_of(
    hours: Mapping[date, Sequence[Period]], timeline: Timeline, zone: tzinfo | None
) -> list[Period]:
    """Return each date's `hours`, on the clocks of `zone`, in the scenario's minutes."""
    return [
        Period(timeline.local(day, start, zone), timeline.local(day, end, zone, is_end=True))
        for day, spans in hours.items()
        for start, end in spans
    ]


def overlaps(first: Sequence[Period], second: Sequence[Period]) -> list[Period]:
    """Return the periods that lie in one of each list."""
    shared = (Period(max(a.start, b.start), min(a.end, b.end)) for a in first for b in second)
    return [period for period in shared if period.start < period.end]


def is_of_another_day(content: object, when: Callable[[Object], list[Period]], timeline: Timeline) -> bool:
    """Tell whether all the periods that `when` finds in a record's content lie outside the scenario's."""
    with suppress(RecordError, UndatedDayError):
        return isinstance(content, dict) and not any(
            start < timeline.end and (start >= timeline.start or end > timeline.start)
            for start, end in when(content)
        )
    return False


def outer_period(
    timeline: Timeline, starts: Iterable[object], ends: Iterable[object], zone: tzinfo | None
) -> Period:
    """Return the period from the first of `starts` that is a dated time to the first such of `ends`.

    A side that has none is open.
    """

    def first(values: Iterable[object], is_end: bool) -> float:
        for text in map(str, values):
            with suppress(RecordError):
                if date_in(text):
                    return timeline.minutes(text, zone, is_end)
        return inf if is_end else -inf

    return Period(first(starts, False), first(ends, True))
