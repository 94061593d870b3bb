"""A quick step for long trips of top-ups: take out strings of visits, and plan their stations' visits anew.

Timing a long route takes far longer than the rest of a step, and one stop hardly moves the others. So the
routes are only sketched, and are timed once the step is likely to be kept.
"""

from optimizer import tuning
from optimizer.jit.compiler import compiled, inlined
from optimizer.kernel.fleet import some_idle_truck
from optimizer.kernel.insertion.calendar import insert_calendar
from optimizer.kernel.layout import NONE, Model, State, Work
from optimizer.kernel.moves.recreate import order_pending
from optimizer.kernel.moves.ruin import mark_orders, mark_strings
from optimizer.kernel.objective import change_since, rise, weighted
from optimizer.kernel.removal import compact_route, remove_small_drops
from optimizer.kernel.rng import uniform
from optimizer.kernel.supply.inventory import cancel_delivery, only_tops_up
from optimizer.kernel.supply.tanks import update_service
from optimizer.kernel.timing.gaps import refresh, sketch
from optimizer.kernel.undo_log import enqueue, keep_if_better, touch
from optimizer.problem import TOLERANCE


@compiled
def revisit(model: Model, state: State, accepted: State, work: Work, seed: int, threshold: float) -> None:
    """Change the visits of the stations near the stop `seed`, and keep that if at most `threshold` worse."""
    _replan_near(model, state, work, seed)
    feasible = _may_be_kept(model, state, accepted, work, threshold)
    for index in range(work.counts[0].touched):
        feasible = feasible and refresh(model, state, work, work.touched[index])
    feasible = feasible and remove_small_drops(model, state, work)
    keep_if_better(model, state, accepted, work, feasible, threshold)


@inlined
def _replan_near(model: Model, state: State, work: Work, seed: int) -> None:
    counts = work.counts[0]
    if state.placed[seed].truck == NONE:
        enqueue(work, seed)
    mark_strings(model, state, work, seed, tuning.RUIN_SIZE)
    mark_orders(model, state, work, 1.0 if uniform(work.rng) < tuning.WHOLE_CALENDARS else 0.0)
    order_pending(model, state, work)
    marked = counts.pending
    for index in range(marked):
        stop = work.pending[index]
        work.is_done[model.stops[stop].order] = not only_tops_up(model, stop)
        if only_tops_up(model, stop):
            _take_out(model, state, work, stop)
    for index in range(counts.touched):
        _close_up(model, state, work, work.touched[index])
    begins = uniform(work.rng) < tuning.NEW_TRIP
    work.settings[0].new_trip_truck = some_idle_truck(model, work) if begins else NONE
    for index in range(marked):
        order = model.stops[work.pending[index]].order
        if not work.is_done[order]:
            _plan_anew(model, state, work, order)
            work.is_done[order], work.settings[0].new_trip_truck = True, NONE


@inlined
def _may_be_kept(model: Model, state: State, accepted: State, work: Work, threshold: float) -> bool:
    estimate = rise(model, work, change_since(work, accepted.totals, state.totals))
    for index in range(work.counts[0].touched):
        truck = work.touched[index]
        estimate += _sketched_value(model, state, work, truck) - _sketched_value(model, accepted, work, truck)
    is_change = abs(estimate) > TOLERANCE or uniform(work.rng) < tuning.EQUAL_REVISITS
    return estimate < threshold and is_change


@inlined
def _plan_anew(model: Model, state: State, work: Work, order: int) -> None:
    visit = order
    while visit != NONE:
        truck = state.placed[visit].truck
        if truck != NONE:
            _take_out(model, state, work, visit)
            _close_up(model, state, work, truck)
        visit = model.stops[visit].next_visit
    insert_calendar(model, state, work, order)
    update_service(model, state, work, model.stops[order].station)


@compiled
def _take_out(model: Model, state: State, work: Work, stop: int) -> None:
    if state.placed[stop].truck != NONE:
        enqueue(work, stop)
        touch(work, state.placed[stop].truck)
        cancel_delivery(model, state, stop)


@compiled
def _close_up(model: Model, state: State, work: Work, truck: int) -> None:
    compact_route(state, truck)
    sketch(model, state, work, truck)


@compiled
def _sketched_value(model: Model, state: State, work: Work, truck: int) -> float:
    """The value of the route's driving, trips and stops, without what depends on their times."""
    spec, length = model.trucks[truck], state.routes[truck].length
    cost, minutes = spec.fixed_cost if length > 0 else 0.0, 0.0
    for position in range(length + 1):
        gap = state.gaps[truck, position]
        cost += (
            gap.leg * spec.cost_per_minute + model.km[spec.rows + gap.source, gap.target] * spec.cost_per_km
        )
        minutes += gap.leg
        if not gap.ends_trip:
            minutes += model.stops[state.nodes[truck, position]].service_minutes
        elif position < length:
            cost += spec.trip_cost
    return weighted(work, cost, minutes)
