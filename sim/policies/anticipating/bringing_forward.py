"""Deliver before a likely closure, outage or rush, if that pays over all the futures."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import zip_longest
from statistics import fmean

from optimizer.pareto import choose
from optimizer.plan import Score
from optimizer.tuning import LEAD
from scenarios.model.events import Event
from scenarios.model.scenario import TOLERANCE
from sim.dispatch.policy import Proposal
from sim.model.records import Precaution
from sim.model.trips import Plan, visits_by_station
from sim.policies.anticipating import tuning
from sim.policies.anticipating.futures import Future, supposing
from sim.policies.anticipating.searches import Searches
from sim.rules.snapshot import Snapshot
from sim.world.forecast import forecast, forecast_once
from sim.world.locks import with_locks
from sim.world.random_days import at_times


def bearable(snapshot: Snapshot, threats: Sequence[Event]) -> list[Event]:
    """The threats without any that would stop a locked trip, since no plan may change that trip."""
    locked = tuple(trip for trip in snapshot.plan if trip.locked)
    kept: list[Event] = []
    for threat in threats:
        if not (locked and forecast(supposing(snapshot, [*kept, threat]), locked).released):
            kept.append(threat)
    return kept


def bring_forward(
    searches: Searches, snapshot: Snapshot, usual: Proposal, futures: Sequence[Future],
    threats: Sequence[Event], next_decision: float,
) -> Proposal | None:  # fmt: skip
    """A plan that takes the threats as certain, if on average it beats the `usual` one by enough."""
    plans, onset = [usual.plan], min(threat.at for threat in threats)
    start = replace(snapshot, plan=usual.plan) if snapshot.is_first else snapshot
    calm = forecast_once(snapshot, usual.plan, usual.forecasts)
    for supposed in _timings(snapshot, threats):
        plan = searches.replan(supposing(start, supposed), plans, 1.0, tuning.GUARDED_TIME).plan
        if plan not in plans and forecast(snapshot, plan).unserved_volume > calm.unserved_volume + TOLERANCE:
            plan = _going_on_as_usual(searches, snapshot, plan, usual.plan, onset)
        if plan not in plans:
            plans.append(plan)
    if len(plans) == 1:
        return None
    prepared = [_without_later_top_ups(plan, onset) for plan in plans]
    judged = _looking_up_to(snapshot, onset + LEAD)
    # Lost sales are so dear that the least risk of them would pay for keeping every tank brim-full.
    if_calm = [_scored(searches, judged, prepared)] * tuning.THRIFT if snapshot.levels else []
    scores = list(_scores(searches, judged, futures, prepared))
    rows = scores + if_calm * len(scores)
    prefer = snapshot.scenario.dispatch.prefer
    means = [Score(*map(fmean, zip(*column, strict=True))) for column in zip(*rows, strict=True)]
    if not (best := choose(means, prefer)):
        return None
    paid = sum(choose([row[0], row[best]], prefer) for row in scores)
    record = Precaution(
        t=snapshot.now,
        type="precaution",
        action="advance",
        against=[f"{threat.kind}: {threat.subject}" for threat in threats],
        futures=len(scores),
        paid=dict.fromkeys(_brought_forward(usual.plan, plans[best], next_decision), paid),
    )
    return replace(usual, plan=plans[best], front=(), precautions=(record,) if record["paid"] else ())


def _timings(snapshot: Snapshot, threats: Sequence[Event]) -> Iterator[Sequence[Event]]:
    """The threats as they are, for which tanks are evened out, and later, for which they get full loads."""
    yield threats
    delay = tuning.LATER * 60 * snapshot.scenario.dispatch.lookahead_hours
    later = [at_times(event, event.at + delay, event.until + delay, event.at + delay) for event in threats]
    if snapshot.levels and min(event.at for event in later) < snapshot.scenario.day.end:
        yield later


def _going_on_as_usual(
    searches: Searches, snapshot: Snapshot, guarded: Plan, usual: Plan, onset: float
) -> Plan:
    """The guarded trips that load before the `onset`, and then more, so that no order is given up."""
    locked = [trip for trip in guarded if trip.locked]
    early = (
        trip for trip in guarded if trip.locked or not trip.depot or (trip.load_at or trip.depart) < onset
    )
    start = with_locks(replace(snapshot, plan=tuple(trip.with_lock() for trip in early)))
    plan = searches.replan(start, (usual,), 1.0, tuning.GUARDED_TIME).plan
    return tuple(trip if trip in locked else trip.with_lock(False) for trip in plan)


def _without_later_top_ups(plan: Plan, onset: float) -> Plan:
    """Later decisions will replace those. So a plan is judged by the stock that it builds up."""
    return tuple(
        trip
        for trip in plan
        if trip.locked
        or not trip.depot
        or trip.depart < onset
        or any(not visit.top_up for visit in trip.visits)
    )


def _looking_up_to(snapshot: Snapshot, time: float) -> Snapshot:
    """With a look-ahead that ends by then, so that the objective values stock by what is still to come."""
    scenario = snapshot.scenario
    hours = min(scenario.dispatch.lookahead_hours, (time - snapshot.now) / 60)
    return replace(
        snapshot, scenario=replace(scenario, dispatch=replace(scenario.dispatch, lookahead_hours=hours))
    )


def _scores(
    searches: Searches, snapshot: Snapshot, futures: Sequence[Future], plans: Sequence[Plan]
) -> Iterator[list[Score]]:
    """For each future, the score of each plan in the one that stands for it. Time may cut this short."""
    kept, made = searches.seconds(1 - tuning.JUDGING_TIME), dict[tuple[str, ...], list[Score]]()
    for alike in _strata(snapshot, futures):
        events = alike[len(alike) // 2].events
        key = tuple(f"{event.id} {event.at}" for event in events)
        if key not in made:
            if len(made) > 1 and not searches.has_time(kept):
                return
            made[key] = _scored(searches, supposing(snapshot, events), plans)
        yield from [made[key]] * len(alike)


def _scored(searches: Searches, snapshot: Snapshot, plans: Sequence[Plan]) -> list[Score]:
    outlook = searches.planner.outlook(snapshot)
    return [outlook.score(forecast(snapshot, plan)) for plan in plans]


def _strata(snapshot: Snapshot, futures: Sequence[Future]) -> list[Sequence[Future]]:
    """Groups of futures that are about as eventful, and in which the same kinds of event are imminent.

    A plain sample would often miss the few in which a threat comes before the plan can be changed.
    """
    end, by_kinds = snapshot.scenario.day.end, defaultdict[frozenset[str], list[Future]](list)
    for future in sorted(futures, key=lambda future: sum(min(e.until, end) - e.at for e in future.events)):
        by_kinds[frozenset(event.kind for event in future.events if event.at < snapshot.horizon)].append(
            future
        )
    split = []
    for alike in by_kinds.values():
        count = max(1, round(len(alike) / tuning.ALIKE_FUTURES))
        parts = [
            alike[len(alike) * part // count : len(alike) * (part + 1) // count] for part in range(count)
        ]
        split.append(parts)
    # The kinds take turns, so that a time limit cuts none off.
    return [part for turn in zip_longest(*split) for part in turn if part]


def _brought_forward(usual: Plan, guarded: Plan, next_decision: float) -> list[str]:
    """The stations for which more fuel leaves before the next decision than under the usual plan."""

    def leaving(plan: Plan) -> dict[str, float]:
        soon = visits_by_station(tuple(trip for trip in plan if trip.depart < next_decision))
        return {name: sum(visit.volume for _, visit in visits) for name, visits in soon.items()}

    before = leaving(usual)
    return [name for name, volume in leaving(guarded).items() if volume > before.get(name, 0.0) + TOLERANCE]
