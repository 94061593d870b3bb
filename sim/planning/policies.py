"""The built-in dispatch policies."""

from collections.abc import Callable

from sim.dispatch.policy import Policy, Proposal
from sim.dispatch.snapshot import Snapshot
from sim.planning.planner import Planner


class Detour:
    """The dispatcher does nothing. Drivers go round what is shut."""

    def replan(self, snapshot: Snapshot) -> None:
        return None


class Reoptimize:
    """Re-plan the fleet on each piece of news, starting from the last search's archive and swarm."""

    def __init__(self, planner: Planner, first: Proposal) -> None:
        planner.prepared(first=False)
        self._planner, self._last = planner, first

    def replan(self, snapshot: Snapshot) -> Proposal:
        self._last = self._planner.replan(snapshot, self._last.population)
        return self._last


class Cold:
    """Re-plan the fleet on each piece of news, starting from nothing."""

    def __init__(self, planner: Planner) -> None:
        planner.prepared(first=False)
        self._planner = planner

    def replan(self, snapshot: Snapshot) -> Proposal:
        return self._planner.replan(snapshot, None)


POLICIES: dict[str, Callable[[Planner, Proposal], Policy]] = {
    "detour": lambda planner, first: Detour(),
    "reoptimize": Reoptimize,
    "cold": lambda planner, first: Cold(planner),
}
