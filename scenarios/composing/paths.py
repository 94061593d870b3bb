"""Keeps the paths that a base names pointing at the same files, when another folder's file extends it."""

from pathlib import Path

from scenarios.reading.tree import Fields, Items, Value

# Every field that may hold a path. `*` stands for each item of a list.
PATH_FIELDS = ("roads.file", "stations", "stations.file", "closures.*", "closures.*.file")


def prefix_paths(folder: Path, root: Fields) -> Fields:
    """Return a copy of the tree in which each relative file path begins with `folder`."""
    moved: Value = root
    for field in PATH_FIELDS:
        moved = _prefixed(moved, field.split("."), folder)
    assert isinstance(moved, Fields)
    return moved


def _prefixed(value: Value, steps: list[str], folder: Path) -> Value:
    if not steps:
        return str(folder / value) if isinstance(value, str) and value.strip() else value
    step, *rest = steps
    if isinstance(value, Items) and step == "*":
        value = value.copy()
        value[:] = [_prefixed(item, rest, folder) for item in value]
    elif isinstance(value, Fields) and step in value:
        value = value.copy()
        value[step] = _prefixed(value[step], rest, folder)
    return value
