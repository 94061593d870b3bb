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
_FEATURES = rb'\{"type":"FeatureCollection","generator":"tankroute"'
# Without white space.
_BEGINNINGS = {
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
    files.ROUTES: _FEATURES,
    files.CLOSURES: _FEATURES,
}
_ENOUGH = 2**14
_GZIP = 16 + zlib.MAX_WBITS
_STUDY = "study.json"

OF_A_ROUTING_PLAN = files.SUMMARY, files.PLAN, files.TIMING
_INPUTS = files.RUN, files.SCENARIO, files.ROADS
OF_A_PLAN = *OF_A_ROUTING_PLAN, *_INPUTS, files.FORECAST
OF_A_RUN = *OF_A_ROUTING_PLAN, *_INPUTS, files.EVENTS
OF_A_ROUTING_REPORT = files.REPORT, files.DELIVERIES, files.TRIPS
OF_A_REPORT = *OF_A_ROUTING_REPORT, files.DRIVERS, files.ROUTES, files.CLOSURES


def is_ours(path: Path) -> bool:
    if path.is_symlink() or not path.is_file():
        return False
    try:
        with path.open("rb") as file:
            beginning = file.read(_ENOUGH).removeprefix(b"\xef\xbb\xbf")
        if path.suffix == ".gz":
            beginning = zlib.decompressobj(_GZIP).decompress(beginning, _ENOUGH)
    except (OSError, zlib.error):
        return False
    return re.match(_BEGINNINGS[path.name], b"".join(beginning.split())) is not None


def check_names(folder: Path, names: Collection[str]) -> None:
    """Raises `FileExistsError` if writing files of these names would destroy what is not a run's."""
    if files.SUMMARY in names and (folder / _STUDY).exists():
        raise FileExistsError(errno.EEXIST, f"it holds a study ({_STUDY}); choose another folder")
    if taken := [name for name in names if os.path.lexists(folder / name) and not is_ours(folder / name)]:
        cause = f"tankroute did not write its {', '.join(taken)}, which would be lost"
        raise FileExistsError(errno.EEXIST, f"{cause}; move that away, or choose another folder")


def write_folder(
    folder: Path, contents: Mapping[str, str | bytes], instead_of: Iterable[str] = tuple(_BEGINNINGS)
) -> None:
    """Also removes what an earlier run wrote of `instead_of`, which would not belong with the new files."""
    check_names(folder, contents)
    stale = [name for name in instead_of if name not in contents and is_ours(folder / name)]
    files.write_files(folder, contents, stale)
