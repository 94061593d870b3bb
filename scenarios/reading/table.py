"""The one reader of tables, whichever kind of file holds them: a header, then a mapping for each row."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from scenarios.faults.errors import Fault, Findings, Location, refusal
from scenarios.model.clock import parse_clock
from scenarios.reading.gis.geojson import is_one_page, parse_json
from scenarios.reading.gis.layers import is_gis_file, read_layer
from scenarios.reading.gis.records import feature_grid, json_features, split_key
from scenarios.reading.other_formats import refuse_other_bytes, refuse_other_json, refuse_other_xml
from scenarios.reading.tables.cells import NUMERIC, CellReader, interpretations
from scenarios.reading.tables.delimited import read_delimited
from scenarios.reading.tables.headings import match_header
from scenarios.reading.tables.layout import Column, Grid, Layout, Row, column_letters
from scenarios.reading.tables.selection import Selection, TableOptions, named_headings
from scenarios.reading.text import decode, read_bytes
from scenarios.reading.tree import Fields

WORKBOOK = re.compile(r"(.*\.(?:xls[xmb]?|ods))(?:#(.+))?", re.IGNORECASE)  # and the name of a sheet
ZIP_MARK, OLD_OFFICE_MARK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


class Table(NamedTuple):
    """The rows of a table, each a mapping from column name to text."""

    rows: list[Fields]  # with empty cells left out, numbers as Python writes them and dates as ISO
    is_complete: bool  # or else rows with faults are left out
    left_out: int = 0  # by `where`
    excused: int = 0  # rows with faults that do not matter


class TableReader:
    """Opens a CSV file, workbook or GIS file that has the columns of `layout`. `#` names a sheet or layer.

    `named_at` is where the path was written, and `spec` chooses columns and rows. Raises `ScenarioError` if
    the file or its header cannot be read; a row's faults go to `findings`.
    """

    def __init__(
        self, path: Path, named_at: Location, layout: Layout, findings: Findings, spec: TableOptions
    ) -> None:
        self._layout, self._findings, self._spec = replace(layout, named=named_headings(spec)), findings, spec
        self._grid, self._file = open_grid(path, named_at, self._layout, findings, spec.encoding)
        if not (rows := self._grid.rows):
            raise refusal(Location(self._file, 1), "the table is empty")
        self._start = 0 if self._grid.is_features else self._layout.header_of(rows)
        self.headings = rows[self._start].cells
        self.where = Location(self._file, rows[self._start].line or None)
        self.body = [row for row in rows[self._start + 1 :] if not _is_comment(row)]

    @cached_property
    def columns(self) -> dict[int, Column]:
        """Those that are read, by position from 0."""
        return match_header(self._selection.header, self._layout, self.where, self._findings)

    def kept_rows(self) -> list[Row]:
        """Return the rows that `where` keeps. Raises `ScenarioError` if there must be some, and are none."""
        selection, may_be_empty = self._selection, self._layout.may_be_empty
        if self.columns and not self.body and not may_be_empty:  # A fault in the header comes first.
            raise refusal(self.where, "the table has a header but no rows")
        kept = [
            row
            for row in self.body
            if selection.keeps(row.cells) or (self.row_fault(row) and selection.may_keep(row.cells))
        ]
        if not kept and not may_be_empty:
            found = selection.values_found([row.cells for row in self.body])
            raise refusal(
                self._spec.where("where"), f"where: it keeps no row of {Path(self._file).name}; {found}"
            )
        return kept

    def row_fault(self, row: Row) -> str | None:
        """Return why the row's cells may be under the wrong headings, if they may."""
        return _row_fault(self.headings, row.cells, self._grid.delimiter)

    def peek(self, rows: Sequence[Row], names: Collection[str]) -> Iterator[dict[str, str]]:
        """Yield the named cells of each row, leaving out those that are empty or cannot be read."""
        columns = {place: column for place, column in self.columns.items() if column.name in names}
        rows = [Row(row.line, self._selection.cells(row.cells)) for row in rows]
        reader = CellReader(rows, columns, self._grid.delimiter)
        for _, cells in rows:
            found: dict[str, str] = {}
            for place, column in columns.items():
                with suppress(ValueError, IndexError):
                    found |= reader.fields(cells[place], column)
            yield found

    def read(
        self,
        rows: Sequence[Row],
        dates: str | None = None,
        excuse: Callable[[dict[str, str]], bool] | None = None,
    ) -> Table:
        """Read these rows of the table. `dates` is the order of day and month, if it is given.

        A row with faults is left out in silence if `excuse` accepts its times, by column name. It is given
        every cell of a row whose cells may have slipped.
        """
        grid, columns, findings, file = self._grid, self.columns, self._findings, self._file
        _warn_of_hidden_and_marked_cells(grid, rows, columns, file, findings)
        rows_above = [row for row in grid.rows[: self._start] if _is_data(row, columns)]
        for row in rows_above:
            findings.fault(
                Location(file, row.line), f"this row is above the header, on line {self.where.line}"
            )
        # Rows that are left out still show how the file writes its numbers and dates.
        habits = [Row(row.line, self._selection.cells(row.cells)) for row in self.body]
        cells, found = CellReader(habits, columns, grid.delimiter, dates), []
        excused = 0
        for row in rows:
            where, wide = Location(file, row.line), Row(row.line, self._selection.cells(row.cells))
            slip = self.row_fault(row) or self._quote_fault(wide)
            fields, causes = (
                (None, [slip]) if slip else _fields(wide, columns, cells, where, grid.is_features)
            )
            if fields is not None:
                found.append(fields)
            elif excuse and excuse(_times(wide, columns, cells, with_others=bool(slip))):
                excused += 1
            else:
                findings.add(Fault(where, cause) for cause in causes)
        is_complete = len(found) + excused == len(rows) and not rows_above
        return Table(found, is_complete, len(self.body) - len(rows), excused)

    def _quote_fault(self, row: Row) -> str | None:
        """Only in free text may a stray quote be meant."""
        if row.line in self._grid.stray_quotes:
            for place, column in self.columns.items():
                if column.kind != "note" and '"' in (cell := row.cells[place]):
                    return f"the cell {cell[:60]!r} would hold the rows after it; check the quotes"
        return None

    @cached_property
    def _selection(self) -> Selection:
        return Selection(self._spec, self.headings, self._layout, Path(self._file).name)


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
    row: Row,
    columns: Mapping[int, Column],
    cells: CellReader,
    where: Location,
    is_feature: bool,
) -> tuple[Fields | None, list[str]]:
    fields, causes = Fields(where), []
    for place, cell in enumerate(row.cells):
        if place not in columns:
            continue
        try:
            for name, text in cells.fields(cell, columns[place]).items():
                fields.put(name, text, where)
        except ValueError as error:
            name = f"record {row.line}" if is_feature else f"cell {column_letters(place)}{row.line}"
            causes.append(f"{name} ({columns[place].name}) {error}")
    return None if causes else fields, causes


