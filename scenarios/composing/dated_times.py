"""Turns dates and times, as a spreadsheet's cells hold them, into the period's clock times."""

import re
from contextlib import suppress
from datetime import date

from scenarios.model.clock import MINUTES_PER_DAY, format_hours, parse_clock
from scenarios.reading.tree import Fields, Items, Value, entries_at, mappings_at

_MOST_DAYS = 400  # an `until` may lie well past the period
_SPANS = (
    "stations.*.window",
    "events.*.order.window",
    *(f"random.{kind}.between" for kind in ("blocks", "orders", "breakdowns", "events.*")),
    "random.events.*.order.window",
)
_FIELDS = {
    "events.*": ("at", "until", "reported"),
    "plan.*": ("depart", "arrive", "set_off", "load_at"),
    "depots.*.trucks.*.start": ("since", "free_at", "resting_since", "queued_since", "trapped_since"),
}


def convert_dated_times(root: Fields) -> None:
    """Replace each date and time in windows, events, the plan and `expect` by a clock time, in place.

    Without `day.date`, or before that date, a value is left for the schema to refuse.
    """
    for first_day in map(str, entries_at(root, "day.date")):
        for span in (entry for path in _SPANS for entry in entries_at(root, path)):
            if isinstance(span, Items):
                span[:] = [as_clock_time(end, first_day) for end in span]
        for path, names in _FIELDS.items():
            for item in mappings_at(root, path):
                item.update({name: as_clock_time(item[name], first_day) for name in names if name in item})
        for wanted in mappings_at(root, "expect", "expect.*"):
            wanted.update({name: as_clock_time(value, first_day) for name, value in wanted.items()})


def as_clock_time(written: Value, first_day: str) -> Value:
    """Return a date and time as a clock time of a period that begins on that day, and else the value."""
    dated = re.fullmatch(r"([\d-]+)[ T](.+)", written) if isinstance(written, str) else None
    if dated and (minutes := parse_clock(dated[2])) is not None:
        with suppress(ValueError):
            days = (date.fromisoformat(dated[1]) - date.fromisoformat(first_day)).days
            if 0 <= days <= _MOST_DAYS:
                return format_hours(days * MINUTES_PER_DAY + minutes)
    return written
