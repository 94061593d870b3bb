"""What a kind of table may hold, and where its header is."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence, Set
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

from scenarios.reading.spelling import normalize_name
from scenarios.reading.tables.grid import Row

# A "note" is free text, an "id" must match another, "minutes" may be a duration, and "truth" is yes or no.
Kind: TypeAlias = Literal["id", "note", "number", "minutes", "degrees", "time", "truth", "position"]
HEADER_SEARCH_ROWS = 50  # rows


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
