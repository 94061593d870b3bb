"""Find where a replay first differs from what was saved."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

from sim.model.records import Record
from sim.results.result import Result
from sim.results.storage.files import EVENTS, FORECAST, PLAN, SUMMARY, JsonObject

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
    has_log = saved.log or replayed.events  # A plan is whole without its forecast.
    if has_log and (in_log := log_difference(saved, replayed)):
        return in_log
    for file, old, new in ((PLAN, saved.plan, replayed.plan), (SUMMARY, saved.summary, replayed.summary)):
        if fields := _differing_fields(old, new):
            return Difference(file, fields)
    return None


def log_difference(saved: Result, replayed: Result, records: int | None = None) -> Difference | None:
    """The first line on which the two logs, or their first so many `records`, differ. None if none does."""
    for line, (old, new) in enumerate(zip_longest(saved.log[:records], replayed.log[:records]), 1):
        if fields := _differing_fields(old or {}, new or {}):
            return Difference(EVENTS if replayed.events else FORECAST, fields, line, old, new)
    return None


def _differing_fields(saved: JsonObject, replayed: JsonObject) -> list[dict[str, Any]]:
    # As a file would hold it, with lists for tuples.
    return list(_compare(saved, json.loads(json.dumps(replayed)), ()))


def _compare(saved: Any, replayed: Any, path: tuple[str | int, ...]) -> Iterator[dict[str, Any]]:
    if isinstance(saved, list) and isinstance(replayed, list):
        saved, replayed = dict(enumerate(saved)), dict(enumerate(replayed))
    if isinstance(saved, dict) and isinstance(replayed, dict):
        for key in saved | replayed:
            yield from _compare(saved.get(key, _ABSENT), replayed.get(key, _ABSENT), (*path, key))
    elif saved != replayed or isinstance(saved, bool) != isinstance(replayed, bool):
        sides = {"path": ".".join(map(str, path)), "saved": saved, "replayed": replayed}
        yield {name: value for name, value in sides.items() if value is not _ABSENT}
