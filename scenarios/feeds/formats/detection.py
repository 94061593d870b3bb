"""Opens a feed, tells its format from its content, and lists its entries."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from scenarios.errors import Fault, Location
from scenarios.feeds.formats import open511, plain, wzdx
from scenarios.feeds.formats.fields import unread_names
from scenarios.feeds.formats.json_values import Object, optional, parse_json, required
from scenarios.feeds.formats.open511_xml import as_json, parse_xml
from scenarios.feeds.formats.table import LAYOUT
from scenarios.feeds.record import Record, RecordError
from scenarios.feeds.timeline import Timeline
from scenarios.findings import Findings, refusal
from scenarios.reading.table import is_workbook, read_table
from scenarios.reading.text import read_text
from scenarios.schema.feeds import FeedSpec

SHAPES = ("Point", "LineString", "Polygon", "MultiPoint", "MultiLineString", "MultiPolygon")
DEGREES = ("CRS84", "4326", "4269", "4258")  # NAD 83 and ETRS 89 are within two metres of WGS 84.
ONE_PAGE = "this is one page of a longer feed; list the other pages too"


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
    warning: str | None = None


def open_feed(
    path: Path, named_at: Location, timeline: Timeline, options: FeedSpec, findings: Findings
) -> Feed:
    """Open the feed at `path`, detect its format and list its entries.

    `named_at` is where the scenario names the file. Raises `ScenarioError` if the file as a whole cannot be
    read. Faults in single records show later, in `read_records`.
    """
    # The reader of tables has its own word on workbooks, which are not text.
    text = "" if is_workbook(path) else read_text(path, named_at, findings)
    opening, where = text.lstrip()[:1], Location(str(path))
    if opening == "<":
        return _xml_feed(text, str(path), timeline, options)
    if opening not in ("{", "[") and path.suffix.lower() not in (".json", ".geojson"):
        return _table_feed(path, named_at, timeline, findings)
    try:
        return _json_feed(parse_json(text, str(path)), where, timeline, options)
    except RecordError as error:
        raise refusal(where, str(error)) from None


def _table_feed(path: Path, named_at: Location, timeline: Timeline, findings: Findings) -> Feed:
    rows = read_table(path, named_at, LAYOUT, findings).rows
    entries = [Entry(number, row, row.where) for number, row in enumerate(rows, start=1)]
    warning = unread_names(rows)
    return Feed("CSV", entries, partial(plain.read_row, timeline=timeline), warning)


def _xml_feed(text: str, file: str, timeline: Timeline, options: FeedSpec) -> Feed:
    root = parse_xml(text, file)
    events = root.below("event")
    if not events and not root.below("events"):
        raise refusal(Location(file, root.line), "this Open511 document has no <events>")
    entries = [
        Entry(n, as_json(event), Location(file, event.line)) for n, event in enumerate(events, start=1)
    ]
    links = [link.attributes.get("rel") for pages in root.below("pagination") for link in pages.children]
    read = partial(open511.read_event, timeline=timeline, options=options)
    return Feed("Open511", entries, read, ONE_PAGE if "next" in links else None)


def _json_feed(document: object, where: Location, timeline: Timeline, options: FeedSpec) -> Feed:
    root: Object = document if isinstance(document, dict) else {"features": document}
    is_open511 = "events" in root and "features" not in root
    items = required(root, "events", list) if is_open511 else _features(root)
    entries = [Entry(number, item, where) for number, item in enumerate(items, start=1)]
    if is_open511:
        has_more = (optional(root, "pagination", dict) or {}).get("next_url")
        read = partial(open511.read_event, timeline=timeline, options=options)
        return Feed("Open511", entries, read, ONE_PAGE if has_more else None)
    if wzdx.is_wzdx(root, items):
        return Feed("WZDx", entries, partial(wzdx.read_road_event, timeline=timeline, options=options))
    properties = [item.get("properties") for item in items if isinstance(item, dict)]
    warning = unread_names(own for own in properties if isinstance(own, dict))
    return Feed("GeoJSON", entries, partial(plain.read_feature, timeline=timeline), warning)


def _features(root: Object) -> list[Any]:
    crs = str(root.get("crs") or "CRS84")
    if not any(name in crs for name in DEGREES):
        raise RecordError(f"the coordinates are in another system, {crs}; save them as WGS 84 (EPSG:4326)")
    if "features" in root:
        return required(root, "features", list)
    if root.get("type") == "Feature":
        return [root]
    if root.get("type") in (*SHAPES, "GeometryCollection"):
        return [{"geometry": root}]
    raise RecordError("expected an object with `features` (GeoJSON, WZDx) or `events` (Open511)")
