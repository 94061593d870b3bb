"""A study's folder. Each finished job is saved at once, so the same command goes on where it stopped."""

import hashlib
import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from sim.results.files import as_json, write_files
from sim.results.summary import FORMAT
from sim.settings import SettingError
from sim.studies.executor import Job, JobResult

IDENTITY = "study.json"


class StudyFolder:
    """The folder of the study with this `identity`. It is created if need be."""

    def __init__(self, path: Path, identity: Mapping[str, Any]) -> None:
        """Raises `SettingError` if the folder holds another study, or files that a study would replace."""
        self.path, self._parts = path, path / "parts"
        wanted = json.loads(as_json({"format": FORMAT, **identity}))
        if os.path.lexists(path / IDENTITY):
            found = _read(path / IDENTITY)
            if found != wanted:
                differing = [
                    key for key in wanted if not isinstance(found, dict) or found.get(key) != wanted[key]
                ]
                raise SettingError(
                    f"{path} holds another study (not the same {', '.join(differing)}); choose another --out"
                )
            return
        names = "parts", "runs.csv", "evaluation.json", "alliances.json", "report.html", "summary.json"
        if taken := [name for name in names if os.path.lexists(path / name)]:
            raise SettingError(f"{path} is no study's folder, and has {taken[0]}; choose another --out")
        self.write({IDENTITY: as_json(wanted)})

    def saved(self, job: Job) -> JobResult | None:
        """The job's saved result. None if it is missing or damaged, so that the job is done again."""
        part = _read(self._parts / _name(job))
        intact = isinstance(part, dict) and part.get("check") == _digest([job, part.get("result")])
        return part["result"] if intact else None

    def save(self, job: Job, result: JobResult) -> None:
        """Save a job's result under `parts`, with a checksum."""
        part = {"job": job, "result": result, "check": _digest([job, result])}
        self._write(self._parts, {_name(job): json.dumps(part, allow_nan=False)})

    def write(self, files: Mapping[str, str]) -> None:
        """Write these files, given by name, into the folder. Raises `SettingError` if that fails."""
        self._write(self.path, files)

    def _write(self, folder: Path, files: Mapping[str, str]) -> None:
        try:
            write_files(folder, files)
        except OSError as error:
            raise SettingError(
                f"cannot write to {folder}: {error.strerror}; what was saved before is kept"
            ) from None


def _name(job: Job) -> str:
    return f"{job['name']}.json"


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]


def _read(path: Path) -> Any:
    try:
        return json.loads(path.read_bytes())
    except (OSError, ValueError, RecursionError):
        return None
