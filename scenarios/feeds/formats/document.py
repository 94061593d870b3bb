"""Reads JSON, and takes values of the expected kind out of it."""

import json
from collections.abc import Collection
from typing import Any, TypeAlias, TypeVar

from scenarios.errors import Location
from scenarios.feeds.record import RecordError
from scenarios.findings import refusal, unknown

T = TypeVar("T")
Object: TypeAlias = dict[str, Any]

KINDS = {dict: "an object", list: "a list", str: "text", int: "a whole number"}


def parse_json(text: str, file: str) -> object:
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        cause = f"not valid JSON: {error.msg.removesuffix(' at').lower()} at column {error.colno}"
        raise refusal(Location(file, error.lineno), cause) from None
    except (ValueError, RecursionError) as error:
        raise refusal(Location(file), f"not valid JSON: {error}") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> Object:
    members = dict(pairs)
    if len(members) < len(pairs):
        names = [name for name, _ in pairs]
        raise ValueError(f"{max(members, key=names.count)!r} is repeated in one object")
    return members


def checked(value: object, kind: type[T], name: str) -> T:
    if not isinstance(value, kind):
        raise RecordError(f"{name}: expected {KINDS[kind]}, not {json.dumps(value, default=str)[:60]}")
    return value


def optional(parent: Object, name: str, kind: type[T]) -> T | None:
    value = parent.get(name)
    return None if value is None or value == "" else checked(value, kind, name)


def required(parent: Object, name: str, kind: type[T]) -> T:
    value = optional(parent, name, kind)
    if value is None:
        raise RecordError(f"{name!r} is missing")
    return value


def listed(parent: Object, name: str, kind: type[T]) -> list[T]:
    return [checked(item, kind, name) for item in optional(parent, name, list) or []]


def choice(parent: Object, name: str, choices: Collection[str]) -> str | None:
    """One of the lower-case words, in whatever case it is written."""
    word = optional(parent, name, str)
    if word is not None and word.strip().lower() not in choices:
        raise RecordError(unknown(name, word, choices))
    return word and word.strip().lower()
