"""A particle's move toward a guide: take over whole routes of the guide, in one part of the map."""

from optimizer.kernel.jit import compiled, inlined
from optimizer.kernel.journal import enqueue
from optimizer.kernel.layout import NONE, Model, State, Tour, Work
from optimizer.kernel.routes import lay_route
from optimizer.kernel.ruin import mark_route, remove_marked


@compiled
def inherit(model: Model, state: State, work: Work, guide: Tour, seed: int, size: float) -> bool:
    """Take the guide's routes around `seed`, up to about `size` stops. What they displace is left pending."""
    for truck in range(len(model.trucks)):
        work.marks[truck].takes = NONE
        work.marks[truck].gives = False
    taken = 0
    for rank in range(model.neighbours.shape[1]):
        giver = guide.trucks[model.neighbours[seed, rank]]
        if giver == NONE or work.marks[giver].gives:
            continue
        work.marks[giver].gives = True
        taker = _most_alike(model, state, work, guide, giver)
        work.marks[taker].takes = giver
        mark_route(state, work, taker)
        for index in range(guide.starts[giver], guide.starts[giver + 1]):
            if guide.nodes[index] >= 0:
                enqueue(work, guide.nodes[index])
                taken += 1
        if taken >= size:
            break
    if not remove_marked(model, state, work):
        return False
    for truck in range(len(model.trucks)):
        giver = work.marks[truck].takes
        if giver != NONE:
            first, last = guide.starts[giver], guide.starts[giver + 1]
            lay_route(model, state, work, truck, guide.nodes, first, last, model.demand)
    return True


@inlined
def _most_alike(model: Model, state: State, work: Work, guide: Tour, giver: int) -> int:
    """The free truck of the giver's kind that gives up least by taking its route."""
    chosen, most = giver, -len(model.stops) - 1
    for truck in range(len(model.trucks)):
        if model.trucks[truck].kind == model.trucks[giver].kind and work.marks[truck].takes == NONE:
            shared = 0
            for position in range(state.routes[truck].length):
                node = state.nodes[truck, position]
                if node >= 0:
                    shared += 1 if guide.trucks[node] == giver else 0 if work.leaving[node] else -1
            if shared > most:
                chosen, most = truck, shared
    return chosen
