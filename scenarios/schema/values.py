"""The kinds of single value. Each arrives as text."""

import re
import zoneinfo
from functools import lru_cache
from typing import Annotated, TypeAlias

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Discriminator,
    Field,
    StringConstraints,
    Tag,
    WithJsonSchema,
)

from scenarios.faults.errors import unknown
from scenarios.model.clock import MINUTES_PER_DAY, describe_backward_span, parse_clock
from scenarios.schema.section import Section

_SEPARATOR = re.compile(r"\s*[;,|]\s*")
_DASH = re.compile(r"\s*(?:[-\u2013\u2014]| to )\s*")
# Far above any real figure, and low enough that sums and products stay finite.
MAX_MAGNITUDE = 1e12


def daily_spans(text: str) -> list[list[str]] | None:
    """The ends of each span in a text such as `06:00-08:00; 7 PM-11 PM`, or None if it holds more."""
    spans = [_DASH.split(span) for span in _SEPARATOR.split(text.strip()) if span]
    are_times = all(len(ends) == 2 and None not in map(parse_clock, ends) for ends in spans)
    return spans if spans and are_times else None


@lru_cache(maxsize=1000)  # A register repeats a few texts.
def hours_fault(text: str) -> str | None:
    """Why the text is neither daily spans nor a timetable, or None if it is one of them."""
    if daily_spans(text):
        return None
    from scenarios.model.timetable import timetable_of  # This needs opening_hours.

    try:
        timetable_of(text)
    except ValueError as error:
        return str(error)
    return None


def _clock(text: object) -> float:
    minutes = parse_clock(text) if isinstance(text, str) else None
    if minutes is None:
        found = f", not {text!r}" if isinstance(text, str) else ""
        dated = re.match(r"\d{4}-\d\d-\d\d[ T]\d", str(text))
        hint = "; a time may have a date from `day.date` on, if that is set" if dated else ""
        raise ValueError(f'expected a clock time such as "08:30" or "day 2 08:30"{found}{hint}')
    return minutes


def known_zone(zone: str) -> str:
    """Return the IANA name of a time zone. Raises `ValueError` if it is unknown."""
    zones = zoneinfo.available_timezones()  # empty on a system with no zone data
    if zones and zone not in zones:
        raise ValueError(unknown("time zone", zone, sorted(zones)))
    return zone


def list_of_two(what: str) -> BeforeValidator:
    """Return a pydantic validator that demands a list of two items. `what` names them in the message."""

    def check(items: object) -> object:
        if not isinstance(items, list) or len(items) != 2:
            raise ValueError(f"expected a list of two {what}")
        return items

    return BeforeValidator(check)


def _in_order(span: tuple[float | None, float | None]) -> tuple[float | None, float | None]:
    start, end = span
    if start is not None and end is not None and end < start:
        raise ValueError(describe_backward_span(start, end))
    return span


def _daily(span: tuple[float | None, float | None]) -> tuple[float | None, float | None]:
    """Only a span within 24 hours can run over midnight."""
    return _in_order(span) if (span[0] or 0) > MINUTES_PER_DAY else span


def _from_text(written: object) -> object:
    """Daily spans in one text become a list. Any other text must be a timetable."""
    if not isinstance(written, str):
        return written
    if fault := hours_fault(written):
        raise ValueError(f'{fault}; write "Mo-Sa 08:00-20:00", or two clock times such as ["08:00", "20:00"]')
    return daily_spans(written) or written


def _spans_form(written: object) -> str:
    if isinstance(written, str):
        return "<timetable>"
    if isinstance(written, dict):
        return "<once>"
    return "<spans>" if isinstance(written, list) and any(isinstance(s, list) for s in written) else "<span>"


Name: TypeAlias = Annotated[str, StringConstraints(pattern=r"\S")]
Number: TypeAlias = Annotated[float, Field(ge=-MAX_MAGNITUDE, le=MAX_MAGNITUDE)]
Amount: TypeAlias = Annotated[float, Field(ge=0, le=MAX_MAGNITUDE)]
Positive: TypeAlias = Annotated[float, Field(gt=0, le=MAX_MAGNITUDE)]
Speed: TypeAlias = Annotated[float, Field(ge=0.001, le=MAX_MAGNITUDE)]
Clock: TypeAlias = Annotated[float, BeforeValidator(_clock), WithJsonSchema({"format": "clock"})]
# An end that is left empty is that of the day.
Window: TypeAlias = Annotated[
    tuple[Clock | None, Clock | None],
    list_of_two('clock times, such as ["08:00", "10:00"]'),
    AfterValidator(_in_order),
]
DailySpan: TypeAlias = Annotated[
    tuple[Clock | None, Clock | None],
    list_of_two('clock times, such as ["08:00", "10:00"]'),
    AfterValidator(_daily),
]
Once: TypeAlias = Annotated[
    tuple[Clock, Clock], list_of_two('clock times, such as ["08:00", "10:00"]'), AfterValidator(_in_order)
]


class SingleSpans(Section):
    """Hours or shifts that do not repeat: each span holds `once`."""

    once: list[Once]


DailySpans: TypeAlias = Annotated[
    Annotated[DailySpan, Tag("<span>")]
    | Annotated[list[DailySpan], Tag("<spans>")]
    | Annotated[str, Tag("<timetable>")]
    | Annotated[SingleSpans, Tag("<once>")],
    Discriminator(_spans_form),
    BeforeValidator(_from_text),
]
