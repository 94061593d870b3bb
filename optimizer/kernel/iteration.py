"""One iteration of a particle: move toward a leader or mutate, repair, and anneal by ruin and recreate."""

import math

from optimizer import tuning
from optimizer.jit.by_reference import by_reference
from optimizer.jit.compiler import compiled, entry_point, inlined
from optimizer.kernel.fleet import is_held
from optimizer.kernel.layout import NONE, Model, PackedSolution, Records, State, Work
from optimizer.kernel.moves.construction import append_trips
from optimizer.kernel.moves.crossover import forget_copies, inherit_group, inherit_routes
from optimizer.kernel.moves.finish import finish
from optimizer.kernel.moves.recreate import recreate
from optimizer.kernel.moves.refill import reshare
from optimizer.kernel.moves.revisit import revisit
from optimizer.kernel.moves.ruin import mutate, ruin, some_visit
from optimizer.kernel.objective import is_better, weighted
from optimizer.kernel.removal import mark_route, mark_short_deliveries, remove_marked, remove_small_drops
from optimizer.kernel.rng import uniform
from optimizer.kernel.routes import add_departures, pack, unpack
from optimizer.kernel.supply.inventory import only_tops_up
from optimizer.kernel.undo_log import end_step, keep_if_better
from optimizer.problem import TOLERANCE, Ints


@entry_point
def iterate(
    model: Model, state: State, accepted: State, work: Work, iteration: Records, seeds: Ints,
    position: PackedSolution, leader: PackedSolution, best: PackedSolution,
) -> None:  # fmt: skip
    """Move `position` as the one record in `iteration` says, and write the best solution met into `best`.

    The steps ruin around the orders `seeds` in turn. `state` and `accepted` are scratch space: the solution
    being changed, and the last one accepted.
    """
    _iterate(
        by_reference(model), by_reference(state), by_reference(accepted), by_reference(work), iteration,
        seeds, by_reference(position), by_reference(leader), by_reference(best),
    )  # fmt: skip


@compiled
def _iterate(
    model: Model, state: State, accepted: State, work: Work, iteration: Records, seeds: Ints,
    position: PackedSolution, leader: PackedSolution, best: PackedSolution,
) -> None:  # fmt: skip
    record, totals = iteration[0], state.totals[0]
    unpack(model, state, work, position)
    end_step(model, state, accepted, work)
    if record.inherited + record.mutation > 0 and len(seeds) > 0:
        if record.inherited > 0:
            moved = inherit_routes(model, state, work, leader, seeds[0], record.inherited)
        else:
            moved = mutate(model, state, work, seeds[0], record.mutation)
        if moved and remove_small_drops(model, state, work):  # kept even if it serves less, until mended
            end_step(model, state, accepted, work)
        else:
            end_step(model, accepted, state, work)
    if record.construct > 0:
        work.settings[0].constructing = record.construct
        append_trips(model, state, work)
        work.settings[0].constructing = 0.0
        keep_if_better(model, state, accepted, work, remove_small_drops(model, state, work), math.inf)
        for truck in range(len(model.trucks) - 1, -1, -1):  # a shift may not have earned its fixed cost
            mark_route(state, work, truck)
            emptied = remove_marked(model, state, work) and remove_small_drops(model, state, work)
            keep_if_better(model, state, accepted, work, emptied, -TOLERANCE)
    mark_short_deliveries(model, state, work)
    _finish_step(model, state, accepted, work, remove_marked(model, state, work), NONE, math.inf, 0.0)
    work.settings[0].clustered = False
    if record.finish:
        finish(model, state, accepted, work)
    pack(model, state, best)
    legs = max(1, totals.visits + 2 * totals.trips)
    temperature = record.start_temperature * weighted(work, totals.cost, totals.minutes) / legs
    cooling = (record.end_temperature / record.start_temperature) ** (1 / max(1, record.steps))
    discount = _trip_discount(model, state)
    for step in range(record.steps):
        if len(seeds) == 0:
            break
        seed = some_visit(model, state, work, seeds[step % len(seeds)])
        if is_held(state, work, seed):
            continue
        is_quick = record.revisits > 0 and only_tops_up(model, seed) and uniform(work.rng) < record.revisits
        for _ in range(tuning.REVISITS if is_quick else 1):
            work.settings[0].new_trip_truck = NONE
            threshold = -temperature * math.log(1 - uniform(work.rng))
            if is_quick:
                revisit(model, state, accepted, work, seed, threshold)
            else:
                _step(
                    model, state, accepted, work, seed, threshold, discount * temperature, record.small_ruins
                )
            if is_better(model, work, state.totals, best.totals, -TOLERANCE):
                pack(model, state, best)
        temperature *= cooling
    pack(model, state, position)
    # Running totals gather rounding error, so the best is priced again from nothing.
    unpack(model, state, work, best)
    if record.combine and _combine(model, state, accepted, work, leader):
        pack(model, state, best)
        unpack(model, state, work, best)
    pack(model, state, best)
    add_departures(model, state, work, best)
    end_step(model, state, accepted, work)


