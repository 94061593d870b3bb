"""The built-in dispatch policies, and every policy by its name."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from scenarios.model.scenario import Dispatch, Scenario
from sim.dispatch.policy import Detour, Policy, Proposal
from sim.model.orders import REORDER
from sim.planning.custom import CustomPolicy, load_class, source_file
from sim.planning.loading_ahead import orders_up_to
from sim.planning.planner import Planner
from sim.rules.snapshot import Snapshot
from sim.settings import SettingError

HINDSIGHT = "hindsight"


class Reoptimize:
    """Re-plan the fleet on each piece of news, starting from the last search's archive and swarm."""

    every_minutes: float | None = None

    def __init__(self, planner: Planner, first: Proposal) -> None:
        planner.prepared(first=False)
        self._planner, self._last = planner, first

    def replan(self, snapshot: Snapshot) -> Proposal:
        if not snapshot.news_matters():
            return Proposal(snapshot.plan, is_unchanged=True)
        self._last = self._planner.replan(snapshot, self._last.population)
        return self._last


class Rolling(Reoptimize):
    """Re-plan warm every `dispatch.every_minutes`, over the orders within the horizon."""

    def __init__(self, planner: Planner, first: Proposal, dispatch: Dispatch) -> None:
        super().__init__(planner, first)
        self.every_minutes = dispatch.every_minutes

    def replan(self, snapshot: Snapshot) -> Proposal:
        return super().replan(within_horizon(snapshot))


def within_horizon(snapshot: Snapshot) -> Snapshot:
    """The snapshot with only the orders that are planned, or whose window opens within the horizon."""
    return orders_up_to(snapshot, snapshot.now + snapshot.scenario.dispatch.horizon_minutes)[0]


class Cold:
    """Re-plan the fleet on each piece of news, starting from nothing."""

    every_minutes: float | None = None

    def __init__(self, planner: Planner) -> None:
        planner.prepared(first=False)
        self._planner = planner

    def replan(self, snapshot: Snapshot) -> Proposal:
        if not snapshot.news_matters():
            return Proposal(snapshot.plan, is_unchanged=True)
        return self._planner.replan(snapshot, None)


_BUILT_IN: dict[str, Callable[[Planner, Proposal, Dispatch], Policy]] = {
    "detour": lambda planner, first, dispatch: Detour(),
    "reoptimize": lambda planner, first, dispatch: Reoptimize(planner, first),
    "cold": lambda planner, first, dispatch: Cold(planner),
    "rolling": Rolling,
    HINDSIGHT: lambda planner, first, dispatch: Reoptimize(planner, first),
    REORDER: lambda planner, first, dispatch: Reoptimize(planner, first),
}


def as_played(scenario: Scenario, policy: str) -> Scenario:
    """The scenario under that policy.

    Under `hindsight`, every event is known from the start, with its end.
    """
    events, start = scenario.events, scenario.day.start
    if policy == HINDSIGHT:
        events = tuple(
            replace(event, reported=min(event.reported, start), end_known=True) for event in events
        )
    return replace(scenario, events=events, dispatch=replace(scenario.dispatch, policy=policy))


def check_switch(earlier: str, later: str) -> None:
    """Raises `SettingError` if a run cannot change from the one policy to the other in mid-course."""
    if later in (HINDSIGHT, REORDER) or earlier == REORDER:
        name = later if later in (HINDSIGHT, REORDER) else earlier
        raise SettingError(f"policy {name} holds for a whole run, so leave out --from")


def is_custom(name: str) -> bool:
    """Whether the name is a user's `module:Class`, and not a built-in policy."""
    return ":" in name


def check_policy(name: str) -> None:
    """Raises `SettingError` unless the name is a built-in policy or a user's class that loads."""
    if is_custom(name):
        load_class(name)
    elif name not in _BUILT_IN:
        raise SettingError(f"policy {name!r} is unknown; use one of {', '.join(_BUILT_IN)}, or module:Class")


def policy_file(name: str) -> Path | None:
    """The file that a cluster's workers need for this policy; None if they need none."""
    return source_file(name) if is_custom(name) else None


def make_policy(name: str, planner: Planner, first: Proposal, dispatch: Dispatch) -> Policy:
    """A new instance of the named policy, which searches with `planner` and goes on from the plan `first`."""
    return (
        CustomPolicy(name, planner, first) if is_custom(name) else _BUILT_IN[name](planner, first, dispatch)
    )
