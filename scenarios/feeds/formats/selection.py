"""Applies a plain feed's `columns`, `where`, `defaults` and `dates`, and refuses times that are not read."""

from collections.abc import Iterable, Mapping, Sequence
from operator import methodcaller
from pathlib import Path
from typing import Any

from scenarios.faults.errors import Location, refusal, unknown
from scenarios.feeds.formats.fields import LAYOUT, TIMES, field_of
from scenarios.feeds.formats.json_values import Object
from scenarios.feeds.formats.time_columns import TimeColumns, holds_a_date
from scenarios.reading.gis.geojson import properties_of, property_names
from scenarios.reading.tables.dates import DateReader
from scenarios.reading.tables.recognition import columns_line, resembles
from scenarios.reading.tables.selection import Selection
from scenarios.schema.sources import FeedSpec


def selected_features(features: Sequence[Any], options: FeedSpec, where: Location) -> dict[int, Any]:
    """Return the features that `where` keeps, by number from 1, with our names and with dates as ISO text.

    Raises `ScenarioError` for a heading that the file lacks, or a date whose order is not settled.
    """
    names = property_names(features)
    if not names:
        return dict(enumerate(features, start=1))
    selection, rows, kept = Selection(options, names, LAYOUT, Path(where.file).name), {}, {}
    for number, feature in enumerate(features, start=1):
        values = [properties_of(feature).get(name) for name in names]
        named = zip(selection.header, selection.cells(values), strict=True)
        rows[number] = {name: value for name, value in named if name[:1] != "#"}
        if selection.keeps(["" if value is None else str(value) for value in values]):
            kept[number] = feature
    reader = DateReader((text for row in rows.values() for text in _times(row).values()), options.dates)
    for number, feature in kept.items():
        for name, text in _times(rows[number]).items():
            try:
                rows[number][name] = reader.read(text)
            except ValueError as error:
                raise refusal(where, f"record {number}: {name} {error}") from None
        kept[number] = feature | {"properties": rows[number]} if properties_of(feature) else feature
    return kept


def check_defaults(options: FeedSpec) -> dict[str, str]:
    """Return the feed's `timezone` and `defaults` as fields. Raises `ScenarioError` for an unknown field."""
    for name in options.defaults:
        if not LAYOUT.field(name):
            raise refusal(
                options.where("defaults", name), f"defaults: {unknown('field', name, LAYOUT.fields)}"
            )
    zone = {"timezone": options.timezone} if options.timezone else {}
    return zone | {LAYOUT.field(name) or name: value for name, value in options.defaults.items()}


def check_times(
    records: Sequence[Object], headings: Iterable[str], options: FeedSpec, where: Location
) -> None:
    """Raise `ScenarioError` if the records' start or end is not read, though another field holds times."""
    given = options.columns or {}
    cells: dict[str, Iterable[object]] = {
        name: map(methodcaller("get", name), records) for name in headings if not name.startswith("#")
    }
    # A default clock time is for rows that have none, so a column that has them should still be read.
    defaults = {name: [text] if holds_a_date(text) else [] for name, text in options.defaults.items()}
    nulls = [LAYOUT.field(name) or name for name, heading in given.items() if heading is None]
    times = TimeColumns({**defaults, **cells}, nulls)
    if not (choices := times.choices()):
        return

    def as_written(columns: Mapping[str, str | None]) -> str:
        return columns_line(
            {**given, **{field: name and given.get(name, name) for field, name in columns.items()}}
        )

    names = ", ".join(map(repr, dict.fromkeys(name for names in choices.values() for name in names)))
    ignoring = {
        name: kept for field in choices for name, kept in (times.moved(field) | {field: None}).items()
    }
    kind = "times" if times.has_clocks else "dates"
    reading = times.settle(guess=True)
    # A length of time looks like a clock time, and is none.
    reading = {field: "HEADING" if resembles("duration", name) else name for field, name in reading.items()}
    raise refusal(
        where,
        f"the {kind} in {names} are not read, so closures would be played at the wrong time; "
        f"give the feed `{as_written(reading)}`, or `{as_written(ignoring)}` if they do not matter",
    )


def _times(row: Object) -> dict[str, str]:
    return {
        name: value.strip()
        for name, value in row.items()
        if isinstance(value, str) and field_of(name, value) in TIMES
    }
