"""Put a whole order where it adds least.

Trucks are tried nearest first. In each, the places where the stop might go are listed with a lower bound on
what they add. They are then priced in full, best bound first, until no bound can beat the best price so far.
"""

from optimizer import tuning
from optimizer.jit.compiler import compiled, inlined
from optimizer.kernel.fleet import may_serve, rank_far_trucks, rank_trucks
from optimizer.kernel.insertion.placing import Choice, commit, no_choice, source_at, time_with, trip_around
from optimizer.kernel.layout import INFEASIBLE, NEVER, NONE, Model, State, Work
from optimizer.kernel.layout.model import CARRIES
from optimizer.kernel.objective import weighted
from optimizer.kernel.rng import uniform
from optimizer.kernel.supply.compartments import fits_trip
from optimizer.kernel.supply.inventory import allocate, transfer_change
from optimizer.kernel.timing.uneven_trip import slowdown
from optimizer.problem import TOLERANCE

# Surcharges that rank above any real cost: for leaving an order short, and then for leaving its cluster.
SHORTFALL = 1e11
OUT_OF_CLUSTER = 1e6


@compiled
def insert(model: Model, state: State, work: Work, stop: int, new_trip_truck: int, limit: float) -> bool:
    """Insert the unplaced stop where it adds least, and return False if that is not under `limit`.

    Unless `new_trip_truck` is NONE, only a new trip of that truck is tried.
    """
    _price_supplies(model, state, work, stop)
    best, join = no_choice(min(limit, INFEASIBLE)), new_trip_truck == NONE
    if join:
        count = rank_far_trucks(work, rank_trucks(model, state, work, stop), tuning.FAR_TRUCKS)
    else:
        work.ranked[0], count = new_trip_truck, 1
    index = 0
    while index < count:
        truck, index = work.ranked[index], index + 1
        if may_serve(model, truck, stop):
            _list_candidates(model, state, work, stop, truck, best.price, join)
            if work.counts[0].candidates > 0:
                best = _price_candidates(model, state, work, stop, truck, best)
        if index == count and join and best.price >= OUT_OF_CLUSTER:
            count = rank_far_trucks(work, count, len(model.trucks))
    if best.truck == NONE:
        return False
    allocate(model, state, stop, best.truck, source_at(state, best.truck, best.gap, best.depot), model.demand)
    commit(model, state, work, stop, best)
    return True


@compiled
def _price_candidates(model: Model, state: State, work: Work, stop: int, truck: int, best: Choice) -> Choice:
    while True:
        least, chosen = best.price - TOLERANCE, NONE
        for index in range(work.counts[0].candidates):
            if work.candidates[index].bound < least:
                least, chosen = work.candidates[index].bound, index
        if chosen == NONE:
            return best
        candidate = work.candidates[chosen]
        candidate.bound = INFEASIBLE
        gap, depot = candidate.gap, candidate.depot
        fits = _fits(model, state, work, stop, truck, gap, depot)
        if not fits or uniform(work.rng) < work.settings[0].blink:
            continue
        timing = time_with(model, state, work, stop, truck, gap, depot)
        if timing.cost < INFEASIBLE:
            price = (
                weighted(work, timing.cost, timing.minutes) - state.routes[truck].value + candidate.surcharge
            )
            if price < best.price:
                best = Choice(price, truck, gap, depot, timing)


@inlined
def _fits(model: Model, state: State, work: Work, stop: int, truck: int, position: int, depot: int) -> bool:
    """Allocate the stop's amounts, and test the load.

    A trip that cannot take them is ruled out at all its gaps.
    """
    allocate(model, state, stop, truck, source_at(state, truck, position, depot), model.demand)
    first, last = trip_around(state, truck, position, depot)
    if fits_trip(model, state, work, truck, first, last, stop):
        return True
    for index in range(work.counts[0].candidates):
        other = work.candidates[index]
        if other.depot == depot and (depot != NONE or first <= other.gap <= last):
            other.bound = INFEASIBLE
    return False


@inlined
def _price_supplies(model: Model, state: State, work: Work, stop: int) -> None:
    """Fill `work.supplies` with what each depot could give the stop, and at what surcharge.

    The last entry holds the least volume and the least surcharge of all.
    """
    least = work.supplies[len(model.depots)]
    least.volume = least.surcharge = INFEASIBLE
    for depot in range(len(model.depots)):
        supply = work.supplies[depot]
        if depot == 0 or model.rules[0].limited_stock:
            allocate(model, state, stop, NONE, depot, model.demand)
        supply.volume = state.placed[stop].volume
        supply.surcharge = _surcharge(model, state, work, stop, depot)
        if work.settings[0].clustered and model.depots[depot].site != model.stops[stop].cluster:
            supply.surcharge += OUT_OF_CLUSTER
        least.volume = min(least.volume, supply.volume)
        least.surcharge = min(least.surcharge, supply.surcharge)


