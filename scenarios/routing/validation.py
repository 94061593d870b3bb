"""Check a benchmark file line by line. vrplib drops node and line numbers, and guesses at bad values."""

import re
from math import isfinite

from scenarios.errors import Location
from scenarios.findings import refusal
from scenarios.limits import BENCHMARK_NODES

_TYPES = "CVRP", "DCVRP", "VRPTW", "CVRPTW", "MDVRP", "MDVRPTW"
_ARCS = "EUC_2D", "FLOOR_2D", "CEIL_2D", "EXPLICIT"
_MATRICES = "FULL_MATRIX", "LOWER_ROW", "FUNCTION"
_WORDS = {
    "NAME",
    "COMMENT",
    "TYPE",
    "EDGE_WEIGHT_TYPE",
    "EDGE_WEIGHT_FORMAT",
    "NODE_COORD_TYPE",
    "DISPLAY_DATA_TYPE",
}
_NUMBERS = {"DIMENSION", "CAPACITY", "VEHICLES", "VEHICLES_MAX_DURATION", "DISTANCE", "SERVICE_TIME"}
# The values in each row of a section, after the row's number. None is for rows that are not numbered.
_SECTIONS = {
    "NODE_COORD_SECTION": 2,
    "DISPLAY_DATA_SECTION": 2,
    "DEMAND_SECTION": 1,
    "SERVICE_TIME_SECTION": 1,
    "TIME_WINDOW_SECTION": 2,
    "VEHICLES_DEPOT_SECTION": 1,
    "CAPACITY_SECTION": 1,
    "EDGE_WEIGHT_SECTION": None,
    "DEPOT_SECTION": None,
}
_SIGNED = "NODE_COORD_SECTION", "DISPLAY_DATA_SECTION", "DEPOT_SECTION"
_SOLOMON_HEADER_LINES = 6


def is_solomon(text: str) -> bool:
    """Tell whether text has the customer table of a Solomon file."""
    return re.search(r"^\s*CUST NO\.", text, re.MULTILINE) is not None


def is_vrplib(text: str) -> bool:
    """Tell whether text has a section heading of a VRPLIB file."""
    return re.search(r"^\s*[A-Z_]+_SECTION\s*:?\s*$", text, re.MULTILINE) is not None


def _lines(text: str, file: str) -> list[tuple[Location, str]]:
    stripped = ((Location(file, number), line.strip()) for number, line in enumerate(text.split("\n"), 1))
    return [(where, line) for where, line in stripped if line and not line.startswith("#")]


def solomon_ids(text: str, file: str) -> tuple[str, ...]:
    """Check the rows of a Solomon file and return their ids. Raises `ScenarioError` at a bad line."""
    ids: dict[str, None] = {}
    for where, line in _lines(text, file)[_SOLOMON_HEADER_LINES:]:
        cells = line.split()
        if len(cells) != 7 or not all(re.fullmatch(r"-?\d+", cell, re.ASCII) for cell in cells):
            raise refusal(where, f"a customer's row needs 7 whole numbers, not {line!r}")
        _check_row(where, cells[3:], signed=False)
        _check_window(where, cells[4:6])
        if cells[0] in ids:
            raise refusal(where, f"customer {cells[0]} is listed twice")
        ids[cells[0]] = None
    return tuple(ids)


def vrplib_headings(text: str, file: str) -> dict[str, Location]:
    """Check the lines of a VRPLIB file and return the location of each keyword and section.

    Raises `ScenarioError` at the first line that is invalid or belongs to a variant that is not modelled.
    """
    headings: dict[str, Location] = {}
    section, row = "", 0
    for where, line in _lines(text, file):
        word, _, value = (part.strip() for part in line.partition(":"))
        word = word.upper()
        if word == "EOF":
            break
        if word.endswith("_SECTION") or ":" in line:
            _check_heading(where, word, value)
            if headings.setdefault(word, where) != where and word != "COMMENT":
                raise refusal(where, f"{word} is given twice")
            section, row = word if word in _SECTIONS else "", 0
        elif not section:
            raise refusal(where, f"{line!r} is in no section")
        else:
            cells, row = line.split(), row + 1
            _check_row(where, cells, signed=section in _SIGNED)
            if (width := _SECTIONS[section]) and (len(cells) != width + 1 or float(cells[0]) != row):
                raise refusal(
                    where, f"{section} needs row {row} here, with {width} after its number, not {line!r}"
                )
            if width:
                BENCHMARK_NODES.check(row, where)
            if section == "TIME_WINDOW_SECTION":
                _check_window(where, cells[1:])
    if "EDGE_WEIGHT_TYPE" not in headings:
        raise refusal(Location(file), "EDGE_WEIGHT_TYPE is missing")
    return headings


def _check_heading(where: Location, word: str, value: str) -> None:
    for key, known in (("TYPE", _TYPES), ("EDGE_WEIGHT_TYPE", _ARCS), ("EDGE_WEIGHT_FORMAT", _MATRICES)):
        if word == key and value not in known:
            raise refusal(where, f"{key} {value} is not modelled; tankroute reads {', '.join(known)}")
    if word in _NUMBERS:
        _check_row(where, [value], signed=False)
        BENCHMARK_NODES.check(float(value) if word == "DIMENSION" else 0, where)
    elif word not in _WORDS and word not in _SECTIONS:
        raise refusal(where, f"{word} belongs to a variant that tankroute does not model")


def _check_row(where: Location, cells: list[str], *, signed: bool) -> None:
    for cell in cells:
        try:
            value = float(cell)
        except ValueError:
            raise refusal(where, f"{cell!r} is not a number") from None
        if not isfinite(value) or (value < 0 and not signed):
            raise refusal(where, f"{cell} is not a finite number from 0 up")


def _check_window(where: Location, cells: list[str]) -> None:
    if float(cells[1]) < float(cells[0]):
        raise refusal(where, f"the window closes at {cells[1]}, before it opens at {cells[0]}")
