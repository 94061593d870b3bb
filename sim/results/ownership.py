"""Tell tankroute's files from a user's own of the same name, and replace only the former.

Each file is known by how it begins, so one that was cut short or indented anew is still known.
"""

import errno
import os
import re
import zlib
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path

from sim.results import files

_FORMAT = rb'\{"format":\d+,'
_NAMED = _FORMAT + rb'"name":"(?:[^"\\]|\\.)*",'
_LOG = rb'\{"t":[^,]+,"type":"'
_PAGE = rb'<!doctypehtml><html[^>]*><head><meta[^>]*><metaname="generator"content="tankroute">'
_GEOJSON = rb'\{"type":"FeatureCollection","generator":"tankroute"'
# Without white space.
_SIGNATURES = {
    files.SUMMARY: _NAMED + rb'"policy":',
    files.PLAN: _FORMAT + rb'"trips":\[',
    files.TIMING: rb'\{"plan_seconds":',
    files.EVENTS: _LOG,
    files.FORECAST: _LOG,
    files.RUN: _FORMAT + rb'"tankroute":',
    files.SCENARIO: _NAMED + rb'"day":',
    files.ROADS: _FORMAT + rb'"graph":',
    files.REPORT: _PAGE,
    files.DRIVERS: _PAGE,
    files.DELIVERIES: rb"truck,trip,stop,station,arrived,start,end,opens,closes,late_minutes,volume",
    files.TRIPS: rb"truck,trip,depot,depart,end_depot,end,minutes,km,stops,loaded,delivered",
    files.ROUTES: _GEOJSON,
    files.CLOSURES: _GEOJSON,
}
_HEAD_BYTES = 2**14
_GZIP = 16 + zlib.MAX_WBITS
_STUDY = "study.json"

ROUTING_PLAN_FILES = files.SUMMARY, files.PLAN, files.TIMING
_INPUT_FILES = files.RUN, files.SCENARIO, files.ROADS
PLAN_FILES = *ROUTING_PLAN_FILES, *_INPUT_FILES, files.FORECAST
RUN_FILES = *ROUTING_PLAN_FILES, *_INPUT_FILES, files.EVENTS
ROUTING_REPORT_FILES = files.REPORT, files.DELIVERIES, files.TRIPS
REPORT_FILES = *ROUTING_REPORT_FILES, files.DRIVERS, files.ROUTES, files.CLOSURES


def written_by_tankroute(path: Path) -> bool:
    """Whether a plain file begins as tankroute's result file of that name does. False if it is unreadable."""
    if path.is_symlink() or not path.is_file():
        return False
    try:
        with path.open("rb") as file:
            head = file.read(_HEAD_BYTES).removeprefix(b"\xef\xbb\xbf")
        if path.suffix == ".gz":
            head = zlib.decompressobj(_GZIP).decompress(head, _HEAD_BYTES)
    except (OSError, zlib.error):
        return False
    return re.match(_SIGNATURES[path.name], b"".join(head.split())) is not None


def check_overwrite(folder: Path, names: Collection[str]) -> None:
    """Raise `FileExistsError` if files of these names would replace a user's own, or go into a study."""
    if files.SUMMARY in names and (folder / _STUDY).exists():
        raise FileExistsError(errno.EEXIST, f"it holds a study ({_STUDY}); choose another folder")
    if foreign := [
        name for name in names if os.path.lexists(folder / name) and not written_by_tankroute(folder / name)
    ]:
        cause = f"tankroute did not write its {', '.join(foreign)}, which would be lost"
        raise FileExistsError(errno.EEXIST, f"{cause}; move that away, or choose another folder")


def write_folder(
    folder: Path, contents: Mapping[str, str | bytes], instead_of: Iterable[str] = tuple(_SIGNATURES)
) -> None:
    """Write `contents`, given by file name. Raises `FileExistsError` as `check_overwrite` does.

    Other files named in `instead_of` are removed if tankroute wrote them, as they belong to an earlier run.
    """
    check_overwrite(folder, contents)
    stale = [name for name in instead_of if name not in contents and written_by_tankroute(folder / name)]
    files.write_files(folder, contents, stale)
