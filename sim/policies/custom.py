"""A user's own policy, given as an object or named `module:Class`."""

import inspect
import os
import sys
import traceback
from collections.abc import Callable
from importlib import import_module
from math import isfinite
from pathlib import Path
from typing import Any, TypeVar

from sim.dispatch.policy import Proposal
from sim.outcome import Outcome
from sim.planning.service import PlanError, PlanningService
from sim.rules.snapshot import Snapshot
from sim.settings import SettingError

Value = TypeVar("Value")


class PolicyError(PlanError):
    """A user's policy has failed or given a bad plan. `outcome` is the run with no decision from then on."""

    def __init__(self, message: str, outcome: Outcome) -> None:
        super().__init__(message)
        self.outcome = outcome


def is_custom(name: str) -> bool:
    """Whether the name is a user's `module:Class`, and not a built-in policy."""
    return ":" in name


def name_of(policy: object) -> str:
    """The name under which results show a policy that is given as a name, a class or an object."""
    kind = policy if isinstance(policy, type) else type(policy)
    return policy if isinstance(policy, str) else f"{kind.__module__}:{kind.__name__}"


def load_class(name: str) -> type[Any]:
    """The class that `module:Class` names. Raises `SettingError` if there is none with a method `replan`.

    The module is looked for among the installed ones, and then in the working folder.
    """
    module, _, attribute = name.partition(":")
    if os.getcwd() not in sys.path:
        sys.path.append(os.getcwd())
    found = getattr(_reporting_errors(name, lambda: import_module(module)), attribute, None)
    if not isinstance(found, type) or not callable(getattr(found, "replan", None)):
        raise SettingError(f"policy {name}: {module} has no class {attribute} with a method `replan`")
    return found


def source_file(name: str) -> Path | None:
    """The file that a cluster's workers need for this policy; None if it is built in or in a package."""
    if not is_custom(name):
        return None
    source = inspect.getsourcefile(load_class(name))
    alone = source and "." not in name.partition(":")[0] and not source.endswith("__init__.py")
    return Path(source) if source and alone else None


def _reporting_errors(name: str, call: Callable[[], Value]) -> Value:
    try:
        return call()
    except SettingError:
        raise
    except Exception as error:
        frames = [
            f
            for f in traceback.extract_tb(error.__traceback__)
            if Path(f.filename).stem in name.split(":")[0].split(".")
        ]
        where = f" at {Path(frames[-1].filename).name}:{frames[-1].lineno}" if frames else ""
        raise SettingError(f"policy {name} failed{where}: {type(error).__name__}: {error}") from error


class CustomPolicy:
    """Asks a user's object, or a new instance of a class or of the one that `module:Class` names.

    Its errors raise `SettingError`, and its bad plans `PlanError`.
    """

    def __init__(self, policy: object, planner: PlanningService) -> None:
        self._name, self._planner = name_of(policy), planner
        policy = load_class(policy) if isinstance(policy, str) else policy
        self._policy: Any = _reporting_errors(self._name, policy) if isinstance(policy, type) else policy
        if not callable(getattr(self._policy, "replan", None)):
            raise SettingError(f"a policy is a name, or an object with a method `replan`, not {policy!r}")
        every = getattr(self._policy, "every_minutes", None)
        if every is not None and not (isinstance(every, int | float) and isfinite(every) and every >= 1):
            raise SettingError(
                f"policy {self._name}: every_minutes must be 1 or more, or None, not {every!r}"
            )
        self.every_minutes: float | None = every
        self.answers_news = every is None

    def first_plan(self, snapshot: Snapshot) -> Proposal:
        makes_it = callable(getattr(self._policy, "first_plan", None))
        return (self._ask("first_plan", snapshot) if makes_it else None) or self._planner.first(snapshot)

    def replan(self, snapshot: Snapshot) -> Proposal | None:
        return self._ask("replan", snapshot)

    def _ask(self, method: str, snapshot: Snapshot) -> Proposal | None:
        trips = _reporting_errors(self._name, lambda: getattr(self._policy, method)(snapshot, self._planner))
        if trips is None:
            return None
        return self._planner.proposal(snapshot, trips, f"the plan of policy {self._name}")
