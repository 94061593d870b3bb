"""The planner as a policy sees it, and the check on a plan that did not come from it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

from scenarios.model.events import Event
from sim.dispatch.policy import Forecast, Proposal
from sim.model.trips import Plan, Trip, Visit
from sim.planning.planner import Planner
from sim.rules.plan_check import plan_fault
from sim.rules.snapshot import Snapshot
from sim.settings import SettingError
from sim.wording import clock_text
from sim.world.forecast import forecast, forecast_once

EventReader = Callable[[Sequence[object], float], list[Event]]  # of events as written, at a time


class PlanError(SettingError):
    """A plan cannot be carried out. The message says why."""


class PlanningService:
    """Makes plans and forecasts for one simulation. `plan` and `forecast` are for its users."""

    def __init__(self, planner: Planner, first: Callable[[Snapshot], Proposal], read: EventReader) -> None:
        self.planner, self._first, self._read = planner, first, read
        self._population: tuple[Plan, ...] = ()
        self._snapshot: Snapshot | None = None  # that the next two were made from
        self._offers: list[tuple[Proposal, bool]] = []  # each with whether it covers all orders
        self._forecasts: list[tuple[Plan, Forecast]] = []
        self.is_followed = False  # the plan in force is one of its own, for all orders

    def plan(self, snapshot: Snapshot, stations: Iterable[str] | None = None) -> Plan:
        """The optimiser's plan for all open orders, or for those of `stations` and the ones already planned.

        At the start it is the day's first plan. Later it is a warm re-plan.
        """
        self._turn_to(snapshot)
        if snapshot.is_first:
            offer = (
                self.first(snapshot) if stations is None else self.planner.first_plan(snapshot.only(stations))
            )
        elif stations is None and self.is_followed and not snapshot.news_matters():
            offer = Proposal(snapshot.plan, is_unchanged=True)
        else:
            offer = self.search(snapshot.only(stations))
        self._offers.append((offer, stations is None))
        self._forecasts += offer.forecasts
        return offer.plan

    def plan_solely(self, snapshot: Snapshot, stations: Iterable[str]) -> Plan:
        """The plan for the orders and tanks of these stations. Others keep only loaded or locked visits."""
        self._turn_to(snapshot)
        offered = snapshot.solely(stations)
        offer = self.planner.first_plan(offered) if snapshot.is_first else self.search(offered)
        # Its forecasts do not know what was left out.
        self._offers.append((replace(offer, forecasts=()), False))
        return offer.plan

    def forecast(self, snapshot: Snapshot, plan: Sequence[Trip], events: Sequence[object] = ()) -> Forecast:
        """The rest of the period under the plan, if nobody plans again and only these `events` come.

        Write the events as for `Simulation.inject`. A plan that breaks a rule raises `PlanError`.
        """
        checked = _checked(snapshot, plan, "the plan to forecast")
        if events:
            return forecast(
                snapshot,
                checked,
                self._read([events] if isinstance(events, Mapping) else events, snapshot.now),
            )
        self._turn_to(snapshot)
        return forecast_once(snapshot, checked, self._forecasts)

    def load(self) -> None:
        """Compile the search now, so that no re-plan waits for that."""
        self.planner.prepared(first=False)

    def first(self, snapshot: Snapshot) -> Proposal:
        """The day's first plan: the scenario's own, or else the search's."""
        proposal = self._first(snapshot)
        self._population = proposal.population
        return proposal

    def search(self, snapshot: Snapshot, *, warm: bool = True, seconds: float | None = None) -> Proposal:
        """A re-plan, which if `warm` starts from what the last search found. It may have fewer `seconds`."""
        planner = self.planner if seconds is None else self.planner.for_one_search(1.0, seconds)
        proposal = planner.replan(snapshot, self._population if warm else None)
        self._population = proposal.population
        return proposal

    def proposal(self, snapshot: Snapshot, trips: object, whose: str) -> Proposal:
        """The trips as the plan to follow from this snapshot. Raises `PlanError` if they break a rule."""
        plan = _as_plan(trips, whose)
        self._turn_to(snapshot)
        for offer, is_whole in reversed(self._offers):
            if offer.plan == plan:
                self.is_followed = is_whole
                return offer
        _checked(snapshot, plan, whose)
        self.is_followed = False
        return Proposal(plan, deferred=frozenset(snapshot.orders), is_unchanged=plan == snapshot.plan)

    def _turn_to(self, snapshot: Snapshot) -> None:
        if snapshot is not self._snapshot:
            self._snapshot, self._offers, self._forecasts = snapshot, [], []


def _checked(snapshot: Snapshot, trips: object, whose: str) -> Plan:
    plan = _as_plan(trips, whose)
    if fault := plan_fault(snapshot, plan):
        raise PlanError(f"{whose} at {clock_text(snapshot.now, snapshot.scenario.clock)}: {fault}")
    return plan


def _as_plan(trips: object, whose: str) -> Plan:
    """A copy of plain values, which the caller cannot change afterwards."""
    if not isinstance(trips, list | tuple) or not all(isinstance(trip, Trip) for trip in trips):
        raise PlanError(f"{whose} is not a list of sim.Trip")
    plan = []
    for number, trip in enumerate(trips, start=1):
        try:
            plan.append(_plain_trip(trip))
        except (TypeError, OverflowError) as error:
            raise PlanError(f"{whose}: in trip {number}, {error}") from None
    return tuple(plan)


def _plain_trip(trip: Trip) -> Trip:
    def minutes(field: str) -> float:
        return float(_typed(getattr(trip, field), Real, field, "a number of minutes"))

    times: dict[str, Any] = {
        field: minutes(field) for field in ("set_off", "load_at") if getattr(trip, field) is not None
    }
    visits = _typed(trip.visits, list | tuple, "visits", "a tuple of sim.Visit")
    return replace(
        trip,
        truck=_typed(trip.truck, str, "truck", "an id"),
        depot=_typed(trip.depot, str | None, "depot", "an id or None"),
        depart=minutes("depart"),
        visits=tuple(_plain_visit(_typed(visit, Visit, "each visit", "a sim.Visit")) for visit in visits),
        **times,
    )


def _plain_visit(visit: Visit) -> Visit:
    volumes = {
        _typed(product, str, "a product", "a name"): float(_typed(volume, Real, "a volume", "a number"))
        for product, volume in _typed(visit.volumes, Mapping, "volumes", "a mapping by product").items()
    }
    station, order = (
        _typed(visit.station, str, "station", "an id"),
        _typed(visit.order, str | None, "order", "an id"),
    )
    return Visit(station, volumes, order, bool(visit.top_up), bool(visit.locked))


def _typed(value: Any, kind: Any, field: str, wanted: str) -> Any:
    if not isinstance(value, kind):
        raise TypeError(f"{field} must be {wanted}, not {value!r}")
    return value
