"""Mappings and lists that know where each entry was written. Every leaf is text as typed, or None."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TypeAlias

from scenarios.errors import Location

Value: TypeAlias = "str | Fields | Items | None"


class Fields(dict[str, Value]):
    def __init__(self, where: Location) -> None:
        super().__init__()
        self.where = where
        self.places: dict[str, Location] = {}

    def put(self, key: str, value: Value, where: Location) -> None:
        self[key] = value
        self.places[key] = where

    def copy(self) -> Fields:
        twin = Fields(self.where)
        twin.update(self)
        twin.places.update(self.places)
        return twin


class Items(list[Value]):
    def __init__(self, where: Location) -> None:
        super().__init__()
        self.where = where
        self.places: list[Location] = []

    def add(self, value: Value, where: Location) -> None:
        self.append(value)
        self.places.append(where)

    def copy(self) -> Items:
        twin = Items(self.where)
        twin.extend(self)
        twin.places.extend(self.places)
        return twin


def child(parent: Value, step: str | int) -> tuple[Value, Location] | None:
    """The entry under a key or at an index, and its place, if there is one."""
    if isinstance(parent, Fields) and isinstance(step, str) and step in parent:
        return parent[step], parent.places[step]
    if isinstance(parent, Items) and isinstance(step, int) and step < len(parent):
        return parent[step], parent.places[step]
    return None


def locate(root: Fields, *path: str | int) -> Location:
    """Where the entry at `path` was written, or else the deepest of its parents."""
    value: Value = root
    where = root.where
    for step in path:
        if found := child(value, step):
            value, where = found
    return where


def entries_at(value: Value, path: str) -> Iterator[Value]:
    """Those at a dotted path, in which `*` is each item of a list."""
    step, _, rest = path.partition(".")
    if not path:
        yield value
    elif isinstance(value, Items) and step == "*":
        for item in value:
            yield from entries_at(item, rest)
    elif isinstance(value, Fields) and step in value:
        yield from entries_at(value[step], rest)


def id_of(value: Value) -> str | None:
    name = value.get("id") if isinstance(value, Fields) else None
    return name if isinstance(name, str) else None
