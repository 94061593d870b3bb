"""Times as feeds write them: a date, a clock time or both, and perhaps an offset."""

import re
from datetime import UTC, date, time, timedelta, tzinfo
from functools import lru_cache
from typing import NamedTuple

from scenarios.feeds.record import RecordError
from scenarios.model.clock import MINUTES_PER_DAY, parse_clock

# Only the year first: 03/04/2026 is two different days.
DATE = r"(\d{4})[-/](\d\d?)[-/](\d\d?)"
TIME = r"(\d+:[\d:.]+|\d\d?(?= ?[AP]M)) ?([AP]M)? ?(Z|UTC|GMT|[+-][\d:]+)?"
TIMESTAMP = re.compile(rf"(?:{DATE}(?:[T ]+|$))?(?:{TIME})?", re.IGNORECASE | re.ASCII)
MILLISECONDS = re.compile(r"(9\d{11}|1\d{12}|2[0-4]\d{11})(\.0*)?")  # since 1970, for a likely date
# A spreadsheet or a database gives a time of day the date from which it counts.
DAY_ZERO = re.compile(r"(1899-12-3[01]|1900-01-01(?![T ]00:00))[T ](?=\d)")
NOON = 12 * 60


class Timestamp(NamedTuple):
    """The parts of a written time. A part that is not written is None."""

    day: date | None
    clock: float | None  # minutes after that day's midnight
    zone: tzinfo | None


@lru_cache(maxsize=1024)  # A record's few times are each asked about many times.
def parse_timestamp(text: str) -> Timestamp:
    """Parse a year-first date, a clock time or both, or a count since 1970. May raise `RecordError`."""
    text = without_day_zero(text)
    try:
        if match := re.fullmatch(r"(\d{11,15}|1\d{9})(\.0*)?", text.strip()):
            milliseconds = int(match[1]) * (1000 if len(match[1]) == 10 else 1)  # Ten digits are seconds.
            days, rest = divmod(milliseconds, 60_000 * MINUTES_PER_DAY)
            return Timestamp(date(1970, 1, 1) + timedelta(days), rest / 60_000, UTC)
        if text.strip() and (match := TIMESTAMP.fullmatch(_usual_form(text))):
            year, month, day, clock, half, offset = match.groups()
            return Timestamp(
                date(int(year), int(month), int(day)) if year else None,
                _minutes(clock, half) if clock else None,
                time.fromisoformat("00:00" + (offset if offset[0] in "+-" else "Z")).tzinfo
                if offset
                else None,
            )
    except (ValueError, OverflowError):
        pass
    raise RecordError(f"expected a time such as 08:30, 2026-03-31 08:30 or 2026-03-31T07:30Z, not {text!r}")


def without_day_zero(text: str) -> str:
    """Return the text without the date, such as 1899-12-30, that an export puts before a mere clock time."""
    return text[match.end() :] if (match := DAY_ZERO.match(text)) else text


def date_in(text: str) -> str | None:
    """Return the ISO date of a timestamp, or None if it has none. Raises `RecordError` if it is no time."""
    day = parse_timestamp(text).day
    return day.isoformat() if day else None


def on_date(text: str | None, day: str | None) -> str | None:
    """Join a time and a date that stand in separate fields. Either may be None.

    A time that has a date of its own keeps it. Raises `RecordError` if `day` is needed and is no date.
    """
    if text is None or day is None or date_in(text):
        return text or day
    if date_in(day) is None:
        raise RecordError(f"expected a date such as 2026-03-31, not {day!r}")
    return f"{date_in(day)} {without_day_zero(text)}"


def _usual_form(text: str) -> str:
    """`20260114` is `2026-01-14`, and `14h30` is `14:30`."""
    text = re.sub(r"^((?:19|20)\d\d)(\d\d)(\d\d)$", r"\1-\2-\3", " ".join(text.split()))
    return re.sub(r"(?<![\d:])(\d\d?)h(\d\d)?$", lambda match: f"{match[1]}:{match[2] or '00'}", text)


def _minutes(clock: str, half: str | None) -> float:
    minutes = parse_clock(clock if ":" in clock else f"{clock}:00")
    if minutes is None or (half and not 60 <= minutes < NOON + 60):
        raise ValueError(clock)
    return minutes % NOON + NOON * (half.upper() == "PM") if half else minutes
