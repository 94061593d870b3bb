"""Swap the ends of two routes (2-opt*), which removing short strings cannot do on long routes."""

from optimizer.kernel.fleet import is_held
from optimizer.kernel.gaps import refresh
from optimizer.kernel.jit import compiled, inlined
from optimizer.kernel.layout import NONE, Ints, Model, State, Work
from optimizer.kernel.routes import build_route
from optimizer.kernel.ruin import mark_route, remove_marked
from optimizer.kernel.timing import weighted
from optimizer.problem import TOLERANCE

NEIGHBOURS = 10  # that are tried as the next stop


@compiled
def promising_tail(model: Model, state: State, work: Work, seed: int, threshold: float) -> int:
    """Return a stop of another route that could follow `seed` for a rise under `threshold`, or NONE."""
    one, after, best, least = state.placed[seed].truck, state.placed[seed].position + 1, NONE, threshold
    if one == NONE:
        return NONE
    spec, cut = model.trucks[one], state.gaps[one, after]
    minutes, rate = model.minutes[spec.rows :], weighted(work, spec.cost_per_minute, 1.0)
    for rank in range(1, min(NEIGHBOURS + 1, model.neighbours.shape[1])):
        stop = model.neighbours[model.stops[seed].order, rank]
        other, position = state.placed[stop].truck, state.placed[stop].position
        if other in (NONE, one) or is_held(state, work, stop):
            continue
        gap = state.gaps[other, position]
        there, back = minutes[cut.source, gap.target], minutes[gap.source, cut.target]
        rise = there + back - cut.leg - gap.leg
        if spec.end != model.trucks[other].end:  # each tail then drives to the other's end
            length, end = state.routes[one].length, state.gaps[other, state.routes[other].length]
            last = gap.source if after == length else state.gaps[one, length].source
            rise += minutes[end.source, spec.end] - end.leg
            rise += minutes[last, end.target] - minutes[last, spec.end]
        late = max(
            cut.leave + there - min(gap.latest, gap.on_time), gap.leave + back - min(cut.latest, cut.on_time)
        )
        if rate * rise < least and late <= TOLERANCE:
            moved = _rest_of_trip(state, other, position) - _rest_of_trip(state, one, after)
            if -gap.room - TOLERANCE <= moved <= cut.room + TOLERANCE:
                best, least = stop, rate * rise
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
    mark_route(state, work, one)
    mark_route(state, work, other)
    if not remove_marked(model, state, work):
        return False
    build_route(model, state, work, one, work.proposed[0], 0, first, state.amounts, True, False)
    build_route(model, state, work, other, work.proposed[1], 0, second, state.amounts, True, False)
    return refresh(model, state, work, one) and refresh(model, state, work, other)


@inlined
def _rest_of_trip(state: State, truck: int, position: int) -> float:
    volume = 0.0
    while not state.gaps[truck, position].ends_trip:
        volume, position = volume + state.placed[state.nodes[truck, position]].volume, position + 1
    return volume


@inlined
def _join(state: State, head: int, end: int, tail: int, begin: int, proposed: Ints) -> int:
    length = end + state.routes[tail].length - begin
    for index in range(length):
        proposed[index] = state.nodes[head, index] if index < end else state.nodes[tail, begin + index - end]
    return int(length)
