"""Writes a map summary out as a commented scenario."""

import json
import math
from collections.abc import Callable, Iterator
from pathlib import Path
from string import Template

import yaml

from scenarios.feeds.formats.fields import TIMES
from scenarios.model.clock import MINUTES_PER_DAY, format_clock
from scenarios.model.scenario import Point
from scenarios.reading.tables.recognition import columns_line
from scenarios.schema import JSON_SCHEMA
from scenarios.starter.map_summary import MapSummary
from scenarios.starter.sites import Site
from scenarios.starter.sources import Recognised, feed_day

TEMPLATE = Path(__file__).with_name("template.txt")
CREDIT = "\n# Places taken from the map are © OpenStreetMap contributors, ODbL."

ORDER = 'window: ["08:00", "18:00"], service_minutes: 15, demand: {diesel: 4000, petrol: 4000}'
TANKS = "tanks: {diesel: {capacity: 20000, level: 6000, sales_per_hour: 300}}"
GENERATOR = "tanks: {diesel: {capacity: 4000, level: 3000, sales_per_hour: 50, generator: true}}"
ORDER_VOLUME = 8000
WINDOW_CLOSES = 18 * 60
STANDING_MINUTES = 45  # to load and unload one order, at the template's rates
WORKING_MINUTES = 8 * 60  # the window, less the example closure
_MOST_LISTED = 30


def scenario_text(
    summary: MapSummary, name: str, roads: Path, path_of: Callable[[Path], str],
    stations: Recognised | None = None, closures: Recognised | None = None,
) -> str:  # fmt: skip
    """Return the commented YAML of a scenario called `name`, on that map and with any such list and log.

    `path_of` gives a file's path from the scenario.
    """
    # The fleet could serve every station on a trip of its own, so any plan that shares trips has room.
    trips = [minutes + STANDING_MINUTES for minutes in summary.round_trips.values()]
    trucks = max(2, min(len(trips), math.ceil(sum(trips) / WORKING_MINUTES)))
    day_end = max(MINUTES_PER_DAY, WINDOW_CLOSES + 60 * math.ceil(max(trips) / 60))
    first = next(iter(summary.round_trips))
    return Template(TEMPLATE.read_text("utf-8")).substitute(
        schema_file=JSON_SCHEMA.name,
        credit=CREDIT if summary.depot.point else "",
        name=_yaml(name),
        day_end=format_clock(day_end),
        roads=_yaml(path_of(roads)),
        depot_place="\n    ".join(_position(summary.depot)),
        cost_per_km="cost_per_km: 0.5"
        if summary.has_lengths
        else "# cost_per_km: 0.5  # once every edge has its `km`",
        trucks=trucks,
        stations=stations_lines(stations, _yaml(path_of(stations.path)), ORDER)
        if stations
        else "\n".join(_station(summary, station, station == first) for station in summary.stations),
        critical="".join(f"{_critical_site(summary, site)}\n" for site in summary.critical),
        closures=closures_section(closures, _yaml(path_of(closures.path))) if closures else "",
        date=day_fields(closures, summary.depot.point) if closures else "",
        # A list may give other orders, and its ids may not be known yet.
        if_known="# " if stations else "",
        place=_yaml(summary.place),
        slow_place=_yaml(summary.place | {"factor": 3}),
        flood_place=_yaml(summary.place | {"depth_m": 0.5}),
        first=first if first.isalnum() else "ID",
        unserved=ORDER_VOLUME * len(summary.unreachable),
        unserved_note="  # the orders of the unreachable stations" if summary.unreachable else "",
    )


def _station(summary: MapSummary, name: str, has_tanks: bool) -> str:
    site = summary.stations[name]
    label = _label(site)
    if site.node is None and site.point is None:
        return f"  # {label} is left out: the extract lacks its outline"
    fields = ", ".join([f"id: {name}", *_position(site), ORDER])
    if site.node is None:
        return (
            f"  # {label} is left out: it is too far from any road that a truck may use\n  # - {{{fields}}}"
        )
    if name in summary.unreachable:
        label += " is UNREACHABLE: no road leads there from the depot and back"
    return f"  # {label}\n  - {{{fields}" + (f",\n     {TANKS}}}" if has_tanks else "}")


def _critical_site(summary: MapSummary, name: str) -> str:
    site = summary.critical[name]
    label = f"{site.kind.replace('_', ' ').capitalize()}: {_label(site)}"
    if site.point is None:
        return f"  # {label} is left out: the extract lacks its outline"
    fields = ", ".join([f"id: {name}", *_position(site), "critical: true", "service_minutes: 15"])
    if name in summary.cut_off:
        return f"  # {label} is left out: no road leads there and back\n  # - {{{fields}, {GENERATOR}}}"
    return f"  # {label}\n  - {{{fields},\n     {GENERATOR}}}  # PLACEHOLDER"


def _label(site: Site) -> str:
    label = f"{site.name or 'Unnamed'} (OSM {site.source})" if site.source else "PLACEHOLDER: just a junction"
    return "".join(letter if letter.isprintable() else " " for letter in label)


def _position(site: Site) -> list[str]:
    if site.point is None:
        return [f"node: {_yaml(site.node)}"]
    return [f"lat: {site.point[1]:.6f}", f"lon: {site.point[0]:.6f}"]


def _yaml(value: object) -> str:
    """On one line, so that it can also stand in a comment."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_yaml(part)}" for key, part in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_yaml, value)) + "]"
    if isinstance(value, str):
        return yaml.safe_dump(value, default_style='"', allow_unicode=True, width=math.inf).strip()
    return str(value)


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
