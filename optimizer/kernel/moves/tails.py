"""Moves of the ends of routes, which removing short strings cannot make on long routes.

Two routes swap their ends (2-opt*), or one hands its end to an idle truck.
"""

from optimizer import tuning
from optimizer.jit.compiler import compiled, inlined
from optimizer.kernel.fleet import is_held
from optimizer.kernel.layout import NONE, Model, State, Work
from optimizer.kernel.objective import weighted
from optimizer.kernel.removal import remove_marked
from optimizer.kernel.routes import build_route, rebuild_pair
from optimizer.kernel.timing.gaps import refresh, rest_of_trip
from optimizer.kernel.undo_log import enqueue
from optimizer.problem import TOLERANCE, Ints


@compiled
def promising_tail(model: Model, state: State, work: Work, seed: int, limit: float, is_cut: bool) -> int:
    """Return a stop of another route that could follow the placed `seed` for a rise under `limit`, or NONE.

    With `is_cut`, the rise is counted from the route as it would be if it ended at `seed`.
    """
    one, after, best = state.placed[seed].truck, state.placed[seed].position + 1, NONE
    spec, cut, length = model.trucks[one], state.gaps[one, after], state.routes[one].length
    minutes, rate = model.minutes[spec.rows :], weighted(work, spec.cost_per_minute, 1.0)
    has_tail, rest = after < length and not is_cut, rest_of_trip(state, one, after)
    leg = cut.leg if has_tail else minutes[cut.source, spec.end]
    for rank in range(1, min(tuning.TAIL_NEIGHBOURS + 1, model.neighbours.shape[1])):
        stop = model.neighbours[model.stops[seed].order, rank]
        other, position = state.placed[stop].truck, state.placed[stop].position
        if other in (NONE, one) or is_held(state, work, stop):
            continue
        gap, end = state.gaps[other, position], model.trucks[other].end
        there, back = minutes[cut.source, gap.target], minutes[gap.source, cut.target if has_tail else end]
        late = cut.leave + there - min(gap.latest, gap.on_time)
        if late > TOLERANCE or (has_tail and gap.leave + back > min(cut.latest, cut.on_time) + TOLERANCE):
            continue
        rise = there + back - leg - gap.leg
        if spec.end != end:  # each tail then drives to the other's end
            theirs, ours = state.gaps[other, state.routes[other].length], state.gaps[one, length]
            rise += minutes[theirs.source, spec.end] - theirs.leg
            rise += minutes[ours.source, end] - ours.leg if has_tail else 0.0
        if rate * rise < limit:
            moved = rest_of_trip(state, other, position) - rest
            if moved <= cut.room + TOLERANCE and (is_cut or -moved <= gap.room + TOLERANCE):
                best, limit = stop, rate * rise
    return best


@compiled
def swap_tails(model: Model, state: State, work: Work, seed: int, stop: int) -> bool:
    """Let `stop` and the rest of its route follow `seed`, and the other way round.

    Stops that no longer fit are left pending. Returns False if the step must be undone.
    """
    one, cut = state.placed[seed].truck, state.placed[seed].position + 1
    other, position = state.placed[stop].truck, state.placed[stop].position
    first = _join(state, one, cut, other, position, work.proposed[0])
    second = _join(state, other, position, one, cut, work.proposed[1])
    if not rebuild_pair(model, state, work, one, first, other, second, False):
        return False
    return refresh(model, state, work, one) and refresh(model, state, work, other)


@inlined
def can_cut(model: Model, state: State, work: Work, seed: int) -> bool:
    """Whether stops loaded at a depot follow the placed `seed` in its trip, and a like truck is idle."""
    placed = state.placed[seed]
    has_tail = not state.gaps[placed.truck, placed.position + 1].ends_trip and not placed.aboard
    return bool(has_tail and work.marks[model.trucks[placed.truck].vehicle_class].first_idle != NONE)


@inlined
def cut_value(model: Model, state: State, work: Work, seed: int) -> float:
    """Return about what `cut_route` would add after a `seed` that passes `can_cut`."""
    placed = state.placed[seed]
    spec, cut = model.trucks[placed.truck], state.gaps[placed.truck, placed.position + 1]
    minutes, depot = model.minutes[spec.rows :], model.depots[cut.depot].place
    driving = (
        minutes[cut.source, spec.end] + minutes[spec.start, depot] + minutes[depot, cut.target] - cut.leg
    )
    return weighted(work, driving * spec.cost_per_minute + spec.fixed_cost + spec.trip_cost, driving)


@compiled
def cut_route(model: Model, state: State, work: Work, seed: int) -> bool:
    """Give the stops after `seed` to an idle truck of the same class. Returns as `swap_tails` does."""
    one, cut = state.placed[seed].truck, state.placed[seed].position + 1
    idle, proposed = work.marks[model.trucks[one].vehicle_class].first_idle, work.proposed[0]
    length = _join(state, one, 1, one, cut, proposed)
    proposed[0] = ~state.gaps[one, cut].depot
    for index in range(length):
        if proposed[index] >= 0:
            enqueue(work, proposed[index])
    if not remove_marked(model, state, work):
        return False
    build_route(model, state, work, idle, proposed[:length], state.amounts, True, False)
    return refresh(model, state, work, idle)


@inlined
def _join(state: State, head: int, end: int, tail: int, begin: int, proposed: Ints) -> int:
    length = end + state.routes[tail].length - begin
    for index in range(length):
        proposed[index] = state.nodes[head, index] if index < end else state.nodes[tail, begin + index - end]
    return int(length)
