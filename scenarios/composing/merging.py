"""Merges a scenario with its base, less what `without` names, and with the base's paths kept right.

Each value keeps the location where it was written.
"""

from collections.abc import Mapping
from pathlib import Path

from scenarios.faults.errors import Findings, Location, did_you_mean
from scenarios.reading.tree import Fields, Items, Value, id_of
from scenarios.schema.events import KINDS

# The rules go by a value's path from the top of the file, with `*` for any item or chosen name.
KeyPath = tuple[str, ...]

_MERGED_BY_ID = {("depots",), ("depots", "*", "trucks"), ("stations",), ("events",), ("closures",)}
_KEYED_BY_NAME = {("expect",), ("roads", "nodes")}
# Half of one place or pair of bounds, with half of another, is never what was meant.
_REPLACED_WHOLE = {("expect", "*"), ("roads", "nodes", "*"), *(("events", "*", kind) for kind in KINDS)}
_POSITIONS = {"node"}, {"lat", "lon"}, {"x", "y"}
# Giving a field of one group drops the base's fields of the others.
_ALTERNATIVES: dict[KeyPath, tuple[set[str], ...]] = {
    ("roads",): ({"file"}, {"edges"}),
    ("depots", "*"): _POSITIONS,
    ("stations", "*"): _POSITIONS,
    ("depots", "*", "trucks", "*", "start"): _POSITIONS,
    ("events", "*"): tuple({kind} for kind in KINDS),
}
_WITH_AREAS = "block", "slow", "flood", "power_cut"
# Every field that may hold a path. `*` stands for each item of a list.
PATH_FIELDS = (
    "roads.file",
    "stations",
    "stations.file",
    "closures.*",
    "closures.*.file",
    "depots.*.trucks",
    "depots.*.trucks.file",
    *(f"{events}.*.{kind}.file" for events in ("events", "random.events") for kind in _WITH_AREAS),
    "plan",
    "plan.file",
    "orders",
    "orders.file",
    "random.history",
    "random.history.file",
    *(f"actual.{table}{part}" for table in ("deliveries", "gauges") for part in ("", ".file")),
)


def merge(base: Fields, changes: Fields, findings: Findings, path: KeyPath = ()) -> Fields:
    """Return `base` with the values of `changes` merged in, by the rules in docs/scenario.md.

    Neither argument is changed. `path` leads from the top of the file to the two mappings.
    """
    merged, replaced = Fields(changes.where), _replaced_keys(changes, path)
    for key, value in base.items():
        if key not in replaced:
            merged.put(key, value, base.places[key])
    for key, value in changes.items():
        if value is None and key in merged and path != ("expect",):  # There, null is a wanted value.
            if path:  # A bare heading, with its entries commented out, changes nothing.
                del merged[key]
        else:
            step = "*" if path in _KEYED_BY_NAME else key
            merged.put(key, _value(merged.get(key), value, findings, (*path, step)), changes.places[key])
    return merged


def _replaced_keys(changes: Fields, path: KeyPath) -> set[str]:
    groups = _ALTERNATIVES.get(path, ())
    others = [group for group in groups if all(changes.get(key) is None for key in group)]
    return set().union(*others) if len(others) < len(groups) else set()


def _value(base: Value, changes: Value, findings: Findings, path: KeyPath) -> Value:
    if not changes or path in _REPLACED_WHOLE:  # `[]` and `{}` say that there is none.
        return changes
    if isinstance(base, Fields) and isinstance(changes, Fields):
        return merge(base, changes, findings, path)
    if isinstance(base, Items) and isinstance(changes, Items) and path in _MERGED_BY_ID:
        return _by_id(base, changes, findings, (*path, "*"))
    return changes


def _by_id(base: Items, changes: Items, findings: Findings, path: KeyPath) -> Items:
    """An item with an id of the base changes that item, in its place. The others follow."""
    merged = base.copy()
    positions = {name: position for position, item in enumerate(base) if (name := id_of(item))}
    changed: set[str] = set()
    for item, where in zip(changes, changes.places, strict=True):
        name = id_of(item) or ""
        if name in changed:
            first = merged.places[positions[name]]
            findings.fault(where, f"the id {name!r} is repeated; it is first at {first}")
        elif name in positions:
            changed.add(name)
            merged[positions[name]] = _value(base[positions[name]], item, findings, path)
            merged.places[positions[name]] = where
        else:
            merged.add(item, where)
    return merged


def apply_without(base: Fields, paths: Mapping[str, Location], findings: Findings) -> Fields:
    """Return a copy of `base` without the parts at the dotted `paths`. An unknown path is a fault.

    All are removed at once, so that removing one item does not shift the position of the next.
    """
    seen: list[str] = []

    def is_kept(path: str) -> bool:
        seen.append(path)
        return path not in paths

    def filtered(value: Value, prefix: str) -> Value:
        if not any(path.startswith(prefix) for path in paths):
            return value
        if isinstance(value, Fields):
            fields = Fields(value.where)
            for key, entry in value.items():
                rest = filtered(entry, f"{prefix}{key}.")
                if is_kept(prefix + key):
                    fields.put(key, rest, value.places[key])
            return fields
        if isinstance(value, Items):
            items = Items(value.where)
            for position, item in enumerate(value):
                path = f"{prefix}{id_of(item) or position}"
                rest = filtered(item, f"{path}.")
                if is_kept(path):
                    items.add(rest, value.places[position])
            return items
        return value

    remainder = filtered(base, "")
    for path, where in paths.items():
        if path not in seen:
            findings.fault(where, f"without: the base has no {path!r}{did_you_mean(path, seen)}")
    assert isinstance(remainder, Fields)
    return remainder


def prefix_paths(folder: Path, root: Fields) -> Fields:
    """Return a copy of the tree in which each relative file path begins with `folder`."""
    moved: Value = root
    for field in PATH_FIELDS:
        moved = _prefixed(moved, field.split("."), folder)
    assert isinstance(moved, Fields)
    return moved


def _prefixed(value: Value, steps: list[str], folder: Path) -> Value:
    if not steps:
        is_path = isinstance(value, str) and value.strip() and not value.isdigit()  # not a count of trucks
        return str(folder / str(value)) if is_path else value
    step, *rest = steps
    if isinstance(value, Items) and step == "*":
        value = value.copy()
        value[:] = [_prefixed(item, rest, folder) for item in value]
    elif isinstance(value, Fields) and step in value:
        value = value.copy()
        value[step] = _prefixed(value[step], rest, folder)
    return value
