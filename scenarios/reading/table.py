"""The one reader of tables: a header, then a mapping for each row."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from pathlib import Path

from scenarios.errors import Fault, Location, ScenarioError
from scenarios.findings import refusal
from scenarios.reading.text import read_text
from scenarios.reading.tree import Fields

WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
CONTROL_CHARACTER = re.compile(r"[\x00-\x1f\x7f]")


def read_table(path: Path, named_at: Location, column_fault: Callable[[str], str | None]) -> list[Fields]:
    """The rows, with empty cells left out. `column_fault` says what is wrong with a heading, if anything."""
    if path.suffix.lower() in WORKBOOKS:
        raise refusal(named_at, f"{path.suffix[1:]} is not supported yet; save {path.name} as CSV")
    lines = list(_lines(read_text(path, named_at), str(path)))
    if not lines:
        raise refusal(Location(str(path), 1), "the table is empty")
    (header_at, header), *body = lines
    _check_header(header, header_at, column_fault)
    faults = [Fault(where, cause) for where, cells in body if (cause := _row_fault(header, cells))]
    if faults:
        raise ScenarioError(*faults)
    if not body:
        raise refusal(header_at, "the table has a header but no rows")
    return [_row(header, cells, where) for where, cells in body]


def _lines(text: str, file: str) -> Iterator[tuple[Location, list[str]]]:
    first = text.lstrip("\n").partition("\n")[0]
    delimiter = "\t" if "\t" in first and "," not in first else ","
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    line = 1
    try:
        for cells in reader:
            if any(cell.strip() for cell in cells):
                yield (
                    Location(file, line),
                    [cell.replace("\N{NO-BREAK SPACE}", " ").strip() for cell in cells],
                )
            line = reader.line_num + 1
    except csv.Error as error:
        raise refusal(Location(file, line), f"not valid CSV: {error}; check the quotes") from None


def _check_header(header: list[str], where: Location, column_fault: Callable[[str], str | None]) -> None:
    if len(header) == 1 and ";" in header[0]:
        # Such files also write 1.500 for fifteen hundred, which would be misread.
        raise refusal(where, "a table with semicolons is not supported yet; separate the cells with commas")
    names = [name for name in header if name]
    causes = [f"column {name!r} is repeated" for name in dict.fromkeys(names) if names.count(name) > 1]
    causes += filter(None, map(column_fault, names))
    if causes:
        raise ScenarioError(*(Fault(where, cause) for cause in causes))


def _row_fault(header: list[str], cells: list[str]) -> str | None:
    """A row of another length may have its cells under the wrong headings, so it is not guessed at."""
    if len(cells) > len(header) or any(header[len(cells) :]):
        return f"the row has {len(cells)} cells and the header has {len(header)}"
    # It would make an id differ unseen from its twin, or be the rows that a stray quote has swallowed.
    if odd := next(filter(CONTROL_CHARACTER.search, cells), None):
        return f"the cell {odd[:60]!r} holds a line break or another control character"
    stray = next((cell for name, cell in zip(header, cells, strict=False) if cell and not name), None)
    return stray and f"the cell {stray!r} is in a column with no heading"


def _row(header: list[str], cells: list[str], where: Location) -> Fields:
    row = Fields(where)
    for name, cell in zip(header, cells, strict=False):
        if cell:
            row.put(name, cell, where)
    return row
