"""What tells one study from another, so that a folder is never shared by two."""

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from scenarios.model.scenario import Scenario
from sim.results.origin import installed_version
from sim.results.storage.checksums import checksum
from sim.results.storage.inputs import graph_digest, scenario_digest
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
        "scenario": [scenario_digest(scenario) for scenario in scenarios],
        "roads": [graph_digest(scenario) for scenario in on_each_map.values()],
        **{name: value for name, value in asdict(settings).items() if name != "threads"},
        "policy_code": {module.name: checksum(module.read_bytes()) for module in modules},
    }
