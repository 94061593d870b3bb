"""Reads numbers with either decimal mark and any grouping. The rest of the file settles ambiguity."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable

from scenarios.reading.tables.layout import Column

POINT, COMMA = ".", ","
SIGNS = str.maketrans("\u2212\u2013\uff0d\uff0b\uff0c\uff0e\u066b\u2019", "---+,..'")
PLAIN = re.compile(r"-?[0-9]+")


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
