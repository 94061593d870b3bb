"""Keep or undo a step by copying only the routes that it touched."""

from optimizer.jit.compiler import compiled, inlined
from optimizer.kernel.fleet import note_use
from optimizer.kernel.layout import NONE, Model, State, Work
from optimizer.kernel.objective import is_better
from optimizer.problem import Floats


@inlined
def touch(work: Work, truck: int) -> None:
    """Note that this step changes the truck's route, so that `end_step` copies it."""
    if not work.marks[truck].touched:
        work.marks[truck].touched = True
        work.touched[work.counts[0].touched] = truck
        work.counts[0].touched += 1


@inlined
def enqueue(work: Work, stop: int) -> None:
    """Note that this step removes or inserts the stop, by adding it to `work.pending` once."""
    if not work.is_pending[stop]:
        work.is_pending[stop] = True
        work.pending[work.counts[0].pending] = stop
        work.counts[0].pending += 1


@compiled
def end_step(model: Model, source: State, target: State, work: Work) -> None:
    """Copy what this step changed from `source` to `target`, and empty the log.

    From the working state to the accepted one that keeps the step, and the other way it undoes it.
    """
    counts, rules = work.counts[0], model.rules[0]
    for index in range(counts.touched):
        truck = work.touched[index]
        work.marks[truck].touched = False
        target.routes[truck] = source.routes[truck]
        note_use(model, source, work, truck)
        for position in range(source.routes[truck].length + 1):
            target.gaps[truck, position] = source.gaps[truck, position]
        for position in range(source.routes[truck].length):
            node = source.nodes[truck, position]
            target.nodes[truck, position] = node
            if node >= 0:
                target.placed[node] = source.placed[node]
                if rules.divisible or rules.tanks:
                    _copy_amounts(model, source, target, node)
    for index in range(counts.pending):
        stop = work.pending[index]
        work.is_pending[stop] = False
        target.placed[stop] = source.placed[stop]
        _copy_amounts(model, source, target, stop)
    if rules.bays:
        for depot in range(len(model.depots)):
            target.booked[depot] = source.booked[depot]
            for index in range(source.booked[depot]):
                target.bookings[depot, index] = source.bookings[depot, index]
    counts.touched = counts.pending = 0
    target.totals[0] = source.totals[0]
    copy_array(source.spare, target.spare)
    if rules.limited_stock or rules.transfers:
        copy_array(source.stock, target.stock)
        copy_array(source.balance, target.balance)


@compiled
def keep_if_better(
    model: Model, state: State, accepted: State, work: Work, feasible: bool, threshold: float
) -> bool:
    """Keep a `feasible` step that is at most `threshold` worse, or else undo it.

    Returns whether it is kept.
    """
    kept = feasible and is_better(model, work, state.totals, accepted.totals, threshold)
    if kept:
        end_step(model, state, accepted, work)
    else:
        end_step(model, accepted, state, work)
    return kept


@inlined
def _copy_amounts(model: Model, source: State, target: State, stop: int) -> None:
    for product in range(model.demand.shape[1]):
        target.amounts[stop, product] = source.amounts[stop, product]
    if model.stops[stop].station != NONE:
        station = model.stops[stop].station
        target.service[station] = source.service[station]
        for product in range(model.demand.shape[1]):
            target.topped_up[station, product] = source.topped_up[station, product]


@inlined
def copy_array(source: Floats, target: Floats) -> None:
    """Copy between arrays of one shape. Numba's own assignment would allocate."""
    for index in range(source.size):
        target.flat[index] = source.flat[index]
