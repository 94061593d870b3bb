"""Takes values of the expected kind out of parsed JSON."""

import json
from collections.abc import Collection
from typing import Any, TypeAlias, TypeVar

from scenarios.feeds.record import RecordError
from scenarios.findings import unknown

T = TypeVar("T")
Object: TypeAlias = dict[str, Any]

KINDS = {dict: "an object", list: "a list", str: "text", int: "a whole number"}


def checked(value: object, kind: type[T], name: str) -> T:
    """Return `value` if it is of the type `kind`, or raise a `RecordError` about the field `name`."""
    if not isinstance(value, kind):
        raise RecordError(f"{name}: expected {KINDS[kind]}, not {json.dumps(value, default=str)[:60]}")
    return value


def optional(parent: Object, name: str, kind: type[T]) -> T | None:
    """Return a member of the type `kind`, or None if absent or empty. Raises `RecordError` otherwise."""
    value = parent.get(name)
    return None if value is None or value == "" else checked(value, kind, name)


def required(parent: Object, name: str, kind: type[T]) -> T:
    """Return a member of the type `kind`. Raises `RecordError` if it is absent, empty or of another type."""
    value = optional(parent, name, kind)
    if value is None:
        raise RecordError(f"{name!r} is missing")
    return value


def listed(parent: Object, name: str, kind: type[T]) -> list[T]:
    """Return a member that is a list of `kind`, or [] if it is absent. Raises `RecordError` otherwise."""
    return [checked(item, kind, name) for item in optional(parent, name, list) or []]


def choice(parent: Object, name: str, choices: Collection[str]) -> str | None:
    """Return a text member in lower case, or None if it is absent.

    Raises `RecordError` if it is not one of `choices`, which are in lower case.
    """
    word = optional(parent, name, str)
    if word is not None and word.strip().lower() not in choices:
        raise RecordError(unknown(name, word, choices))
    return word and word.strip().lower()
