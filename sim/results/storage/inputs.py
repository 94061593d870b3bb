"""The files that make a result folder complete: run.json, the scenario and its roads."""

from collections.abc import Container
from dataclasses import asdict, replace
from typing import Any, Literal

from pydantic import BaseModel, FiniteFloat, field_validator

from scenarios.archive.fields import scenario_fields
from scenarios.archive.roads import dump_roads, pack_roads
from scenarios.model.scenario import Scenario
from sim.results.figures.summary import FORMAT
from sim.results.origin import Origin, Step, installed_version
from sim.results.storage.checksums import checksum
from sim.results.storage.files import ROADS, RUN, SCENARIO, as_json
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
    steps: list[Step] = []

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
            "steps": origin.steps,
        }
    )
    return {
        RUN: as_json(run.model_dump(mode="json", exclude={"settings": {"threads"}})),
        SCENARIO: scenario,
        ROADS: pack_roads(roads),
    }


def graph_digest(scenario: Scenario) -> str:
    """A checksum of the scenario's road graph, the same for equal graphs."""
    return checksum(dump_roads(scenario.roads, {}))


def scenario_digest(scenario: Scenario, only: Container[str] | None = None) -> str:
    """A checksum of all but the roads that decides a scenario's results, or `only` of some fields."""
    fields = scenario_fields(replace(scenario, expect=(), warnings=()))
    fields = {name: value for name, value in fields.items() if only is None or name in only}
    return checksum(as_json(_without_lines(fields)).encode())


def _without_lines(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _without_lines(part) for key, part in value.items() if not _is_location(key, part)}
    return list(map(_without_lines, value)) if isinstance(value, list) else value


def _is_location(key: str, value: Any) -> bool:
    return key == "where" and isinstance(value, dict) and "file" in value
