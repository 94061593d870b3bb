"""Give a decoded trip the truck, depot and position where it adds least, or fit one stop into a trip."""

from optimizer.jit.compiler import compiled, inlined
from optimizer.kernel.insertion.placing import Choice, no_choice, open_gap, source_at
from optimizer.kernel.layout import INFEASIBLE, NONE, Model, State, Work
from optimizer.kernel.objective import weighted
from optimizer.kernel.supply.compartments import fits_trip
from optimizer.kernel.supply.inventory import allocate, cancel_delivery, record_delivery, transfer_change
from optimizer.kernel.timing.gaps import refresh
from optimizer.kernel.timing.schedule import has_room, time_route
from optimizer.problem import TOLERANCE, Flags, Ints

SHORTFALL = 1e6  # the price of a unit of unserved volume: serving more comes before any saving


@compiled
def assign_trip(model: Model, state: State, work: Work, usable: Flags, stops: Ints) -> bool:
    """Add the unplaced `stops` as one trip where it adds least, among the trucks that are `usable`.

    Returns False if none can drive it from a depot that has fuel for each stop.
    """
    best, head = no_choice(INFEASIBLE), model.stops[stops[0]]
    for offset in range(len(model.depots)):
        depot = (head.cluster + offset) % len(model.depots)  # the likeliest first, to bound the rest
        surcharge = _record_deliveries(model, state, work, stops, 0, depot)
        if surcharge < best.price:
            best = _best_slot(model, state, work, usable, stops, depot, surcharge, best)
        for stop in stops:
            if state.placed[stop].truck != NONE:
                cancel_delivery(model, state, stop)
    if best.truck == NONE:
        return False
    _add_stops(model, state, work, best, stops)
    return True


@compiled
def _record_deliveries(model: Model, state: State, work: Work, stops: Ints, truck: int, depot: int) -> float:
    """Returns the price of the tanker runs and the shortfall that loading at this depot brings."""
    before, short = state.totals[0].cost, 0.0
    for stop in stops:
        volume = allocate(model, state, stop, truck, depot, model.demand)
        if volume <= 0 < model.stops[stop].volume:
            return INFEASIBLE
        short += _shortfall(model, stop, volume)
        record_delivery(model, state, stop, truck, depot)
    return float(short + work.settings[0].transfer_weight * (state.totals[0].cost - before))


@inlined
def _best_slot(
    model: Model, state: State, work: Work, usable: Flags, stops: Ints, depot: int, surcharge: float,
    best: Choice,
) -> Choice:  # fmt: skip
    loads_at = model.depots[depot].place
    for truck in range(len(usable)):
        if not usable[truck] or not _may_add_trip(model, state, truck, depot, stops[0]):
            continue
        spec, route, fits = model.trucks[truck], state.routes[truck], False
        driving, ends_at = 0.0, loads_at
        for stop in stops:
            driving += model.minutes[spec.rows + ends_at, model.stops[stop].place]
            ends_at = model.stops[stop].place
        for position in range(route.length + 1):
            gap = state.gaps[truck, position]
            if not gap.ends_trip:
                continue
            added = (
                model.minutes[spec.rows + gap.source, loads_at]
                + driving
                + model.minutes[spec.rows + ends_at, gap.target]
                - (gap.leg + gap.slowed)
            )
            bound = weighted(work, added * spec.cost_per_minute + spec.trip_cost, added) - route.avoidable
            if bound + surcharge >= best.price - TOLERANCE:
                continue
            fits = fits or fits_one_load(model, state, work, truck, stops)
            if not fits:
                break
            choice = _priced(model, state, work, truck, position, depot, stops, surcharge)
            if choice.price < best.price - TOLERANCE:
                best = choice
    return best


@inlined
def _may_add_trip(model: Model, state: State, truck: int, depot: int, stop: int) -> bool:
    spec = model.trucks[truck]
    if not model.may_load[truck, depot] or spec.alliance != model.stops[stop].alliance:
        return False
    if state.routes[truck].length > 0:
        return not spec.single_trip
    # Of a class, only the first idle truck is tried.
    return bool(spec.previous_in_class == NONE or state.routes[spec.previous_in_class].length > 0)


