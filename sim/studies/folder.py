"""A study's folder. Each finished job is saved at once, so the same command goes on where it stopped."""

import hashlib
import json
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any

from scenarios.model.scenario import Scenario
from scenarios.system.atomic_file import DRAFTS, atomic_file
from sim.results.figures.summary import FORMAT
from sim.results.origin import installed_version
from sim.results.storage.checksums import checksum
from sim.results.storage.files import REPORT, STUDY, STUDY_RESULTS, SUMMARY, as_json
from sim.results.storage.inputs import graph_digest, scenario_digest
from sim.results.storage.ownership import replace_keeping, write_folder
from sim.results.storage.replacement import locked
from sim.settings import SettingError, Settings
from sim.studies.executor import Job, JobResult


class StudyFolder:
    """The folder of the study with this `identity`. It is created if need be."""

    def __init__(self, path: Path, identity: Mapping[str, Any]) -> None:
        """Raises `SettingError` if the folder holds another study, or files that a study would replace."""
        self.path, self._parts = path, path / "parts"
        wanted = as_json({"format": FORMAT, **identity})
        with self._writing():
            if os.path.lexists(path / STUDY):
                self._check_same_study(json.loads(wanted))
            else:
                self._begin(wanted)
            for draft in self._parts.glob(DRAFTS):
                draft.unlink()

    def _check_same_study(self, wanted: Mapping[str, Any]) -> None:
        found = _read(self.path / STUDY)
        if found != wanted:
            differing = [
                key for key in wanted if not isinstance(found, dict) or found.get(key) != wanted[key]
            ]
            raise SettingError(
                f"{self.path} holds another study (not the same {', '.join(differing)}); choose another --out"
            )

    def _begin(self, identity: str) -> None:
        names = "parts", *STUDY_RESULTS, REPORT, SUMMARY
        if taken := [name for name in names if os.path.lexists(self.path / name)]:
            raise SettingError(f"{self.path} is no study's folder, and has {taken[0]}; choose another --out")
        with atomic_file(self.path / STUDY) as file:
            file.write(identity.encode())

    def saved(self, job: Job) -> JobResult | None:
        """The job's saved result. None if it is missing or damaged, so that the job is done again."""
        part = _read(self._parts / _name(job))
        intact = isinstance(part, dict) and part.get("check") == _digest([job, part.get("result")])
        return part["result"] if intact else None

    def save(self, job: Job, result: JobResult) -> None:
        """Save a job's result under `parts`, with a checksum."""
        part = {"job": job, "result": result, "check": _digest([job, result])}
        path = self._parts / _name(job)
        with self._writing():
            if path.is_file() and not _is_intact(_read(path)):
                replace_keeping(self.path, {}, {path.name: path.read_bytes()}, are_edited=True)
            with atomic_file(path) as file:
                file.write(json.dumps(part, allow_nan=False).encode())

    def write(self, files: Mapping[str, str]) -> None:
        """Write the study's results, given by name, and remove the report of earlier ones.

        Raises `SettingError` if that fails.
        """
        with self._writing():
            write_folder(self.path, files, instead_of=[REPORT])

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            with locked(self.path):
                yield
        except OSError as error:
            raise SettingError(
                f"cannot write to {self.path}: {error.strerror}; what was saved before is kept"
            ) from error


def _is_intact(part: Any) -> bool:
    return isinstance(part, dict) and part.get("check") == _digest([part.get("job"), part.get("result")])


def _name(job: Job) -> str:
    return f"{job['name']}.json"


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]


def _read(path: Path) -> Any:
    try:
        return json.loads(path.read_bytes())
    except (OSError, ValueError, RecursionError):
        return None


def identity(
    command: str, scenarios: Sequence[Scenario], settings: Settings, modules: Sequence[Path] = ()
) -> dict[str, Any]:
    """The fields of study.json: the version, the settings, and digests of the scenarios and policy code.

    It leaves out what changes no result: threads, workers, comments, and where the files are.
    """
    on_each_map = {id(scenario.roads): scenario for scenario in scenarios}
    return {
        "tankroute": installed_version(),
        "command": command,
        "scenario": [scenario_digest(scenario) for scenario in scenarios],
        "roads": [graph_digest(scenario) for scenario in on_each_map.values()],
        **{name: value for name, value in asdict(settings).items() if name not in ("threads", "replication")},
        "policy_code": {module.name: checksum(module.read_bytes()) for module in modules},
    }
