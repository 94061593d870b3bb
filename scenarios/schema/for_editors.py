"""A JSON Schema of the scenario file, made from the models.

The models take every value as text. An editor has guessed a type by then, by the rules of YAML 1.2 or 1.1,
so each field here allows whatever a valid value may have been taken for. Draft 7 is what most editors know.
"""

import math
from typing import Any

from scenarios.model.clock import CLOCK, HALF_DAY, ON_A_DAY, format_clock
from scenarios.model.policies import DEFAULT_POLICY, POLICIES
from scenarios.schema.scenario import ScenarioSpec
from scenarios.schema.sources import SourceSpec, StationSourceSpec

Node = dict[str, Any]

_BOOLEAN_WORDS = "true", "false", "yes", "no", "on", "off", "y", "n", "t", "f", "1", "0"
_SPELLINGS = sorted({spell(word) for word in _BOOLEAN_WORDS for spell in (str.lower, str.title, str.upper)})
_DATED = r"\d{4}-\d\d-\d\d[ T].+"
_SINGLE_VALUES: dict[str, Node] = {
    "string": {"type": ["string", "number", "boolean"]},  # ids such as 92 and NO
    "number": {"type": ["number", "string"], "pattern": r"^[-+]?(\d[\d_]*\.?\d*|\.\d+)([eE][-+]?\d+)?$"},
    "integer": {"type": ["integer", "string"], "pattern": r"^[-+]?\d[\d_]*$"},
    "boolean": {"anyOf": [{"type": "boolean"}, {"$ref": "#/definitions/TruthWord"}]},
    # YAML 1.1 takes an unquoted 10:30 for the number 630, and 1:00 is the least that it can take so.
    "clock": {
        "type": ["string", "number"],
        "pattern": f"^({CLOCK.pattern}|{HALF_DAY.pattern}|{ON_A_DAY.pattern}|{_DATED})$",
        "minimum": 60,
    },
}
_LIMITS = "minimum", "maximum", "exclusiveMinimum", "minItems", "maxItems", "minProperties", "enum"


def json_schema() -> Node:
    """Return the JSON Schema (draft 7) of a scenario file, as data for `json.dumps`."""
    root = ScenarioSpec.model_json_schema(ref_template="#/definitions/{model}")
    models = root.pop("$defs")
    definitions = {name: _as_typed(model) for name, model in models.items()}
    definitions["TruthWord"] = {"enum": [*_SPELLINGS, 0, 1]}
    definitions["DispatchSpec"]["properties"]["policy"] = {
        "enum": [*POLICIES, None],
        "default": DEFAULT_POLICY,
    }
    schema = _as_typed(root)
    fields = schema["properties"]
    fields["version"] = {"enum": [1, "1"]}
    source = _as_typed(StationSourceSpec.model_json_schema())
    source["properties"]["defaults"] = {"$ref": "#/definitions/StationSpec"}
    fields["stations"] = _either([fields["stations"], {"type": "string"}, source])
    depot, table = definitions["DepotSpec"]["properties"], _as_typed(SourceSpec.model_json_schema())
    depot["trucks"] = _either(
        [depot["trucks"], {"type": "string", "pattern": r"\."}, table | {"required": ["file"]}]
    )
    fields["plan"] = _either([fields["plan"], {"type": "string"}, table | {"required": ["file"]}])
    required = _requirements(root, models)
    required["required"].remove("stations")
    required["anyOf"] = [{"required": [name]} for name in ("stations", "orders", "random")]
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "tankroute scenario, version 1",
        **schema,
        # A file that extends another may leave any field to its base.
        "if": {"required": ["extends"]},
        "else": required,
        "definitions": definitions,
    }


def _as_typed(node: Node) -> Node:
    """The shape of a value, with no field required."""
    if "$ref" in node:
        return {"$ref": node["$ref"]}
    if choices := _choices(node):
        return _either([_as_typed(choice) for choice in choices])
    limits = {key: node[key] for key in _LIMITS if key in node}
    kind = "clock" if node.get("format") == "clock" else node.get("type")
    if "enum" in node or "const" in node:
        return {"enum": node.get("enum") or [node["const"]]}
    if "properties" in node:
        fields = {name: _field(field) for name, field in node["properties"].items()}
        return {"type": "object", "properties": fields, "additionalProperties": False}
    if kind == "object":
        return {"type": kind, "additionalProperties": _or_null(_as_typed(_entries(node))), **limits}
    if kind == "array":
        return {"type": kind, "items": _as_typed(_entries(node)), **limits}
    return _SINGLE_VALUES.get(kind or "", {"type": kind} if kind else {}) | limits


def _field(node: Node) -> Node:
    """One with no value counts as left out."""
    typed, default = _or_null(_as_typed(node)), node.get("default")
    if not isinstance(default, str | int | float) or default == math.inf:
        return typed
    return typed | {"default": format_clock(float(default)) if node.get("format") == "clock" else default}


def _choices(node: Node) -> list[Node]:
    return list(node.get("anyOf") or node.get("oneOf") or ())


def _entries(node: Node) -> Node:
    """What a list or a mapping of names holds. The two halves of every pair are alike."""
    listed = [*node.get("prefixItems", ()), *node.get("patternProperties", {}).values()]
    found = [*listed, node.get("items"), node.get("additionalProperties")]
    return next((entry for entry in found if isinstance(entry, dict)), {})


def _or_null(typed: Node) -> Node:
    return _either([typed, {"type": "null"}])


def _either(choices: list[Node]) -> Node:
    """As one node where that can be, since editors then word their complaints better."""
    flat: list[Node] = [part for choice in choices for part in choice.get("anyOf", [choice])]
    flat = [part for position, part in enumerate(flat) if part not in flat[:position]]
    first, *others = flat
    if others in ([], [{"type": "null"}]) and "type" in first:
        kinds = [first["type"]] if isinstance(first["type"], str) else first["type"]
        return first | {"type": list(dict.fromkeys([*kinds, "null"]))} if others else first
    return {"anyOf": flat}


def _requirements(node: Node, models: Node) -> Node:
    """The required fields at every depth, and nothing else."""
    node = models[node["$ref"].rpartition("/")[2]] if "$ref" in node else node
    found: Node = {"required": node.get("required")}
    if "properties" in node:
        fields = {name: _requirements(field, models) for name, field in node["properties"].items()}
        found["properties"] = {name: field for name, field in fields.items() if field}
    elif entries := _entries(node):
        found["items" if node["type"] == "array" else "additionalProperties"] = _requirements(entries, models)
    # The choices differ in type, and each keyword speaks of one type alone, so they can stand together.
    for choice in _choices(node):
        found |= _requirements(choice, models)
    return {key: value for key, value in found.items() if value}
