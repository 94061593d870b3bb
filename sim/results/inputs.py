"""The files that make a result folder complete: run.json, the scenario and its roads."""

import gzip
import hashlib
from dataclasses import asdict
from typing import Literal

from pydantic import BaseModel, FiniteFloat, field_validator

from scenarios.archive.fields import scenario_fields
from scenarios.archive.roads import dump_roads
from sim.results.files import ROADS, RUN, SCENARIO, as_json
from sim.results.origin import Origin, installed_version
from sim.results.summary import FORMAT
from sim.settings import Settings


class SavedSwitch(BaseModel):
    """A change of policy as run.json holds it. `at` is in minutes after midnight."""

    at: FiniteFloat
    policy: str


class RunFile(BaseModel):
    """The contents of run.json. A field added here or to `Settings` needs a default, for older folders."""

    format: int
    tankroute: str
    command: Literal["run", "plan"]
    policy: str
    switches: list[SavedSwitch]
    settings: Settings
    sha256: dict[str, str]
    clock_readings: dict[str, list[FiniteFloat]]

    @field_validator("clock_readings")
    @classmethod
    def _check_increasing(cls, readings: dict[str, list[float]]) -> dict[str, list[float]]:
        for search, seconds in readings.items():
            if seconds != sorted(seconds):
                raise ValueError(f"the clock of {search!r} goes back")
        return readings


def input_files(origin: Origin) -> dict[str, str | bytes]:
    """The contents of run.json, scenario.json and roads.json.gz, by file name."""
    header = {"format": FORMAT}
    scenario = as_json(header | scenario_fields(origin.scenario)).encode()
    roads = dump_roads(origin.scenario.roads, header)
    run = RunFile.model_validate(
        {
            **header,
            "tankroute": origin.version or installed_version(),
            "command": origin.command,
            "policy": origin.policy,
            "switches": [switch._asdict() for switch in origin.switches],
            "settings": asdict(origin.settings),
            "sha256": {SCENARIO: checksum(scenario), ROADS: checksum(roads)},
            "clock_readings": origin.clock_readings,
        }
    )
    return {
        RUN: as_json(run.model_dump(exclude={"settings": {"threads"}})),
        SCENARIO: scenario,
        # The quickest level, and no time stamp.
        ROADS: gzip.compress(roads, compresslevel=1, mtime=0),
    }


def checksum(text: bytes) -> str:
    """The SHA-256 of the text in hex. It ignores carriage returns, which version control may add."""
    return hashlib.sha256(text.replace(b"\r", b"")).hexdigest()
