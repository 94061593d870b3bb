"""Recognises the feeds whose fields a standard fixes, and lists their entries."""

from collections.abc import Callable
from functools import partial
from typing import Any

from scenarios.faults.errors import Location
from scenarios.faults.findings import refusal
from scenarios.feeds.formats import cifs, open511, wzdx
from scenarios.feeds.formats.feed import Entry, Feed
from scenarios.feeds.formats.json_values import Object, optional, required
from scenarios.feeds.formats.xml_elements import Element, as_json
from scenarios.feeds.record import RecordError
from scenarios.feeds.timeline import Timeline
from scenarios.reading.gis.arcgis import is_arcgis
from scenarios.reading.gis.geojson import (
    ONE_PAGE,
    features_of,
)
from scenarios.schema.feeds import FeedSpec

_READERS: dict[str, tuple[Callable[..., Any], Callable[..., Any]]] = {
    "WZDx": (wzdx.read_road_event, wzdx.when),
    "Open511": (open511.read_event, open511.when),
    "CIFS": (cifs.read_incident, cifs.when),
}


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
