"""Times in OpenStreetMap's `opening_hours` syntax, such as `Mo-Sa 08:00-20:00`."""

import datetime
import re
from math import ceil
from zoneinfo import ZoneInfo

from opening_hours import OpeningHours, ParserError, State  # type: ignore[attr-defined]  # not in its stubs

from scenarios.calendar import merged
from scenarios.clock import MINUTES_PER_DAY
from scenarios.model import Span
from scenarios.wall_clock import MINUTE, WallClock

_ANY_DATE = datetime.date(2001, 1, 1)  # for a timetable that is the same every day
_SAME_EVERY_DAY = re.compile(r"\d\d:\d\d|24/7|Mo-Su|closed|\W")
_BY_PLACE = re.compile(r"PH|sunrise|sunset|dawn|dusk")
# By the specification, a comment that follows no `open` or `off` leaves the state unknown.
_EXPLAINED = re.compile(r'\b(open|off|closed) *"[^"]*"')
_UNDECIDED = re.compile(r'"|\bunknown\b|\bSH\b|\d\+')


class Timetable:
    """When something holds. Raises `ValueError`, with the cause, for text that does not say that.

    `needs_date` is whether it differs between days. `needs_position` is whether it names public holidays
    or the sun. Without a position no day is a holiday, and the sun is up from 07:00 to 19:00.
    """

    def __init__(self, text: str) -> None:
        self.text = _EXPLAINED.sub(r"\1", text).replace("\N{EN DASH}", "-").strip().rstrip(";")
        try:
            tidy = str(OpeningHours(self.text))
        except ParserError:
            raise ValueError(f"{text!r} is not in OpenStreetMap's opening_hours syntax") from None
        if _UNDECIDED.search(tidy):
            raise ValueError(
                f"{text!r} has a comment, an open end or school holidays, so its times are unknown"
            )
        self.needs_date = bool(_SAME_EVERY_DAY.sub("", tidy))
        self.needs_position = bool(_BY_PLACE.search(tidy))

    def spans(
        self, clock: WallClock, period: Span, position: tuple[float, float] | None = None
    ) -> list[Span]:
        """When it holds, in the simulation's minutes and in order, on the period's days and one on each side.

        `position` is a latitude and a longitude. A timetable that `needs_date` needs a clock that has one.
        """
        midnight = datetime.datetime.combine(clock.date or _ANY_DATE, datetime.time())
        zone = ZoneInfo(clock.timezone) if clock.timezone else None
        # Finding a place's country takes most of a second.
        hours = OpeningHours(self.text, zone, coords=position if self.needs_position else None)
        last = midnight + datetime.timedelta(ceil(clock.local(period.end) / MINUTES_PER_DAY) + 1)

        def minutes(moment: datetime.datetime | None) -> float:
            return clock.elapsed(((moment or last).replace(tzinfo=None) - midnight) / MINUTE)

        found = hours.intervals(midnight - datetime.timedelta(1), last)
        spans = (Span(minutes(start), minutes(end)) for start, end, state, _ in found if state == State.OPEN)
        return merged(span for span in spans if span.start < span.end)
