"""Takes values of the expected kind out of parsed JSON."""

import json
import re
from collections.abc import Collection
from typing import Any, TypeAlias, TypeVar

from scenarios.faults.errors import unknown
from scenarios.feeds.record import RecordError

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


def word(parent: Object, name: str) -> str:
    """Return a member of an enumeration in lower case with hyphens between its words; empty if absent."""
    value = parent.get(name)
    return "" if value is None else _hyphenated(str(value))


def choice(parent: Object, name: str, choices: Collection[str]) -> str | None:
    """Return the one of `choices` that a text member spells, or None if it is absent.

    Letter case and the marks between words do not count. Raises `RecordError` if it is none of them.
    """
    if (written := optional(parent, name, str)) is None:
        return None
    spelt = _hyphenated(written)
    for known in choices:
        if known.replace("_", "-").replace(" ", "-") == spelt:
            return known
    raise RecordError(unknown(name, written, choices))


def _hyphenated(text: str) -> str:
    return re.sub(r"[\s_-]+", "-", text.strip().lower())
