"""The contents of a result folder, as Python data."""

from dataclasses import dataclass, field
from typing import Any, cast

from sim.model.records import Record
from sim.results.origin import Origin
from sim.results.storage.files import EVENTS, FORECAST, PLAN, SUMMARY, TIMING, as_json, as_lines


@dataclass(frozen=True)
class Result:
    """A run or a plan as Python data. `summary`, `plan`, `events` and `timing` are the files so named."""

    summary: dict[str, Any]
    plan: dict[str, Any]
    events: list[dict[str, Any]]  # empty for a plan
    timing: dict[str, Any]
    origin: Origin | None = field(default=None, repr=False, compare=False)  # None for a routing benchmark
    # For a plan, the log of playing it with no further news. Folders of version 0.1.0 lack it.
    forecast: list[Record] = field(default_factory=list, repr=False, compare=False)

    @property
    def log(self) -> list[Record]:
        """The records that the summary was read from: a run's events, or a plan's forecast."""
        return cast(list[Record], self.events) or self.forecast


def result_files(result: Result) -> dict[str, str | bytes]:
    """The contents of the result's files by name, with the inputs that a replay needs."""
    from sim.results.storage.inputs import input_files  # needs pydantic, which `--help` should not wait for

    files = input_files(result.origin) if result.origin else {}
    if result.log:
        files[EVENTS if result.events else FORECAST] = as_lines(result.log)
    return files | {
        PLAN: as_json(result.plan),
        TIMING: as_json(result.timing),
        SUMMARY: as_json(result.summary),
    }
