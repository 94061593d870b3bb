"""Damaged tables of stations, edges, closures, trucks, plans and records, as CSV and as workbooks."""

import csv
import io
import zipfile
from datetime import datetime, time
from pathlib import Path

import openpyxl
import pytest
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

from tests.bad_input.damage import NUMBERS, damage_bytes, damage_file, damage_rows, damage_xml
from tests.bad_input.samples import SMALL_DAY, write_day
from tests.bad_input.support import check, for_each_seed, result_or_clear_error

STATIONS = [
    ["id", "node", "lat", "lon", "opens", "closes", "service_minutes", "demand_diesel", "level_diesel"],
    ["007", "B", "", "", time(8), time(12, 30), 10, 1500, 200],
    ["São João", "", 40.005, -7.99, datetime(2026, 1, 14, 9), "14:00", "0:15:00", 800.5, ""],
]
EDGES = [
    ["from", "to", "minutes", "km", "speed_kmh", "name", "oneway"],
    ["A", "B", 10, "", "", "Main Street", "no"],
    ["B", "C", "", 1.1, 30, "Rua São João", ""],
    ["C", "A", 20.5, 2, "", "", "yes"],
]
CLOSURES = [
    ["id", "wkt", "lat", "lon", "radius_m", "road", "start", "end", "timezone", "direction", "status"],
    ["a", "LINESTRING (-8 40, -7.99 40)", "", "", "", "", time(8), time(10), "", "forward", "closed"],
    ["b", "", 40.005, -7.99, 50, "", datetime(2026, 1, 14, 9), "2026-01-14T12:00Z", "UTC", "north", ""],
    ["c", "", "", "", "", "Main Street", "14/01/2026 13:00", "2026-01-15", "", "eastbound", "closed"],
]
TRUCKS = [
    ["id", "type", "node", "lat", "lon", "cargo_diesel", "since", "driven_minutes", "shifts"],
    ["007", "k", "B", "", "", 500.5, time(4, 30), "1:15:00", ""],
    ["T2", "k", "", 40.005, -7.99, "", "", "", "Mo-Su 06:00-18:00"],
]
PLAN = [
    ["truck", "trip", "stop", "depot", "depart", "arrived", "station", "volume_diesel", "locked"],
    ["D-k-1", 1, 1, "D", time(8), "", "S1", 300, "yes"],
    ["D-k-1", 2, 1, "", "", datetime(2026, 1, 14, 11), "S1", "", ""],
]
TICKETS = [
    ["time", "station", "product", "volume", "truck", "trip", "depot", "arrived"],
    [datetime(2026, 1, 14, 9), "S1", "diesel", 300, "D-k-1", 1, "D", time(8, 55)],
    [time(11), "S1", "diesel", 200.5, "", "", "", ""],
]
GAUGES = [
    ["date", "time", "station", "level_diesel"],
    ["2026-01-14", time(6), "S1", 900],
    ["", datetime(2026, 1, 14, 12), "S1", 450.5],
    ["", "18:00", "S1", 0],
]
AS_IT_WAS = {"dispatch": {"policy": "actual"}}
# Each table with the scenario's sections that name it.
TABLES = {
    "stations": (STATIONS, {"stations": "table.txt"}),
    "edges": (EDGES, {"roads": {"nodes": SMALL_DAY["roads"]["nodes"], "file": "table.txt"}}),
    "closures": (CLOSURES, {"closures": ["table.txt"]}),
    "trucks": (TRUCKS, {"depots": [{"id": "D", "node": "A", "trucks": "table.txt"}]}),
    "plan": (PLAN, {"plan": "table.txt"}),
    "tickets": (TICKETS, {"actual": {"deliveries": "table.txt"}} | AS_IT_WAS),
    "gauges": (GAUGES, {"actual": {"gauges": "table.txt"}} | AS_IT_WAS),
}
WORKBOOK_PARTS = "xl/worksheets/sheet1.xml", "xl/worksheets/sheet1.xml", "xl/styles.xml", "xl/workbook.xml"


def as_csv(rows, delimiter=","):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator="\n").writerows(rows)
    return text.getvalue()


def as_workbook(rows):
    workbook, file = openpyxl.Workbook(), io.BytesIO()
    workbook.properties.created = datetime(2026, 1, 1)
    for row in rows:
        workbook.active.append([_storable(cell) for cell in row])
    workbook.save(file)
    parts = _unpacked(file.getvalue())
    parts["docProps/core.xml"] = b"<coreProperties/>"  # It holds the time of saving.
    return _packed(parts)


def _storable(cell):
    if isinstance(cell, str):
        return ILLEGAL_CHARACTERS_RE.sub("", cell) or None
    return str(cell) if cell == max(NUMBERS) else cell


def _unpacked(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def _packed(parts):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, part in parts.items():
            archive.writestr(zipfile.ZipInfo(name), part, zipfile.ZIP_DEFLATED)
    return file.getvalue()


@pytest.mark.parametrize("table", TABLES)
def test_a_damaged_csv_file_loads_or_is_refused_clearly(table):
    rows, sections = TABLES[table]
    write_day(**sections)
    Path("table.txt").write_text(as_csv(rows), "utf-8")
    assert not check().warnings

    def example(rng):
        delimiter = rng.choice(",,;\t")
        data = damage_file(rows, lambda own: as_csv(own, delimiter), damage_rows, rng)
        Path("table.txt").write_bytes(data)
        with result_or_clear_error():
            check()

    for_each_seed(example)


def test_a_damaged_workbook_loads_or_is_refused_clearly():
    workbooks = {table: as_workbook(rows) for table, (rows, _) in TABLES.items()}
    for table, (_, sections) in TABLES.items():
        write_day(file=f"{table}.yaml", **sections)
        Path("table.txt").write_bytes(workbooks[table])
        assert not check(f"{table}.yaml").warnings

    def damaged(table, rng):
        match rng.randrange(4):
            case 0:
                return damage_bytes(workbooks[table], rng)
            case 1:
                parts, name = _unpacked(workbooks[table]), rng.choice(WORKBOOK_PARTS)
                return _packed(parts | {name: damage_xml(parts[name], rng)})
        return as_workbook(damage_rows(TABLES[table][0], rng))

    def example(rng):
        table = rng.choice(list(TABLES))
        Path("table.txt").write_bytes(damaged(table, rng))
        with result_or_clear_error(needs_line=lambda fault: "workbook" not in fault.cause):
            check(f"{table}.yaml")

    for_each_seed(example)