@inlined
def _surcharge(model: Model, state: State, work: Work, stop: int, lender: int) -> float:
    """What the amounts just allocated cost, apart from the route."""
    volume, wanted = state.placed[stop].volume, model.stops[stop].volume
    if volume <= 0 < wanted:
        return INFEASIBLE
    surcharge = work.settings[0].transfer_weight * transfer_change(model, state, stop, lender, 1.0)
    return float(surcharge + (SHORTFALL * (1 - volume / wanted) if volume < wanted - TOLERANCE else 0.0))


@inlined
def _list_candidates(
    model: Model, state: State, work: Work, stop: int, truck: int, limit: float, join: bool
) -> None:
    """Fill `work.candidates` with the insertions of the stop into this truck's route whose bound is under
    `limit`: new trips and, with `join`, gaps in existing trips.

    Call `_price_supplies` first.
    """
    spec, route, site = model.trucks[truck], state.routes[truck], model.stops[stop]
    least = work.supplies[len(model.depots)]
    work.counts[0].candidates = 0
    if spec.cargo_compartments > 0 and join:
        _list_aboard(model, state, work, stop, truck, limit)
    join = join and least.volume <= route.most_room + TOLERANCE
    begin = least.volume <= spec.capacity + TOLERANCE and not (spec.single_trip and route.length > 0)
    begin = begin and spec.capacity >= work.settings[0].least_capacity
    if not join and not begin:
        return
    # Most gaps fail on the length of the detour, or on being in the wrong part of the day.
    margin = limit + route.avoidable - least.surcharge - work.settings[0].time_weight * site.service_minutes
    longest = (margin + TOLERANCE) / max(weighted(work, spec.cost_per_minute, 1.0), 1e-30)
    late_rate = work.settings[0].cost_weight * model.rules[0].late_per_minute
    grace = TOLERANCE if model.rules[0].hard_windows else max(0.0, margin) / max(late_rate, 1e-30)
    closes, ready = site.closes + grace, site.opens + site.service_minutes - grace
    gaps, to_stop = state.gaps[truck], model.minutes_back[spec.rows + site.place]
    from_stop = model.minutes[spec.rows + site.place]
    first, last = 0, route.length
    while first < last and ready > gaps[first].on_time:  # both times rise along a route
        first += 1
    for position in range(first, last + 1):
        gap = gaps[position]
        if gap.leave > closes:
            break
        there, onward = to_stop[gap.source], from_stop[gap.target]
        if (
            (there + onward - gap.leg - gap.slowed > longest)
            | (gap.leave + there > closes)
            | (ready + onward > gap.on_time)
        ):
            continue
        if join and gap.depot != NONE:
            supply = work.supplies[gap.depot]
            _list_gap(model, state, work, stop, truck, position, supply.volume, supply.surcharge, limit)
        if begin and gap.ends_trip:
            _list_new_trips(model, state, work, stop, truck, position, limit)


@compiled
def _list_aboard(model: Model, state: State, work: Work, stop: int, truck: int, limit: float) -> None:
    volume = allocate(model, state, stop, truck, NONE, model.demand)
    surcharge = _surcharge(model, state, work, stop, model.trucks[truck].cargo_depot)
    for position in range(state.routes[truck].length + 1):
        if surcharge >= INFEASIBLE or state.gaps[truck, position].depot != NONE:
            break
        _list_gap(model, state, work, stop, truck, position, volume, surcharge, limit)


@inlined
def _list_gap(
    model: Model, state: State, work: Work, stop: int, truck: int, position: int, volume: float,
    surcharge: float, limit: float,
) -> None:  # fmt: skip
    spec, gap = model.trucks[truck], state.gaps[truck, position]
    if volume <= gap.room + TOLERANCE:
        there = model.minutes_back[spec.rows + model.stops[stop].place, gap.source]
        arrival, arrival_by = gap.leave + there, gap.leave_by + there
        bound = surcharge + _bound(
            model, state, work, stop, truck, position, volume, there, arrival, arrival_by
        )
        if gap.slowed > 0:
            place = model.stops[stop].place
            slowed = slowdown(model, truck, gap.source, place, gap.planned)
            slowed += slowdown(model, truck, place, gap.target, gap.planned + there)
            bound -= weighted(work, spec.cost_per_minute, 1.0) * max(0.0, gap.slowed - slowed)
        if bound < limit:
            bound += _extra_km_cost(model, state, work, stop, truck, position, gap.source)
            _add_candidate(work, bound, surcharge, position, NONE)


