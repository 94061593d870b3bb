"""Write result files, so that none is ever seen half written."""

import errno
import json
import os
import uuid
from collections.abc import Iterable, Mapping
from pathlib import Path

SUMMARY, PLAN, EVENTS, TIMING = "summary.json", "plan.json", "events.jsonl", "timing.json"
RUN, SCENARIO, ROADS = "run.json", "scenario.json", "roads.json.gz"


def as_json(value: object) -> str:
    return json.dumps(value, indent=2, ensure_ascii=False, allow_nan=False) + "\n"


def as_lines(records: Iterable[object]) -> str:
    return "".join(json.dumps(record, ensure_ascii=False, allow_nan=False) + "\n" for record in records)


def write_folder(folder: Path, files: Mapping[str, str | bytes]) -> None:
    """The files of a run, in place of an earlier run's."""
    earlier = _earlier_files(folder)
    for name in sorted({RUN, SCENARIO, ROADS}.intersection(files) - earlier):
        if (folder / name).exists():  # JSON is YAML too, so this may be the very scenario that was run
            raise FileExistsError(errno.EEXIST, f"its {name} is not from an earlier run, and would be lost")
    # An earlier run's log would not belong with these files.
    write_files(folder, files, stale=earlier.difference(files))


def write_files(folder: Path, files: Mapping[str, str | bytes], stale: Iterable[str] = ()) -> None:
    """Every file is whole on disk before any earlier one is replaced."""
    folder.mkdir(parents=True, exist_ok=True)
    drafts = {name: folder / f".{name}.{uuid.uuid4().hex}.tmp" for name in files}
    try:
        for name, draft in drafts.items():
            with draft.open("wb") as file:
                content = files[name]
                file.write(content.encode() if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
        for name in stale:
            (folder / name).unlink(missing_ok=True)
        for name, draft in drafts.items():
            draft.replace(folder / name)
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)


def _earlier_files(folder: Path) -> set[str]:
    """The names that an earlier run has taken in this folder."""
    names = {SUMMARY, PLAN, EVENTS, TIMING} if (folder / SUMMARY).exists() else set()
    if (folder / RUN).is_file() and (names or b'"tankroute":' in (folder / RUN).read_bytes()):
        names |= {RUN, SCENARIO, ROADS}
    return names
