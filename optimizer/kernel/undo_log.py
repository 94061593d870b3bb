"""Keep or undo a step by copying only the routes that it touched."""

from optimizer.kernel.jit import compiled, inlined
from optimizer.kernel.layout import Model, State, Work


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
    counts = work.counts[0]
    for index in range(counts.touched):
        truck = work.touched[index]
        work.marks[truck].touched = False
        target.routes[truck] = source.routes[truck]
        for position in range(source.routes[truck].length + 1):
            target.gaps[truck, position] = source.gaps[truck, position]
        for position in range(source.routes[truck].length):
            node = source.nodes[truck, position]
            target.nodes[truck, position] = node
            if node >= 0:
                target.placed[node] = source.placed[node]
    for index in range(counts.pending):
        stop = work.pending[index]
        work.is_pending[stop] = False
        target.placed[stop] = source.placed[stop]
        for product in range(model.demand.shape[1]):
            target.amounts[stop, product] = source.amounts[stop, product]
    counts.touched = counts.pending = 0
    target.totals[0] = source.totals[0]
    if model.rules[0].limited_stock or model.rules[0].transfers:
        for depot in range(len(model.depots)):
            for product in range(model.demand.shape[1]):
                target.stock[depot, product] = source.stock[depot, product]
                for lender in range(len(model.depots)):
                    target.balance[depot, lender, product] = source.balance[depot, lender, product]
