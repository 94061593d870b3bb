"""Rows of cells, as both kinds of file give them."""

from dataclasses import dataclass, field
from typing import NamedTuple


class WorkbookCell(str):
    """A workbook's cell: the text that it shows, and what else the workbook knows of it."""

    number: str | None = None  # with a decimal point, whatever the language of the workbook
    is_date: bool = False
    fault: str | None = None  # why it has no value
    is_merged: bool = False  # with the cell above, whose value it has


def faulty_cell(fault: str) -> WorkbookCell:
    """Return an empty cell that gives `fault` as the cause if its column is read."""
    cell = WorkbookCell()
    cell.fault = fault
    return cell


class Row(NamedTuple):
    """The cells of one row as text, and its line in the file or its row in the sheet, from 1."""

    line: int
    cells: list[str]


@dataclass
class Grid:
    """A file's rows before the header is found. Hidden rows are by line, and hidden columns count from 0."""

    rows: list[Row]  # those that are not empty
    delimiter: str = ""  # none in a workbook
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    stray_quotes: frozenset[int] = frozenset()  # the lines on which quotes are read as text
    is_features: bool = False  # then the header is first, and a line is a feature's number


def column_letters(column: int) -> str:
    """Return a column's name in a spreadsheet: A for 0, and AA for 26."""
    before, last = divmod(column, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)
