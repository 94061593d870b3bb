"""Reads CSV and similar text, with whichever separator makes the header fit."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice

from scenarios.faults.errors import Location, refusal
from scenarios.faults.limits import CELLS, COLUMNS, ROWS
from scenarios.reading.spelling import normalize_text
from scenarios.reading.tables.layout import HEADER_SEARCH_ROWS, Grid, Layout, Row

DELIMITERS = ",;\t|"
EXCEL_HINT = re.compile(r'"?sep=(.)"?[,;\t ]*\n', re.IGNORECASE)
KEPT_AS_TEXT = re.compile(r'="([^"]*)"')  # how exports keep Excel from dropping leading zeros
HEAD_CHARACTERS = 200_000
MOST_STRAY_QUOTES = 5_000  # each makes the reader start again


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
    delimiter = max(headers, key=lambda tried: (layout.fit(headers[tried].cells), len(headers[tried].cells)))
    header = headers[delimiter]
    COLUMNS.check(len(header.cells), Location(file, header.line))
    CELLS.check(text.count(delimiter), Location(file))
    titles = [row for row in heads[delimiter] if row.line < header.line]
    body, unquoted = _body(text, file, delimiter, header)
    return Grid([*titles, *body], delimiter, stray_quotes=unquoted)


def _head(text: str, delimiter: str) -> list[Row]:
    """Leniently, since a title may have quotes anywhere."""
    rows: list[Row] = []
    with suppress(csv.Error):
        lines = list(io.StringIO(text[:HEAD_CHARACTERS]))
        for (line, cells), _ in islice(_rows(lines, delimiter, 1, strict=False), HEADER_SEARCH_ROWS):
            rows.append(Row(line, cells[: COLUMNS.maximum + 1]))
    return rows or [Row(1, [text[:60]])] * bool(text.strip(DELIMITERS + ' \n"'))


def _body(text: str, file: str, delimiter: str, header: Row) -> tuple[list[Row], frozenset[int]]:
    """The header and the rows below, and the lines whose quotes are read as text.

    Some publishers quote nothing, so that a name which begins with a quote would swallow the rows after it.
    """
    lines, rows, unquoted, first = list(io.StringIO(text)), list[Row](), set[int](), header.line

    def lines_up(line: int) -> bool:
        return lines[line - 1].count(delimiter) == len(header.cells) - 1 > 0

    while True:
        try:
            for row, last in _rows(lines, delimiter, first, strict=True):
                if (
                    last > row.line
                    and len(header.cells) > 2
                    and all(map(lines_up, range(row.line, last + 1)))
                ):
                    raise csv.Error("a cell holds whole rows", row.line)
                rows.append(row)
            return rows, frozenset(unquoted)
        except csv.Error as error:
            cause, line = error.args
            if line == header.line or not lines_up(line) or len(unquoted) >= MOST_STRAY_QUOTES:
                raise refusal(Location(file, line), f"not valid CSV: {cause}; check the quotes") from None
            rows.append(Row(line, list(map(_cleaned, lines[line - 1].split(delimiter)))))
            unquoted.add(line)
            first = line + 1


def _rows(lines: Sequence[str], delimiter: str, first: int, *, strict: bool) -> Iterator[tuple[Row, int]]:
    """Each row from the line `first` on, with its last line."""
    rest = (lines[place] for place in range(first - 1, len(lines)))
    reader, line = csv.reader(rest, delimiter=delimiter, skipinitialspace=True, strict=strict), first
    try:
        for written in reader:
            if any(cells := list(map(_cleaned, written))):
                yield Row(line, cells), first + reader.line_num - 1
            line = first + reader.line_num
    except csv.Error as error:
        raise csv.Error(str(error), line) from None


def _cleaned(cell: str) -> str:
    cell = normalize_text(cell).strip()
    return kept[1] if cell.startswith("=") and (kept := KEPT_AS_TEXT.fullmatch(cell)) else cell
