"""Works out when a record of a table or of plain GeoJSON holds."""

from contextlib import suppress
from math import inf

from scenarios.feeds.formats.fields import CLOCK_SPAN, TIMES, field_of
from scenarios.feeds.formats.json_values import Object
from scenarios.feeds.other_days import outer_period
from scenarios.feeds.record import Period, RecordError
from scenarios.feeds.timeline import Timeline, zone_named
from scenarios.feeds.timestamps import MILLISECONDS, date_in, on_date, parse_timestamp
from scenarios.model.clock import MINUTES_PER_DAY


def read_times(fields: dict[str, str], timeline: Timeline) -> tuple[Period, float | None]:
    """Return the period that a record's fields give, and when it is reported. May raise `RecordError`."""
    zone = zone_named(fields["timezone"]) if "timezone" in fields else None
    if "end" not in fields and (span := CLOCK_SPAN.fullmatch(fields.get("start", ""))):
        fields = fields | {"start": span[1], "end": span[2]}
    start, end, reported = _dated(fields, timeline)
    end_is_a_clock = "end" in fields and "end_date" not in fields and not date_in(fields["end"])
    period = timeline.period(start, end, zone, end_is_a_clock=end_is_a_clock)
    if start and end and start == end and not end_is_a_clock and date_in(start):
        # An export writes a date as its midnight, so a closure of one day starts and ends there.
        whole_day = timeline.period(day := timeline.date_of(start), day, zone)
        if period.start == whole_day.start or not parse_timestamp(start).clock:
            period = whole_day
    return period, None if reported is None else timeline.minutes(reported, zone)


def when(written: Object, timeline: Timeline, defaults: dict[str, str]) -> list[Period]:
    """Return periods outside which a row or a feature's properties cannot hold, however faulty they are."""
    named = (
        (field_of(name, value), str(value).strip()) for name, value in written.items() if value is not None
    )
    fields = defaults | {field: text for field, text in named if text and field in (*TIMES, "timezone")}
    with suppress(RecordError):
        return [read_times(fields, timeline)[0]]
    zone = None
    with suppress(RecordError):
        zone = zone_named(fields["timezone"]) if "timezone" in fields else None
    starts, ends = map(fields.get, ("start", "start_date", "date")), [*map(fields.get, ("end", "end_date"))]
    period = outer_period(timeline, starts, ends, zone)
    if "end_date" in fields or period.end < inf:
        return [period]
    # An end on the log's `date` may pass that day's midnight.
    return [period._replace(end=outer_period(timeline, [], [fields.get("date")], zone).end + MINUTES_PER_DAY)]


def _dated(fields: dict[str, str], timeline: Timeline) -> tuple[str | None, str | None, str | None]:
    """The start, the end and the report. A clock time takes the date beside it, or else the start's."""
    written = fields.get("date", "")
    if written and not MILLISECONDS.fullmatch(written) and parse_timestamp(written).clock:
        fields = {"start": written} | fields if "start_date" not in fields else fields
    # A GIS keeps a date as a moment, which is its midnight or else in UTC.
    pairs = [("date", "date"), ("start_date", "start"), ("end_date", "end")]
    fields = fields | {
        day: timeline.date_of(fields[day]) for day, clock in pairs if {day, clock} <= fields.keys()
    }
    start = on_date(fields.get("start"), fields.get("start_date") or fields.get("date"))
    end, reported = fields.get("end"), fields.get("reported")
    if reported and date_in(reported) and not (start and date_in(start)):
        start = on_date(start, timeline.date_of(reported))
    day = timeline.date_of(start) if start and date_in(start) else None
    end = on_date(end, fields.get("end_date") or (day if end else fields.get("date")))
    return start, end, reported and on_date(reported, day)
