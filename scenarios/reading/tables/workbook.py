"""Opens an xlsx workbook, and chooses the sheet that holds the table."""

import io
import re
import zipfile

from scenarios.faults.errors import Location, ScenarioError, refusal, unknown
from scenarios.faults.limits import MB, WORKBOOK_MB, WORKBOOK_TAGS
from scenarios.reading.tables.layout import Grid, Layout
from scenarios.reading.tables.sheet import read_sheet
from scenarios.reading.tables.workbook_parts import Book, Sheet


def read_workbook(data: bytes, file: str, sheet: str | None, layout: Layout) -> Grid:
    """Return the cells of the named `sheet` of xlsx bytes, or with None of the sheet that fits `layout`.

    Raises `ScenarioError`, naming `file`, if the workbook is damaged or too large, or if several sheets fit.
    """
    where = Location(file)
    try:
        book = Book(_unpacked(data, where))
        grids = {part.title: read_sheet(book, part, where) for part in _sheets(book, sheet, where)}
    except ScenarioError:
        raise
    except Exception as error:  # zipfile, zlib, the XML parser and openpyxl share no class of error.
        cause = str(error.__cause__ or error).partition("\n")[0]
        raise refusal(where, f"not readable as an xlsx workbook: {cause}; save it as xlsx or CSV") from None
    return _choose({title: grid for title, grid in grids.items() if grid.rows}, layout, where)


def _unpacked(data: bytes, where: Location) -> dict[str, bytes]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        # zipfile unpacks no more than a member's stated size.
        WORKBOOK_MB.check(sum(member.file_size for member in archive.infolist()) / MB, where)
        parts = {}
        for member in archive.infolist():
            with archive.open(member) as part:
                parts[member.filename] = part.read(member.file_size)
    WORKBOOK_TAGS.check(sum(part.count(b"<") for part in parts.values()), where)
    return parts


def _sheets(book: Book, name: str | None, where: Location) -> list[Sheet]:
    if name is None:
        return [sheet for sheet in book.sheets if sheet.is_visible]
    named = [sheet for sheet in book.sheets if sheet.title.strip().casefold() == name.strip().casefold()]
    if not named:
        raise refusal(where, unknown("sheet", name, [sheet.title for sheet in book.sheets]))
    return named


def _choose(grids: dict[str, Grid], layout: Layout, where: Location) -> Grid:
    headers = {title: grid.rows[layout.header_of(grid.rows)].cells for title, grid in grids.items()}
    tables = [title for title, header in headers.items() if layout.is_header(header)]
    if len(tables) > 1:
        name = re.split(r"[/\\]", where.file)[-1]
        cause = f"the sheets {', '.join(map(repr, tables))} each hold such a table"
        raise refusal(where, f"{cause}; name one, as in {name}#{tables[0]}")
    return grids[max(grids, key=lambda title: layout.fit(headers[title]))] if grids else Grid([])
