"""Reads a table of stations into the form that they have in YAML, so that one schema serves both."""

import re
from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import replace
from pathlib import Path

from pydantic import ValidationError

from scenarios.composing.merging import merge
from scenarios.composing.on_map import POSITIONS, rows_on_map
from scenarios.faults.errors import Findings, Location, ScenarioError, refusal
from scenarios.faults.limits import STATIONS
from scenarios.reading.spelling import likeness
from scenarios.reading.table import TableReader
from scenarios.reading.tables.headings import misspelling, named_column
from scenarios.reading.tables.layout import Column, Kind, Layout, plain_heading
from scenarios.reading.tables.recognition import mending_line
from scenarios.reading.tree import Fields, Items, Value, entries_at, mappings_at
from scenarios.schema.messages import faults_of
from scenarios.schema.sources import FIGURES, OrderRows, RecordRows, StationSourceSpec
from scenarios.schema.values import hours_fault

WINDOW = ("opens", "closes")
KINDS: dict[str, Kind] = {
    **dict.fromkeys(["id", "node", "depot"], "id"),
    **dict.fromkeys(["lat", "lon"], "degrees"),
    **dict.fromkeys(["x", "y", "priority"], "number"),
    **dict.fromkeys(WINDOW, "time"),
    **dict.fromkeys(["critical", "backup_power"], "truth"),
    "position": "position",
    "service_minutes": "minutes",
    "name": "note",
}
LISTS: dict[str, Kind] = {"hours": "note", "truck_types": "note"}  # several values to a cell
SEPARATOR = re.compile(r"\s*[;,|]\s*")
BY_PRODUCT = "demand", "capacity", "level", "sales_per_hour", "generator"
_MOST_SHOWN = 3
OF_A_PRODUCT = re.compile(rf"({'|'.join(BY_PRODUCT).replace('_', '[ _-]')})[\s_.-]+(\S.*)", re.I | re.DOTALL)
LIKE_A_WINDOW = re.compile(r"(^|_)(opening|closing|start|end|earliest|latest|from|until)(_time)?$")
_KEYED_BY_PRODUCT = (
    "depots.*.stock",
    "events.*.order.demand",
    "events.*.restock.volumes",
    "events.*.gauge.levels",
    "random.events.*.order.demand",
    "random.events.*.restock.volumes",
    "plan.*.stops.*.volumes",
    "depots.*.trucks.*.start.cargo",
    "depots.*.trucks.*.start.cargo.*",
    "stations.*.demand",
    "stations.*.tanks",
    "products",
)
_LISTED_PRODUCTS = "events.*.surge.products.*", "random.events.*.surge.products.*", "truck_types.*.products.*"


class _NoGenerator(str):
    """A `no` under `generator_PRODUCT`, which people also write for a station that has no such tank."""


def drop_unmeant_tanks(root: Fields) -> None:
    """Remove, in place, each tank of which nothing is said but a table's `no` to its being a generator's."""
    for tanks in mappings_at(root, "stations.*.tanks"):
        for product, tank in list(tanks.items()):
            if isinstance(tank, Fields) and list(map(type, tank.values())) == [_NoGenerator]:
                del tanks[product]


def names_a_station(root: Fields, dotted: str) -> bool:
    """Tell whether a dotted path leads into a station, and not into the mapping that names their table."""
    section, name, *_ = *dotted.strip().partition("=")[0].split("."), ""
    is_option = isinstance(root.get("stations"), Fields) and name.strip() in StationSourceSpec.field_names()
    return section == "stations" and bool(name) and not is_option


def as_source(root: Fields) -> Fields:
    """Return the tree with a mapping in place of the path of its station table, if it has such a path."""
    if isinstance(path := root.get("stations"), str):
        root, source = root.copy(), Fields(root.places["stations"])
        source.put("file", path, source.where)
        root["stations"] = source
    return root