def _times(
    row: Row, columns: Mapping[int, Column], cells: CellReader, *, with_others: bool
) -> dict[str, str]:
    """A cell that cannot be read stays as it is written."""
    found = {}
    for place, cell in enumerate(row.cells):
        column = columns.get(place, Column(f"#{place}", "note"))
        if cell and (with_others or column.kind == "time"):
            found[column.name] = cell
            with suppress(ValueError):
                found[column.name] = cells.read(cell, column)
    return found


def _warn_of_hidden_and_marked_cells(
    grid: Grid, body: Sequence[Row], columns: Mapping[int, Column], file: str, findings: Findings
) -> None:
    marked = [row.line for row in body if row.cells[0].startswith("#")]
    if 0 < len(marked) < len(body):
        findings.warn(
            Location(file, marked[0]), "a row that begins with # is read too; delete it if it does not count"
        )
    if lines := [row.line for row in body if row.line in grid.stray_quotes]:
        cause = f"a quote that encloses no cell is read as text, in {len(lines)} rows from this one on"
        findings.warn(Location(file, lines[0]), f"{cause}; check the quotes")
    if lines := [row.line for row in body if row.line in grid.hidden_rows]:
        cause = f"hidden rows are read too, {len(lines)} from this one on; delete those that do not count"
        findings.warn(Location(file, lines[0]), cause)
    if names := [column.name for place, column in columns.items() if place in grid.hidden_columns]:
        findings.warn(Location(file), f"hidden columns are read too: {', '.join(names)}")


def is_workbook(path: Path) -> bool:
    """Tell whether a path is a spreadsheet workbook, by its name or else by its first bytes."""
    if WORKBOOK.fullmatch(path.name):
        return True
    with suppress(OSError, ValueError):
        if path.is_file():  # A pipe can be read only once.
            with path.open("rb") as file:
                return file.read(4) in (ZIP_MARK, OLD_OFFICE_MARK)
    return False


def is_json(path: Path, text: str) -> bool:
    """Tell whether a file that has this text is meant as JSON."""
    return path.suffix.lower() in (".json", ".geojson") or bool(re.match(r'[\s\[]*(\{\s*["}]|\]\s*$)', text))


def open_grid(
    path: Path, named_at: Location, layout: Layout, findings: Findings, encoding: str | None
) -> tuple[Grid, str]:
    """Return the cells, and the file's path without any `#sheet` or the like. May raise `ScenarioError`.

    It goes by the content where it can, since exports often bear the wrong ending.
    """
    if is_gis_file(path):
        file = str(path) if path.exists() else str(path).rpartition("#")[0] or str(path)
        return feature_grid(read_layer(path, named_at, encoding), layout, Location(file)), file
    named = WORKBOOK.fullmatch(path.name)
    path, sheet = (path.with_name(named[1]), named[2]) if named else split_key(path)
    data, file, where = read_bytes(path, named_at), str(path), Location(str(path))
    if data.startswith(OLD_OFFICE_MARK):
        raise refusal(where, "this is an xls workbook, or one with a password; save it as plain xlsx")
    if data.startswith(ZIP_MARK):
        refuse_other_bytes(data, where)
        from scenarios.reading.tables.workbook import read_workbook  # openpyxl is slow to import.

        return read_workbook(data, file, sheet, layout), file
    text = decode(data, file, findings, encoding)
    if re.match(r"\s*<[?!\w]", text):
        refuse_other_xml(text, file)
        if text.rstrip().endswith(">"):
            raise refusal(Location(file, 1), "this file is XML, and no table; convert it to CSV or JSON")
    if not is_json(path, text):
        return read_delimited(text, file, layout), file
    document = parse_json(text, file)
    refuse_other_json(document, where)
    if is_one_page(document):
        findings.warn(where, "the server cut this file short, so it is only one page of the list")
    return feature_grid(json_features(document, sheet, layout, where)[1], layout, where), file
