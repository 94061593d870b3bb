"""Applies `without`: takes the named parts out of a base."""

from collections.abc import Mapping

from scenarios.errors import Location
from scenarios.findings import Findings, did_you_mean
from scenarios.reading.tree import Fields, Items, Value, id_of


def leave_out(base: Fields, paths: Mapping[str, Location], findings: Findings) -> Fields:
    """All at once, so that taking out one item does not shift the position of the next."""
    seen: list[str] = []

    def stays(path: str) -> bool:
        seen.append(path)
        return path not in paths

    def pruned(value: Value, prefix: str) -> Value:
        if not any(path.startswith(prefix) for path in paths):
            return value
        if isinstance(value, Fields):
            fields = Fields(value.where)
            for key, entry in value.items():
                rest = pruned(entry, f"{prefix}{key}.")
                if stays(prefix + key):
                    fields.put(key, rest, value.places[key])
            return fields
        if isinstance(value, Items):
            items = Items(value.where)
            for position, item in enumerate(value):
                path = f"{prefix}{id_of(item) or position}"
                rest = pruned(item, f"{path}.")
                if stays(path):
                    items.add(rest, value.places[position])
            return items
        return value

    remainder = pruned(base, "")
    for path, where in paths.items():
        if path not in seen:
            findings.fault(where, f"without: the base has no {path!r}{did_you_mean(path, seen)}")
    assert isinstance(remainder, Fields)
    return remainder
