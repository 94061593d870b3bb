"""Turns a window's dates and times, as a spreadsheet's cells hold them, into the day's clock times."""

from contextlib import suppress
from datetime import date

from scenarios.clock import MINUTES_PER_DAY, format_clock, parse_clock
from scenarios.reading.tree import Fields, Items, Value, entries_at


def convert_dated_windows(root: Fields) -> None:
    """Replace each date and time in the stations' windows by a clock time, changing `root` in place.

    Without `day.date`, or before that date, a value is left for the schema to refuse.
    """
    for first_day in entries_at(root, "day.date"):
        for window in entries_at(root, "stations.*.window"):
            if isinstance(window, Items):
                window[:] = [_clock(end, str(first_day)) for end in window]


def _clock(written: Value, first_day: str) -> Value:
    day, _, clock = written.partition(" ") if isinstance(written, str) else ("", "", "")
    if (minutes := parse_clock(clock)) is not None:
        with suppress(ValueError):
            if 0 <= (days := (date.fromisoformat(day) - date.fromisoformat(first_day)).days) <= 40:
                return format_clock(days * MINUTES_PER_DAY + minutes)
    return written
