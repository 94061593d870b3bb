"""Times in OpenStreetMap's `opening_hours` syntax, such as `Mo-Sa 08:00-20:00`, also as people spell them."""

import datetime
import re
from calendar import monthrange
from collections.abc import Callable, Iterable
from functools import lru_cache
from math import ceil
from zoneinfo import ZoneInfo

from opening_hours import OpeningHours, ParserError, State  # type: ignore[attr-defined]  # not in its stubs

from scenarios.model.clock import MINUTES_PER_DAY, format_hours, parse_clock
from scenarios.model.scenario import Span, merged
from scenarios.model.wall_clock import MINUTE, WallClock

_ANY_DATE = datetime.date(2001, 1, 1)  # for a timetable that is the same every day
_SAME_EVERY_DAY = re.compile(r"\d\d:\d\d|24/7|Mo-Su|closed|\W")
_SUN = re.compile(r"sunrise|sunset|dawn|dusk")
_TIMES = re.compile(r"(\d\d:\d\d)-(\d\d:\d\d)")
# By the specification, a comment that follows no `open` or `off` leaves the state unknown.
_EXPLAINED = re.compile(r'\b(open|off|closed) *"[^"]*"')
_UNDECIDED = re.compile(r'"|\bunknown\b|\bSH\b|\d\+')
_MONTHS = "jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"
_MONTH = f"(?:{'|'.join(_MONTHS)})"
_NO_DAY = r"(?! *\d\d?(?![\d:]))"
_LONG_MONTH = "january|february|march|april|june|july|august|sept(?:ember)?|october|november|december"
_LONG_DAY = "(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?"


class Timetable:
    """When something holds. Raises `ValueError`, with the cause, for text that does not say that.

    `needs_date` is whether it differs between days. `needs_position` is whether it names public holidays
    or the sun. Without a position no day is a holiday, and the sun is up from 07:00 to 19:00.
    """

    def __init__(self, text: str) -> None:
        self.text = respelt(_EXPLAINED.sub(r"\1", text)).rstrip(";")
        try:
            tidy = str(OpeningHours(self.text))
        except ParserError:
            raise ValueError(f"{text!r} is not in OpenStreetMap's opening_hours syntax") from None
        if _UNDECIDED.search(tidy):
            raise ValueError(
                f"{text!r} has a comment, an open end or school holidays, so its times are unknown"
            )
        self.needs_date = bool(_SAME_EVERY_DAY.sub("", tidy))
        self.names_the_sun = bool(_SUN.search(tidy))
        self.needs_position = self.names_the_sun or "PH" in tidy
        self._tidy = tidy

    def spans(
        self, clock: WallClock, period: Span, position: tuple[float, float] | None = None
    ) -> list[Span]:
        """When it holds, in the simulation's minutes and in order, on the period's days and one on each side.

        `position` is a latitude and a longitude. A timetable that `needs_date` needs a clock that has one.
        """
        spans = _local_spans(self.text, clock, period, position if self.needs_position else None)
        return merged(_elapsed(spans, clock))

    def shifts(
        self, clock: WallClock, period: Span, position: tuple[float, float] | None = None
    ) -> list[Span]:
        """As `spans`, but two that meet stay apart. Raises `ValueError` if they are no driver's shifts."""
        written = {(_minute(start), _minute(end)) for start, end in _TIMES.findall(self._tidy)}
        # The library joins spans that meet, so each is made to end a minute early.
        apart = _TIMES.sub(lambda span: f"{span[1]}-{format_hours(_before(span[2]))}", self._tidy)
        shifts = []
        for start, end in _local_spans(apart, clock, period, position if self.needs_position else None):
            ends = start % MINUTES_PER_DAY, (end + 1) % MINUTES_PER_DAY
            # The next day's own rule can cut a night shift off at midnight.
            is_cut = not (start % MINUTES_PER_DAY and end % MINUTES_PER_DAY)
            if end - start > MINUTES_PER_DAY:
                raise ValueError(f"{self.text!r} gives a shift of over 24 hours; write its times of day")
            if ends not in written and not is_cut and not self.names_the_sun:
                raise ValueError(f"shifts of {self.text!r} overlap, and a truck has one driver at a time")
            shifts.append((start, end + any(last == ends[1] for _, last in written)))
        return _elapsed(shifts, clock)


