"""Opens a feed, tells its format from its content, and lists its entries."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from scenarios.faults.errors import Findings, Location, refusal
from scenarios.feeds.formats import cifs, open511, plain, wzdx
from scenarios.feeds.formats.feed import Entry, Feed
from scenarios.feeds.formats.fields import LAYOUT, TIMES, field_of, unread_names
from scenarios.feeds.formats.json_values import Object, optional, required
from scenarios.feeds.formats.selection import check_defaults, check_times, selected_features
from scenarios.feeds.formats.time_columns import holds_a_date, is_stamp
from scenarios.feeds.formats.xml_elements import Element, as_json, parse_xml
from scenarios.feeds.record import Period, RecordError
from scenarios.feeds.timeline import Timeline, is_of_another_day
from scenarios.reading.gis.arcgis import is_arcgis
from scenarios.reading.gis.geojson import (
    ONE_PAGE,
    features_of,
    is_one_page,
    parse_json,
    properties_of,
    property_names,
)
from scenarios.reading.gis.layers import is_gis_file, read_layer
from scenarios.reading.gis.records import json_features, split_key
from scenarios.reading.other_formats import refuse_other_json, refuse_other_xml
from scenarios.reading.table import TableReader, is_json, is_workbook
from scenarios.reading.text import read_text
from scenarios.schema.sources import FeedSpec

_READERS: dict[str, tuple[Callable[..., Any], Callable[..., Any]]] = {
    "WZDx": (wzdx.read_road_event, wzdx.when),
    "Open511": (open511.read_event, open511.when),
    "CIFS": (cifs.read_incident, cifs.when),
}


def open_feed(
    path: Path, named_at: Location, timeline: Timeline, options: FeedSpec, findings: Findings
) -> Feed:
    """Open the feed at `path`, detect its format and list its entries.

    `named_at` is where the scenario names the file. Raises `ScenarioError` if the file as a whole cannot be
    read. Faults in single records show later, in `read_records`.
    """
    if is_gis_file(path):
        features = read_layer(path, named_at, options.encoding)
        return _features_feed("GIS", features, Location(str(path)), timeline, options)
    file, key = split_key(path)
    document, where = _parsed(file, named_at, findings, options.encoding), Location(str(file))
    if document is None:
        return _table_feed(path, named_at, timeline, options, findings)
    if feed := standard_feed(document, where, timeline, options):
        for name in filter(options.written, ("columns", "where", "defaults", "dates")):
            cause = f"{name} is for tables and GIS files, and this feed is {feed.format}"
            raise refusal(options.where(name), cause)
    else:
        feed = _features_feed(*json_features(document, key, LAYOUT, where), where, timeline, options)
    return replace(feed, warnings=(*feed.warnings, ONE_PAGE)) if is_one_page(document) else feed


def open_standard_feed(
    path: Path, named_at: Location, timeline: Timeline, encoding: str | None
) -> Feed | None:
    """Open a feed as `open_feed` does if it is WZDx, Open511 or CIFS, and else return None."""
    path = split_key(path)[0]
    document = None if is_gis_file(path) else _parsed(path, named_at, Findings(), encoding)
    return standard_feed(document, Location(str(path)), timeline, FeedSpec(file=str(path)))


def _parsed(path: Path, named_at: Location, findings: Findings, encoding: str | None) -> object:
    """The root of XML or the value of JSON, and None for a table."""
    if is_workbook(path):  # The reader of tables has its own word on workbooks, which are not text.
        return None
    text, file = read_text(path, named_at, findings, encoding), str(path)
    if text.lstrip().startswith("<"):
        refuse_other_xml(text, file)
        return parse_xml(text, file)
    if not text.lstrip().startswith("{") and not is_json(path, text):
        return None
    refuse_other_json(document := parse_json(text, file), Location(file))
    return {} if document is None else document


def _table_feed(
    path: Path, named_at: Location, timeline: Timeline, options: FeedSpec, findings: Findings
) -> Feed:
    reader, defaults = TableReader(path, named_at, LAYOUT, findings, options), check_defaults(options)
    when = partial(plain.when, timeline=timeline, defaults=defaults)

    def is_harmless(cells: dict[str, str]) -> bool:
        # A date under another heading may be the row's start or end, which has slipped there.
        others = (
            text for name, text in cells.items() if field_of(name, text) not in TIMES and not is_stamp(name)
        )
        return not any(map(holds_a_date, others)) and is_of_another_day(cells, when, timeline)

    table = reader.read(reader.kept_rows(), options.dates, is_harmless)
    entries = [Entry(number, row, row.where) for number, row in enumerate(table.rows, start=1)]
    headings = [column.name for _, column in sorted(reader.columns.items())]
    warning = _check_fields(table.rows, headings, options, reader.where)
    read = partial(plain.read_row, timeline=timeline, defaults=defaults)
    return Feed("CSV", entries, read, when, (warning,), table.left_out, table.excused)


def _features_feed(
    kind: str, features: list[Any], where: Location, timeline: Timeline, options: FeedSpec
) -> Feed:
    kept, defaults = selected_features(features, options, where), check_defaults(options)
    entries = [Entry(number, feature, where) for number, feature in kept.items()]
    read = partial(plain.read_feature, timeline=timeline, defaults=defaults)

    def when(feature: Object) -> list[Period]:
        return plain.when(properties_of(feature), timeline, defaults)

    warning = _check_fields(
        list(map(properties_of, kept.values())), property_names(kept.values()), options, where
    )
    return Feed(kind, entries, read, when, (warning,), len(features) - len(kept))


def _check_fields(
    records: Sequence[Object], headings: list[str], options: FeedSpec, where: Location
) -> str | None:
    """Refuses times that are not read, and returns any warning of other such fields."""
    check_times(records, headings, options, where)
    return unread_names(records) if options.columns is None else None


def standard_feed(document: object, where: Location, timeline: Timeline, options: FeedSpec) -> Feed | None:
    """Return the feed in parsed XML or JSON if it is WZDx, Open511 or CIFS. May raise `ScenarioError`."""
    try:
        found = (
            _xml_entries(document, where) if isinstance(document, Element) else _json_entries(document, where)
        )
    except RecordError as error:
        raise refusal(where, str(error)) from None
    if found is None:
        return None
    kind, entries, has_more = found
    read, when = (partial(function, timeline=timeline, options=options) for function in _READERS[kind])
    return Feed(kind, entries, read, when, (ONE_PAGE if has_more else None,))


def _xml_entries(root: Element, where: Location) -> tuple[str, list[Entry], bool]:
    """The format, the entries, and whether there is a further page."""
    kind, name = ("CIFS", "incident") if root.name == "incidents" else ("Open511", "event")
    elements = root.below(name)
    if not elements and (root.children if kind == "CIFS" else not root.below("events")):
        missing = "<incident>" if kind == "CIFS" else "<events>"
        raise refusal(Location(where.file, root.line), f"this {kind} document has no {missing}")
    entries = []
    for number, element in enumerate(elements, start=1):
        content = as_json(element)
        content = element.attributes | content if isinstance(content, dict) else content
        entries.append(Entry(number, content, Location(where.file, element.line)))
    links = [link.attributes.get("rel") for pages in root.below("pagination") for link in pages.children]
    return kind, entries, "next" in links


def _json_entries(document: object, where: Location) -> tuple[str, list[Entry], bool] | None:
    root: Object = document if isinstance(document, dict) else {"features": document}
    kind, items, has_more = "CIFS", cifs.incidents_of(document), False
    if items is None and "events" in root and "features" not in root:
        kind, items = "Open511", required(root, "events", list)
        has_more = bool((optional(root, "pagination", dict) or {}).get("next_url"))
    elif items is None:
        if document is None or is_arcgis(root) or not ("features" in root or root.get("type") == "Feature"):
            return None
        kind, items = "WZDx", features_of(root, where)
        if not wzdx.is_wzdx(root, items):
            return None
    return kind, [Entry(number, item, where) for number, item in enumerate(items, start=1)], has_more
