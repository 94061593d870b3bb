"""Applies a plain feed's `columns`, `where`, `defaults` and `dates`, and finds dates that are not read."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from scenarios.errors import Location
from scenarios.feeds.formats.fields import TIMES, field_of
from scenarios.feeds.formats.json_values import Object
from scenarios.feeds.formats.table import LAYOUT
from scenarios.feeds.timestamps import MILLISECONDS
from scenarios.findings import refusal, unknown
from scenarios.reading.gis.geojson import properties_of, property_names
from scenarios.reading.tables.dates import DateReader, is_date
from scenarios.reading.tables.recognition import candidates, columns_line
from scenarios.reading.tables.selection import Selection
from scenarios.schema.feeds import FeedSpec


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
        rows[number] = {name: value for name, value in named if value is not None and name[:1] != "#"}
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
    """Return the feed's `defaults` under their standard names. Raises `ScenarioError` for an unknown one."""
    for name in (name for name in options.defaults if not LAYOUT.field(name)):
        raise refusal(options.where("defaults", name), f"defaults: {unknown('field', name, LAYOUT.fields)}")
    return {LAYOUT.field(name) or name: value for name, value in options.defaults.items()}


def check_dates(records: Sequence[Object], options: FeedSpec, where: Location) -> None:
    """Raise `ScenarioError` if no date is read from the records, though another field holds dates."""
    if (options.columns or {}).get("date", "") is None:
        return
    unread: dict[str, list[bool]] = defaultdict(list)
    for name, value in (item for record in (options.defaults, *records) for item in record.items()):
        field, text = field_of(name, value), "" if value is None else str(value).strip()
        if text and field is None:
            unread[name].append(holds_a_date(text))
        elif field in TIMES and field != "reported" and holds_a_date(text):
            return
    if names := [name for name, found in unread.items() if 2 * sum(found) >= len(found)]:
        spans = {field: own[0] for field in ("start", "end") if len(own := candidates(field, names)) == 1}
        line = columns_line(spans or {"date": (candidates("date", names) or names)[0]})
        raise refusal(
            where,
            f"the dates in {', '.join(map(repr, names))} are not read, "
            f"so closures of other days would be played on this one; add `{line}` to the feed, "
            "or `columns: {date: null}` if those dates do not matter",
        )


def holds_a_date(text: str) -> bool:
    """Tell whether the text is a date, or milliseconds since 1970."""
    return bool(MILLISECONDS.fullmatch(text)) or is_date(text)


def _times(row: Object) -> dict[str, str]:
    return {
        name: own.strip()
        for name, own in row.items()
        if isinstance(own, str) and field_of(name, own) in TIMES
    }
