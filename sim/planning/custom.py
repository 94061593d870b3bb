"""A user's own policy, named `module:Class`, and the checks on what it returns."""

import inspect
import os
import sys
import traceback
from collections.abc import Callable, Iterable, Sequence
from importlib import import_module
from math import isfinite
from pathlib import Path
from typing import Any, TypeVar

from sim.dispatch.policy import Forecast, Proposal
from sim.model.trips import Plan, Trip
from sim.planning.planner import Planner
from sim.rules.plan_check import plan_fault
from sim.rules.snapshot import Snapshot
from sim.settings import SettingError
from sim.wording import clock_text
from sim.world.forecast import forecast

Value = TypeVar("Value")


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
    """The file that defines `module:Class`; None if it is in a package, which workers must have."""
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


class PlanningService:
    """The `planner` that a user's policy is given."""

    def __init__(self, planner: Planner, first: Proposal) -> None:
        self._planner, self.last = planner, first

    def plan(self, snapshot: Snapshot, stations: Iterable[str] | None = None) -> Plan:
        """A warm re-plan of all open orders, or of those of `stations` and the ones already planned."""
        self.last = self._planner.replan(snapshot.only(stations), self.last.population)
        return self.last.plan

    def forecast(self, snapshot: Snapshot, plan: Sequence[Trip]) -> Forecast:
        """The rest of the day under the plan if no more news comes. A plan that breaks a rule is refused."""
        return forecast(snapshot, _checked(snapshot, plan, "the plan to forecast"))


class CustomPolicy:
    """Runs a new instance of the user's class `name`. Its errors and illegal plans raise `SettingError`."""

    def __init__(self, name: str, planner: Planner, first: Proposal) -> None:
        self._name, self._service = name, PlanningService(planner, first)
        self._policy = _reporting_errors(name, load_class(name))
        self.every_minutes: float | None = getattr(self._policy, "every_minutes", None)
        every = self.every_minutes
        if every is not None and not (isinstance(every, int | float) and isfinite(every) and every >= 1):
            raise SettingError(f"policy {name}: every_minutes must be 1 or more, or None, not {every!r}")

    def replan(self, snapshot: Snapshot) -> Proposal | None:
        trips = _reporting_errors(self._name, lambda: self._policy.replan(snapshot, self._service))
        if trips is None:
            return None
        plan, last = _checked(snapshot, trips, f"the plan of policy {self._name}"), self._service.last
        found = plan == last.plan
        deferred = last.deferred if found else frozenset(snapshot.orders)
        return Proposal(plan, last.front if found else (), last.population, deferred=deferred)


def _checked(snapshot: Snapshot, trips: Any, whose: str) -> Plan:
    if not isinstance(trips, list | tuple) or not all(isinstance(trip, Trip) for trip in trips):
        raise SettingError(f"{whose} is not a list of sim.Trip")
    if fault := _reporting_errors(whose, lambda: plan_fault(snapshot, trips)):
        raise SettingError(f"{whose} at {clock_text(snapshot.now, snapshot.scenario.clock)}: {fault}")
    return tuple(trips)
