"""Write result files, so that none is ever seen half written."""

import json
import os
import uuid
from collections.abc import Iterable, Mapping
from pathlib import Path

_NAMES = ("summary.json", "plan.json", "events.jsonl", "timing.json")


def as_json(value: object) -> str:
    return json.dumps(value, indent=2, ensure_ascii=False, allow_nan=False) + "\n"


def as_lines(records: Iterable[object]) -> str:
    return "".join(json.dumps(record, ensure_ascii=False, allow_nan=False) + "\n" for record in records)


def write_folder(folder: Path, files: Mapping[str, str]) -> None:
    """Every file is whole on disk before any earlier one is replaced."""
    folder.mkdir(parents=True, exist_ok=True)
    drafts = {name: folder / f".{name}.{uuid.uuid4().hex}.tmp" for name in files}
    try:
        for name, draft in drafts.items():
            with draft.open("w", encoding="utf-8", newline="\n") as file:
                file.write(files[name])
                file.flush()
                os.fsync(file.fileno())
        # An earlier run's log would not belong with these files.
        for stale in set(_NAMES).difference(files) if (folder / "summary.json").exists() else ():
            (folder / stale).unlink(missing_ok=True)
        for name, draft in drafts.items():
            draft.replace(folder / name)
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)
