"""The lines of a starter scenario that name a station list and a closure log."""

import json
from collections.abc import Iterator

from scenarios.feeds.formats.fields import TIMES
from scenarios.model.scenario import Point
from scenarios.reading.tables.recognition import columns_line
from scenarios.starter.feed_day import feed_day
from scenarios.starter.sources import Recognised

_MOST_LISTED = 30


def left_to_fill_in(found: Recognised) -> Iterator[str]:
    """Yield a sentence for each field whose heading the user must choose."""
    for name, headings in found.choices.items():
        listed = ", ".join(map(repr, (headings or found.headings)[:_MOST_LISTED]))
        choice = f"it may be any of {listed}" if headings else f"no heading looks like it among {listed}"
        if name in TIMES:
            choice += f". `{name}: null` says that the log has none"
        numbered = ". `id: null` numbers the rows instead" if name == "id" else ""
        yield f"`{name}` under `columns`, for {found.path.name}: {choice}{numbered}"


def stations_lines(found: Recognised, path: str, order: str) -> str:
    """Return the body of `stations`. `path` is the list's path as YAML, and `order` each order's fields."""
    lines = [f"file: {path}", *_options(found)]
    lines += ["# where: {HEADING: VALUE}  # keeps only such rows", f"defaults: {{{order}}}"]
    lines += ["on_map: true  # leaves out the stations that are not near these roads"]
    return "\n".join(f"  {line}" for line in lines)


def closures_section(found: Recognised, path: str) -> str:
    """Return the section `closures`, with an empty line after it."""
    lines = _options(found)
    if found.headings:
        lines += [
            "# where: {HEADING: [VALUES]}  # keeps only such rows",
            "# dates: day-first  # or month-first",
        ]
    return "".join([f"closures:\n  - file: {path}\n", *(f"    {line}\n" for line in lines), "\n"])


def day_fields(found: Recognised, point: Point | None) -> str:
    """Return the fields of `day` that place the feed's dates, for roads at `point`."""
    day, zone = feed_day(found, point)
    return f"date: {day}, " + (f"timezone: {zone}, " if zone else "")


def _options(found: Recognised) -> list[str]:
    lines = [f"encoding: {json.dumps(found.encoding)}"] if found.encoding else []
    if found.columns or found.stations or found.choices:
        lines.append(columns_line(found.columns))
    return lines + [f"# FILL IN {sentence}" for sentence in left_to_fill_in(found)]
