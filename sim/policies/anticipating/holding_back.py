"""Keep orders at the depot for later ones that could share their trips, unless that makes any late."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from math import inf

from optimizer.problem import MARGIN
from scenarios.model.clock import MINUTES_PER_DAY
from scenarios.model.events import Event
from scenarios.model.random_events import noise_factor
from scenarios.model.scenario import TOLERANCE, Span
from sim.dispatch.policy import Forecast, Proposal
from sim.model.orders import Order
from sim.model.records import Deliver, Load, Precaution, RecordsByType
from sim.model.trips import Plan, visits_by_station
from sim.planning.around_locks import around_locks
from sim.policies.anticipating import tuning
from sim.policies.anticipating.futures import Future, supposing
from sim.policies.anticipating.searches import Searches
from sim.policies.anticipating.voting import vote
from sim.rules.snapshot import Snapshot
from sim.world.forecast import forecast, forecast_once

_SLOW_ROADS = 0.99  # the quantile of the travel noise at which a held order is still on time


def hold_back(
    searches: Searches, snapshot: Snapshot, usual: Proposal, futures: Sequence[Future],
    threats: Sequence[Event], next_decision: float,
) -> Proposal | None:  # fmt: skip
    """A plan in which some orders wait for the next decision, if the futures agree on any.

    It serves every station as well as the `usual` plan does, with and without the threats.
    """
    # A trip that is about to leave at the next decision would be frozen by then.
    until = next_decision + (snapshot.scenario.dispatch.freeze_minutes or 0.0)
    calm = forecast_once(snapshot, usual.plan, usual.forecasts)
    due = _due_if_held(snapshot, futures)
    orders, leaving = _may_wait(snapshot, usual.plan, calm, due), _loading_before(calm, usual.plan, until)
    if leaving.isdisjoint(orders):
        return None
    locked = tuple(trip for trip in snapshot.plan if trip.locked)
    free = around_locks(snapshot, locked) if locked else snapshot
    result = vote(searches, _due_by(free, due, orders), futures, orders, until)
    checks = [(snapshot, calm)]
    if threats:
        supposed = supposing(snapshot, threats)
        checks.append((supposed, forecast(supposed, usual.plan)))
    held, due = result.held, _with_time_in_hand(snapshot, due, until)
    for _ in range(tuning.TRIES):
        if leaving.isdisjoint(held) or not searches.has_time():
            break
        sent = searches.replan(_without(snapshot, usual.plan, held), (), tuning.SENT_EFFORT, tuning.SENT_TIME)
        plan = searches.with_the_rest(_due_by(snapshot, due, held), sent.plan, until)
        harmed = {
            name
            for world, before in checks
            for name in _harmed(world, before, forecast(_due_by(world, due, held), plan))
        }
        if not harmed:
            paid = {name: result.shared[name] for name in orders if name in held and name in leaving}
            record = Precaution(
                t=snapshot.now,
                type="precaution",
                action="hold",
                until=until,
                futures=result.futures,
                paid=paid,
            )
            return replace(usual, plan=plan, front=(), precautions=(record,))
        if harmed.isdisjoint(held):
            break
        held = held - harmed
    return None


def kept_on_time(
    searches: Searches, snapshot: Snapshot, proposal: Proposal, held: Collection[str]
) -> Proposal:
    """The proposal, unless it makes an order late that has been `held`, and a dearer plan harms nobody."""
    if not held:
        return proposal
    played = forecast_once(snapshot, proposal.plan, proposal.forecasts)
    late = {name for name, minutes in played.late.items() if minutes > TOLERANCE}
    if late.isdisjoint(held):
        return proposal
    orders = {
        name: _lapsing_when_late(order) if name in held or name not in late else order
        for name, order in snapshot.orders.items()
    }
    plan = searches.replan(replace(snapshot, orders=orders), (proposal.plan,), 1.0, tuning.ON_TIME).plan
    if _harmed(snapshot, played, forecast(snapshot, plan)):
        return proposal
    return replace(proposal, plan=plan, front=(), precautions=())


def _lapsing_when_late(order: Order) -> Order:
    """So that no saving can pay for its lateness."""
    lapses = {product: min(order.lapse_of(product), order.window.end + MARGIN) for product in order.volumes}
    return replace(order, earlier_lapses=lapses)


def _due_if_held(snapshot: Snapshot, futures: Sequence[Future]) -> dict[str, float]:
    """By when each open order must be served, if it waits."""
    scenario, clock = snapshot.scenario, snapshot.scenario.clock

    def midnight_before(time: float, days_later: int = 0) -> float:
        return clock.elapsed((clock.day_number(time) - 1 + days_later) * MINUTES_PER_DAY)

    due = {}
    for name, order in snapshot.orders.items():
        opens, closes = order.window.start, order.window.end
        # With no window it could wait for days.
        due[name] = closes if closes < scenario.day.end else min(closes, midnight_before(opens, 1))
    # The site's next order would replace this one, and may come sooner in its day than in any future.
    for later, _ in (coming for future in futures for coming in future.orders):
        if later.station in due and any(map(later.replaces, snapshot.orders[later.station].volumes)):
            due[later.station] = min(due[later.station], midnight_before(later.at))
    return due


def _with_time_in_hand(snapshot: Snapshot, due: Mapping[str, float], until: float) -> dict[str, float]:
    """So much sooner that a truck which leaves after `until` is in time on slow roads too."""
    spare = 1 - 1 / noise_factor(snapshot.scenario.chance.travel_noise, _SLOW_ROADS)
    return {
        name: max(snapshot.orders[name].window.start, time - spare * max(0.0, time - until))
        for name, time in due.items()
    }


def _due_by(snapshot: Snapshot, due: Mapping[str, float], stations: Collection[str]) -> Snapshot:
    """The snapshot in which the windows of these stations close when they are `due`."""
    orders = {
        name: replace(order, window=Span(order.window.start, due[name])) if name in stations else order
        for name, order in snapshot.orders.items()
    }
    return replace(snapshot, orders=orders)


def _may_wait(snapshot: Snapshot, plan: Plan, played: Forecast, due: Mapping[str, float]) -> list[str]:
    """The open orders that the plan loads later and serves when `due`. No critical site or tank waits."""
    stations, visits = snapshot.scenario.stations, visits_by_station(plan)
    late = {
        visit["station"]
        for visit in RecordsByType(played.log)[Deliver]
        if visit["start"] > due.get(visit["station"], inf) + TOLERANCE
    }
    return [
        name
        for name in snapshot.orders
        if name in visits and all(trip.depot and not trip.locked for trip, _ in visits[name])
        if not (stations[name].critical or stations[name].tanks)
        if name not in played.unserved and name not in late
    ]


def _loading_before(played: Forecast, plan: Plan, time: float) -> set[str]:
    """The stations of the trips that have begun to load by then."""
    loads = Counter(load["truck"] for load in RecordsByType(played.log)[Load] if load["asked"] < time)
    stations = set[str]()
    for truck, count in loads.items():
        trips = [trip for trip in plan if trip.truck == truck and trip.depot]
        stations.update(visit.station for trip in trips[:count] for visit in trip.visits)
    return stations


def _without(snapshot: Snapshot, plan: Plan, held: Collection[str]) -> Snapshot:
    """The snapshot under that plan, without the open orders of these stations."""
    trips = (
        replace(
            trip, visits=tuple(visit for visit in trip.visits if visit.order or visit.station not in held)
        )
        for trip in plan
    )
    return replace(
        snapshot,
        orders={name: order for name, order in snapshot.orders.items() if name not in held},
        plan=tuple(trip for trip in trips if trip.visits),
    )


def _harmed(snapshot: Snapshot, before: Forecast, after: Forecast) -> set[str]:
    """The stations that get their fuel later than they asked, get less, or lose more sales."""
    if after.released or after.stranded > before.stranded:
        return set(snapshot.scenario.stations)

    def harm(played: Forecast, name: str) -> tuple[float, ...]:
        tanks = played.levels.get(name, {}).values()
        lost = sum(tank.lost_sales(snapshot.now, snapshot.horizon) for tank in tanks)
        return played.late.get(name, 0.0), sum(played.unserved.get(name, {}).values()), lost

    return {
        name
        for name in {*after.late, *after.unserved, *after.levels}
        if any(new > old + TOLERANCE for old, new in zip(harm(before, name), harm(after, name), strict=True))
    }
