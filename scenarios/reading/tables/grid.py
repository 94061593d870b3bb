"""Rows of cells, as both kinds of file give them."""

from dataclasses import dataclass, field
from typing import NamedTuple


class Stored(str):
    """A workbook's cell: the text that it shows, and what else the workbook knows of it."""

    number: str | None = None  # with a decimal point, whatever the language of the workbook
    is_date: bool = False
    fault: str | None = None  # why it has no value
    is_merged: bool = False  # with the cell above, whose value it has


class Row(NamedTuple):
    line: int
    cells: list[str]


@dataclass
class Grid:
    rows: list[Row]  # those that are not empty
    delimiter: str = ""  # none in a workbook
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)


def column_letters(column: int) -> str:
    """As a spreadsheet names it, from A for 0."""
    before, last = divmod(column, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)