timetable_of = lru_cache(maxsize=1000)(Timetable)  # A register repeats a few texts.


@lru_cache(maxsize=1000)
def _local_spans(
    text: str, clock: WallClock, period: Span, position: tuple[float, float] | None
) -> tuple[tuple[float, float], ...]:
    midnight = datetime.datetime.combine(clock.date or _ANY_DATE, datetime.time())
    # Only the sun needs the zone. With one, the library would move a time that the clocks skip.
    by_sun = bool(_SUN.search(text))
    zone = ZoneInfo(clock.timezone) if clock.timezone and by_sun else None
    hours = OpeningHours(text, zone, coords=position, auto_timezone=by_sun)
    last = midnight + datetime.timedelta(ceil(clock.local(period.end) / MINUTES_PER_DAY) + 1)

    def local(moment: datetime.datetime | None) -> float:
        return ((moment or last).replace(tzinfo=None) - midnight) / MINUTE

    found = hours.intervals(midnight - datetime.timedelta(1), last)
    return tuple((local(start), local(end)) for start, end, state, _ in found if state == State.OPEN)


def _elapsed(spans: Iterable[tuple[float, float]], clock: WallClock) -> list[Span]:
    found = (Span(clock.elapsed(start), clock.elapsed(end)) for start, end in spans)
    return [span for span in found if span.start < span.end]


def _minute(text: str) -> float:
    return (parse_clock(text) or 0.0) % MINUTES_PER_DAY


def _before(text: str) -> float:
    return (parse_clock(text) or MINUTES_PER_DAY) - 1


def _range_of_dates(match: re.Match[str]) -> str:
    """The syntax allows a range of whole months only if neither end has a day, nor the last a year."""
    year, month, day, last_year, last_month, last_day = (part or "" for part in match.groups())
    if not (day or last_day or last_year):
        return match[0]
    last_day = last_day or monthrange(int(last_year or 2000), _MONTHS.index(last_month.lower()) + 1)[1]
    if last_year and not year:
        wraps = _MONTHS.index(last_month.lower()) < _MONTHS.index(month.lower())
        year = f"{int(last_year) - wraps} "
    return f"{year}{month} {day or 1}-{last_year}{last_month} {last_day}"


def _weeks(match: re.Match[str]) -> str:
    """Nor does it allow a range of weeks to run over the new year."""
    ranges = [(int(first), int(last or first)) for first, last in re.findall(r"(\d+)(?:-(\d+))?", match[0])]
    return "week " + ",".join(
        f"{first:02}-{last:02}" if first <= last else f"{first:02}-53,01-{last:02}" for first, last in ranges
    )


_DATE = rf"(\d{{4}} )?({_MONTH})(?: *(\d\d?)(?![\d:]))?"
_RESPELLINGS: list[tuple[str, Callable[[re.Match[str]], str]]] = [
    (r"(\d{4})-(0[1-9]|1[0-2])-(\d\d)", lambda iso: f"{iso[1]} {_MONTHS[int(iso[2]) - 1]} {iso[3]}"),
    (" *[-\N{EN DASH}] *(?!\\d+ days?)", lambda _: "-"),
    (rf"\b(?:{_LONG_MONTH})\b", lambda name: name[0][:3]),
    (rf"\b{_LONG_DAY}\b", lambda name: name[0][:2]),
    (rf"(?<![\w:])(\d\d?) ({_MONTH})\b{_NO_DAY}", lambda date: f"{date[2]} {date[1]}"),
    (f"{_DATE}-{_DATE}", _range_of_dates),
    (r"week \d\d?(?:-\d\d?)?(?:, ?\d\d?(?:-\d\d?)?(?![\d:]))*", _weeks),
]


def respelt(text: str) -> str:
    """The text in the strict `opening_hours` syntax, as far as its meaning is plain."""
    text = " ".join(text.split())
    for pattern, replacement in _RESPELLINGS:
        text = re.sub(pattern, replacement, text, flags=re.I)
    return text
