"""Applies `without`: takes the named parts out of a base."""

from collections.abc import Mapping

from scenarios.faults.errors import Location
from scenarios.faults.findings import Findings, did_you_mean
from scenarios.reading.tree import Fields, Items, Value, id_of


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
