"""Check a benchmark file line by line. vrplib drops node and line numbers, and guesses at bad values."""

import re
from math import inf, isfinite, isqrt
from typing import NamedTuple

from scenarios.faults.errors import Location, refusal
from scenarios.faults.limits import BENCHMARK_NODES

_TYPES = "CVRP", "DCVRP", "VRPTW", "CVRPTW", "MDVRP", "MDVRPTW", "SDVRP", "SDVRPTW", "HFVRP", "HFVRPTW"
_ARCS = "EUC_2D", "FLOOR_2D", "CEIL_2D", "EXPLICIT"
_MATRICES = "FULL_MATRIX", "LOWER_ROW", "FUNCTION"
_WORDS = {"TYPE", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT"}
# Free text, which is kept from vrplib: it ends the file at any line that holds "EOF".
_IGNORED = {"NAME", "COMMENT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE"}
_NUMBERS = {"DIMENSION", "CAPACITY", "VEHICLES", "VEHICLES_MAX_DURATION", "DISTANCE", "SERVICE_TIME"}
ALLOWED = "VEHICLES_ALLOWED_CLIENTS_SECTION"  # its rows differ in length, so vrplib is not given them
# The values in each row of a section, after the row's number. None is for rows that are not numbered.
_SECTIONS = {
    "NODE_COORD_SECTION": 2,
    "DISPLAY_DATA_SECTION": 2,
    "DEMAND_SECTION": 1,
    "SERVICE_TIME_SECTION": 1,
    "TIME_WINDOW_SECTION": 2,
    "VEHICLES_DEPOT_SECTION": 1,
    "CAPACITY_SECTION": 1,
    "VEHICLES_FIXED_COST_SECTION": 1,
    "VEHICLES_UNIT_DISTANCE_COST_SECTION": 1,
    "EDGE_WEIGHT_SECTION": None,
    "DEPOT_SECTION": None,
    ALLOWED: None,
}
_SIGNED = "NODE_COORD_SECTION", "DISPLAY_DATA_SECTION", "DEPOT_SECTION"
_WHOLE = "DIMENSION", "VEHICLES", "VEHICLES_DEPOT_SECTION", "DEPOT_SECTION", ALLOWED
# vrplib squares coordinates in 64 bits. Limits have no bound, as files write a huge one to mean none.
_LARGEST = {
    **dict.fromkeys(
        ["NODE_COORD_SECTION", "VEHICLES_FIXED_COST_SECTION", "VEHICLES_UNIT_DISTANCE_COST_SECTION"], 10**9
    ),
    **dict.fromkeys(
        ["EDGE_WEIGHT_SECTION", "DEMAND_SECTION", "SERVICE_TIME_SECTION", "SERVICE_TIME"], 10**15
    ),
}
_SOLOMON_FLEET_LINE, _SOLOMON_HEADER_LINES = 3, 6
_SOLOMON_HEADINGS = {
    1: "VEHICLE",
    2: "NUMBER CAPACITY",
    4: "CUSTOMER",
    5: "CUST NO. XCOORD. YCOORD. DEMAND READY TIME DUE DATE SERVICE TIME",
}


class Checked(NamedTuple):
    """A file's `text` as vrplib can parse it, and the location of each keyword and section."""

    text: str
    headings: dict[str, Location]
    allowed: tuple[frozenset[int], ...] = ()  # by vehicle, the nodes that it may serve, from 0


def is_solomon(text: str) -> bool:
    """Tell whether text has the customer table of a Solomon file."""
    return re.search(r"^\s*CUST NO\.", text, re.MULTILINE) is not None


def is_vrplib(text: str) -> bool:
    """Tell whether text has a section heading of a VRPLIB file."""
    return re.search(r"^\s*[A-Z_]+_SECTION\s*:?\s*$", text, re.MULTILINE) is not None


def _lines(text: str, file: str) -> list[tuple[Location, str]]:
    spaced = (" ".join(line.split()) for line in text.split("\n"))
    return [
        (Location(file, number), line) for number, line in enumerate(spaced, 1) if line and line[0] != "#"
    ]


def checked_solomon(text: str, file: str) -> tuple[Checked, tuple[str, ...]]:
    """Check the lines of a Solomon file, and also return its ids. Raises `ScenarioError` at a bad line."""
    lines, ids = _lines(text, file), dict[str, None]()
    for index, (where, line) in enumerate(lines):
        cells, heading = line.split(), _SOLOMON_HEADINGS.get(index, "")
        if not all(word in line for word in heading.split()):
            raise refusal(where, f"a Solomon file has the heading {heading!r} here, not {line!r}")
        if index == _SOLOMON_FLEET_LINE:
            if not _whole_numbers(cells, 2):
                raise refusal(where, f"NUMBER and CAPACITY need 2 whole numbers, not {line!r}")
            _check_row(where, cells, "CAPACITY")
        elif index >= _SOLOMON_HEADER_LINES:
            if not _whole_numbers(cells, 7):
                raise refusal(where, f"a customer's row needs 7 whole numbers, not {line!r}")
            _check_row(where, cells[1:3], "NODE_COORD_SECTION")
            _check_row(where, cells[3:], "TIME_WINDOW_SECTION")
            _check_window(where, cells[4:6])
            if cells[0] in ids:
                raise refusal(where, f"customer {cells[0]} is listed twice")
            ids[cells[0]] = None
            BENCHMARK_NODES.check(len(ids), where)
    if len(ids) < 2:
        raise refusal(lines[-1][0], "the file ends here, before it has listed a depot and a customer")
    fleet, depot = lines[_SOLOMON_FLEET_LINE][0], lines[_SOLOMON_HEADER_LINES][0]
    headings = {"VEHICLES": fleet, "CAPACITY": fleet, "SERVICE_TIME": depot}
    return Checked("\n".join(line for _, line in lines), headings), tuple(ids)


def _whole_numbers(cells: list[str], count: int) -> bool:
    """Whether there are `count` cells, each a whole number that fits in 64 bits."""
    return len(cells) == count and all(
        re.fullmatch(r"[-+]?\d{1,19}", cell, re.ASCII) and abs(int(cell)) < 2**63 for cell in cells
    )


def checked_vrplib(text: str, file: str) -> Checked:
    """Check the lines of a VRPLIB file.

    Raises `ScenarioError` at the first line that is invalid or belongs to a variant that is not modelled.
    """
    headings: dict[str, Location] = {}
    keywords: dict[str, str] = {}
    sections: dict[str, list[str]] = {}
    section = ""
    for where, line in _lines(text, file):
        word, _, value = (part.strip() for part in line.partition(":"))
        word = word.upper()
        if word == "EOF":
            break
        if word.endswith("_SECTION") or ":" in line:
            _check_heading(where, word, value)
            if headings.setdefault(word, where) != where and word != "COMMENT":
                raise refusal(where, f"{word} is given twice")
            if section := word if word in _SECTIONS else "":
                sections[section] = []
            elif word not in _IGNORED:
                keywords[word] = value
        elif not section:
            raise refusal(where, f"{line!r} is in no section")
        else:
            sections[section].append(line)
            _check_section_row(where, line, section, len(sections[section]))
    _check_sections(sections, headings)
    _check_distances(keywords, sections, headings, file)
    allowed = tuple(
        frozenset(int(float(cell)) - 1 for cell in row.split()[1:]) for row in sections.pop(ALLOWED, ())
    )
    # vrplib wants the keywords first. It takes each line for a row, though these two may wrap anywhere.
    lines = [f"{word}: {value}" for word, value in keywords.items()]
    for section, rows in sections.items():
        lines += [section, *(rows if _SECTIONS[section] else [" ".join(rows)])]
    return Checked("\n".join(lines), headings, allowed)


def _check_heading(where: Location, word: str, value: str) -> None:
    for key, known in (("TYPE", _TYPES), ("EDGE_WEIGHT_TYPE", _ARCS), ("EDGE_WEIGHT_FORMAT", _MATRICES)):
        if word == key and value not in known:
            raise refusal(where, f"{key} {value} is not modelled; tankroute reads {', '.join(known)}")
    if word in _NUMBERS:
        _check_row(where, [value], word)
        BENCHMARK_NODES.check(float(value) if word == "DIMENSION" else 0, where)
    elif word in _SECTIONS:
        if value:
            raise refusal(where, f"the rows of {word} start on the next line, so {value!r} cannot be here")
    elif word not in _WORDS and word not in _IGNORED:
        raise refusal(where, f"{word} belongs to a variant that tankroute does not model")


def _check_section_row(where: Location, line: str, section: str, row: int) -> None:
    cells = line.split()
    _check_row(where, cells, section)
    if width := _SECTIONS[section]:
        if len(cells) != width + 1 or float(cells[0]) != row:
            raise refusal(
                where, f"{section} needs row {row} here, with {width} after its number, not {line!r}"
            )
        BENCHMARK_NODES.check(row, where)
    if section == ALLOWED and float(cells[0]) != row:
        raise refusal(where, f"{section} needs row {row} here, not {cells[0]}")
    if section == "TIME_WINDOW_SECTION":
        _check_window(where, cells[1:])


def _check_sections(sections: dict[str, list[str]], headings: dict[str, Location]) -> None:
    for section, rows in sections.items():
        if (keyword := section.removesuffix("_SECTION")) in headings:
            raise refusal(headings[section], f"{section} and {keyword} are both given; keep one")
        if not rows and section != "DISPLAY_DATA_SECTION":
            raise refusal(headings[section], f"{section} has no rows")


def _check_distances(
    keywords: dict[str, str], sections: dict[str, list[str]], headings: dict[str, Location], file: str
) -> None:
    """The file must give its distances in the way that its keywords say."""
    if "EDGE_WEIGHT_TYPE" not in keywords:
        raise refusal(Location(file), "EDGE_WEIGHT_TYPE is missing")
    kind, form = keywords["EDGE_WEIGHT_TYPE"], keywords.get("EDGE_WEIGHT_FORMAT")
    where, matrix = headings["EDGE_WEIGHT_TYPE"], "EDGE_WEIGHT_SECTION"
    if (needed := matrix if kind == "EXPLICIT" else "NODE_COORD_SECTION") not in sections:
        raise refusal(where, f"EDGE_WEIGHT_TYPE {kind} needs {needed}, which is missing")
    if kind != "EXPLICIT":
        if matrix in sections:
            raise refusal(headings[matrix], f"{matrix} needs EDGE_WEIGHT_TYPE EXPLICIT, not {kind}")
        return
    if form not in ("FULL_MATRIX", "LOWER_ROW"):
        raise refusal(where, "EDGE_WEIGHT_TYPE EXPLICIT needs EDGE_WEIGHT_FORMAT FULL_MATRIX or LOWER_ROW")
    count = sum(row.count(" ") + 1 for row in sections[matrix])
    square = count if form == "FULL_MATRIX" else 8 * count + 1  # a square, if `count` is triangular
    if isqrt(square) ** 2 != square:
        raise refusal(headings[matrix], f"{matrix} has {count} numbers, which make no whole {form}")


def _check_row(where: Location, cells: list[str], heading: str) -> None:
    largest = _LARGEST.get(heading, inf)
    for cell in cells:
        try:
            value = float(cell)
        except ValueError:
            raise refusal(where, f"{cell!r} is not a number") from None
        if not isfinite(value) or (value < 0 and heading not in _SIGNED):
            raise refusal(where, f"{cell} is not a finite number from 0 up")
        if abs(value) > largest:
            raise refusal(where, f"{cell} is too large; the limit is {largest:,}")
        if heading in _WHOLE and not value.is_integer():
            raise refusal(where, f"{heading} needs a whole number, not {cell}")


def _check_window(where: Location, cells: list[str]) -> None:
    if float(cells[1]) < float(cells[0]):
        raise refusal(where, f"the window closes at {cells[1]}, before it opens at {cells[0]}")
