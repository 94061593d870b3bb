"""The cells of one sheet.

openpyxl's parser is used directly: only there are a formula and its saved result seen together, and only
there does a cell in a far corner, or a merge of whole columns, cost no more than any other.
"""

from bisect import bisect_left, bisect_right
from copy import copy
from importlib import import_module
from typing import Any

from openpyxl.cell.read_only import ReadOnlyCell

from scenarios.errors import Location
from scenarios.limits import CELLS, COLUMNS, ROWS
from scenarios.reading.tables.grid import Grid, Row, WorkbookCell
from scenarios.reading.tables.workbook_cells import faulty_cell, workbook_cell

_reader: Any = import_module("openpyxl.worksheet._reader")
TRUE = "1", "true"


class _Parser(_reader.WorkSheetParser):  # type: ignore[misc]
    def parse_cell(self, element: Any) -> tuple[dict[str, Any], bool]:
        return super().parse_cell(element), element.find(_reader.FORMULA_TAG) is not None


def read_sheet(sheet: Any, uncalculated: bool, where: Location) -> Grid:
    """Return the cells of a read-only openpyxl sheet. Raises `ScenarioError` if it is over the limits.

    `uncalculated` says that the workbook's formulas were never worked out, so that a saved 0 is no result.
    """
    rows, size = [], 0
    with sheet._get_source() as source:
        parser = _Parser(source, sheet._shared_strings, data_only=True)
        for line, cells in parser.parse():
            values = {cell["column"]: _value(sheet, cell, formula, uncalculated) for cell, formula in cells}
            if width := max((column for column, value in values.items() if value is not None), default=0):
                COLUMNS.check(width, Location(where.file, line))
                CELLS.check(size := size + width, where)
                shown = map(values.get, range(1, width + 1))
                rows.append(Row(line, ["" if value is None else value for value in shown]))
                ROWS.check(len(rows), where)
    rows.sort(key=lambda row: row.line)
    _merge(rows, parser.merged_cells.mergeCell if parser.merged_cells else [], where)
    hidden_columns = {
        column
        for own in parser.column_dimensions.values()
        if own.get("hidden") in TRUE
        for column in range(int(own["min"]) - 1, min(int(own["max"]), COLUMNS.maximum))
    }
    hidden_rows = {int(line) for line, own in parser.row_dimensions.items() if own.get("hidden") in TRUE}
    return Grid(rows, "", hidden_rows, hidden_columns)


def _value(sheet: Any, cell: dict[str, Any], is_formula: bool, uncalculated: bool) -> WorkbookCell | None:
    value, kind = cell["value"], cell["data_type"]
    if is_formula and ((value is None and kind != "str") or (uncalculated and not value)):
        return faulty_cell("is a formula with no saved result; open the workbook, let it calculate, and save")
    if kind == "e":
        return faulty_cell(f"holds the error {value}")
    if value is None:
        return None
    return workbook_cell(value, ReadOnlyCell(sheet, **cell).number_format or "", sheet.parent.epoch) or None


def _merge(rows: list[Row], areas: list[Any], where: Location) -> None:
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