def with_station_rows(
    root: Fields, folder: Path, findings: Findings, roads: Value = None, *, is_last: bool = False
) -> Fields:
    """Return the tree with the rows of its station table, if it names one, in place of the table's path.

    The path is relative to `folder`. `roads` stand in for the tree's own, for `on_map`. If this `is_last`,
    nothing can add positions later. Raises `ScenarioError` if the table cannot be read; a row's faults go to
    `findings`.
    """
    if (spec := _source(root)) is None:
        return root
    root, named_at = root.copy(), spec.where("file")
    root["stations"] = stations = Items(root.places["stations"])
    by_line = (spec.columns or {}).get("id", "") is None
    layout = replace(LAYOUT, keys={"node", "position", "lat", "x"}) if by_line else LAYOUT
    reader = TableReader(folder / spec.file, named_at, layout, findings, spec)
    rows, defaults = reader.kept_rows(), spec.written("defaults")
    if is_last and {*POSITIONS}.isdisjoint(
        [*(column.name for column in reader.columns.values()), *spec.defaults]
    ):
        advice = f"name the file's own headings, as in `{mending_line(['lat', 'lon'], reader.headings)}`"
        raise refusal(
            reader.where, f"each station needs a node, or lat and lon, or x and y, or a position; {advice}"
        )
    if spec.on_map:
        rows = rows_on_map(reader, rows, roads or root.get("roads"), folder, findings)
    STATIONS.check(len(rows), Location(reader.where.file))
    table = reader.read(rows, spec.dates)
    if not table.is_complete:
        findings.unread.add("stations")
    _refuse_unread_hours(table.rows, findings)
    for row in table.rows:
        station = station_fields(row)
        if by_line:
            station.put("id", str(row.where.line), row.where)
        if isinstance(defaults, Fields):
            station = merge(defaults, station, findings, ("stations", "*"))
        stations.add(station, row.where)
    return root


def _source(root: Fields) -> StationSourceSpec | None:
    written = as_source(root).get("stations")
    if not isinstance(written, Fields) or written.keys().isdisjoint(StationSourceSpec.field_names()):
        return None
    try:
        return StationSourceSpec.model_validate(written)
    except ValidationError as error:
        raise ScenarioError(*faults_of(error, written)) from None


def volume_column(heading: str, by_product: re.Pattern[str], kinds: Mapping[str, Kind]) -> Column | None:
    """Return the column of a heading that `by_product` splits into field and product, or one of `kinds`."""
    if not (match := by_product.fullmatch(heading)):
        return named_column(heading, kinds)
    product = _product_in_heading(*match.groups())
    return Column(f"{plain_heading(match[1])}_{product}", "number") if product else None


def _product_in_heading(field: str, written: str) -> str | None:
    """Return the product that a heading names after its `field`, or None if it names a total."""
    product = re.sub(r"^\((.+)\)$", r"\1", " ".join(written.split()))
    if product.casefold() in ("total", "sum"):  # It would count on top of its parts.
        return None
    # In DEMAND_DIESEL or Demand Diesel the capitals are the header's style, not the product's name.
    styled = (field.isupper() and product.isupper()) or (field.istitle() and product.istitle())
    return product.lower() if styled and not any(map(str.isdigit, product)) else product


def _column(heading: str) -> Column | None:
    if not (match := OF_A_PRODUCT.fullmatch(heading)):
        return named_column(heading, KINDS | LISTS)
    field, product = plain_heading(match[1]), _product_in_heading(*match.groups())
    return Column(f"{field}_{product}", "truth" if field == "generator" else "number") if product else None


def _mistake(heading: str, present: Set[str]) -> str | None:
    name = plain_heading(heading)
    if "window" in name or (LIKE_A_WINDOW.search(name) and present.isdisjoint(WINDOW)):
        return f"unknown column {heading!r}; a window is two columns, opens and closes; # leaves one out"
    if name == "generator":
        meanings = (
            "`backup_power` keeps a site's pumps going, and `generator_PRODUCT` marks a generator's tank"
        )
        return f"unknown column {heading!r}; {meanings}; # leaves one out"
    # Without the product, whose name would hide a typo in the rest.
    stems = name, re.split(r"[\W\d_]", name)[0], name.rpartition("_")[0]
    for field in BY_PRODUCT:
        if any(misspelling(stem, [field]) for stem in stems):
            return f"unknown column {heading!r}; did you mean '{field}_PRODUCT'? Or begin its heading with #"
    placed = {"node", "lat", "lon", "x", "y"} if "node" in present or {"lat", "lon"} <= present else set()
    return misspelling(
        heading, (known for known in KINDS if known not in {*present, *placed, "name", "position"})
    )


