"""`--sweep KEY=V1,V2`: one scenario for each value, or for each combination of several sweeps."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import product
from math import prod

from scenarios.model.scenario import Scenario
from sim.results.storage.inputs import graph_digest
from sim.settings import SettingError
from sim.studies.evaluation import Variant

_MOST_VARIANTS = 200
_TOKEN = re.compile(r"""'[^']*'|"[^"]*"|.""", re.DOTALL)


def variants(sweeps: Sequence[str], load: Callable[[list[str]], Scenario]) -> list[Variant]:
    """A variant for each combination of the swept values. A malformed sweep raises `SettingError`.

    `load` takes overrides and returns the scenario. Variants with the same roads share one graph, so that it
    is sent to a worker once.
    """
    fields = dict(map(_field, sweeps))
    if len(fields) < len(sweeps):
        raise SettingError("--sweep names a field twice")
    if (count := prod(map(len, fields.values()))) > _MOST_VARIANTS:
        raise SettingError(f"--sweep makes {count} variants; at most {_MOST_VARIANTS} are allowed")
    found: list[Variant] = []
    by_roads: dict[str, Scenario] = {}
    for values in product(*fields.values()):
        setting = dict(zip(fields, values, strict=True))
        scenario = load([f"{key}={value}" for key, value in setting.items()])
        if count > 1:
            scenario = replace(scenario, roads=by_roads.setdefault(graph_digest(scenario), scenario).roads)
        found.append(Variant(setting, scenario))
    return found


def _field(sweep: str) -> tuple[str, list[str]]:
    """Commas inside brackets or quotes belong to a value."""
    key, _, text = sweep.partition("=")
    values, depth = [""], 0
    for token in _TOKEN.findall(text):
        depth += (token in "[{") - (token in "]}")
        if token == "," and depth == 0:
            values.append("")
        else:
            values[-1] += token
    values = [value.strip() for value in values]
    if not key.strip() or not all(values) or len(set(values)) < len(values):
        raise SettingError(f"--sweep {sweep}: expected KEY=V1,V2 with each value once")
    return key.strip(), values
