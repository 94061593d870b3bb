"""The inputs of a result: all that is needed to run it again."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

if TYPE_CHECKING:
    from scenarios.model.scenario import Scenario
    from sim.settings import Settings


class Switch(NamedTuple):
    """A change to another `policy` during the day, `at` a time in minutes after midnight."""

    at: float
    policy: str


@dataclass(frozen=True)
class Inject:
    """The events of these ids came up `at` a time, once so many `moments` of decision had been reached."""

    at: float
    moments: int
    inject: tuple[str, ...]


@dataclass(frozen=True)
class Decision:
    """These `trips` were applied `at` a time, once so many `moments` of decision had been reached."""

    at: float
    moments: int
    trips: Sequence[Mapping[str, Any]]
    cause: str | None = None  # other than news
    front: Sequence[Mapping[str, Any]] = ()  # that they were chosen from
    proof: Mapping[str, Any] = field(default_factory=dict)
    deferred: tuple[str, ...] = ()  # stations whose orders nobody tried to plan
    is_unchanged: bool = False
    precautions: Sequence[Mapping[str, Any]] = ()  # as the log has them


@dataclass(frozen=True)
class CatchUp:
    """What was injected for the instant `at` took effect before the next step, with no time passing."""

    at: float
    moments: int
    catch_up: Literal[True]


Step = Inject | Decision | CatchUp


@dataclass(frozen=True)
class Origin:
    """The command, scenario, settings and policies that a result came from."""

    command: Literal["run", "plan"]
    scenario: Scenario
    settings: Settings
    policy: str  # at the day's start
    switches: tuple[Switch, ...]  # in order of time
    clock_readings: Mapping[str, Sequence[float]]  # by search; none without a time limit
    version: str | None = None  # that wrote the folder, if this was read from one
    steps: tuple[Step, ...] = ()  # in order; none if built-in policies made every decision


def installed_version() -> str:
    """The version of this tankroute, or "unknown" if the package is not installed."""
    from importlib import metadata

    try:
        return metadata.version("tankroute")
    except metadata.PackageNotFoundError:  # run from a clone
        return "unknown"
