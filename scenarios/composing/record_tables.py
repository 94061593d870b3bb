"""Reads the tables under `actual`: delivery tickets and gauge readings."""

import re
from collections.abc import Mapping, Set
from functools import partial
from pathlib import Path

from scenarios.composing.sources import source_at, source_rows
from scenarios.composing.station_table import HeadingProduct, volume_column
from scenarios.faults.errors import Findings
from scenarios.faults.limits import RECORDS
from scenarios.reading.spelling import speller
from scenarios.reading.tables.headings import misspelling
from scenarios.reading.tables.layout import Kind, Layout, plain_heading
from scenarios.reading.tree import Fields, Items, id_of, mappings_at
from scenarios.schema.sources import FIGURES, RecordRows

_COMMON: dict[str, Kind] = {"time": "time", "date": "time", "station": "id", "product": "id"}
_OF_TICKETS: dict[str, Kind] = {
    **_COMMON,
    **dict.fromkeys(["truck", "trip", "depot", "end_depot"], "id"),
    **dict.fromkeys(["start", "arrived"], "time"),
    **dict.fromkeys(["stop", "end", "opens", "closes", "late_minutes", "station_name", "order"], "note"),
}
_LOOKED_FOR = "time", "station", "product"  # a heading that is like another name is no slip for it


def _layout(figure: str, kinds: Mapping[str, Kind], looked_for: tuple[str, ...]) -> Layout:
    def mistake(heading: str, present: Set[str]) -> str | None:
        has_figure = any(name.startswith(figure) for name in present)
        if not has_figure and misspelling(plain_heading(heading).rpartition("_")[0], [figure]):
            return f"unknown column {heading!r}; did you mean '{figure}_PRODUCT'? Or begin its heading with #"
        found = {*present, *["time"] * ("start" in present), *[figure] * has_figure}
        return misspelling(heading, (name for name in (*looked_for, figure) if name not in found))

    by_product = re.compile(rf"({figure})[\s_.-]+(\S.*)", re.I | re.DOTALL)
    column = partial(volume_column, by_product=by_product, kinds={**kinds, figure: "number"})
    fields = *kinds, figure, f"{figure}_PRODUCT"
    return Layout(column, {"station"}, mistake, may_be_empty=True, fields=fields)


_TABLES = {
    "deliveries": ("volume", _layout("volume", _OF_TICKETS, (*_LOOKED_FOR, "truck", "trip", "depot"))),
    "gauges": ("level", _layout("level", _COMMON, _LOOKED_FOR)),
}


def read_record_tables(root: Fields, folder: Path, findings: Findings) -> RecordRows:
    """Return the rows of each table, with their volumes or levels by product under `FIGURES`.

    Each station in `root` gets a tank for every product that its gauges read. Paths are relative to `folder`.
    """
    tables: dict[str, list[Fields]] = {}
    for section in mappings_at(root, "actual"):
        for name, (figure, layout) in _TABLES.items():
            if source := source_at(section, name, is_always_a_table=True):
                tables[name] = source_rows(source, folder, layout, RECORDS, findings, "actual")
                _gather_figures(tables[name], figure, findings)
    spelt = speller(filter(None, map(id_of, mappings_at(root, "stations.*"))))
    for row in (row for rows in tables.values() for row in rows if "station" in row):
        row["station"] = spelt(str(row["station"]))
    _add_tanks(root, tables.get("gauges", []))
    return tables


def _gather_figures(rows: list[Fields], figure: str, findings: Findings) -> None:
    columns, prefix = {column for row in rows for column in row}, f"{figure}_"
    is_wide = any(column.startswith(prefix) for column in columns)
    if rows and not (is_wide or {figure, "product"} <= columns):
        cause = f"needs the columns `product` and `{figure}`, or one `{figure}_PRODUCT` for each product"
        advice = "name the file's own headings under `columns`, or its one product under `defaults`"
        findings.fault(rows[0].where, f"the table {cause}; {advice}")
    if rows and columns.isdisjoint(["time", "start"]):
        findings.fault(rows[0].where, "no row has a `time`; name the file's own heading under `columns`")
    for row in rows:
        figures = Fields(row.where)
        for column in (column for column in row if column.startswith(prefix)):
            figures.put(HeadingProduct(column.removeprefix(prefix)), row[column], row.where)
        if not figures and figure in row and "product" in row:
            figures.put(HeadingProduct(str(row["product"])), row[figure], row.where)
        elif not figures and figure in row and "product" in columns:
            findings.fault(row.where, f"this {figure} has no `product`")
        row.put(FIGURES, figures, row.where)


def _add_tanks(root: Fields, readings: list[Fields]) -> None:
    read: dict[object, Fields] = {}
    for row in readings:
        tanks = read.setdefault(row.get("station"), Fields(row.where))
        for levels in mappings_at(row, FIGURES):
            for product in levels:
                if product not in tanks:
                    tanks.put(product, Fields(row.where), row.where)
    stations = root.get("stations")
    if not read or not isinstance(stations, Items):
        return
    for index, written in enumerate(stations):
        if isinstance(written, Fields) and isinstance(key := written.get("id"), str) and key in read:
            # Copies, since an alias may share them with a station that has no gauge.
            stations[index] = station = written.copy()
            if isinstance(stated := station.get("tanks") or Fields(station.where), Fields):
                station.put("tanks", tanks := stated.copy(), stated.where)
                for product, tank in read[key].items():
                    if tanks.get(product) is None:
                        tanks.put(product, tank, read[key].places[product])