@compiled
def _list_new_trips(
    model: Model, state: State, work: Work, stop: int, truck: int, position: int, limit: float
) -> None:
    spec, gap, place = model.trucks[truck], state.gaps[truck, position], model.stops[stop].place
    trip_charge = work.settings[0].cost_weight * (
        spec.trip_cost + (0.0 if state.routes[truck].leaves else spec.fixed_cost)
    )
    rate, onward = (
        weighted(work, spec.cost_per_minute, 1.0),
        model.minutes[spec.rows + place, gap.target] - gap.leg - gap.slowed,
    )
    margin = limit + state.routes[truck].avoidable - trip_charge
    for depot in range(len(model.depots)):
        supply, site = work.supplies[depot], model.depots[depot]
        to_depot = model.minutes_back[spec.rows + site.place, gap.source]
        out = model.minutes_back[spec.rows + place, site.place]
        if rate * (to_depot + out + onward) + supply.surcharge >= margin or not model.may_load[truck, depot]:
            continue
        loading = site.load_minutes + supply.volume * spec.load_minutes_per_volume
        arrival = max(gap.leave + to_depot, site.opens) + loading + out
        bound = _bound(
            model, state, work, stop, truck, position, supply.volume, to_depot + out, arrival, NEVER
        )
        bound += trip_charge + supply.surcharge
        if gap.slowed > 0:
            bound -= rate * max(0.0, gap.slowed - slowdown(model, truck, gap.source, site.place, gap.planned))
        if bound < limit and supply.volume <= spec.capacity + TOLERANCE:
            bound += _extra_km_cost(model, state, work, stop, truck, position, site.place)
            _add_candidate(work, bound, supply.surcharge, position, depot)


@inlined
def _bound(
    model: Model, state: State, work: Work, stop: int, truck: int, position: int, volume: float,
    there: float, arrival: float, arrival_by: float,
) -> float:  # fmt: skip
    """The least that the route's value can rise, km aside, if it drives `there` minutes to the stop."""
    spec, site, rules, settings = model.trucks[truck], model.stops[stop], model.rules[0], work.settings[0]
    gap, route = state.gaps[truck, position], state.routes[truck]
    start = max(arrival, site.opens)
    if rules.hard_windows and start > site.closes + TOLERANCE:
        return INFEASIBLE
    onward = model.minutes[spec.rows + site.place, gap.target]
    unloading = site.service_minutes + volume * spec.unload_minutes_per_volume
    driving, next_arrival = there + onward - gap.leg, start + unloading + onward
    is_carried = gap.depot == NONE and model.roles[site.order, truck] & CARRIES != 0
    if next_arrival > gap.latest + TOLERANCE and not is_carried:
        return INFEASIBLE
    if driving > route.spare_driving + TOLERANCE and not is_carried:
        return INFEASIBLE
    if driving + unloading > route.spare_minutes + TOLERANCE:
        return INFEASIBLE
    late_rate = settings.cost_weight * rules.late_per_minute
    wait_rate = weighted(work, rules.early_per_minute, 1.0)
    bound = weighted(work, driving * spec.cost_per_minute, driving + unloading) - route.avoidable
    bound += late_rate * (max(0.0, start - site.closes) + max(0.0, next_arrival - gap.on_time))
    # Time to kill before the window opens is spent waiting, or by making earlier stops late.
    bound += max(0.0, site.opens - arrival_by) * (
        wait_rate if rules.hard_windows else min(wait_rate, late_rate)
    )
    return float(bound)


@inlined
def _extra_km_cost(
    model: Model, state: State, work: Work, stop: int, truck: int, position: int, via: int
) -> float:
    spec, gap, place = model.trucks[truck], state.gaps[truck, position], model.stops[stop].place
    if spec.cost_per_km == 0:
        return 0.0
    km = model.km[spec.rows :]
    added = km[gap.source, via] + km[via, place] + km[place, gap.target] - km[gap.source, gap.target]
    return float(work.settings[0].cost_weight * spec.cost_per_km * added)


@inlined
def _add_candidate(work: Work, bound: float, surcharge: float, gap: int, depot: int) -> None:
    candidate = work.candidates[work.counts[0].candidates]
    candidate.bound = bound
    candidate.surcharge = surcharge
    candidate.gap = gap
    candidate.depot = depot
    work.counts[0].candidates += 1
