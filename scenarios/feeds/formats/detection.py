"""Opens a feed, tells its format from its content, and lists its entries."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from scenarios.errors import Fault, Location
from scenarios.feeds.formats import open511, plain, wzdx
from scenarios.feeds.formats.fields import unread_names
from scenarios.feeds.formats.json_values import Object, optional, required
from scenarios.feeds.formats.open511_xml import as_json, parse_xml
from scenarios.feeds.formats.selection import check_dates, check_defaults, selected_features
from scenarios.feeds.formats.table import LAYOUT
from scenarios.feeds.record import Record, RecordError
from scenarios.feeds.timeline import Timeline
from scenarios.findings import Findings, refusal
from scenarios.reading.gis.geojson import ONE_PAGE, features_of, is_one_page, parse_json, properties_of
from scenarios.reading.gis.layers import is_gis_file, read_layer
from scenarios.reading.table import read_table
from scenarios.reading.tables.opening import is_workbook
from scenarios.reading.text import read_text
from scenarios.schema.feeds import FeedSpec


class Entry(NamedTuple):
    """One record of a feed before it is read: its number from 1, its raw content and its location."""

    number: int
    content: Any
    where: Location

    @property
    def id(self) -> str:
        """The id that the feed gives the record, or an empty text."""
        parts = [self.content.get("properties"), self.content] if isinstance(self.content, dict) else []
        ids = (
            str(value).strip()
            for part in parts
            if isinstance(part, dict)
            for name, value in part.items()
            if name.strip().lower() in ("id", "road_event_id") and isinstance(value, str | int)
        )
        return next(filter(None, ids), "")

    @property
    def label(self) -> str:
        """How messages name the record, such as `line 4 (A7)` or `record 2`."""
        place = f"line {self.where.line}" if self.where.line else f"record {self.number}"
        return f"{place} ({self.id})" if self.id else place

    def fault(self, cause: str) -> Fault:
        """Return a fault at the record. The text names the record if the format has no lines."""
        return Fault(self.where, cause if self.where.line else f"{self.label}: {cause}")


@dataclass(frozen=True)
class Feed:
    """An opened feed: its format's name, its entries, and the function that reads an entry's content."""

    format: str
    entries: list[Entry]
    read: Callable[[Object], Record | None]  # None for what is no full closure
    warnings: tuple[str | None, ...] = ()
    not_kept: int = 0  # the entries that `where` has left out


def open_feed(
    path: Path, named_at: Location, timeline: Timeline, options: FeedSpec, findings: Findings
) -> Feed:
    """Open the feed at `path`, detect its format and list its entries.

    `named_at` is where the scenario names the file. Raises `ScenarioError` if the file as a whole cannot be
    read. Faults in single records show later, in `read_records`.
    """
    if is_gis_file(path):
        return _features_feed("GIS", read_layer(path, named_at), Location(str(path)), timeline, options)
    # The reader of tables has its own word on workbooks, which are not text.
    text = "" if is_workbook(path) else read_text(path, named_at, findings)
    opening, where = text.lstrip()[:1], Location(str(path))
    if opening == "<":
        return _xml_feed(text, str(path), timeline, options)
    if opening not in ("{", "[") and path.suffix.lower() not in (".json", ".geojson"):
        return _table_feed(path, named_at, timeline, options, findings)
    try:
        return _json_feed(parse_json(text, str(path)), where, timeline, options)
    except RecordError as error:
        raise refusal(where, str(error)) from None


def _table_feed(
    path: Path, named_at: Location, timeline: Timeline, options: FeedSpec, findings: Findings
) -> Feed:
    table = read_table(path, named_at, LAYOUT, findings, options)
    entries = [Entry(number, row, row.where) for number, row in enumerate(table.rows, start=1)]
    read = partial(plain.read_row, timeline=timeline, defaults=check_defaults(options))
    return Feed(
        "CSV", entries, read, (_check_fields(table.rows, options, Location(str(path))),), table.left_out
    )


def _features_feed(
    kind: str, features: list[Any], where: Location, timeline: Timeline, options: FeedSpec
) -> Feed:
    kept = selected_features(features, options, where)
    entries = [Entry(number, feature, where) for number, feature in kept.items()]
    read = partial(plain.read_feature, timeline=timeline, defaults=check_defaults(options))
    warning = _check_fields(list(map(properties_of, kept.values())), options, where)
    return Feed(kind, entries, read, (warning,), len(features) - len(kept))


def _check_fields(records: Sequence[Object], options: FeedSpec, where: Location) -> str | None:
    """Refuses dates that are not read, and returns any warning of other such fields."""
    check_dates(records, options, where)
    return unread_names(records) if options.columns is None else None


def _refuse_table_options(kind: str, options: FeedSpec) -> None:
    for name in ("columns", "where", "defaults", "dates"):
        if options.written(name):
            raise refusal(options.where(name), f"{name} is for tables and GIS files, and this feed is {kind}")


def _xml_feed(text: str, file: str, timeline: Timeline, options: FeedSpec) -> Feed:
    root = parse_xml(text, file)
    _refuse_table_options("Open511", options)
    events = root.below("event")
    if not events and not root.below("events"):
        raise refusal(Location(file, root.line), "this Open511 document has no <events>")
    entries = [
        Entry(n, as_json(event), Location(file, event.line)) for n, event in enumerate(events, start=1)
    ]
    links = [link.attributes.get("rel") for pages in root.below("pagination") for link in pages.children]
    read = partial(open511.read_event, timeline=timeline, options=options)
    return Feed("Open511", entries, read, (ONE_PAGE if "next" in links else None,))


def _json_feed(document: object, where: Location, timeline: Timeline, options: FeedSpec) -> Feed:
    root: Object = document if isinstance(document, dict) else {"features": document}
    is_open511 = "events" in root and "features" not in root
    items = required(root, "events", list) if is_open511 else features_of(root, where)
    entries = [Entry(number, item, where) for number, item in enumerate(items, start=1)]
    if is_open511:
        _refuse_table_options("Open511", options)
        has_more = (optional(root, "pagination", dict) or {}).get("next_url")
        read = partial(open511.read_event, timeline=timeline, options=options)
        return Feed("Open511", entries, read, (ONE_PAGE if has_more else None,))
    if wzdx.is_wzdx(root, items):
        _refuse_table_options("WZDx", options)
        feed = Feed("WZDx", entries, partial(wzdx.read_road_event, timeline=timeline, options=options))
    else:
        feed = _features_feed("GeoJSON", items, where, timeline, options)
    return replace(feed, warnings=(*feed.warnings, ONE_PAGE)) if is_one_page(root) else feed
