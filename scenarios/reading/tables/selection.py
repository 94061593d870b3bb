"""Applies `columns` and `where`: gives a publisher's headings our names, and chooses the rows."""

import difflib
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any, Protocol

from scenarios.faults.errors import Fault, Location, ScenarioError, did_you_mean, listing
from scenarios.reading.spelling import normalize_name
from scenarios.reading.tables.layout import Layout

_MOST_LISTED = 8
_COORDINATES = {"lat", "lon", "x", "y"}
_plain = lru_cache(4096)(normalize_name)  # A column that rows are chosen by has few values.


class TableOptions(Protocol):
    """What a scenario says of how to read a table, and where it says so. `keep` is the field `where`."""

    @property
    def encoding(self) -> str | None: ...
    @property
    def columns(self) -> Mapping[str, str | None] | None: ...
    @property
    def keep(self) -> Mapping[str, str | list[str | None] | None]: ...
    def where(self, *path: str | int) -> Location: ...


def named_headings(spec: TableOptions) -> frozenset[str]:
    """Return the headings that the file must have, without letter case or accents."""
    return frozenset(map(normalize_name, [*filter(None, (spec.columns or {}).values()), *spec.keep]))


class Selection:
    """The effect of `spec` on the table in `file` that has these `headings`.

    `header` has our names where `columns` gives them. It is longer if one heading serves several fields.
    Raises `ScenarioError` for a field that `layout` lacks, or a heading that the file lacks.
    """

    def __init__(self, spec: TableOptions, headings: Sequence[str], layout: Layout, file: str) -> None:
        self._spec, self._headings, self._file, self._faults = spec, headings, file, list[Fault]()
        columns = spec.columns or {}
        for field in columns:
            if not layout.field(field):
                cause = f"columns: unknown field {field!r}{did_you_mean(field, layout.fields)}"
                self._faults.append(Fault(spec.where("columns", field), f"{cause}; our field comes first"))
        places = {
            field: self._place(heading, "columns", field) for field, heading in columns.items() if heading
        }
        self._wanted = {
            self._place(heading, "where", heading): {_plain(value or "") for value in _listed(values)}
            for heading, values in spec.keep.items()
        }
        if self._faults:
            raise ScenarioError(*self._faults)
        given = set(map(layout.field, columns))
        if "position" in map(layout.field, places):
            given |= _COORDINATES
        elif not (_COORDINATES | {"node"}).isdisjoint(map(layout.field, [*places, *headings])):
            given.add("position")  # Beside coordinates, the word may mean a rank or a side of the road.

        def is_passed_over(place: int) -> bool:
            if field := layout.field(headings[place]):
                return field in given
            # A reader with its own names for fields still looks for dates in the others.
            return (spec.columns is not None and not layout.field_of) or place in self._wanted

        # With its number, since feeds know a name whatever its punctuation.
        self.header = [
            f"#{place} {heading}" if heading and is_passed_over(place) else heading
            for place, heading in enumerate(headings)
        ]
        self._copied: list[int] = []
        for number, (field, place) in enumerate(places.items()):
            if place in list(places.values())[:number]:
                self._copied.append(place)
                self.header.append(field)
            else:
                self.header[place] = field

    def keeps(self, cells: Sequence[str]) -> bool:
        """Tell whether the row meets `where`."""
        return all(_plain(_cell(cells, place)) in wanted for place, wanted in self._wanted.items())

    def may_keep(self, cells: Sequence[str]) -> bool:
        """The same for a row whose cells may have slipped into other columns."""
        return all(not wanted.isdisjoint(map(_plain, cells)) for wanted in self._wanted.values())

    def cells(self, cells: list[Any]) -> list[Any]:
        """Return the row with a cell under each name in `header`."""
        if not self._copied:
            return cells
        return [_cell(cells, place) for place in [*range(len(self._headings)), *self._copied]]

    def values_found(self, rows: Sequence[Sequence[str]]) -> str:
        """Return words for what the columns in `where` hold."""
        found = {place: list(dict.fromkeys(_cell(cells, place) for cells in rows)) for place in self._wanted}
        return "; ".join(f"{self._headings[place]!r} has {_some(values)}" for place, values in found.items())

    def _place(self, heading: str, *path: str) -> int:
        headings = self._headings
        places = [place for place, name in enumerate(headings) if name == heading]
        places = places or [place for place, name in enumerate(headings) if _plain(name) == _plain(heading)]
        if len(places) == 1:
            return places[0]
        by_plain = {_plain(name): name for name in headings if name}
        nearest = (by_plain[name] for name in difflib.get_close_matches(_plain(heading), by_plain, cutoff=0))
        cause = f"has no heading {heading!r}; the nearest are {_some(list(nearest))}"
        cause = f"has the heading {heading!r} more than once" if places else cause
        self._faults.append(Fault(self._spec.where(*path), f"{path[0]}: {self._file} {cause}"))
        return 0


def _cell(cells: Sequence[str], place: int) -> str:
    return cells[place] if place < len(cells) else ""


def _listed(values: str | list[str | None] | None) -> Iterable[str | None]:
    return values if isinstance(values, list) else [values]


def _some(texts: Sequence[str]) -> str:
    return listing([repr(str(text[:40])) for text in texts], _MOST_LISTED)
