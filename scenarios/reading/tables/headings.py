"""Matches a header to a layout. Every column that is not read gets a warning or a fault."""

import difflib
import re
from collections.abc import Iterable, Mapping, Sequence, Set

from scenarios.faults.errors import Fault, Findings, Location, ScenarioError
from scenarios.reading.tables.layout import Column, Kind, Layout, plain_heading
from scenarios.reading.tables.recognition import candidates, mending_line

SYNONYMS = {"latitude": "lat", "longitude": "lon", "long": "lon", "lng": "lon", "one_way": "oneway"}
# Common in people's sheets, and no typo for a heading that they resemble.
REMARKS = {"name", "note", "notes", "code", "no", "zone", "mode", "phone", "type", "date", "state", "city"}
REMARKS |= {"general", "generated"}


def named_column(heading: str, kinds: Mapping[str, Kind]) -> Column | None:
    """Return the column among `kinds` that a heading or its synonym names, or None."""
    name = plain_heading(heading)
    name = SYNONYMS.get(name, name)
    return Column(name, kinds[name]) if name in kinds else None


def misspelling(heading: str, absent: Iterable[str]) -> str | None:
    """Return an error text if the heading looks like a typo for one of the `absent` columns, else None.

    A column's name with a word added counts as a typo.
    """
    name, names = plain_heading(heading), list(absent)
    words = "".join(letter if letter.isalnum() else "_" for letter in name)
    near = difflib.get_close_matches(name, names, n=1, cutoff=0.75)
    near += [known for known in names if len(known) > 1 and f"_{known}_" in f"_{words}_"]
    if not near or name in REMARKS:
        return None
    return f"unknown column {heading!r}; did you mean {near[0]!r}? To leave it out, begin its heading with #"


def match_header(
    header: Sequence[str], layout: Layout, where: Location, findings: Findings
) -> dict[int, Column]:
    """Return the columns that are read, by position from 0, and warn of the others.

    Raises `ScenarioError` at `where` if a column is repeated or misspelt, or if there is no key column.
    """
    columns = {place: column for place, cell in enumerate(header) if cell and (column := layout.column(cell))}
    names = {column.name for column in columns.values()}
    others = {
        place: cell for place, cell in enumerate(header) if place not in columns and cell[:1] not in "#"
    }
    if layout.field_of:
        columns, others = columns | {place: Column(cell, "note") for place, cell in others.items()}, {}
    unread = list(others.values())
    causes = [*_repeats(columns.values()), *filter(None, (layout.mistake(cell, names) for cell in unread))]
    if not layout.has_key(names):
        wanted = ["lat", "lon"] if "lat" in layout.keys else sorted(layout.keys)
        wanted = ["road"] if "road" in layout.keys and not candidates("lat", header) else wanted
        wanted += [
            field
            for field in ("to", "lat", "lon")
            if field not in {*names, *wanted} and layout.field(field) and candidates(field, header)
        ]
        advice = f"; name the file's own heading, as in `{mending_line(wanted, _as_written(header))}`"
        causes = [*causes[:-1], (causes or [_no_key(header, layout.keys)])[-1] + advice]
    if causes:
        raise ScenarioError(*(Fault(where, cause) for cause in causes))
    if unread:
        listed = ", ".join(map(repr, unread))
        findings.warn(where, f"these columns are not read: {listed}; a heading that begins with # says so")
    return columns


def _as_written(header: Sequence[str]) -> list[str]:
    return [re.sub(r"^#(\d+ )?", "", cell) for cell in header if cell]


def _repeats(columns: Iterable[Column]) -> list[str]:
    names = [plain_heading(column.name.casefold()) for column in columns]
    return [f"column {name!r} is repeated" for name in dict.fromkeys(names) if names.count(name) > 1]


def _no_key(header: Sequence[str], keys: Set[str]) -> str:
    found = ", ".join(repr(cell[:30]) for cell in _as_written(header)[:8])
    return f"expected a header with a column {' or '.join(map(repr, sorted(keys)))}; this row has {found}"
