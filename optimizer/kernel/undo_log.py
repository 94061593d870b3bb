"""Keep or undo a step by copying only the routes that it touched."""

from optimizer.jit.compiler import compiled, inlined
from optimizer.kernel.fleet import note_use
from optimizer.kernel.layout import NONE, Model, Records, State, Work
from optimizer.kernel.objective import change_since, rise, standing
from optimizer.kernel.timing import weighted
from optimizer.problem import TOLERANCE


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
    for depot in range(len(model.depots) if rules.bays else 0):
        target.booked[depot] = source.booked[depot]
        for index in range(source.booked[depot]):
            target.bookings[depot, index] = source.bookings[depot, index]
    counts.touched = counts.pending = 0
    target.totals[0] = source.totals[0]
    _copy_spare(model, source, target)
    if rules.limited_stock or rules.transfers:
        for depot in range(len(model.depots)):
            for product in range(model.demand.shape[1]):
                target.stock[depot, product] = source.stock[depot, product]
                for lender in range(len(model.depots)):
                    target.balance[depot, lender, product] = source.balance[depot, lender, product]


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
def is_better(model: Model, work: Work, one: Records, other: Records, threshold: float) -> bool:
    """Whether the totals `one` serve better, or as well for a value under the other's plus `threshold`.

    Without tanks, `objective.rise` comes down to a ranking, which is quicker.
    """
    if model.rules[0].tanks:
        return rise(model, work, change_since(work, standing(other), one)) < threshold
    more_unserved = one[0].unserved - other[0].unserved
    if abs(more_unserved) > TOLERANCE * max(1.0, TOLERANCE * other[0].unserved):
        return bool(more_unserved < 0)
    if one[0].extra_visits != other[0].extra_visits:
        return bool(one[0].extra_visits < other[0].extra_visits)
    return weighted(work, one[0].cost - other[0].cost, one[0].minutes - other[0].minutes) < threshold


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
def _copy_spare(model: Model, source: State, target: State) -> None:
    for pool in range(len(model.initial_spare)):
        for product in range(model.demand.shape[1]):
            for term in range(2):
                target.spare[pool, product, term] = source.spare[pool, product, term]
