"""The clock on the wall, which jumps when summer time begins or ends, against the minutes that pass."""

import datetime
from bisect import bisect_left
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple
from zoneinfo import ZoneInfo

from scenarios.model.clock import MINUTES_PER_DAY, format_clock

MINUTE = datetime.timedelta(minutes=1)
MOST_DAYS = 400  # for which changes are known; an `until` may lie well past the period


class ClockChange(NamedTuple):
    """At the minute `at`, the clocks go forward by `minutes`, or back if that is negative."""

    at: float
    minutes: float


@dataclass(frozen=True)
class WallClock:
    """Converts between local times and the simulation's minutes. Both count from the first midnight.

    The two are equal unless there is a `date`, that of the first day, and a `timezone` whose clocks change.
    """

    date: datetime.date | None = None
    timezone: str | None = None

    def elapsed(self, local: float) -> float:
        """The minute at which the clocks first show `local`, or jump past it."""
        for at, minutes in self.changes:
            if local < at:
                break
            local = max(at, local - minutes)
        return local

    def local(self, elapsed: float) -> float:
        """What the clocks show at that minute."""
        return elapsed + sum(minutes for at, minutes in self.changes if at <= elapsed)

    def text(self, elapsed: float) -> str:
        """That minute for people, such as "day 2 08:00". The repeat of an hour is marked."""
        local = self.local(elapsed)
        return format_clock(local) + (" (again)" if self.elapsed(local) < elapsed - 1 else "")

    def days_later(self, elapsed: float, days: int) -> float:
        """The minute at which the clocks show the same time, so many days on."""
        return self.elapsed(self.local(elapsed) + days * MINUTES_PER_DAY)

    def day_number(self, elapsed: float) -> int:
        """The calendar day of that minute, from 1."""
        return int(self.local(elapsed) // MINUTES_PER_DAY) + 1

    @cached_property
    def changes(self) -> tuple[ClockChange, ...]:
        """The changes after the first midnight, in order."""
        if self.date is None or self.timezone is None or not 1 < self.date.year < datetime.MAXYEAR - 1:
            return ()
        zone = ZoneInfo(self.timezone)
        midnight = datetime.datetime.combine(self.date, datetime.time(), zone)
        first = midnight.astimezone(datetime.UTC)

        def ahead(minute: int) -> float:
            return ((first + minute * MINUTE).astimezone(zone) - midnight) / MINUTE - minute

        # In Havana and Santiago the first midnight can itself be skipped.
        changes = [ClockChange(0.0, ahead(0))] if ahead(0) else []
        for start in range(0, MOST_DAYS * MINUTES_PER_DAY, MINUTES_PER_DAY):
            day = range(start, start + MINUTES_PER_DAY + 1)
            if (after := ahead(day[-1])) != (before := ahead(start)):
                at = day[bisect_left(day, True, key=lambda minute: ahead(minute) == after)]
                changes.append(ClockChange(float(at), after - before))
        return tuple(changes)
