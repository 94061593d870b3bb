"""The times in a table of orders, as clock times of the period."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from zoneinfo import ZoneInfo

from scenarios.composing.dated_times import as_clock_time
from scenarios.composing.station_table import WINDOW
from scenarios.faults.errors import Findings
from scenarios.model.clock import MINUTES_PER_DAY, ON_A_DAY, format_hours, parse_clock
from scenarios.reading.tree import Fields

_TIMES = "at", *WINDOW
_DATE = re.compile(r"\d{4}-\d\d-\d\d")


def in_local_time(rows: Sequence[Fields], zone: str | None, findings: Findings) -> list[Fields]:
    """Return the rows with each time that has an offset, as databases write it, in that time `zone`."""
    for row in rows:
        for name in [name for name in _TIMES if name in row]:
            with suppress(ValueError, OverflowError, KeyError, OSError):  # The schema names the fault.
                if (moment := datetime.fromisoformat(str(row[name]))).tzinfo is None:
                    continue
                if zone is None:
                    findings.fault(
                        row.where, f"{name}: {row[name]} has an offset, which needs `day.timezone`"
                    )
                    return []
                row[name] = f"{moment.astimezone(ZoneInfo(zone)):%Y-%m-%d %H:%M:%S}"
    return list(rows)


def first_date(rows: Sequence[Fields]) -> str | None:
    """The first on which one of these orders can be served, if they have dates."""
    dated = (row for row in rows if _date(row, "at"))
    return min((max(_date(row, "at"), _date(row, "opens")) for row in dated), default=None)


def count_from(rows: Sequence[Fields], first_day: str | None, findings: Findings) -> None:
    """Turn the rows' times into those of a period that begins on that date, in place."""
    for row in rows:
        clocks = _window_with_no_day(row)
        if first_day:
            _drop_dates(row, first_day)
        at = arrival(row)
        if midnight := at - at % MINUTES_PER_DAY:
            row.update({name: format_hours(midnight + clock) for name, clock in clocks.items()})
        if (closes := _minutes(row, "closes")) is not None and closes < at:
            cause = "this order comes after its window has closed, so it is late"
            findings.warn(row.where, f"{cause}; for a later day, write that day or its date in the window")


def _drop_dates(row: Fields, first_day: str) -> None:
    """An order that came before the period, for a window in it, is there from the start."""
    if any(_date(row, name) >= first_day for name in WINDOW):
        row.update({name: "00:00" for name in ("at", "opens") if "" < _date(row, name) < first_day})
    row.update({name: as_clock_time(row[name], first_day) for name in _TIMES if name in row})


def _window_with_no_day(row: Fields) -> dict[str, float]:
    """The minutes of its ends, if neither names a day. Such a window is on the day of its order."""
    clocks = {name: _minutes(row, name) for name in WINDOW if name in row}
    plain = {
        name: clock
        for name, clock in clocks.items()
        if clock is not None and clock <= MINUTES_PER_DAY and not ON_A_DAY.fullmatch(str(row[name]))
    }
    return plain if plain == clocks else {}


def _date(row: Fields, name: str) -> str:
    """That of the cell, or an empty text."""
    found = _DATE.match(str(row.get(name)))
    return found[0] if found else ""


def _minutes(row: Fields, name: str) -> float | None:
    return parse_clock(str(row.get(name)))


def arrival(row: Fields) -> float:
    """The minute at which the order comes, or 0 if that cannot be read."""
    return _minutes(row, "at") or 0.0
