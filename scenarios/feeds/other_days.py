"""Tells whether a record that cannot be read belongs to another day, so that its faults do not matter."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import tzinfo
from math import inf

from scenarios.feeds.formats.json_values import Object
from scenarios.feeds.record import Period, RecordError
from scenarios.feeds.timeline import Timeline, UndatedDayError
from scenarios.feeds.timestamps import date_in


def is_of_another_day(content: object, when: Callable[[Object], list[Period]], timeline: Timeline) -> bool:
    """Tell whether all the periods that `when` finds in a record's content lie outside the scenario's."""
    with suppress(RecordError, UndatedDayError):
        return isinstance(content, dict) and not any(
            start < timeline.end and (start >= timeline.start or end > timeline.start)
            for start, end in when(content)
        )
    return False


def outer_period(
    timeline: Timeline, starts: Iterable[object], ends: Iterable[object], zone: tzinfo | None
) -> Period:
    """Return the period from the first of `starts` that is a dated time to the first such of `ends`.

    A side that has none is open.
    """

    def first(values: Iterable[object], is_end: bool) -> float:
        for text in map(str, values):
            with suppress(RecordError):
                if date_in(text):
                    return timeline.minutes(text, zone, is_end)
        return inf if is_end else -inf

    return Period(first(starts, False), first(ends, True))