LAYOUT = Layout(
    _column, {"id"}, _mistake, fields=(*KINDS, *LISTS, *(f"{field}_PRODUCT" for field in BY_PRODUCT))
)


def station_fields(row: Fields) -> Fields:
    """Return a row of the table as a station is written in YAML."""
    where = row.where
    station, demand, tanks, window = Fields(where), Fields(where), Fields(where), Items(where)
    for column, cell in row.items():
        if match := OF_A_PRODUCT.fullmatch(column):
            field, product = match[1], HeadingProduct(match[2])
            if field == "demand":
                demand.put(product, cell, where)
            else:
                is_no = (field, cell) == ("generator", "false")
                _tank(tanks, product).put(field, _NoGenerator(cell) if is_no else cell, where)
        elif column == "hours" and hours_fault(str(cell)):
            continue  # refused once for the whole table
        elif column == "truck_types":
            station.put(column, _items(filter(None, SEPARATOR.split(str(cell))), where), where)
        elif column not in WINDOW:
            station.put(column, cell, where)
    for column in WINDOW:
        window.add(row.get(column), where)
    # Empty cells say nothing, so they leave alone what a base gives the station.
    for field, value in (("tanks", tanks), ("demand", demand), ("window", window)):
        if any(value):
            station.put(field, value, where)
    return station


def _refuse_unread_hours(rows: Sequence[Fields], findings: Findings) -> None:
    """A register may have prose there in thousands of rows."""
    unread = [row for row in rows if "hours" in row and hours_fault(str(row["hours"]))]
    if not unread:
        return
    first, cause = unread[0], hours_fault(str(unread[0]["hours"]))
    if len(unread) > 1:
        lines = {str(row["hours"])[:60]: row.where.line for row in reversed(unread)}
        few = sorted(lines, key=lambda text: lines[text] or 0)[:_MOST_SHOWN]
        cause = f"{len(unread):,} rows cannot be read, such as "
        cause += ", ".join(f"{text!r} (line {lines[text]})" for text in few)
    advice = "write them like 'Mo-Sa 08:00-20:00', or leave the column out with `columns: {hours: null}`"
    findings.fault(first.where, f"hours: {cause}; {advice}")


def _items(values: Iterable[Value], where: Location) -> Items:
    items = Items(where)
    for value in values:
        items.add(value, where)
    return items


def _tank(tanks: Fields, product: str) -> Fields:
    tank = tanks.get(product)
    if not isinstance(tank, Fields):
        tanks.put(product, tank := Fields(tanks.where), tanks.where)
    return tank


class HeadingProduct(str):
    """A product named in a heading, where letter case and spaces do not count."""


def match_product_spellings(root: Fields, records: RecordRows, orders: OrderRows) -> None:
    """Rename each product from a table to its spelling elsewhere, in place in `root` and the tables."""
    mappings = mappings_at(root, *_KEYED_BY_PRODUCT)
    mappings += [
        figures for rows in records.values() for row in rows for figures in mappings_at(row, FIGURES)
    ]
    mappings += [demand for row in orders.history for demand in mappings_at(row.event, "order.demand")]
    names = [name for mapping in mappings for name in mapping]
    if not any(isinstance(name, HeadingProduct) for name in names):
        return
    typed = dict.fromkeys(
        [*(name for name in names if not isinstance(name, HeadingProduct)), *_listed_products(root)]
    )
    spellings = {likeness(name): str(name) for name in reversed([*typed, *dict.fromkeys(names)])}
    for mapping in mappings:
        entries = [(name, mapping.pop(name), mapping.places.pop(name)) for name in list(mapping)]
        for name, value, where in entries:
            is_from_heading = isinstance(name, HeadingProduct) and name not in typed
            name = spellings[likeness(name)] if is_from_heading else str(name)
            mapping.put(name, _joined(mapping.get(name), value), where)


def _listed_products(root: Fields) -> list[str]:
    return [name for path in _LISTED_PRODUCTS for name in entries_at(root, path) if isinstance(name, str)]


def _joined(earlier: Value, later: Value) -> Value:
    """The columns of one tank may spell its product in two ways."""
    if isinstance(earlier, Fields) and isinstance(later, Fields):
        earlier = earlier.copy()
        earlier.update(later)
        earlier.places.update(later.places)
        return earlier
    return later
