"""Reads CSV and similar text, with whichever separator makes the header fit."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from scenarios.errors import Location
from scenarios.findings import refusal
from scenarios.limits import CELLS, COLUMNS, ROWS
from scenarios.reading.tables.grid import Grid, Row
from scenarios.reading.tables.layout import HEADER_SEARCH_ROWS, Layout
from scenarios.reading.text import normalize_text

DELIMITERS = ",;\t|"
EXCEL_HINT = re.compile(r'"?sep=(.)"?[,;\t ]*\n', re.IGNORECASE)
KEPT_AS_TEXT = re.compile(r'="([^"]*)"')  # how exports keep Excel from dropping leading zeros
HEAD_CHARACTERS = 200_000


def read_delimited(text: str, file: str, layout: Layout) -> Grid:
    """Split text into cells, by the separator whose header best fits `layout`.

    Raises `ScenarioError`, naming `file`, for broken quotes or a table over the limits.
    """
    ROWS.check(text.count("\n") - HEADER_SEARCH_ROWS, Location(file))
    delimiters = DELIMITERS
    if hint := EXCEL_HINT.match(text):
        text, delimiters = text[hint.end() - 1 :], hint[1] if hint[1] in DELIMITERS else DELIMITERS
    heads = {delimiter: head for delimiter in delimiters if (head := _head(text, delimiter))}
    if not heads:
        return Grid([])
    headers = {delimiter: head[layout.header_of(head)] for delimiter, head in heads.items()}
    delimiter = max(headers, key=lambda own: (layout.fit(headers[own].cells), len(headers[own].cells)))
    header = headers[delimiter]
    COLUMNS.check(len(header.cells), Location(file, header.line))
    CELLS.check(text.count(delimiter), Location(file))
    titles = [row for row in heads[delimiter] if row.line < header.line]
    return Grid([*titles, *_body(text, file, delimiter, header.line)], delimiter)


def _head(text: str, delimiter: str) -> list[Row]:
    """Leniently, since a title may have quotes anywhere."""
    rows: list[Row] = []
    with suppress(csv.Error):
        for line, cells in islice(
            _rows(text[:HEAD_CHARACTERS], delimiter, 1, strict=False), HEADER_SEARCH_ROWS
        ):
            rows.append(Row(line, cells[: COLUMNS.maximum + 1]))
    return rows or [Row(1, [text[:60]])] * bool(text.strip(DELIMITERS + ' \n"'))


def _body(text: str, file: str, delimiter: str, first: int) -> Iterator[Row]:
    try:
        yield from _rows(text, delimiter, first, strict=True)
    except csv.Error as error:
        cause, line = error.args
        raise refusal(Location(file, line), f"not valid CSV: {cause}; check the quotes") from None


def _rows(text: str, delimiter: str, first: int, *, strict: bool) -> Iterator[Row]:
    lines = islice(io.StringIO(text), first - 1, None)
    reader, line = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict), first
    try:
        for written in reader:
            if any(cells := list(map(_cleaned, written))):
                yield Row(line, cells)
            line = first + reader.line_num
    except csv.Error as error:
        raise csv.Error(str(error), line) from None


def _cleaned(cell: str) -> str:
    cell = normalize_text(cell).strip()
    return kept[1] if cell.startswith("=") and (kept := KEPT_AS_TEXT.fullmatch(cell)) else cell
