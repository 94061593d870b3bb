"""What tells one study from another, so that a folder is never shared by two."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from scenarios.archive.fields import scenario_fields
from scenarios.archive.roads import dump_roads
from scenarios.model import Scenario
from sim.results.files import as_json
from sim.results.inputs import checksum
from sim.results.origin import installed_version
from sim.settings import Settings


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
        "scenario": [_digest(scenario) for scenario in scenarios],
        "roads": [graph_digest(scenario) for scenario in on_each_map.values()],
        **{name: value for name, value in asdict(settings).items() if name != "threads"},
        "policy_code": {module.name: checksum(module.read_bytes()) for module in modules},
    }


def graph_digest(scenario: Scenario) -> str:
    """A checksum of the scenario's road graph, the same for equal graphs."""
    return checksum(dump_roads(scenario.roads, {}))


def _digest(scenario: Scenario) -> str:
    fields = scenario_fields(replace(scenario, expect=(), warnings=()))
    return checksum(as_json(_without_lines(fields)).encode())


def _without_lines(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _without_lines(part) for key, part in value.items() if not _is_location(key, part)}
    return list(map(_without_lines, value)) if isinstance(value, list) else value


def _is_location(key: str, value: Any) -> bool:
    return key == "where" and isinstance(value, dict) and "file" in value
