"""A particle's move toward its leader, the guide: copy the guide's routes in one part of the map."""

from optimizer.kernel.jit import compiled, inlined
from optimizer.kernel.layout import NONE, Model, PackedSolution, State, Work
from optimizer.kernel.routes import build_route
from optimizer.kernel.ruin import mark_route, remove_marked
from optimizer.kernel.undo_log import enqueue


@compiled
def inherit_routes(
    model: Model, state: State, work: Work, guide: PackedSolution, seed: int, size: int
) -> bool:
    """Copy the guide's routes around the stop `seed`, up to about `size` stops.

    No truck may be held. The stops that they displace are left pending. Returns False if the step must be
    undone.
    """
    for truck in range(len(model.trucks)):
        work.marks[truck].copies_from = NONE
        work.marks[truck].copied = False
    taken = 0
    for rank in range(model.neighbours.shape[1]):
        guide_truck = guide.trucks[model.neighbours[model.stops[seed].order, rank]]
        if guide_truck == NONE or work.marks[guide_truck].copied:
            continue
        work.marks[guide_truck].copied = True
        receiver = _most_similar_truck(model, state, work, guide, guide_truck)
        if receiver == NONE:
            break
        work.marks[receiver].copies_from = guide_truck
        mark_route(state, work, receiver)
        for index in range(guide.starts[guide_truck], guide.starts[guide_truck + 1]):
            if guide.nodes[index] >= 0:
                enqueue(work, guide.nodes[index])
                taken += 1
        if taken >= size:
            break
    if not remove_marked(model, state, work):
        return False
    for truck in range(len(model.trucks)):
        guide_truck = work.marks[truck].copies_from
        if guide_truck != NONE:
            first, last = guide.starts[guide_truck], guide.starts[guide_truck + 1]
            for index in range(first, last):
                if guide.nodes[index] >= 0:
                    state.placed[guide.nodes[index]].start = guide.unloads_at[guide.nodes[index]]
            if not build_route(
                model, state, work, truck, guide.nodes, first, last, guide.amounts, True, True
            ):
                return False
    return True


@inlined
def _most_similar_truck(
    model: Model, state: State, work: Work, guide: PackedSolution, guide_truck: int
) -> int:
    """The free truck of the same class that gives up least by taking the route of `guide_truck`."""
    chosen, most = NONE, -len(model.stops) - 1
    truck = model.trucks[guide_truck].vehicle_class
    while truck != NONE:
        if work.marks[truck].copies_from == NONE:
            shared = 0
            for position in range(state.routes[truck].length):
                node = state.nodes[truck, position]
                if node >= 0:
                    shared += 1 if guide.trucks[node] == guide_truck else 0 if work.is_pending[node] else -1
            if shared > most:
                chosen, most = truck, shared
        truck = model.trucks[truck].next_in_class
    return chosen
