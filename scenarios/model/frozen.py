"""Read-only values. Unlike `MappingProxyType`, they can be sent to another process."""

from collections.abc import Iterator, Mapping
from typing import Any, TypeVar

V = TypeVar("V")


class FrozenMap(Mapping[str, V]):
    """A read-only, hashable copy of a mapping with text keys. It keeps their order, and can be pickled."""

    def __init__(self, items: Mapping[str, V]) -> None:
        self._items = dict(items)

    def __getitem__(self, key: str) -> V:
        return self._items[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __hash__(self) -> int:
        return hash(frozenset(self._items.items()))

    def __repr__(self) -> str:
        return f"FrozenMap({self._items!r})"


def as_tuples(value: Any) -> Any:
    """Return parsed JSON with a tuple in place of each list, at any depth."""
    return tuple(map(as_tuples, value)) if isinstance(value, list) else value
