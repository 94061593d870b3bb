"""Applies `--set dotted.key=value` to the tree, before it is validated."""

from scenarios.faults.errors import Findings, Location, did_you_mean, refusal
from scenarios.reading.tree import Fields, Items, Value, id_of
from scenarios.reading.yaml_tree import read_yaml

_APPEND = "+"  # in the place of a position


def apply_override(root: Fields, override: str, findings: Findings) -> Fields:
    """Return a copy of the tree with one `dotted.key=value` set. Raises `ScenarioError` if it cannot be.

    Each parent of the value is copied, because a YAML alias may share it.
    """
    key, equals, text = override.partition("=")
    where = Location(f"--set {key.strip()}")
    steps = key.strip().split(".")
    if not equals or not all(steps):
        raise refusal(where, "expected dotted.key=value")
    if steps[0] == "expect" and len(steps) > 1:  # Its keys are dotted paths themselves.
        steps = ["expect", ".".join(steps[1:])]
    return _set_field(root, steps, read_yaml(text, lambda _: where, findings), where)


def _set(parent: Value, steps: list[str], value: Value, where: Location) -> Value:
    if not steps:
        return value
    if isinstance(parent, str):
        raise refusal(where, f"cannot set {steps[0]!r} inside the single value {parent!r}")
    if parent is None and steps[0] == _APPEND:
        parent = Items(where)
    if isinstance(parent, Items):
        return _set_item(parent, steps, value, where)
    return _set_field(Fields(where) if parent is None else parent, steps, value, where)


def _set_field(parent: Fields, steps: list[str], value: Value, where: Location) -> Fields:
    key, rest = _first_name(steps, list(parent))
    fields = parent.copy()
    place = parent.places.get(key, where) if rest else where
    fields.put(key, _set(parent.get(key), rest, value, where), place)
    return fields


def _set_item(parent: Items, steps: list[str], value: Value, where: Location) -> Items:
    ids = [id_of(item) for item in parent]
    name, rest = _first_name(steps, ids)
    if name == _APPEND and name not in ids:
        name, ids = str(len(parent)), []
    positions = [str(index) for index in range(len(parent) + 1)]  # One past the end adds an item.
    if name not in ids and name not in positions:
        cause = f"no item has the id {name!r}, and it is not a position from 0 to {len(parent)}"
        raise refusal(where, cause + did_you_mean(name, filter(None, ids)))
    index = ids.index(name) if name in ids else int(name)
    items = parent.copy()
    if index == len(items):
        items.add(None, where)
    items[index] = _set(items[index], rest, value, where)
    items.places[index] = items.places[index] if rest else where
    return items


def _first_name(steps: list[str], names: list[str] | list[str | None]) -> tuple[str, list[str]]:
    """The leading name and the steps after it. A name in the file may itself hold dots."""
    length = next((n for n in range(len(steps), 1, -1) if ".".join(steps[:n]) in names), 1)
    return ".".join(steps[:length]), steps[length:]
