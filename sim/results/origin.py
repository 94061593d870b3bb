"""All that a result follows from."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, NamedTuple

if TYPE_CHECKING:
    from scenarios.model import Scenario
    from sim.settings import Settings


class Switch(NamedTuple):
    """Another policy takes over at this time."""

    at: float
    policy: str


@dataclass(frozen=True)
class Origin:
    command: Literal["run", "plan"]
    scenario: Scenario
    settings: Settings
    policy: str  # at the day's start
    switches: tuple[Switch, ...]  # in order of time
    clock_readings: Mapping[str, Sequence[float]]  # by search; none without a time limit
    version: str | None = None  # that wrote the folder, if this was read from one


def installed_version() -> str:
    from importlib import metadata

    try:
        return metadata.version("tankroute")
    except metadata.PackageNotFoundError:  # run from a clone
        return "unknown"
