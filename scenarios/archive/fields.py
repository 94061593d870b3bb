"""All of a scenario but its roads, as JSON data. The type hints are the schema, so new fields need no code.

Older archives lack a field that is added to the model. It needs a default, or one in `migrations`.
"""

from collections.abc import Callable, Mapping
from dataclasses import MISSING, fields, is_dataclass, replace
from functools import cache
from pathlib import PurePath
from typing import Any, get_type_hints

import networkx as nx
from frozendict import frozendict
from pydantic import BaseModel, create_model
from pydantic_core import from_json, to_json

from scenarios.archive.migrations import migrated_fields
from scenarios.faults.errors import Fault, Location, in_file_order
from scenarios.model.scenario import RoadGraph, Scenario

_SAVED = [field for field in fields(Scenario) if field.name != "roads"]


def scenario_fields(scenario: Scenario) -> dict[str, Any]:
    """Return the scenario, without its roads, as JSON data.

    Folders are dropped from file names, so the result does not depend on where the files are. An infinite
    number becomes the text `Infinity`.
    """
    portable = _rebuilt(scenario, _without_folders)
    # They were sorted by whole paths.
    portable = replace(portable, warnings=in_file_order(portable.warnings))
    kept = {field.name: getattr(portable, field.name) for field in _SAVED}
    return dict(from_json(to_json(kept, inf_nan_mode="strings", fallback=dict)))


def restore_scenario(saved: Mapping[str, Any], roads: RoadGraph) -> Scenario:
    """Rebuild a scenario from the output of `scenario_fields` and its road graph, which it freezes.

    Unknown fields are ignored. Raises pydantic's `ValidationError` if a field is missing or of the wrong
    type.
    """
    checked = _schema().model_validate(migrated_fields(saved))
    given = {name: _rebuilt(getattr(checked, name), lambda part: part) for name in checked.model_fields_set}
    return Scenario(roads=nx.freeze(roads), **given)


@cache
def _schema() -> type[BaseModel]:
    """Build a pydantic model of `Scenario` without its graph, which pydantic cannot validate."""
    hints = get_type_hints(Scenario, localns={"RoadGraph": object})
    wanted: dict[str, Any] = {
        field.name: (hints[field.name], ... if field.default is field.default_factory is MISSING else None)
        for field in _SAVED
    }
    return create_model("SavedScenario", **wanted)


def _rebuilt(value: Any, change: Callable[[Any], Any]) -> Any:
    """A copy with every mapping read-only, and with `change` applied to each dataclass, outermost first."""
    if isinstance(value, str | float | int):
        return value
    if is_dataclass(value):
        value = change(value)
        return replace(
            value, **{f.name: _rebuilt(getattr(value, f.name), change) for f in fields(value) if f.init}
        )
    if isinstance(value, dict | frozendict):
        return frozendict({key: _rebuilt(part, change) for key, part in value.items()})
    if isinstance(value, tuple):
        return getattr(value, "_make", tuple)(_rebuilt(part, change) for part in value)
    return value


def _without_folders(part: Any) -> Any:
    if isinstance(part, Fault):
        return replace(part, cause=part.cause.replace(part.where.file, _bare(part.where.file)))
    return replace(part, file=_bare(part.file)) if isinstance(part, Location) else part


def _bare(file: str) -> str:
    return file if file.startswith("--set ") else PurePath(file).name
