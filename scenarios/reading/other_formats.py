"""Refuses by name the formats that stations and closures are also published in, and that are not read."""

import re

from scenarios.faults.errors import Location, refusal

_CONVERT = "convert it to GeoJSON or CSV"
_DATEX = "DATEX II", _CONVERT
_BY_FIRST_BYTES = {
    rb"PK.{28}doc\.kml": ("KMZ", _CONVERT),
    b"\x1f\x8b": ("compressed with gzip", "unpack it, and name the file"),
    b"%PDF-": ("a PDF", "copy its table to a spreadsheet"),
    b"PAR1": ("Parquet", _CONVERT),
}
_BY_ROOT = {
    "html": ("a web page", "save the data file that it links to"),
    "kml": ("KML", _CONVERT),
    "gpx": ("GPX", _CONVERT),
    "featurecollection": ("GML", _CONVERT),
    "rss": ("RSS", _CONVERT),
    "feed": ("an Atom or TraFF feed", _CONVERT),
    "alert": ("a CAP alert", _CONVERT),
    "osm": ("OpenStreetMap XML", "give it to `tankroute new` as the roads"),
    "workbook": ("an XML spreadsheet", "save it as xlsx"),
}
_BY_KEY = {
    **dict.fromkeys(["d2logicalmodel", "situationpublication", "publicationcreator", "situation"], _DATEX),
    **dict.fromkeys(["alerts", "jams"], ("Waze's feed of alerts and jams", "use the publisher's CIFS feed")),
    "arcs": ("TopoJSON", _CONVERT),
    "gtfsrealtimeversion": ("GTFS Realtime", _CONVERT),
    "currentversion": ("the description of an ArcGIS service", "save the answer to a `query` of its layer"),
}
_FIRST_TAG = re.compile(r"<(?![?!])(?:[\w.-]+:)?([\w.-]+)")
_OPENING = 4000  # characters, in which a document states what it is


def refuse_other_bytes(data: bytes, where: Location) -> None:
    """Raise `ScenarioError` if the bytes begin as those of a known binary format do."""
    for mark, found in _BY_FIRST_BYTES.items():
        if re.match(mark, data, re.DOTALL):
            _refuse(found, where)


def refuse_other_xml(text: str, file: str) -> None:
    """Raise `ScenarioError` if a file's text is XML or HTML of a known kind that is not read."""
    where = Location(file, text.count("\n", 0, text.find("<")) + 1)
    opening = re.sub(r"<!--.*?-->", "", text[:_OPENING], flags=re.DOTALL)
    if re.search(r"""xmlns[^=]*=\s*["'][^"']*datex2|[<:]d2LogicalModel""", opening, re.IGNORECASE):
        _refuse(_DATEX, where)
    if (root := _FIRST_TAG.search(opening)) and (found := _BY_ROOT.get(root[1].lower())):
        _refuse(found, where)


def refuse_other_json(document: object, where: Location) -> None:
    """Raise `ScenarioError` if parsed JSON is of a known kind that is not read, or is a server's error."""
    if not isinstance(document, dict) or "features" in document:
        return
    if isinstance(error := document.get("error"), dict) and error.get("message"):
        raise refusal(where, f"this is a server's error, and holds no data: {str(error['message'])[:200]!r}")
    inner = [document.get(name) for name in ("payload", "header")]
    inner = [part[0] if isinstance(part, list) and part else part for part in inner]
    for part in (document, *inner):
        if not isinstance(part, dict):
            continue
        for name, value in part.items():
            found = _BY_KEY.get(name.rpartition(":")[2].replace("_", "").lower())
            # A town's own list may be called `alerts` too.
            if found and (name != "alerts" or "startTimeMillis" in document or "pubMillis" in str(value)):
                _refuse(found, where)
    if "iconCategory" in str(document.get("incidents"))[:_OPENING]:
        _refuse(("TomTom's feed of incidents", _CONVERT), where)
    if "incidentDetails" in str(document.get("results"))[: 100 * _OPENING]:
        _refuse(("HERE's feed of incidents", _CONVERT), where)


def _refuse(found: tuple[str, str], where: Location) -> None:
    raise refusal(where, f"this file is {found[0]}, which tankroute does not read; {found[1]}")
