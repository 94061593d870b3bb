"""One particle's turn: mend, mutate, then anneal by ruin and recreate, pulled toward its guides."""

import math

from optimizer.kernel.chance import below, uniform
from optimizer.kernel.exchange import exchange_trips
from optimizer.kernel.inherit import inherit
from optimizer.kernel.jit import compiled, entry_point, inlined
from optimizer.kernel.journal import end_step, enqueue
from optimizer.kernel.layout import NONE, Ints, Model, Records, State, Tour, Work
from optimizer.kernel.recreate import recreate
from optimizer.kernel.reference import by_reference
from optimizer.kernel.routes import add_departures, pack, unpack
from optimizer.kernel.ruin import mark_debt, mark_route, mark_short, mark_strings, remove_marked
from optimizer.kernel.schedule import weighted
from optimizer.problem import TOLERANCE

RUIN_SIZE = 10.0
# Shares of the steps; the rest remove strings.
EXCHANGE = 0.1
EMPTY_A_TRUCK = 0.01
CLEAR_A_DEBT = 0.05
SCATTER = 0.03


@entry_point
def fly(
    model: Model, state: State, kept: State, work: Work, flight: Records, focus: Ints,
    position: Tour, own_best: Tour, leader: Tour, best: Tour,
) -> None:  # fmt: skip
    """Moves `position`, and writes the best solution on the way into `best`.

    The first steps ruin around the stops in `focus`. Leaves `state` undefined.
    """
    _fly(
        by_reference(model), by_reference(state), by_reference(kept), by_reference(work), flight, focus,
        by_reference(position), by_reference(own_best), by_reference(leader), by_reference(best),
    )  # fmt: skip


@compiled
def _fly(
    model: Model, state: State, kept: State, work: Work, flight: Records, focus: Ints,
    position: Tour, own_best: Tour, leader: Tour, best: Tour,
) -> None:  # fmt: skip
    plan = flight[0]
    unpack(model, state, work, position)
    end_step(model, state, kept, work)
    # Step -2 mends, and step -1 mutates. Both stand whatever they cost.
    scale = 0.0
    for step in range(-2, plan.steps if len(model.stops) > 0 else -1):
        if step == -1 and plan.mutation < 1:
            continue
        seed = below(work.random, len(model.stops))
        if 0 <= step < len(focus):
            seed = focus[step]
        feasible = _ruin(model, state, work, flight, step, seed, own_best, leader)
        if feasible:
            recreate(model, state, work, step == -2)
        temperature = scale * plan.hottest * (plan.coldest / plan.hottest) ** (step / max(1, plan.steps))
        slack = math.inf if step < 0 else -temperature * math.log(1 - uniform(work.random))
        if feasible and _beats(work, state.totals, kept.totals, slack):
            end_step(model, state, kept, work)
        else:
            end_step(model, kept, state, work)
        if step == -2 or _beats(work, state.totals, best.totals, -TOLERANCE):
            pack(model, state, best)
        if step == -2:
            work.aim[0].clustered = False
            totals = state.totals[0]
            scale = weighted(work, totals.cost, totals.minutes) / max(1, len(model.stops) - totals.unplaced)
    pack(model, state, position)
    # Running totals gather rounding error, so the best is priced again from nothing.
    unpack(model, state, work, best)
    pack(model, state, best)
    add_departures(model, state, work, best)
    end_step(model, state, kept, work)


@inlined
def _ruin(
    model: Model,
    state: State,
    work: Work,
    flight: Records,
    step: int,
    seed: int,
    own_best: Tour,
    leader: Tour,
) -> bool:
    plan, pull, choice = flight[0], uniform(work.random), uniform(work.random)
    if step == -2:
        mark_short(model, state, work)
    elif step == -1:
        for rank in range(min(int(plan.mutation), model.neighbours.shape[1])):
            enqueue(work, model.neighbours[seed, rank])
    elif pull < plan.own_pull + plan.leader_pull:
        guide = own_best if pull < plan.own_pull else leader
        return inherit(model, state, work, guide, seed, len(model.stops) ** choice)
    elif choice < EXCHANGE:
        return exchange_trips(model, state, work, seed)
    elif choice < EXCHANGE + EMPTY_A_TRUCK and state.placed[seed].truck != NONE:
        mark_route(state, work, state.placed[seed].truck)
    elif choice < EXCHANGE + EMPTY_A_TRUCK + SCATTER:
        for _ in range(2 + below(work.random, 5)):
            enqueue(work, below(work.random, len(model.stops)))
    else:
        if choice > 1 - CLEAR_A_DEBT and model.rules[0].transfers:
            mark_debt(model, state, work, seed)
        mark_strings(model, state, work, seed, RUIN_SIZE)
    return remove_marked(model, state, work)


@inlined
def _beats(work: Work, one: Records, other: Records, slack: float) -> bool:
    """Whether `one` serves more, or as much for a value under the other's plus `slack`."""
    more_unserved = one[0].unserved - other[0].unserved
    if abs(more_unserved) > TOLERANCE * max(1.0, TOLERANCE * other[0].unserved):
        return bool(more_unserved < 0)
    return weighted(work, one[0].cost - other[0].cost, one[0].minutes - other[0].minutes) < slack
