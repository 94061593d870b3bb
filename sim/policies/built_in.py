"""The built-in dispatch policies, which differ only in their needs."""

from scenarios.model.policies import POLICIES, needs_of
from sim.dispatch.policy import Policy, Proposal
from sim.planning.loading_ahead import within_horizon
from sim.policies.anticipating.policy import Anticipate
from sim.policies.custom import CustomPolicy, is_custom, load_class
from sim.rules.snapshot import Snapshot
from sim.settings import SettingError
from sim.simulation import Simulation


class BuiltIn:
    """The policy of that name, which plans with the simulation's optimiser."""

    def __init__(self, name: str, simulation: Simulation) -> None:
        self._needs, self._planner = needs_of(name), simulation.planner
        self.answers_news = self._needs.answers_news
        self.every_minutes = simulation.scenario.dispatch.every_minutes if self._needs.by_clock else None
        if self.answers_news or self.every_minutes:
            self._planner.load()

    def first_plan(self, snapshot: Snapshot) -> Proposal:
        return self._planner.first(snapshot)

    def replan(self, snapshot: Snapshot) -> Proposal:
        if not snapshot.news_matters():
            return Proposal(snapshot.plan, is_unchanged=True)
        offered = within_horizon(snapshot) if self._needs.by_clock else snapshot
        return self._planner.search(offered, warm=self._needs.warm_start)


def check_policy(name: str) -> None:
    """Raises `SettingError` unless the name is a built-in policy or a user's class that loads."""
    if is_custom(name):
        load_class(name)
    elif name not in POLICIES:
        raise SettingError(f"policy {name!r} is unknown; use one of {', '.join(POLICIES)}, or module:Class")


def check_switch(earlier: str, later: str) -> None:
    """Raises `SettingError` if a run cannot change from the one policy to the other in mid-course."""
    needs = needs_of(later)
    if needs.foresight or needs.writes_orders or needs.plays_records:
        raise SettingError(f"policy {later} holds for a whole run, so leave out --from")
    if needs_of(earlier).writes_orders:
        raise SettingError(f"policy {earlier} holds for a whole run, so leave out --from")


def make_policy(policy: object, simulation: Simulation) -> Policy:
    """The policy of that name, or one that asks a user's object."""
    if not isinstance(policy, str) or is_custom(policy):
        return CustomPolicy(policy, simulation.planner)
    if needs_of(policy).anticipates and simulation.scenario.chance.has_events:
        return Anticipate(simulation.planner, simulation.scenario.dispatch.every_minutes)
    return BuiltIn(policy, simulation)
