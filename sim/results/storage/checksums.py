"""The file checksums.json, which shows that a folder's files are still as one run wrote them."""

import hashlib
import json
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from sim.results.storage.files import CHECKSUMS, TIMING, as_json, as_lines

_TIMING_FIELDS = {"plan_seconds", "replan_seconds", "scenario_file"}


def checksum(text: bytes) -> str:
    """The SHA-256 of the text in hex. It ignores carriage returns, which version control may add."""
    return hashlib.sha256(text.replace(b"\r", b"")).hexdigest()


def checksums_file(checksums: Mapping[str, str]) -> bytes:
    """The contents of checksums.json. It leaves out timing.json, so that it is the same in every run."""
    listed = {name: checksums[name] for name in sorted(checksums) if name != TIMING}
    return as_json({"format": 1, "sha256": listed}).encode()


def read_checksums(folder: Path) -> dict[str, str] | None:
    """The folder's checksums by file name. None if it has none, or they are not as tankroute writes them."""
    with suppress(OSError, ValueError, LookupError, TypeError, RecursionError):
        text = (folder / CHECKSUMS).read_bytes()
        checksums = dict(json.loads(text)["sha256"])
        if checksum(text) == checksum(checksums_file(checksums)):
            return checksums
    return None


def is_unchanged(path: Path, checksums: Mapping[str, str]) -> bool:
    """Whether a file is sure to hold just what tankroute wrote. In JSON, spacing does not count."""
    with suppress(OSError, ValueError, TypeError, RecursionError):
        text = path.read_bytes()
        if path.name == TIMING:
            return bool(checksums) and set(json.loads(text)) <= _TIMING_FIELDS
        wanted = checksums.get(path.name)
        return checksum(text) == wanted or checksum(_respaced(text, path.suffix)) == wanted
    return False


def _respaced(text: bytes, suffix: str) -> bytes:
    if suffix == ".jsonl":
        return as_lines(map(json.loads, text.rstrip().splitlines())).encode()
    return as_json(json.loads(text)).encode() if suffix == ".json" else text
