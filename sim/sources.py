"""The forms in which Python callers give a scenario."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

from scenarios import Scenario
from scenarios.faults.errors import Location

# A checked scenario, the path of a scenario file, or that file's fields as a mapping.
Source: TypeAlias = Scenario | str | os.PathLike[str] | Mapping[str, Any]


def load_source(scenario: Source, overrides: Sequence[str] = ()) -> Scenario:
    """Read and check the scenario, unless that is done. Bad input raises `ScenarioError`."""
    from scenarios.loader import as_yaml, load_scenario, parse_scenario
    from sim.settings import SettingError

    if isinstance(scenario, Mapping):
        return parse_scenario(as_yaml(scenario, Location("scenario.yaml")), overrides=overrides)
    if not isinstance(scenario, Scenario):
        return load_scenario(scenario, overrides)
    if overrides:
        raise SettingError("a `Scenario` cannot be changed; give its path or its mapping instead")
    return scenario
