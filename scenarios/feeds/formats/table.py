"""The column layout of a table of closures, for `TableReader`."""

from scenarios.feeds.formats.fields import OTHER_NAMES, OWN_NAMES, TIMES, field_of
from scenarios.reading.tables.layout import Column, Kind, Layout

KINDS: dict[str, Kind] = {
    "id": "id",
    **dict.fromkeys(["lat", "lon", "start_lat", "start_lon", "end_lat", "end_lon"], "degrees"),
    **dict.fromkeys(["x", "y", "radius_m"], "number"),
    **dict.fromkeys(TIMES, "time"),
}


def _field(heading: str) -> str | None:
    return field_of(heading, "00:00")  # `from` and `to` may hold times, and other text is left as it is.


def _column(heading: str) -> Column | None:
    field = _field(heading)
    return Column(heading, KINDS.get(field, "note")) if field else None


LAYOUT = Layout(
    _column,
    {"wkt", "lat", "x", "road", "start_lat", "position"},
    lambda *_: None,
    _field,
    may_be_empty=True,
    fields=(*OTHER_NAMES, *OWN_NAMES),
)
