"""Finds the columns of a closure log that hold its start or its end, and are not read."""

import difflib
import re
from collections.abc import Iterable, Mapping
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from scenarios.feeds.formats.fields import CLOCK_SPAN, TIMES, field_of
from scenarios.feeds.timestamps import MILLISECONDS, without_day_zero
from scenarios.reading.tables.recognition import resembles

_SAMPLE = 1000  # cells of a column
_HOUR_MS = 3_600_000
# Wider than what is read: a time in a form that is refused must not go unseen.
_HALF = r" ?[ap]\.? ?m\.?"
_CLOCK = rf"\d\d?(?:[:h]\d\d(?::\d\d(?:[.,]\d+)?)?(?:{_HALF})?|{_HALF})(?: ?(?:h|hrs?|z|[a-z]{{2,3}}t|utc))?"
_MONTH = (
    r"(?:jan|ene|gen|f[eé][bv]|m[aä][ryig]|a[pbv]r|ju[nli]|giu|lug|a[uog]|se[pt]|o[ckut]t|nov|d[eéi][cz])"
)
_DAY, _YEAR = r"[0-3]?\d", r"(?:19|20)\d\d"
_DATE_FORMS = (
    rf"{_YEAR}[-/.年][01]?\d[-/.月]{_DAY}日?",
    rf"{_DAY}(?:[-/]|\. ?){_DAY}(?:[-/]|\. ?){_YEAR}",
    rf"{_DAY}/{_DAY}/\d\d|[0-3]\d[-.][0-3]\d[-.]\d\d",
    rf"{_DAY}(?:st|nd|rd|th|\.)?[ /-](?:de )?{_MONTH}\w*\.?[ /-](?:de )?(?:19|20)?\d\d",
    rf"{_MONTH}\w*\.? {_DAY}(?:st|nd|rd|th)?,? {_YEAR}",
)
_DATE = rf"(?:[^\W\d]{{2,9}}\.?,? )?(?:{'|'.join(_DATE_FORMS)})"  # after any weekday
_ONE_TIME = rf"(?:{_DATE}(?:(?:t|,? (?:at )?){_CLOCK}(?: ?[+-][\d:]+)?)?|{_CLOCK}(?:[+-]\d\d:?\d\d)?)"
_TIME = re.compile(rf"{_ONE_TIME}(?: ?(?:[-\u2013/]|to|a) ?{_ONE_TIME})?", re.IGNORECASE)
_BARE = re.compile(r"\d{3,14}([.,]\d+)?|\d\d?(\.\d\d|h)")
_A_DATE, _A_CLOCK = re.compile(_DATE, re.IGNORECASE), re.compile(_CLOCK, re.IGNORECASE)


class _Parts(NamedTuple):
    """What the cells of a column state."""

    date: bool = False
    clock: bool = False


