"""Opens a table as rows of cells, whichever kind of file holds it."""

import re
from contextlib import suppress
from pathlib import Path

from scenarios.faults.errors import Location
from scenarios.faults.findings import Findings, refusal
from scenarios.reading.gis.geojson import is_one_page, parse_json
from scenarios.reading.gis.layers import is_gis_file, read_layer
from scenarios.reading.gis.records import feature_grid, json_features, split_key
from scenarios.reading.other_formats import refuse_other_bytes, refuse_other_json, refuse_other_xml
from scenarios.reading.tables.delimited import read_delimited
from scenarios.reading.tables.layout import Grid, Layout
from scenarios.reading.text import decode, read_bytes

WORKBOOK = re.compile(r"(.*\.(?:xls[xmb]?|ods))(?:#(.+))?", re.IGNORECASE)  # and the name of a sheet
ZIP_MARK, OLD_OFFICE_MARK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(path: Path) -> bool:
    """Tell whether a path is a spreadsheet workbook, by its name or else by its first bytes."""
    if WORKBOOK.fullmatch(path.name):
        return True
    with suppress(OSError, ValueError):
        if path.is_file():  # A pipe can be read only once.
            with path.open("rb") as file:
                return file.read(4) in (ZIP_MARK, OLD_OFFICE_MARK)
    return False


def is_json(path: Path, text: str) -> bool:
    """Tell whether a file that has this text is meant as JSON."""
    return path.suffix.lower() in (".json", ".geojson") or bool(re.match(r'[\s\[]*(\{\s*["}]|\]\s*$)', text))


def open_grid(
    path: Path, named_at: Location, layout: Layout, findings: Findings, encoding: str | None
) -> tuple[Grid, str]:
    """Return the cells, and the file's path without any `#sheet` or the like. May raise `ScenarioError`.

    It goes by the content where it can, since exports often bear the wrong ending.
    """
    if is_gis_file(path):
        file = str(path) if path.exists() else str(path).rpartition("#")[0] or str(path)
        return feature_grid(read_layer(path, named_at, encoding), layout, Location(file)), file
    named = WORKBOOK.fullmatch(path.name)
    path, sheet = (path.with_name(named[1]), named[2]) if named else split_key(path)
    data, file, where = read_bytes(path, named_at), str(path), Location(str(path))
    if data.startswith(OLD_OFFICE_MARK):
        raise refusal(where, "this is an xls workbook, or one with a password; save it as plain xlsx")
    if data.startswith(ZIP_MARK):
        refuse_other_bytes(data, where)
        from scenarios.reading.tables.workbook import read_workbook  # openpyxl is slow to import.

        return read_workbook(data, file, sheet, layout), file
    text = decode(data, file, findings, encoding)
    if re.match(r"\s*<[?!\w]", text):
        refuse_other_xml(text, file)
        if text.rstrip().endswith(">"):
            raise refusal(Location(file, 1), "this file is XML, and no table; convert it to CSV or JSON")
    if not is_json(path, text):
        return read_delimited(text, file, layout), file
    document = parse_json(text, file)
    refuse_other_json(document, where)
    if is_one_page(document):
        findings.warn(where, "the server cut this file short, so it is only one page of the list")
    return feature_grid(json_features(document, sheet, layout, where)[1], layout, where), file
