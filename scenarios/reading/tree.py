"""Mappings and lists that know where each entry was written. Every leaf is text as typed, or None."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TypeAlias

from scenarios.faults.errors import Location

Value: TypeAlias = "str | Fields | Items | None"


class Fields(dict[str, Value]):
    """A mapping that was written at `where`. `places` holds the location of each key."""

    def __init__(self, where: Location) -> None:
        super().__init__()
        self.where = where
        self.places: dict[str, Location] = {}

    def put(self, key: str, value: Value, where: Location) -> None:
        self[key] = value
        self.places[key] = where

    def copy(self) -> Fields:
        copied = Fields(self.where)
        copied.update(self)
        copied.places.update(self.places)
        return copied


class Items(list[Value]):
    """A list that was written at `where`. `places` holds the location of each item."""

    def __init__(self, where: Location) -> None:
        super().__init__()
        self.where = where
        self.places: list[Location] = []

    def add(self, value: Value, where: Location) -> None:
        self.append(value)
        self.places.append(where)

    def copy(self) -> Items:
        copied = Items(self.where)
        copied.extend(self)
        copied.places.extend(self.places)
        return copied


def child(parent: Value, step: str | int) -> tuple[Value, Location] | None:
    """Return the entry under a key or at an index, with its location, or None if there is none."""
    if isinstance(parent, Fields) and isinstance(step, str) and step in parent:
        return parent[step], parent.places[step]
    if isinstance(parent, Items) and isinstance(step, int) and step < len(parent):
        return parent[step], parent.places[step]
    return None


def locate(root: Fields, *path: str | int) -> Location:
    """Return where the entry at `path` was written, or else where its deepest existing parent was."""
    value: Value = root
    where = root.where
    for step in path:
        if found := child(value, step):
            value, where = found
    return where


def entries_at(value: Value, path: str) -> Iterator[Value]:
    """Yield the values at a dotted path, in which `*` stands for each entry of a list or a mapping."""
    step, _, rest = path.partition(".")
    if not path:
        yield value
    elif isinstance(value, Items | Fields) and step == "*":
        for item in value.values() if isinstance(value, Fields) else value:
            yield from entries_at(item, rest)
    elif isinstance(value, Fields) and step in value:
        yield from entries_at(value[step], rest)


def mappings_at(value: Value, *paths: str) -> list[Fields]:
    """Return those of the values at these dotted paths that are mappings."""
    return [entry for path in paths for entry in entries_at(value, path) if isinstance(entry, Fields)]


def id_of(value: Value) -> str | None:
    """Return the `id` of a mapping, or None if the value is no mapping or has no id that is text."""
    name = value.get("id") if isinstance(value, Fields) else None
    return name if isinstance(name, str) else None