class TimeColumns:
    """Sorts a log's `cells`, given by heading, into the times that are read and those that are not.

    `nulls` are the fields that the scenario leaves unread on purpose.
    """

    def __init__(self, cells: Mapping[str, Iterable[object]], nulls: Iterable[str] = ()) -> None:
        self._nulls = set(nulls)
        self._read: dict[str, _Parts] = {}  # by field
        self._headings: dict[str, str] = {}  # by field
        self._unread: dict[str, _Parts] = {}  # by heading
        for heading, values in cells.items():
            filled = (str(value).strip() for value in values if value is not None)
            texts = list(islice((text for text in filled if re.search(r"\d", text)), _SAMPLE))
            found = [_parts(text, heading) for text in texts]
            parts = _Parts(any(each.date for each in found), any(each.clock for each in found))
            field = field_of(heading, texts[0] if texts else "")
            if field in TIMES:
                self._take(field, heading, parts)
                if field == "start" and any(map(CLOCK_SPAN.fullmatch, texts)):
                    self._read.setdefault("end", _Parts(clock=True))
            is_unread = field in (None, "closed", "status")  # `Closed` may say since when.
            is_wanted = not is_stamp(heading) and not (parts.date and "date" in self._nulls)
            if is_unread and is_wanted and any(parts) and 2 * sum(map(any, found)) >= len(found):
                self._unread[heading] = parts

    def choices(self) -> dict[str, list[str]]:
        """Return each field that is not read, with the unread headings that may hold it."""
        found: dict[str, list[str]] = {
            name: [] for name in ("start", "start_date", "end", "end_date", "date")
        }
        for heading in self._unread:
            for field in (
                self._field_for("start", heading),
                self._field_for("end", heading),
                self._date(heading),
            ):
                if field and self._nulls.isdisjoint([field, field.removesuffix("_date")]):
                    found[field].append(heading)
        return {field: headings for field, headings in found.items() if headings}

    def settle(self, *, guess: bool = False) -> dict[str, str]:
        """Count as read each column whose heading says what it holds, and return `columns` for them.

        With `guess`, the other columns are taken in their order, so that no choice is left.
        """
        columns: dict[str, str] = {}
        while choices := self.choices():
            named = {field: list(filter(_meaning, headings)) for field, headings in choices.items()}
            picks = [(field, headings[0]) for field, headings in named.items() if len(headings) == 1]
            if guess:
                picks += [(field, (named[field] or headings)[0]) for field, headings in choices.items()]
            if not picks:
                break
            field, heading = picks[0]
            columns |= self.moved(field) | {field: heading}
            if self.moved(field):
                self._take(f"{field}_date", self._headings[field], self._read.pop(field))
            self._take(field, heading, self._unread.pop(heading))
        return columns

    @property
    def has_clocks(self) -> bool:
        """Whether an unread column has clock times."""
        return any(parts.clock for parts in self._unread.values())

    def moved(self, field: str) -> dict[str, str]:
        """Return the `columns` that still read the dates in `start` or `end` once it has another heading."""
        has_dates = field in ("start", "end") and self._read.get(field, _Parts()).date
        return {f"{field}_date": self._headings[field]} if has_dates else {}

    def _take(self, field: str, heading: str, parts: _Parts) -> None:
        if any(parts) or field not in self._read:
            self._read[field], self._headings[field] = parts, heading

    def _parts_read(self, *fields: str) -> _Parts:
        found = [self._read.get(field, _Parts()) for field in fields]
        return _Parts(any(parts.date for parts in found), any(parts.clock for parts in found))

    def _field_for(self, side: str, heading: str) -> str | None:
        """The field under which an unread column would add to what is known of the start or the end."""
        parts, meaning, dated = self._unread[heading], _meaning(heading), f"{side}_date"
        known = self._parts_read(side, dated)
        is_empty = not any(known) and not self._read.keys().isdisjoint([side, dated])
        if meaning != side and (is_empty or meaning in ("start", "end") or (meaning and self._date(heading))):
            return None
        if not parts.date:
            has_clock = known.clock or (side == "start" and self._parts_read("date").clock)
            return None if has_clock else side
        if any(known):
            return dated if meaning == side and not known.date else None
        if parts.clock:
            return side
        if meaning == side:
            clocks = (name for name, other in self._unread.items() if not other.date)
            return dated if side in map(_meaning, clocks) else side
        # A lone column of dates is the log's `date`.
        is_lone = sum(other.date for other in self._unread.values()) == 1
        if side == "start":
            return None if is_lone or self._parts_read("date").date else side
        return None if is_lone and self._date(heading) else side

    def _date(self, heading: str) -> str | None:
        parts, meaning = self._unread[heading], _meaning(heading)
        if not parts.date or meaning in ("start", "end") or self._parts_read("date").date:
            return None
        start = self._parts_read("start", "start_date")
        if meaning:
            return None if start.date and any(self._parts_read("end", "end_date")) else "date"
        return None if start.date or (parts.clock and not start.clock) else "date"


def is_stamp(heading: str) -> bool:
    """Tell whether a heading is that of the time at which a record was made or changed."""
    return resembles("stamp", heading) and _meaning(heading) not in ("start", "end")


def holds_a_date(text: str) -> bool:
    """Tell whether the text is a date in any usual form, with or without a time."""
    return _parts(text, "").date


@lru_cache(maxsize=1000)
def _meaning(heading: str) -> str | None:
    """What its name says that a column of times holds."""
    found = [field for field in ("start", "end") if resembles(field, heading)]
    if found:
        return found[0] if len(found) == 1 else None
    if resembles("date", heading):
        return "date"
    misspelt = difflib.get_close_matches(heading.lower()[:20], ("start", "end"), n=1, cutoff=0.8)
    return misspelt[0] if misspelt else None


def _parts(text: str, heading: str) -> _Parts:
    if MILLISECONDS.fullmatch(text):  # A GIS keeps a date as its midnight, in some zone.
        return _Parts(True, bool(int(float(text)) % _HOUR_MS))
    text = " ".join(without_day_zero(text).split())
    if len(text) < 80 and _TIME.fullmatch(text):
        if not (day := _A_DATE.match(text)):
            return _Parts(clock=True)
        clock = _A_CLOCK.search(text, day.end())
        return _Parts(True, bool(clock and not re.match(r"(0+:00|12:00(?=.* ?[aA]))", clock[0])))
    if not _BARE.fullmatch(text) or not _meaning(heading):
        return _Parts()
    # Only a heading that speaks of time tells 0830 or 46036 from a house number or a kilometre post.
    if not resembles("time", heading):
        return _Parts(clock=text.endswith("h"))
    is_date = len(re.split(r"\D", text)[0]) > 4
    return _Parts(is_date, not is_date or len(text) > 8)
