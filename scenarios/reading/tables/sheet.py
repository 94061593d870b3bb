"""The cells of one sheet, as text. There a time is a number of days, and `007` may be 7 with a format.

A cell in a far corner, or a merge of whole columns, costs no more than others.
"""

import io
import re
from bisect import bisect_left, bisect_right
from copy import copy
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import iterparse
from openpyxl.styles.numbers import is_date_format
from openpyxl.utils.cell import coordinate_to_tuple
from openpyxl.utils.datetime import from_excel, from_ISO8601
from openpyxl.utils.escape import unescape
from openpyxl.worksheet.cell_range import CellRange

from scenarios.faults.errors import Location
from scenarios.faults.limits import CELLS, COLUMNS, ROWS
from scenarios.model.clock import MINUTES_PER_DAY, format_hours
from scenarios.reading.spelling import normalize_text
from scenarios.reading.tables.layout import Grid, Row, WorkbookCell, faulty_cell
from scenarios.reading.tables.workbook_parts import TRUE, Book, Sheet, text_of

MAX_CLOCK_DAYS = 42  # A time of 26:00 is saved as 02:00 on the first day of 1900.
TOKEN = re.compile(r'"[^"]*"|\\.|\[[^\]]*\]|.')


def read_sheet(book: Book, sheet: Sheet, where: Location) -> Grid:
    """Return the cells of a sheet. Raises `ScenarioError` if it is over the limits."""
    grid, merged, line, size = Grid([]), [], 0, 0
    for _, element in iterparse(io.BytesIO(sheet.xml)):
        tag, is_hidden = element.tag.rpartition("}")[2], element.get("hidden") in TRUE
        if tag == "mergeCell":
            merged.append(CellRange(element.attrib["ref"]))
        elif tag == "col" and is_hidden:
            first, last = (int(element.attrib[end]) for end in ("min", "max"))
            grid.hidden_columns.update(range(max(0, first - 1), min(last, COLUMNS.maximum)))
        elif tag == "row":
            line, values = int(float(element.get("r", line + 1))), _values(book, element)
            if is_hidden:
                grid.hidden_rows.add(line)
            element.clear()
            if width := max(values, default=0):
                COLUMNS.check(width, Location(where.file, line))
                CELLS.check(size := size + width, where)
                grid.rows.append(Row(line, [values.get(column, "") for column in range(1, width + 1)]))
                ROWS.check(len(grid.rows), where)
    grid.rows.sort(key=lambda row: row.line)
    _merge(grid.rows, merged, where)
    return grid


def _values(book: Book, row: Element) -> dict[int, WorkbookCell]:
    """The cells that are not empty, by column from 1."""
    values, column = {}, 0
    for cell in row.iterfind("{*}c"):
        column = coordinate_to_tuple(cell.attrib["r"])[1] if cell.get("r") else column + 1
        if (value := _value(book, cell)) is not None:
            values[column] = value
    return values


def _value(book: Book, cell: Element) -> WorkbookCell | None:
    parts, kind = {part.tag.rpartition("}")[2]: part for part in cell}, cell.get("t", "n")
    text = text_of(parts["is"]) if "is" in parts else parts["v"].text if "v" in parts else None
    value = _typed(book, text, kind) if text else None
    if "f" in parts and ((value is None and kind != "str") or (book.is_uncalculated and not value)):
        return faulty_cell("is a formula with no saved result; open the workbook, let it calculate, and save")
    if kind == "e":
        return faulty_cell(f"holds the error {value}")
    if value is None:
        return None
    return workbook_cell(value, book.formats[int(cell.get("s") or 0)], book.epoch) or None


def _typed(book: Book, text: str, kind: str) -> object:
    match kind:
        case "n":
            return int(text) if text.lstrip("-").isdigit() else float(text)
        case "s":
            return book.strings[int(text)]
        case "b":
            return text in TRUE
        case "d":
            return _iso_value(text)
    return text


def _iso_value(text: str) -> object:
    """A moment with an offset stays text, to keep it. Strict files give a clock time a date near 1900."""
    if re.search(r"T.*(Z|[+-][\d:]+)$", text):
        return text
    if days := re.fullmatch(r"P(\d{1,3})D(T.+)?", text):
        rest = from_ISO8601(f"P{days[2] or 'T0H'}")
        return timedelta(int(days[1])) + rest if isinstance(rest, timedelta) else text
    value = from_ISO8601(text)
    if isinstance(value, datetime) and value.year <= 1900:  # Excel's day 1 is 1 January 1900.
        return value - datetime(1899, 12, 31 if value.year == 1900 else 30)
    return value


def _merge(rows: list[Row], areas: list[CellRange], where: Location) -> None:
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


def workbook_cell(value: object, number_format: str, epoch: datetime) -> WorkbookCell:
    """Return a cell's value as the text that its `number_format` shows. Dates count days from `epoch`."""
    if isinstance(value, bool):
        return WorkbookCell(str(value).lower())
    if isinstance(value, int | float) and _is_for_dates(number_format):
        return _date_cell(_from_days(value, epoch), number_format)
    if isinstance(value, int | float):
        number = f"{value:.15g}" if isinstance(value, float) else str(value)  # Excel shows 15 digits.
        cell = WorkbookCell(_padded(number, number_format))
        cell.number = number
        return cell
    if isinstance(value, date | time | timedelta):
        return _date_cell(value, number_format)
    return WorkbookCell(normalize_text(unescape(str(value))).strip())


_is_for_dates = lru_cache(maxsize=256)(is_date_format)


def _from_days(days: float, epoch: datetime) -> object:
    try:
        return timedelta(days) if 0 <= days < MAX_CLOCK_DAYS else from_excel(days, epoch)
    except (OverflowError, ValueError):
        return f"{days} days"


def _date_cell(value: object, number_format: str) -> WorkbookCell:
    if isinstance(value, time):
        value = datetime.combine(date.min, value) - datetime.min
    if isinstance(value, timedelta):
        clock = format_hours(value / timedelta(days=1) * MINUTES_PER_DAY)
        value = clock if clock.count(":") == 2 else f"{clock}:00"
    elif isinstance(value, datetime):
        codes = "".join(token for token in TOKEN.findall(number_format.lower()) if len(token) == 1)
        whole_day = value.time() == time() and "h" not in codes
        value = value.date() if whole_day else (value + timedelta(seconds=0.5)).replace(microsecond=0)
    cell = WorkbookCell(value)
    cell.is_date = True
    return cell


def _padded(number: str, number_format: str) -> str:
    """As a format of zeros and fixed text shows a whole number: 7 in `"S-"000` is `S-007`."""
    tokens = TOKEN.findall(number_format.partition(";")[0]) if "0" in number_format else []
    tokens = [token for token in tokens if not token.startswith("[")]
    if "0" not in tokens or not number.isdigit() or set(tokens) & set(".,%?_*/Ee@"):
        return number
    digits, shown = list(number), []
    first = next(place for place, token in enumerate(tokens) if token in "0#")
    for place, token in reversed(list(enumerate(tokens))):
        if token in "0#":
            shown.append(digits.pop() if digits else token.strip("#"))
            if place == first:
                shown += reversed(digits)
        else:
            shown.append(token.removeprefix("\\").strip('"'))
    return "".join(reversed(shown)).strip()
