"""Each decision of `anticipate`: the usual plan, and then a precaution if the futures call for one."""

from dataclasses import replace
from math import floor

from sim.dispatch.policy import Proposal
from sim.planning.loading_ahead import orders_up_to
from sim.planning.service import PlanningService
from sim.policies.anticipating import tuning
from sim.policies.anticipating.bringing_forward import bearable, bring_forward
from sim.policies.anticipating.futures import Futures, likely_threats, with_expected_ends
from sim.policies.anticipating.holding_back import hold_back, kept_on_time
from sim.policies.anticipating.searches import Searches
from sim.roads.positions import ROUNDING
from sim.rules.snapshot import Snapshot


class Anticipate:
    """Plans on news and every so many minutes. All that it knows is in the snapshots."""

    answers_news = True

    def __init__(self, service: PlanningService, every_minutes: float) -> None:
        self._service, self._every = service, every_minutes
        self.every_minutes: float | None = every_minutes
        self._futures: Futures | None = None
        self._decisions = 0
        self._held: set[str] = set()  # the stations whose orders have been made to wait
        service.load()

    def first_plan(self, snapshot: Snapshot) -> Proposal:
        if snapshot.scenario.plan:
            return self._service.first(snapshot)
        return self._decide(snapshot)

    def replan(self, snapshot: Snapshot) -> Proposal:
        if not snapshot.news_matters():
            return Proposal(snapshot.plan, is_unchanged=True)
        expected = with_expected_ends(snapshot)
        proposal = self._decide(expected)
        return proposal if expected is snapshot else replace(proposal, forecasts=(), front=())

    def _decide(self, snapshot: Snapshot) -> Proposal:
        planner, day = self._service.planner, snapshot.scenario.day
        self._decisions += 1
        searches = Searches(planner, snapshot, self._decisions)
        self._futures = self._futures or Futures(snapshot, planner.settings.seed)
        futures = self._futures.draw(snapshot)
        ticks = floor((snapshot.now - day.start) / self._every + ROUNDING) + 1
        next_decision = day.start + ticks * self._every
        threats = bearable(snapshot, likely_threats(futures, next_decision))
        expects_orders = next_decision < day.end and any(future.orders for future in futures)
        share = tuning.USUAL_TIME if threats or expects_orders else tuning.SOLE_TIME
        usual = self._usual(snapshot, searches.seconds(share))
        near, found = orders_up_to(snapshot, snapshot.horizon)[0], usual
        if threats and searches.has_time_to_guard():
            found = bring_forward(searches, near, usual, futures, threats, next_decision) or usual
        elif threats and not expects_orders and (seconds := searches.seconds_to_search_on()):
            usual = found = self._service.search(snapshot, seconds=seconds)
        found = kept_on_time(searches, near, found, self._held & snapshot.orders.keys())
        if expects_orders and not found.precautions and searches.has_time():
            found = hold_back(searches, near, found, futures, threats, next_decision) or found
        self._held.update(
            name for each in found.precautions if each["action"] == "hold" for name in each["paid"]
        )
        return replace(found, search_seconds=usual.search_seconds)

    def _usual(self, snapshot: Snapshot, seconds: float | None) -> Proposal:
        """The plan of `reoptimize`. The first is shared with other policies, unless it must be quicker."""
        if snapshot.is_first and seconds is None:
            return self._service.first(snapshot)
        return self._service.search(snapshot, warm=not snapshot.is_first, seconds=seconds)
