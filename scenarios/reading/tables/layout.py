"""A table's rows of cells, what a kind of table may hold, and where its header is."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence, Set
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeAlias

from scenarios.reading.spelling import normalize_name

# A "note" is free text, an "id" must match another, "minutes" may be a duration, and "truth" is yes or no.
Kind: TypeAlias = Literal["id", "note", "number", "minutes", "degrees", "time", "truth", "position"]
HEADER_SEARCH_ROWS = 50  # rows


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


class Column(NamedTuple):
    """A column's standard name, and the kind of value that its cells hold."""

    name: str
    kind: Kind


@dataclass(frozen=True)
class Layout:
    """One kind of table, for `TableReader`: its headings, and the columns that identify its header."""

    column: Callable[[str], Column | None]  # what a heading stands for, if anything
    keys: Set[str]  # A header has at least one of these columns.
    # Why an unknown heading cannot be passed over, given the columns that are there.
    mistake: Callable[[str, Set[str]], str | None]
    # For a reader that has its own names for fields: it gets every column, and speaks of those it leaves.
    field_of: Callable[[str], str | None] | None = None
    may_be_empty: bool = False
    fields: Sequence[str] = ()  # for a hint on a misspelling
    named: Set[str] = (
        frozenset()
    )  # headings that the scenario says the file has, as `normalize_name` gives them

    def field(self, heading: str) -> str | None:
        """Return the standard name of the field that a heading stands for, if any."""
        if self.field_of:
            return self.field_of(heading)
        return column.name if heading and (column := self.column(heading)) else None

    def has_key(self, names: Iterable[str]) -> bool:
        return not self.keys.isdisjoint(map(self.field_of, names) if self.field_of else names)

    def fit(self, cells: Sequence[str]) -> int:
        """Score how much the cells look like the header: 0 for not at all, and over 1,000 for a header."""
        names = {column.name for cell in cells if cell and (column := self.column(cell))}
        named = len(self.named & set(map(normalize_name, cells))) if self.named else 0
        return len(names) + (len(names) > 1 and self.has_key(names)) * 1000 + named * 1001

    def is_header(self, cells: Sequence[str]) -> bool:
        return self.fit(cells) > 1000

    def header_of(self, rows: Sequence[Row]) -> int:
        """Return the position of the row that fits best, or else of the first of the fullest rows."""
        top = [row.cells for row in rows[:HEADER_SEARCH_ROWS]]
        fits = list(map(self.fit, top))
        scores = fits if max(fits) > 1 else [sum(map(bool, cells)) for cells in top]
        return scores.index(max(scores))


def plain_heading(heading: str) -> str:
    """Return a heading in snake case: `Service Minutes` and `serviceMinutes` give `service_minutes`."""
    words = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", heading))
    return re.sub(r"[\s_-]+", "_", words.strip()).casefold()
