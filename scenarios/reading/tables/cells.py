"""Reads each cell as its column's kind."""

import re
from collections.abc import Iterator, Mapping, Sequence

from scenarios.model.clock import parse_clock
from scenarios.reading.tables.dates import DateReader
from scenarios.reading.tables.grid import Row, WorkbookCell
from scenarios.reading.tables.layout import Column
from scenarios.reading.tables.numbers import NumberReader
from scenarios.reading.tables.positions import read_position

NUMERIC = "number", "minutes", "degrees"
CONTROL_CHARACTER = re.compile(r"[\x00-\x1f\x7f]")
# `0:15` may be minutes and seconds, and whoever types 10:00 for ten minutes makes a cell of ten hours.
DURATION = re.compile(r"0?[0-3]:[0-5]\d:[0-5]\d", re.ASCII)

TRUTHS = {
    **dict.fromkeys(["yes", "y", "true", "t", "on", "1", "x", "\u2713", "\u2714"], "true"),
    **dict.fromkeys(["no", "n", "false", "f", "off", "0"], "false"),
    **dict.fromkeys(["", "-", "\u2013", "\u2014"], ""),
}


class CellReader:
    """Reads the cells of one table. It learns from the whole `body` how numbers and dates are written."""

    def __init__(
        self, body: Sequence[Row], columns: Mapping[int, Column], delimiter: str, dates: str | None = None
    ) -> None:
        self._numbers = NumberReader(_typed(body, columns, NUMERIC), delimiter)
        self._dates = DateReader((text for _, text in _typed(body, columns, ("time",))), dates)

    def fields(self, cell: str, column: Column) -> dict[str, str]:
        """Return the cell as `read` does, by field: none if it is empty, and two for a position."""
        text = self.read(cell, column)
        if text and column.kind == "position":
            return dict(zip(("lat", "lon"), read_position(text), strict=True))
        return {column.name: text} if text else {}

    def read(self, cell: str, column: Column) -> str:
        """Return the cell as plain text for the schema. Raises `ValueError` with words to follow its name."""
        if isinstance(cell, WorkbookCell):
            _check_workbook_cell(cell, column)
            if cell.number and column.kind in NUMERIC:
                return cell.number
        if column.kind == "note":
            return " ".join(CONTROL_CHARACTER.sub(" ", cell).split())
        if CONTROL_CHARACTER.search(cell):  # It would make an id differ invisibly from the one that is meant.
            raise ValueError(f"holds a line break or another control character: {cell[:60]!r}")
        if column.kind == "truth":
            return _truth(cell)
        if column.kind == "minutes" and DURATION.fullmatch(cell):
            return str(parse_clock(cell))
        if column.kind in NUMERIC:
            return self._numbers.read(str(cell), column)
        return self._dates.read(str(cell)) if column.kind == "time" else str(cell)


def _truth(cell: str) -> str:
    word = re.sub(r"[.,]0+$", "", cell.strip().casefold())  # 1 and 0 may have been given decimals
    if word not in TRUTHS:
        raise ValueError(f"holds {str(cell[:60])!r}; expected yes or no, true or false, 1 or 0, x or nothing")
    return TRUTHS[word]


def _typed(
    body: Sequence[Row], columns: Mapping[int, Column], kinds: Sequence[str]
) -> Iterator[tuple[Column, str]]:
    """The cells that people spelt. A workbook's own numbers tell nothing of their habits."""
    for place, column in columns.items():
        for _, cells in body if column.kind in kinds else ():
            if place < len(cells) and cells[place] and not getattr(cells[place], "number", None):
                yield column, cells[place]


def _check_workbook_cell(cell: WorkbookCell, column: Column) -> None:
    if cell.fault:
        raise ValueError(cell.fault)
    if cell.is_merged and column.kind == "number":
        raise ValueError(f"is merged with the cell above, so {cell} may be for each row or for all; split it")
    if cell.is_date and column.kind == "id":
        raise ValueError(f"has been made a date or time, {cell}; format it as text and type it again")
