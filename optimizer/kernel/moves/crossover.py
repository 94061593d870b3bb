"""Copy routes from another plan, the guide: those in one area, or a group that serves the same stops."""

from optimizer.jit.compiler import compiled, inlined
from optimizer.kernel.layout import NONE, Model, PackedSolution, State, Work
from optimizer.kernel.removal import mark_route, remove_marked
from optimizer.kernel.routes import build_route
from optimizer.kernel.undo_log import enqueue


@compiled
def inherit_routes(
    model: Model, state: State, work: Work, guide: PackedSolution, seed: int, size: int
) -> bool:
    """Copy the guide's routes around the stop `seed`, up to about `size` stops.

    No truck may be held. The stops that they displace are left pending. Returns False if the step must be
    undone.
    """
    forget_copies(model, work)
    taken = 0
    for rank in range(model.neighbours.shape[1]):
        guide_truck = guide.trucks[model.neighbours[model.stops[seed].order, rank]]
        if guide_truck == NONE or work.marks[guide_truck].copied:
            continue
        stops = _give_out(model, state, work, guide, guide_truck)
        taken += stops
        if stops == 0 or taken >= size:
            break
    return _copy_routes(model, state, work, guide)


@compiled
def inherit_group(model: Model, state: State, work: Work, guide: PackedSolution, seed: int) -> bool:
    """Copy the smallest group of the guide's routes that has the stop `seed`, and that serves the same stops
    as a group of the state's routes.

    Call `forget_copies` before the first group. No truck may be held. Returns False if the step must be
    undone, as when the group was tried before, or both plans have the same route there.
    """
    if guide.trucks[seed] == NONE or work.marks[guide.trucks[seed]].copied:
        return False
    if _has_route(model, state, guide, seed):
        work.marks[guide.trucks[seed]].copied = True
        return False
    enqueue(work, seed)
    done = 0
    while done < work.counts[0].pending:
        stop, done = work.pending[done], done + 1
        if state.placed[stop].truck != NONE:
            mark_route(state, work, state.placed[stop].truck)
        if guide.trucks[stop] != NONE and not work.marks[guide.trucks[stop]].copied:
            _give_out(model, state, work, guide, guide.trucks[stop])
    return _copy_routes(model, state, work, guide)


@inlined
def forget_copies(model: Model, work: Work) -> None:
    """Start a crossover, in which no route of the guide has been given out."""
    for truck in range(len(model.trucks)):
        work.marks[truck].copies_from = NONE
        work.marks[truck].copied = False


@inlined
def _has_route(model: Model, state: State, guide: PackedSolution, stop: int) -> bool:
    """Whether the stop is on the same route, and the same class of truck, as in the guide."""
    truck, guide_truck = state.placed[stop].truck, guide.trucks[stop]
    if truck == NONE or model.trucks[truck].vehicle_class != model.trucks[guide_truck].vehicle_class:
        return False
    nodes = guide.nodes[guide.starts[guide_truck] : guide.starts[guide_truck + 1]]
    if len(nodes) != state.routes[truck].length:
        return False
    position = 0
    while position < len(nodes) and state.nodes[truck, position] == nodes[position]:
        position += 1
    return position == len(nodes)


@compiled
def _give_out(model: Model, state: State, work: Work, guide: PackedSolution, guide_truck: int) -> int:
    """Choose the truck that gets this route of the guide, and mark the stops of both for removal.

    Returns how many stops the route has, or 0 if no truck is left for it.
    """
    work.marks[guide_truck].copied = True
    receiver, stops = _most_similar_truck(model, state, work, guide, guide_truck), 0
    if receiver == NONE:
        return 0
    work.marks[receiver].copies_from = guide_truck
    mark_route(state, work, receiver)
    for node in guide.nodes[guide.starts[guide_truck] : guide.starts[guide_truck + 1]]:
        if node >= 0:
            enqueue(work, node)
            stops += 1
    return stops


@compiled
def _copy_routes(model: Model, state: State, work: Work, guide: PackedSolution) -> bool:
    """Remove the marked stops, and build the routes that were given out."""
    feasible = remove_marked(model, state, work)
    for truck in range(len(model.trucks)):
        guide_truck, work.marks[truck].copies_from = work.marks[truck].copies_from, NONE
        if feasible and guide_truck != NONE:
            nodes = guide.nodes[guide.starts[guide_truck] : guide.starts[guide_truck + 1]]
            for node in nodes:
                if node >= 0:
                    state.placed[node].start = guide.unloads_at[node]
            feasible = build_route(model, state, work, truck, nodes, guide.amounts, True, True)
    return feasible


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
