"""Converts dates in any usual order to ISO dates. The file's other dates settle an ambiguous one."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date

from scenarios.model.clock import format_hours, parse_clock

DAY_FIRST, MONTH_FIRST = "day-first", "month-first"
MONTHS = "january february march april may june july august september october november december"
MONTH_NUMBERS = {
    name[:length]: number for number, name in enumerate(MONTHS.split(), start=1) for length in (3, 4, 9)
}
_THEN = r"(?:(?:,? +|T)(?P<clock>.+))?"
UNAMBIGUOUS = [
    re.compile(form + _THEN, re.ASCII)
    for form in (
        r"(?P<year>\d{4})[-/.年](?P<month>\d\d?)[-/.月](?P<day>\d\d?)日?",
        r"(?P<day>\d\d?)\. ?(?P<month>\d\d?)\. ?(?P<year>\d{4})",  # Nobody puts the month first with points.
        r"(?P<day>\d\d?)[ -](?P<month>[A-Za-z]{3,9})\.?[ -](?P<year>\d{4})",
        r"(?P<month>[A-Za-z]{3,9})\.? (?P<day>\d\d?),? (?P<year>\d{4})",
    )
]
EITHER_ORDER = re.compile(r"(?P<day>\d\d?)[-/](?P<month>\d\d?)[-/](?P<year>\d{4})" + _THEN, re.ASCII)


class DateReader:
    """Reads the dates of one file. Unless told the `order` of day and month, it learns that from `cells`."""

    def __init__(self, cells: Iterable[str], order: str | None = None) -> None:
        self._given = order
        self._orders = {
            order for text in cells if len(found := _interpretations(text)) == 1 for order in found
        }

    def read(self, text: str) -> str:
        """Return a date as ISO text, and other text unchanged. Raises `ValueError` if it is ambiguous."""
        is_month_first = self._given == MONTH_FIRST and EITHER_ORDER.fullmatch(text.replace(".", "/", 2))
        text = text.replace(".", "/", 2) if is_month_first else text
        for pattern in UNAMBIGUOUS:
            if match := pattern.fullmatch(text):
                return _iso(match, match["month"], match["day"]) or text
        found = _interpretations(text)
        if found and self._given:
            if self._given not in found:
                raise ValueError(f"is {text!r}, which cannot be {self._given}, as `dates` says")
            return found[self._given]
        if len(set(found.values())) < 2:
            return next(iter(found.values()), text)
        if len(self._orders) == 1:
            return found[min(self._orders)]
        raise ValueError(
            f"is {text!r}, and the rest of the file does not settle the order of day and month; "
            f"write {found[DAY_FIRST]} or {found[MONTH_FIRST]}, "
            f"or add `dates: {DAY_FIRST}` or `{MONTH_FIRST}`"
        )


def _interpretations(text: str) -> dict[str, str]:
    if not (match := EITHER_ORDER.fullmatch(text)):
        return {}
    first, second = match["day"], match["month"]
    both = {DAY_FIRST: _iso(match, second, first), MONTH_FIRST: _iso(match, first, second)}
    return {order: iso for order, iso in both.items() if iso}


def _iso(match: re.Match[str], month: str, day: str) -> str | None:
    with suppress(ValueError):
        when = date(int(match["year"]), MONTH_NUMBERS.get(month.lower()) or int(month), int(day))
        clock = match["clock"] or ""
        minutes = parse_clock(clock)
        return f"{when} {clock if minutes is None else format_hours(minutes)}".strip()
    return None
