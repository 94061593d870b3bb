"""Reads each cell as its column's kind. The rest of the file settles an ambiguous number or date."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from scenarios.model.clock import parse_clock
from scenarios.reading.tables.dates import DateReader
from scenarios.reading.tables.layout import Column, Row, WorkbookCell

NUMERIC = "number", "minutes", "degrees"
CONTROL_CHARACTER = re.compile(r"[\x00-\x1f\x7f]")
# `0:15` may be minutes and seconds, and whoever types 10:00 for ten minutes makes a cell of ten hours.
DURATION = re.compile(r"0?[0-3]:[0-5]\d:[0-5]\d", re.ASCII)

TRUTHS = {
    **dict.fromkeys(["yes", "y", "true", "t", "on", "1", "x", "\u2713", "\u2714"], "true"),
    **dict.fromkeys(["no", "n", "false", "f", "off", "0"], "false"),
    **dict.fromkeys(["", "-", "\u2013", "\u2014"], ""),
}
POINT, COMMA = ".", ","
SIGNS = str.maketrans("\u2212\u2013\uff0d\uff0b\uff0c\uff0e\u066b\u2019", "---+,..'")
PLAIN = re.compile(r"-?[0-9]+")
_NUMBER = r"[-+]?\d{1,3}(?:[.,]\d+)?(?:E-\d+)?"
_WKT = re.compile(
    rf"(?:SRID=4326; ?)?POINT ?Z?M? ?\( ?(?P<lon>{_NUMBER}) (?P<lat>{_NUMBER})(?: \S+){{0,2}} ?\)"
)
_PAIR = re.compile(
    rf"[(\[]? ?(?P<lat>{_NUMBER}) ?°? ?(?P<north>[NS])?(?P<between> ?[,;|/] ?| )"
    rf"(?P<lon>{_NUMBER}) ?°? ?(?P<east>[EW])? ?[)\]]?"
)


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
        if column.kind in kinds:
            for _, cells in body:
                if place < len(cells) and cells[place] and not getattr(cells[place], "number", None):
                    yield column, cells[place]


def _check_workbook_cell(cell: WorkbookCell, column: Column) -> None:
    if cell.fault:
        raise ValueError(cell.fault)
    if cell.is_merged and column.kind == "number":
        raise ValueError(f"is merged with the cell above, so {cell} may be for each row or for all; split it")
    if cell.is_date and column.kind == "id":
        raise ValueError(f"has been made a date or time, {cell}; format it as text and type it again")


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    in_threes = rf"[1-9]\d{{0,2}}(?P<mark>[{group} '])\d{{3}}(?:(?P=mark)\d{{3}})*"
    in_lakhs = rf"[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}}"
    return re.compile(
        rf"(?P<sign>[-+]?)(?=[{decimal}]?\d)(?P<whole>\d*|{in_threes}|{in_lakhs})"
        rf"(?:[{decimal}](?P<fraction>\d*))?(?P<power>[eE][-+]?\d+)?",
        re.ASCII,
    )


PATTERNS = {POINT: _pattern(POINT, COMMA), COMMA: _pattern(COMMA, POINT)}


def interpretations(text: str, column: Column) -> dict[str, str]:
    """Map each decimal mark under which `text` is a number to that number, as Python writes it."""
    if not text.isascii():
        text = "".join(str(unicodedata.decimal(letter, letter)) for letter in text.translate(SIGNS))
    found = {}
    for mark, pattern in PATTERNS.items():
        match = pattern.fullmatch(text)
        # Degrees have no thousands, and neither has a number with an exponent.
        if match and not (match["mark"] and (column.kind == "degrees" or match["power"])):
            whole, fraction = re.sub(r"\D", "", match["whole"]) or "0", match["fraction"]
            found[mark] = (
                match["sign"] + whole + (f".{fraction}" if fraction else "") + (match["power"] or "")
            )
    return found


class NumberReader:
    """Reads the numbers of one file. It learns the decimal mark from all its `cells` and its `delimiter`."""

    def __init__(self, cells: Iterable[tuple[Column, str]], delimiter: str) -> None:
        self._delimiter = delimiter
        self._marks: dict[Column, set[str]] = defaultdict(set)  # the decimal marks that are unambiguous
        self._digits: dict[Column, int] = defaultdict(int)  # in the longest number with no mark at all
        for column, text in cells:
            if PLAIN.fullmatch(text):
                self._digits[column] = max(self._digits[column], len(text.lstrip("-0")))
            elif len(found := interpretations(text, column)) == 1:
                self._marks[column].update(found)

    def read(self, text: str, column: Column) -> str:
        """Return a number as Python writes it, and other text unchanged. Raises `ValueError` if ambiguous."""
        found = {} if PLAIN.fullmatch(text) else interpretations(text, column)
        if len(set(found.values())) < 2:
            return next(iter(found.values()), text)
        mark = POINT if "." in text.translate(SIGNS) else COMMA
        other = COMMA if mark == POINT else POINT
        marks = self._shown(column, mark) or self._implied(text, column, mark, other)
        if len(marks) == 1:
            return found[min(marks)]
        small, large = float(found[mark]), found[other]
        plainly = f"{small:g}" if text.endswith("0") else f"{small:.4f}"
        raise ValueError(
            f"is {text!r}, which may be {large} or {small:g}, and the rest of the file does not settle it; "
            f"write {large} or {plainly}"
        )

    def _shown(self, column: Column, mark: str) -> set[str]:
        if self._marks.get(column):
            return self._marks[column]
        # Coordinates are pasted from maps with their points, also into sheets that have decimal commas.
        pasted = {POINT} if mark == POINT and self._delimiter != COMMA else set()
        shown = (marks - pasted if at.kind == "degrees" else marks for at, marks in self._marks.items())
        return set().union(*shown)

    def _implied(self, text: str, column: Column, mark: str, other: str) -> set[str]:
        # A sheet that writes 800 would not write one and a half as 1,500, with zeros to spare.
        grouped = text.endswith("0") and self._digits[column] == 3
        usual = {COMMA: POINT, ";": COMMA}.get(self._delimiter)
        if grouped:
            return {other, usual or other}
        return {POINT} if mark == usual == POINT else set()


def read_position(text: str) -> tuple[str, str]:
    """Return the latitude and the longitude as Python writes them. Raises `ValueError` for other text.

    The error's words are to follow the name of the cell. The numbers may be out of range.
    """
    plain = " ".join(text.upper().replace("\u2212", "-").split())
    if match := _WKT.fullmatch(plain):
        return match["lat"].replace(",", "."), match["lon"].replace(",", ".")
    # `40,5` may be one number, and `40,5,8` may be split at either comma.
    is_unclear = re.fullmatch(r"[-+]?\d+(,\d+){1,2}", plain)
    if not is_unclear and (match := _PAIR.fullmatch(plain)):
        return _signed(match["lat"], match["north"] == "S"), _signed(match["lon"], match["east"] == "W")
    examples = "`41.15, -8.61` or POINT (-8.61 41.15)"
    raise ValueError(f"holds {text[:60]!r}; expected a latitude and a longitude in degrees, as in {examples}")


def is_position(text: str) -> bool:
    """Tell whether the text is a position on the earth, and more exact than whole degrees."""
    try:
        lat, lon = read_position(text)
    except ValueError:
        return False
    return "." in lat + lon and abs(float(lat)) <= 90 and abs(float(lon)) <= 180


def _signed(number: str, is_negative: bool) -> str:
    return ("-" + number.lstrip("+-") if is_negative else number).replace(",", ".")
