"""Give a decoded trip the truck, depot and turn where it adds least, or fit one stop into a trip."""

from typing import NamedTuple

from optimizer.kernel.compartments import trip_takes
from optimizer.kernel.gaps import refresh
from optimizer.kernel.jit import compiled, inlined
from optimizer.kernel.layout import INFEASIBLE, NONE, Flags, Ints, Model, State, Work
from optimizer.kernel.ledger import book, draw, transfer_change, unbook
from optimizer.kernel.schedule import time_route, weighted
from optimizer.kernel.split import holds
from optimizer.problem import TOLERANCE

SHORTFALL = 1e6  # the price of a unit of unserved volume: serving more comes before any saving


class Slot(NamedTuple):
    price: float
    truck: int
    gap: int
    depot: int


@compiled
def assign_trip(model: Model, state: State, work: Work, usable: Flags, stops: Ints) -> bool:
    """False if no truck can drive the trip from a depot that has fuel for each of its stops."""
    best, head = Slot(INFEASIBLE, NONE, NONE, NONE), model.stops[stops[0]]
    for turn in range(len(model.depots)):
        depot = (head.cluster + turn) % len(model.depots)  # the likeliest first, to bound the rest
        surcharge = _book_all(model, state, work, stops, 0, depot)
        if surcharge < best.price:
            best = _best_slot(model, state, work, usable, stops, depot, surcharge, best)
        for stop in stops:
            if state.placed[stop].truck != NONE:
                unbook(model, state, stop)
    if best.truck == NONE:
        return False
    _book_all(model, state, work, stops, best.truck, best.depot)
    _adopt(model, state, work, best.truck, _try(state, work, best.truck, best.gap, best.depot, stops))
    state.totals[0].trips += 1
    return True


@compiled
def _book_all(model: Model, state: State, work: Work, stops: Ints, truck: int, depot: int) -> float:
    """Returns the price of the tanker runs and the shortfall that loading at this depot brings."""
    before, short = state.totals[0].cost, 0.0
    for stop in stops:
        volume = draw(model, state, stop, truck, depot, model.demand)
        if volume <= 0 < model.stops[stop].volume:
            return INFEASIBLE
        short += _shortfall(model, stop, volume)
        book(model, state, stop, truck, depot)
    return float(short + work.aim[0].transfer_weight * (state.totals[0].cost - before))


@inlined
def _best_slot(
    model: Model, state: State, work: Work, usable: Flags, stops: Ints, depot: int, surcharge: float,
    best: Slot,
) -> Slot:  # fmt: skip
    loads_at = ends_at = model.depots[depot].place
    driving = 0.0
    for stop in stops:
        driving += model.minutes[ends_at, model.stops[stop].place]
        ends_at = model.stops[stop].place
    for truck in range(len(usable)):
        if not usable[truck] or not _may_add_trip(model, state, truck, depot, stops[0]):
            continue
        spec, route, fits = model.trucks[truck], state.routes[truck], False
        for position in range(route.length + 1):
            gap = state.gaps[truck, position]
            if not gap.ends_trip:
                continue
            added = (
                model.minutes[gap.source, loads_at] + driving + model.minutes[ends_at, gap.target] - gap.leg
            )
            bound = weighted(work, added * spec.cost_per_minute + spec.trip_cost, added) - route.avoidable
            if bound + surcharge >= best.price - TOLERANCE:
                continue
            fits = fits or holds(model, state, work, truck, stops)
            if not fits:
                break
            price = surcharge + _rise(
                model, state, work, truck, _try(state, work, truck, position, depot, stops)
            )
            if price < best.price - TOLERANCE:
                best = Slot(price, truck, position, depot)
    return best


@inlined
def _may_add_trip(model: Model, state: State, truck: int, depot: int, stop: int) -> bool:
    spec = model.trucks[truck]
    if not model.may_load[truck, depot] or spec.alliance != model.stops[stop].alliance:
        return False
    if state.routes[truck].length > 0:
        return not spec.single_trip
    return bool(spec.twin == NONE or state.routes[spec.twin].length > 0)  # one idle truck stands for its like


@compiled
def join_trip(
    model: Model, state: State, work: Work, usable: Flags, stop: int, ceiling: float, aboard: bool
) -> None:
    """Put the stop where it adds least, if that is under `ceiling`. With `aboard`, in full from cargo."""
    best, alone = Slot(ceiling, NONE, NONE, NONE), work.wished[0, :1]
    alone[0] = stop
    for truck in range(len(usable)):
        if usable[truck] and model.trucks[truck].alliance == model.stops[stop].alliance:
            best = _best_gap(model, state, work, truck, alone, aboard, best)
    if best.truck != NONE:
        _book_all(model, state, work, alone, best.truck, best.depot)
        _adopt(model, state, work, best.truck, _try(state, work, best.truck, best.gap, NONE, alone))


@inlined
def _best_gap(
    model: Model, state: State, work: Work, truck: int, alone: Ints, aboard: bool, best: Slot
) -> Slot:
    spec, route, stop = model.trucks[truck], state.routes[truck], alone[0]
    place, last = model.stops[stop].place, route.length
    for position in range(route.length, -1, -1):
        gap = state.gaps[truck, position]
        last = position if gap.ends_trip else last
        if spec.cargo_compartments == 0 if gap.depot == NONE else aboard:
            continue
        added = model.minutes[gap.source, place] + model.minutes[place, gap.target] - gap.leg
        if weighted(work, added * spec.cost_per_minute, added) - route.avoidable >= best.price:
            continue
        volume = draw(model, state, stop, truck, gap.depot, model.demand)
        price = _shortfall(model, stop, volume)
        if volume <= 0 < model.stops[stop].volume or (aboard and price > 0):
            continue
        if trip_takes(model, state, work, truck, gap.first_stop, last, stop):
            lender = spec.cargo_depot if gap.depot == NONE else gap.depot
            price += work.aim[0].transfer_weight * transfer_change(model, state, stop, lender, 1.0)
            price += _rise(model, state, work, truck, _try(state, work, truck, position, NONE, alone))
            if price < best.price:
                best = Slot(price, truck, position, gap.depot)
    return best


@inlined
def _shortfall(model: Model, stop: int, volume: float) -> float:
    short = model.stops[stop].volume - volume
    return float(SHORTFALL * short * model.stops[stop].priority) if short > TOLERANCE else 0.0


@inlined
def _try(state: State, work: Work, truck: int, gap: int, depot: int, stops: Ints) -> int:
    """Write the route with the stops at the gap, after a loading if there is a depot. Returns its length."""
    length, loading = state.routes[truck].length, 0 if depot == NONE else 1
    added = loading + len(stops)
    for position in range(length):
        work.trial[position + added * (position >= gap)] = state.nodes[truck, position]
    work.trial[gap] = ~depot
    for index in range(len(stops)):
        work.trial[gap + loading + index] = stops[index]
    return int(length + added)


@inlined
def _rise(model: Model, state: State, work: Work, truck: int, length: int) -> float:
    """What the trial route is worth more than the truck's own."""
    timing = time_route(model, state, work, truck, work.trial, length)
    if timing.cost >= INFEASIBLE:
        return 2 * INFEASIBLE  # above every ceiling, whatever is added
    return float(weighted(work, timing.cost, timing.minutes) - state.routes[truck].value)


@inlined
def _adopt(model: Model, state: State, work: Work, truck: int, length: int) -> None:
    for position in range(length):
        state.nodes[truck, position] = work.trial[position]
    state.routes[truck].length = length
    refresh(model, state, work, truck)
