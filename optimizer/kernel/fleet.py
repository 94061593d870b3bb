"""Which trucks to try for a stop, found without going through the whole fleet."""

from optimizer import tuning
from optimizer.jit.compiler import compiled, inlined
from optimizer.kernel.layout import NONE, Model, State, Work
from optimizer.kernel.layout.model import BARRED
from optimizer.kernel.rng import random_index


@compiled
def list_all_idle(model: Model, work: Work) -> None:
    """Start the lists afresh, for a state in which no truck has a route."""
    work.counts[0].busy = 0
    for truck in range(len(model.trucks)):
        work.marks[truck].busy_at = work.marks[truck].first_idle = NONE
    for truck in range(len(model.trucks) - 1, -1, -1):
        if not work.marks[truck].is_held:
            work.marks[model.trucks[truck].vehicle_class].first_idle = truck


@inlined
def note_use(model: Model, state: State, work: Work, truck: int) -> None:
    """Keep the lists of busy and idle trucks true after a change to the truck's route."""
    mark = work.marks[truck]
    if (state.routes[truck].length == 0) != (mark.busy_at == NONE) and not mark.is_held:
        _change_list(model, work, truck)


@compiled
def _change_list(model: Model, work: Work, truck: int) -> None:
    marks, counts, group = work.marks, work.counts[0], work.marks[model.trucks[truck].vehicle_class]
    if marks[truck].busy_at == NONE:
        work.busy[counts.busy], marks[truck].busy_at = truck, counts.busy
        counts.busy += 1
        idle = group.first_idle
        while idle != NONE and (marks[idle].busy_at != NONE or marks[idle].is_held):
            idle = model.trucks[idle].next_in_class
        group.first_idle = idle
    else:
        counts.busy -= 1
        last = work.busy[marks[truck].busy_at] = work.busy[counts.busy]
        marks[last].busy_at = marks[truck].busy_at
        marks[truck].busy_at = NONE
        group.first_idle = truck if group.first_idle == NONE else min(truck, group.first_idle)


@inlined
def is_held(state: State, work: Work, stop: int) -> bool:
    """Whether the stop is on a truck whose route this particle must leave alone."""
    truck = state.placed[stop].truck
    return bool(truck != NONE and work.marks[truck].is_held)


@inlined
def may_serve(model: Model, truck: int, stop: int) -> bool:
    """Return whether the truck is of the stop's alliance, and is not barred from it."""
    site = model.stops[stop]
    is_barred = model.rules[0].barred and model.roles[site.order, truck] & BARRED != 0
    return bool(model.trucks[truck].alliance == site.alliance and not is_barred)


@compiled
def some_truck(model: Model, work: Work) -> int:
    """Return at random a busy truck or the first idle one of a class. It may be NONE."""
    index = random_index(work.rng, work.counts[0].busy + len(model.classes))
    return int(work.busy[index]) if index < work.counts[0].busy else some_idle_truck(model, work)


@compiled
def some_idle_truck(model: Model, work: Work) -> int:
    """Return the first idle truck of a random class, or NONE if that class has none."""
    return int(work.marks[model.classes[random_index(work.rng, len(model.classes))]].first_idle)


@compiled
def rank_trucks(model: Model, state: State, work: Work, stop: int) -> int:
    """Put into `work.ranked` the trucks of the stop's neighbours, and the first idle one of each class.

    Returns how many there are.
    """
    ranked, marks, neighbours = work.ranked, work.marks, model.neighbours[model.stops[stop].order]
    work.counts[0].insertions += 1
    stamp, count = work.counts[0].insertions, 0
    for rank in range(1, min(tuning.NEAR_STOPS + 1, len(neighbours))):
        visit = neighbours[rank]
        while visit != NONE:
            truck = ranked[count] = state.placed[visit].truck
            mark = marks[len(model.trucks) if truck == NONE else truck]
            count += (mark.ranked_for != stamp) & (mark.busy_at != NONE) & (truck != NONE)
            mark.ranked_for = stamp
            visit = model.stops[visit].next_visit if model.rules[0].divisible else NONE
    index = random_index(work.rng, len(model.classes))
    for _ in range(len(model.classes)):
        index = index + 1 if index + 1 < len(model.classes) else 0
        ranked[count] = marks[model.classes[index]].first_idle
        count += ranked[count] != NONE
    return count


@compiled
def rank_far_trucks(work: Work, count: int, most: int) -> int:
    """Add up to `most` other busy trucks to the `count` of the last ranking, and return the new count."""
    busy, stamp = work.counts[0].busy, work.counts[0].insertions
    index, end = random_index(work.rng, busy), count + most
    for _ in range(busy):
        if count == end:
            break
        index = index + 1 if index + 1 < busy else 0
        truck = work.ranked[count] = work.busy[index]
        count += work.marks[truck].ranked_for != stamp
        work.marks[truck].ranked_for = stamp
    return count
