"""The cells of one sheet. A cell in a far corner, or a merge of whole columns, costs no more than others."""

import io
import re
from bisect import bisect_left, bisect_right
from copy import copy
from datetime import datetime, timedelta
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import iterparse
from openpyxl.utils.cell import coordinate_to_tuple
from openpyxl.utils.datetime import from_ISO8601
from openpyxl.worksheet.cell_range import CellRange

from scenarios.faults.errors import Location
from scenarios.faults.limits import CELLS, COLUMNS, ROWS
from scenarios.reading.tables.grid import Grid, Row, WorkbookCell, faulty_cell
from scenarios.reading.tables.workbook_cells import workbook_cell
from scenarios.reading.tables.workbook_parts import TRUE, Book, Sheet, text_of


def read_sheet(book: Book, sheet: Sheet, where: Location) -> Grid:
    """Return the cells of a sheet. Raises `ScenarioError` if it is over the limits."""
    grid, merged, line, size = Grid([]), [], 0, 0
    for _, element in iterparse(io.BytesIO(sheet.xml)):
        tag, is_hidden = element.tag.rpartition("}")[2], element.get("hidden") in TRUE
        if tag == "mergeCell":
            merged.append(CellRange(element.attrib["ref"]))
        elif tag == "col" and is_hidden:
            first, last = (int(element.attrib[end]) for end in ("min", "max"))
            grid.hidden_columns.update(range(max(0, first - 1), min(last, COLUMNS.maximum)))
        elif tag == "row":
            line, values = int(float(element.get("r", line + 1))), _values(book, element)
            grid.hidden_rows.update([line] if is_hidden else [])
            element.clear()
            if width := max(values, default=0):
                COLUMNS.check(width, Location(where.file, line))
                CELLS.check(size := size + width, where)
                grid.rows.append(Row(line, [values.get(column, "") for column in range(1, width + 1)]))
                ROWS.check(len(grid.rows), where)
    grid.rows.sort(key=lambda row: row.line)
    _merge(grid.rows, merged, where)
    return grid


def _values(book: Book, row: Element) -> dict[int, WorkbookCell]:
    """The cells that are not empty, by column from 1."""
    values, column = {}, 0
    for cell in (cell for cell in row if cell.tag.rpartition("}")[2] == "c"):
        column = coordinate_to_tuple(cell.attrib["r"])[1] if cell.get("r") else column + 1
        if (value := _value(book, cell)) is not None:
            values[column] = value
    return values


def _value(book: Book, cell: Element) -> WorkbookCell | None:
    parts, kind = {part.tag.rpartition("}")[2]: part for part in cell}, cell.get("t", "n")
    text = text_of(parts["is"]) if "is" in parts else parts["v"].text if "v" in parts else None
    value = _typed(book, text, kind) if text else None
    if "f" in parts and ((value is None and kind != "str") or (book.is_uncalculated and not value)):
        return faulty_cell("is a formula with no saved result; open the workbook, let it calculate, and save")
    if kind == "e":
        return faulty_cell(f"holds the error {value}")
    if value is None:
        return None
    return workbook_cell(value, book.formats[int(cell.get("s") or 0)], book.epoch) or None


def _typed(book: Book, text: str, kind: str) -> object:
    match kind:
        case "n":
            return int(text) if text.lstrip("-").isdigit() else float(text)
        case "s":
            return book.strings[int(text)]
        case "b":
            return text in TRUE
        case "d":
            return _iso_value(text)
    return text


def _iso_value(text: str) -> object:
    """A moment with an offset stays text, to keep it. Strict files give a clock time a date near 1900."""
    if re.search(r"T.*(Z|[+-][\d:]+)$", text):
        return text
    if days := re.fullmatch(r"P(\d{1,3})D(T.+)?", text):
        rest = from_ISO8601(f"P{days[2] or 'T0H'}")
        return timedelta(int(days[1])) + rest if isinstance(rest, timedelta) else text
    value = from_ISO8601(text)
    if isinstance(value, datetime) and value.year <= 1900:  # Excel's day 1 is 1 January 1900.
        return value - datetime(1899, 12, 31 if value.year == 1900 else 30)
    return value


def _merge(rows: list[Row], areas: list[CellRange], where: Location) -> None:
    """A value holds for each row that it spans, but not for each column."""
    lines, size = [row.line for row in rows], 0
    for area in areas:
        spanned = rows[bisect_left(lines, area.min_row) : bisect_right(lines, area.max_row)]
        first, last = area.min_col - 1, min(area.max_col, COLUMNS.maximum)
        CELLS.check(size := size + len(spanned) * last, where)
        value = spanned[0].cells[first:last][:1] if spanned and spanned[0].line == area.min_row else []
        if not any(value):
            continue
        below, beside = copy(value[0]), faulty_cell(f"is merged into {area.coord}; give it its own value")
        assert isinstance(below, WorkbookCell)
        below.is_merged = True
        for row in spanned:
            row.cells.extend([""] * (last - len(row.cells)))
            row.cells[first:last] = [value[0] if row is spanned[0] else below, *[beside] * (last - first - 1)]
