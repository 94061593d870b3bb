"""Find where a replay first differs from what was saved."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

from sim.model.records import Record
from sim.results.files import EVENTS, FORECAST, PLAN, SUMMARY
from sim.results.json_object import JsonObject
from sim.results.origin import installed_version
from sim.results.result import Result

_ABSENT = object()


@dataclass(frozen=True)
class Difference:
    """The fields that differ in a result `file`. For a log, they are those of the record on one `line`."""

    file: str
    # Each has a dotted `path`, and the values `saved` and `replayed`, but for a side that lacks the field.
    fields: list[dict[str, Any]]
    line: int | None = None
    saved: Record | None = None  # the records on that line; None past the end of a log
    replayed: Record | None = None


def first_difference(saved: Result, replayed: Result) -> Difference | None:
    """The first difference in the log, or else in the plan or the summary. None if they are identical."""
    # Version 0.1.0 saved no forecast for a plan.
    if (replayed.events or saved.forecast) and (in_log := log_difference(saved, replayed)):
        return in_log
    for file, old, new in ((PLAN, saved.plan, replayed.plan), (SUMMARY, saved.summary, replayed.summary)):
        if fields := _differing_fields(old, new, _is_of_another_version(saved)):
            return Difference(file, fields)
    return None


def log_difference(saved: Result, replayed: Result, records: int | None = None) -> Difference | None:
    """The first line on which the two logs, or their first so many `records`, differ. None if none does."""
    only_saved = _is_of_another_version(saved)
    for line, (old, new) in enumerate(zip_longest(saved.log[:records], replayed.log[:records]), 1):
        if fields := _differing_fields(old or {}, new or {}, only_saved and old is not None):
            return Difference(EVENTS if replayed.events else FORECAST, fields, line, old, new)
    return None


def _is_of_another_version(saved: Result) -> bool:
    """Such a folder is compared only on the fields that it has, since releases add fields."""
    return saved.origin is not None and saved.origin.version not in (None, installed_version())


def _differing_fields(saved: JsonObject, replayed: JsonObject, only_saved: bool) -> list[dict[str, Any]]:
    # As a file would hold it, with lists for tuples.
    return list(_compare(saved, json.loads(json.dumps(replayed)), (), only_saved))


def _compare(
    saved: Any, replayed: Any, path: tuple[str | int, ...], only_saved: bool
) -> Iterator[dict[str, Any]]:
    if only_saved and isinstance(saved, dict) and isinstance(replayed, dict):
        replayed = {key: value for key, value in replayed.items() if key in saved}
    if isinstance(saved, list) and isinstance(replayed, list):
        saved, replayed = dict(enumerate(saved)), dict(enumerate(replayed))
    if isinstance(saved, dict) and isinstance(replayed, dict):
        for key in saved | replayed:
            yield from _compare(saved.get(key, _ABSENT), replayed.get(key, _ABSENT), (*path, key), only_saved)
    elif saved != replayed or isinstance(saved, bool) != isinstance(replayed, bool):
        sides = {"path": ".".join(map(str, path)), "saved": saved, "replayed": replayed}
        yield {name: value for name, value in sides.items() if value is not _ABSENT}
