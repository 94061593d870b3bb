"""Opening hours and shifts that are written as one text."""

import re
from functools import lru_cache

from scenarios.model.clock import parse_clock

_SEPARATOR = re.compile(r"\s*[;,|]\s*")
_DASH = re.compile(r"\s*(?:[-\u2013\u2014]| to )\s*")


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