@compiled
def join_trip(
    model: Model, state: State, work: Work, usable: Flags, stop: int, upper_bound: float, aboard: bool
) -> None:
    """Put the unplaced stop into the existing trip where it adds least, if that is under `upper_bound`.

    With `aboard`, it must be served in full from cargo.
    """
    best, alone = no_choice(upper_bound), work.proposed[0, :1]
    alone[0] = stop
    for truck in range(len(usable)):
        if usable[truck] and model.trucks[truck].alliance == model.stops[stop].alliance:
            best = _best_gap(model, state, work, truck, alone, aboard, best)
    if best.truck != NONE:
        _add_stops(model, state, work, best, alone)


@inlined
def _best_gap(
    model: Model, state: State, work: Work, truck: int, alone: Ints, aboard: bool, best: Choice
) -> Choice:
    spec, route, stop = model.trucks[truck], state.routes[truck], alone[0]
    place, last = model.stops[stop].place, route.length
    for position in range(route.length, -1, -1):
        gap = state.gaps[truck, position]
        last = position if gap.ends_trip else last
        has_fuel = spec.cargo_compartments > 0 if gap.depot == NONE else not aboard
        if not has_fuel:
            continue
        added = (
            model.minutes[spec.rows + gap.source, place]
            + model.minutes[spec.rows + place, gap.target]
            - (gap.leg + gap.slowed)
        )
        if weighted(work, added * spec.cost_per_minute, added) - route.avoidable >= best.price:
            continue
        volume = allocate(model, state, stop, truck, gap.depot, model.demand)
        price = _shortfall(model, stop, volume)
        if volume <= 0 < model.stops[stop].volume or (aboard and price > 0):
            continue
        if fits_trip(model, state, work, truck, gap.first_stop, last, stop):
            lender = spec.cargo_depot if gap.depot == NONE else gap.depot
            price += work.settings[0].transfer_weight * transfer_change(model, state, stop, lender, 1.0)
            choice = _priced(model, state, work, truck, position, NONE, alone, price)
            if choice.price < best.price:
                best = choice
    return best


@inlined
def _shortfall(model: Model, stop: int, volume: float) -> float:
    short = model.stops[stop].volume - volume
    return float(SHORTFALL * short * model.stops[stop].priority) if short > TOLERANCE else 0.0


@inlined
def _priced(
    model: Model, state: State, work: Work, truck: int, gap: int, depot: int, stops: Ints, surcharge: float
) -> Choice:
    length = _write_route(state, truck, gap, depot, stops, work.trial)
    timing = time_route(model, state, work, truck, work.trial, length)
    if timing.cost >= INFEASIBLE:
        return no_choice(2 * INFEASIBLE)  # above every upper bound
    added = weighted(work, timing.cost, timing.minutes) - state.routes[truck].value
    return Choice(surcharge + added, truck, gap, depot, timing)


@inlined
def _add_stops(model: Model, state: State, work: Work, choice: Choice, stops: Ints) -> None:
    truck, gap, depot = choice.truck, choice.gap, choice.depot
    _record_deliveries(model, state, work, stops, truck, source_at(state, truck, gap, depot))
    state.routes[truck].length = _write_route(state, truck, gap, depot, stops, state.nodes[truck])
    state.totals[0].trips += depot != NONE
    refresh(model, state, work, truck)


@inlined
def _write_route(state: State, truck: int, gap: int, depot: int, stops: Ints, nodes: Ints) -> int:
    """Returns its length."""
    first = open_gap(state, truck, gap, depot, len(stops), nodes)
    for index in range(len(stops)):
        nodes[first + index] = stops[index]
    return int(state.routes[truck].length + first - gap + len(stops))


@compiled
def fits_one_load(model: Model, state: State, work: Work, truck: int, stops: Ints) -> bool:
    """Return whether the stops' amounts fit the empty truck.

    Uses the nodes past the end of its route as scratch space.
    """
    first = state.routes[truck].length + 1
    if not has_room(state, work, first + len(stops)):
        return False
    for index in range(len(stops)):
        state.nodes[truck, first + index] = stops[index]
    return fits_trip(model, state, work, truck, first, first + len(stops) - 1, stops[len(stops) - 1])