@inlined
def _step(
    model: Model, state: State, accepted: State, work: Work, seed: int, threshold: float, discount: float,
    is_small: bool,
) -> None:  # fmt: skip
    if model.rules[0].any_parts and uniform(work.rng) < tuning.RESHARE:
        keep_if_better(model, state, accepted, work, reshare(model, state, work, seed), threshold)
        ruined = False
    else:
        ruined = ruin(model, state, work, seed, threshold, discount, is_small)
    _finish_step(model, state, accepted, work, ruined, seed, threshold, discount)


@inlined
def _combine(model: Model, state: State, accepted: State, work: Work, leader: PackedSolution) -> bool:
    """Take each group of the leader's routes that makes the plan better, and return whether any did."""
    end_step(model, state, accepted, work)
    forget_copies(model, work)
    improved = False
    for stop in range(len(model.stops)):
        if inherit_group(model, state, work, leader, stop):
            work.settings[0].new_trip_truck = NONE
            improved |= _finish_step(model, state, accepted, work, True, stop, -TOLERANCE, 0.0)
        elif work.counts[0].pending > 0:
            end_step(model, accepted, state, work)
    return improved


@compiled
def _finish_step(
    model: Model, state: State, accepted: State, work: Work, ruined: bool, seed: int, threshold: float,
    discount: float,
) -> bool:  # fmt: skip
    """Recreate, then keep the result if it is at most `threshold` worse, or else undo the step.

    Each trip counts for `discount` less than its value. Returns whether the step is kept.
    """
    before, totals = accepted.totals[0], state.totals[0]
    # Inserting seldom makes a plan cheaper, so a step is given up as soon as it is too costly.
    is_short = before.unserved > work.counts[0].out_of_reach_volume + TOLERANCE
    has_unplaced = before.unplaced > work.counts[0].out_of_reach
    may_serve_better = is_short or has_unplaced or before.extra_visits > 0 or model.rules[0].tanks
    allowed = threshold + discount * max(0, totals.trips - before.trips)
    upper_bound = math.inf if may_serve_better else weighted(work, before.cost, before.minutes) + allowed
    feasible = ruined and recreate(model, state, work, seed, upper_bound)
    return keep_if_better(
        model, state, accepted, work, feasible, threshold + discount * (totals.trips - before.trips)
    )


@inlined
def _trip_discount(model: Model, state: State) -> float:
    """Return how much less each trip of this plan should count, as a multiple of the temperature."""
    room = load = 0.0
    for truck in range(len(model.trucks)):
        for position in range(state.routes[truck].length):
            node = state.nodes[truck, position]
            if node < 0:
                room += state.gaps[truck, position + 1].room
            else:
                load += state.placed[node].volume
    stops = state.totals[0].visits / max(1, state.totals[0].trips) * min(1.0, room / max(load, TOLERANCE))
    fewest, enough = tuning.DISCOUNT_STOPS
    return float(tuning.MOST_DISCOUNT * min(1.0, max(0.0, (stops - fewest) / (enough - fewest))))
