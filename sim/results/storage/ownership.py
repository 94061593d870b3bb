"""Tell tankroute's files from a user's own of the same name, and lose neither those nor a user's edits.

Each file is known by how it begins, so one that was cut short or indented anew is still known.
"""

import errno
import os
import re
import warnings
import zlib
from collections.abc import Collection, Iterable, Mapping
from itertools import count
from pathlib import Path

from scenarios.system.atomic_file import DRAFTS
from sim.results.storage import files
from sim.results.storage.checksums import checksum, checksums_file, is_unchanged, read_checksums
from sim.results.storage.replacement import replace_files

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
    files.COMPARISON: _PAGE,
    files.DEBRIEF: _PAGE,
    files.SCORECARD: _FORMAT + rb'"figures":',
    files.DRILL: rb"#Theeventsofatankrouteexercise",
    files.DISCREPANCIES: rb"file,line,time,station,kind,cause",
    files.DELIVERIES: rb"truck,trip,stop,station,arrived,start,end,opens,closes,late_minutes,volume",
    files.TRIPS: rb"truck,trip,depot,depart,end_depot,end,minutes,km,stops,loaded,delivered",
    files.ROUTES: _GEOJSON,
    files.CLOSURES: _GEOJSON,
}
_HEAD_BYTES = 2**14
_GZIP = 16 + zlib.MAX_WBITS

ROUTING_PLAN_FILES = files.SUMMARY, files.PLAN, files.TIMING
_INPUT_FILES = files.RUN, files.SCENARIO, files.ROADS
PLAN_FILES = *ROUTING_PLAN_FILES, *_INPUT_FILES, files.FORECAST
RUN_FILES = *ROUTING_PLAN_FILES, *_INPUT_FILES, files.EVENTS
ROUTING_REPORT_FILES = files.REPORT, files.DELIVERIES, files.TRIPS
REPORT_FILES = *ROUTING_REPORT_FILES, files.DRIVERS, files.ROUTES, files.CLOSURES


class FilesKeptWarning(UserWarning):
    """Result files that may hold a user's edits were moved to a subfolder, and new ones took their place."""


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
    return re.match(_SIGNATURES.get(path.name, b""), b"".join(head.split())) is not None


def check_overwrite(folder: Path, names: Collection[str]) -> None:
    """Raise `FileExistsError` if files of these names would replace a user's own, or go into a study."""
    if files.SUMMARY in names and (folder / files.STUDY).exists():
        raise FileExistsError(errno.EEXIST, f"it holds a study ({files.STUDY}); choose another folder")
    if foreign := [
        name for name in names if os.path.lexists(folder / name) and not written_by_tankroute(folder / name)
    ]:
        cause = f"tankroute did not write its {', '.join(foreign)}, which would be lost"
        raise FileExistsError(errno.EEXIST, f"{cause}; move that away, or choose another folder")


def write_folder(
    folder: Path, contents: Mapping[str, str | bytes], instead_of: Collection[str] = tuple(_SIGNATURES)
) -> None:
    """Write `contents`, given by file name, into a locked folder. Raises as `check_overwrite` does.

    Other files named in `instead_of` are removed if tankroute wrote them, as they belong to an earlier run.
    A file that is replaced or removed, and may have been edited, is kept with a `FilesKeptWarning`.
    """
    check_overwrite(folder, contents)
    new = {name: text.encode() if isinstance(text, str) else text for name, text in contents.items()}
    stale = [name for name in instead_of if name not in new and written_by_tankroute(folder / name)]
    earlier = read_checksums(folder) or {}
    doubtful = {
        name: (folder / name).read_bytes()
        for name in (*new, *stale, *([] if earlier else [files.CHECKSUMS]))
        if (folder / name).exists() and not is_unchanged(folder / name, earlier)
    }
    if all(text == new.get(name) for name, text in doubtful.items()):
        doubtful = {}
    staying = {name: earlier[name] for name in earlier.keys() - instead_of if (folder / name).exists()}
    new[files.CHECKSUMS] = checksums_file(staying | {name: checksum(text) for name, text in new.items()})
    for draft in folder.glob(DRAFTS):
        if draft.name[1:].rsplit(".", 2)[0] in (*_SIGNATURES, files.STUDY, *files.STUDY_RESULTS):
            draft.unlink()
    replace_keeping(folder, new, doubtful, stale, are_edited=doubtful.keys() <= earlier.keys())


def replace_keeping(
    folder: Path, new: Mapping[str, bytes], kept: Mapping[str, bytes], stale: Iterable[str] = (),
    *, are_edited: bool = False,
) -> None:  # fmt: skip
    """As `replace_files`. The `kept` files, given by name, go to a new subfolder, with a warning."""
    subfolder = next(name for number in count(1) if not os.path.lexists(folder / (name := f"kept-{number}")))
    replace_files(folder, {**new, **{f"{subfolder}/{name}": text for name, text in kept.items()}}, stale)
    if kept:
        cause = "changed since tankroute wrote" if are_edited else "may have changed since tankroute wrote"
        warnings.warn(
            f"{', '.join(kept)} in {folder} {cause} {'it' if len(kept) == 1 else 'them'};"
            f" what was there is kept in {folder / subfolder}",
            FilesKeptWarning,
            stacklevel=4,
        )
