"""The one reader of tables: a header, then a mapping for each row."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from scenarios.clock import parse_clock
from scenarios.errors import Location
from scenarios.findings import Findings, refusal
from scenarios.limits import Limit
from scenarios.reading.tables.cells import NUMERIC, CellReader
from scenarios.reading.tables.delimited import read_delimited
from scenarios.reading.tables.grid import Grid, Row, column_letters
from scenarios.reading.tables.headings import match_header
from scenarios.reading.tables.layout import Column, Layout
from scenarios.reading.tables.numbers import interpretations
from scenarios.reading.text import decode, read_bytes
from scenarios.reading.tree import Fields

WORKBOOK = re.compile(r"(.*\.(?:xls[xmb]?|ods))(?:#(.+))?", re.IGNORECASE)  # and the name of a sheet
ZIP_MARK, OLD_OFFICE_MARK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


class Table(NamedTuple):
    """The rows of a table, each a mapping from column name to text."""

    rows: list[Fields]  # with empty cells left out, numbers as Python writes them and dates as ISO
    is_complete: bool  # or else rows with faults are left out


def is_workbook(path: Path) -> bool:
    """Tell whether a path is a spreadsheet workbook, by its name or else by its first bytes."""
    if WORKBOOK.fullmatch(path.name):
        return True
    with suppress(OSError, ValueError):
        if path.is_file():  # A pipe can be read only once.
            with path.open("rb") as file:
                return file.read(4) in (ZIP_MARK, OLD_OFFICE_MARK)
    return False


def read_table(
    path: Path, named_at: Location, layout: Layout, findings: Findings, limit: Limit | None = None
) -> Table:
    """Read a CSV file or a workbook with the columns of `layout`. `book.xlsx#Sheet` names a sheet.

    `named_at` is where the path was written, and `limit` bounds the number of rows. Raises `ScenarioError` if
    the file or its header cannot be read; a row's faults go to `findings`.
    """
    named = WORKBOOK.fullmatch(path.name)
    path, sheet = (path.with_name(named[1]), named[2]) if named else (path, None)
    file = str(path)
    grid = _grid(read_bytes(path, named_at), file, sheet, layout, findings)
    if not grid.rows:
        raise refusal(Location(file, 1), "the table is empty")
    start = layout.header_of(grid.rows)
    header, body = grid.rows[start], [row for row in grid.rows[start + 1 :] if not _is_comment(row)]
    columns = match_header(header.cells, layout, Location(file, header.line), findings)
    if not body and not layout.may_be_empty:
        raise refusal(Location(file, header.line), "the table has a header but no rows")
    if limit:
        limit.check(len(body), Location(file))
    _warn_of_hidden_and_marked_cells(grid, body, columns, file, findings)
    rows_above = [row for row in grid.rows[:start] if _is_data(row, columns)]
    for row in rows_above:
        findings.fault(Location(file, row.line), f"this row is above the header, on line {header.line}")
    cells, rows = CellReader(body, columns, grid.delimiter), []
    for row in body:
        where = Location(file, row.line)
        if cause := _row_fault(header.cells, row.cells, grid.delimiter):
            findings.fault(where, cause)
        elif (fields := _fields(row, columns, cells, where, findings)) is not None:
            rows.append(fields)
    return Table(rows, is_complete=len(rows) == len(body) and not rows_above)


def _grid(data: bytes, file: str, sheet: str | None, layout: Layout, findings: Findings) -> Grid:
    """By its content, since exports often bear the wrong ending."""
    if data.startswith(OLD_OFFICE_MARK):
        raise refusal(
            Location(file), "this is an xls workbook, or one with a password; save it as plain xlsx"
        )
    if not data.startswith(ZIP_MARK):
        return read_delimited(decode(data, file, findings), file, layout)
    from scenarios.reading.tables.workbook import read_workbook  # openpyxl is slow to import.

    return read_workbook(data, file, sheet, layout)


def _is_comment(row: Row) -> bool:
    return row.cells[0].startswith("# ") and not any(row.cells[1:])


def _is_data(row: Row, columns: Mapping[int, Column]) -> bool:
    """Sorting a sheet can move its header down among the rows, and those above are then no title."""
    filled = [(cell, columns[place]) for place, cell in enumerate(row.cells) if cell and place in columns]
    return len(filled) >= max(min(3, len(columns)), len(columns) / 2) and any(
        interpretations(cell, column)
        if column.kind in NUMERIC
        else column.kind == "time" and parse_clock(cell[-5:])
        for cell, column in filled
    )


def _row_fault(header: Sequence[str], cells: Sequence[str], delimiter: str) -> str | None:
    """A line of another length may have its cells under the wrong headings, so it is not guessed at."""
    if delimiter and (len(cells) > len(header) or any(header[len(cells) :])):
        return f"the row has {len(cells)} cells and the header has {len(header)}"
    for place, cell in enumerate(cells):
        if cell and not any(header[place : place + 1]):
            return f"the cell {cell[:60]!r} is in column {column_letters(place)}, which has no heading"
        if delimiter and "\n" in cell and cell.count(delimiter) >= len(header) - 1:
            return f"the cell {cell[:60]!r} seems to hold the rows after it; check the quotes"
    return None


def _fields(
    row: Row, columns: Mapping[int, Column], cells: CellReader, where: Location, findings: Findings
) -> Fields | None:
    fields, causes = Fields(where), []
    for place, cell in enumerate(row.cells):
        try:
            if place in columns and (text := cells.read(cell, columns[place])):
                fields.put(columns[place].name, text, where)
        except ValueError as error:
            causes.append(f"cell {column_letters(place)}{row.line} ({columns[place].name}) {error}")
    for cause in causes:
        findings.fault(where, cause)
    return None if causes else fields


def _warn_of_hidden_and_marked_cells(
    grid: Grid, body: Sequence[Row], columns: Mapping[int, Column], file: str, findings: Findings
) -> None:
    marked = [row.line for row in body if row.cells[0].startswith("#")]
    if 0 < len(marked) < len(body):
        findings.warn(
            Location(file, marked[0]), "a row that begins with # is read too; delete it if it does not count"
        )
    if lines := [row.line for row in body if row.line in grid.hidden_rows]:
        cause = f"hidden rows are read too, {len(lines)} from this one on; delete those that do not count"
        findings.warn(Location(file, lines[0]), cause)
    if names := [column.name for place, column in columns.items() if place in grid.hidden_columns]:
        findings.warn(Location(file), f"hidden columns are read too: {', '.join(names)}")
