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
EXCHANGE = 0.12
EMPTY_A_TRUCK = 0.01
CLEAR_A_DEBT = 0.05
SCATTER = 0.05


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
    plan, totals = flight[0], state.totals[0]
    unpack(model, state, work, position)
    end_step(model, state, kept, work)
    mark_short(model, state, work)
    _finish_step(model, state, kept, work, remove_marked(model, state, work), True, math.inf)
    work.aim[0].clustered = False
    pack(model, state, best)
    legs = max(1, len(model.stops) - totals.unplaced + 2 * totals.trips)
    temperature = plan.hottest * weighted(work, totals.cost, totals.minutes) / legs
    cooling = (plan.coldest / plan.hottest) ** (1 / max(1, plan.steps))
    for step in range(plan.steps if len(model.stops) > 0 else 0):
        seed = focus[step] if step < len(focus) else below(work.random, len(model.stops))
        slack = -temperature * math.log(1 - uniform(work.random))
        if step == 0 and plan.mutation >= 1:
            ruined, slack = _shake(model, state, work, seed, int(plan.mutation)), math.inf
        else:
            ruined = _ruin(model, state, work, flight, seed, own_best, leader)
        _finish_step(model, state, kept, work, ruined, False, slack)
        if _beats(work, state.totals, best.totals, -TOLERANCE):
            pack(model, state, best)
        temperature *= cooling
    pack(model, state, position)
    # Running totals gather rounding error, so the best is priced again from nothing.
    unpack(model, state, work, best)
    pack(model, state, best)
    add_departures(model, state, work, best)
    end_step(model, state, kept, work)


@compiled
def _finish_step(
    model: Model, state: State, kept: State, work: Work, ruined: bool, careful: bool, slack: float
) -> None:
    """Recreate, then keep the result if it is at most `slack` worse, or else undo the step."""
    before = kept.totals[0]
    # Inserting seldom makes a plan cheaper, so a step is given up as soon as it is too dear.
    ceiling = math.inf if before.unserved > TOLERANCE else weighted(work, before.cost, before.minutes) + slack
    if (
        ruined
        and recreate(model, state, work, careful, ceiling)
        and _beats(work, state.totals, kept.totals, slack)
    ):
        end_step(model, state, kept, work)
    else:
        end_step(model, kept, state, work)


@inlined
def _shake(model: Model, state: State, work: Work, seed: int, size: int) -> bool:
    for rank in range(min(size, model.neighbours.shape[1])):
        enqueue(work, model.neighbours[seed, rank])
    return remove_marked(model, state, work)


@inlined
def _ruin(
    model: Model, state: State, work: Work, flight: Records, seed: int, own_best: Tour, leader: Tour
) -> bool:
    plan, pull, choice = flight[0], uniform(work.random), uniform(work.random)
    if pull < plan.own_pull + plan.leader_pull:
        guide = own_best if pull < plan.own_pull else leader
        return inherit(model, state, work, guide, seed, len(model.stops) ** choice)
    if choice < EXCHANGE:
        return exchange_trips(model, state, work, seed)
    if choice < EXCHANGE + EMPTY_A_TRUCK and state.placed[seed].truck != NONE:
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
