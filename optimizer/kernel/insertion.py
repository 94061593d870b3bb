"""Put one stop where it adds least.

Each gap gets a lower bound in constant time. Candidates are then priced in full, best bound first,
until no bound can beat the best price. With hard windows alone, the first is nearly always the last.
"""

from typing import NamedTuple

from optimizer.kernel.chance import uniform
from optimizer.kernel.compartments import trip_fits
from optimizer.kernel.gaps import record_timing
from optimizer.kernel.jit import compiled, inlined
from optimizer.kernel.journal import touch
from optimizer.kernel.layout import INFEASIBLE, NEVER, NONE, Model, State, Work
from optimizer.kernel.ledger import book, draw, transfer_change
from optimizer.kernel.schedule import Timing, time_route, weighted
from optimizer.problem import TOLERANCE

NEAR_STOPS = 30  # the trips of this many neighbours are tried first
# Surcharges that rank above any real cost: for leaving an order short, and then for leaving its cluster.
SHORTFALL = 1e11
OUT_OF_CLUSTER = 1e6


class Choice(NamedTuple):
    price: float
    truck: int
    gap: int
    depot: int
    timing: Timing


@compiled
def insert(model: Model, state: State, work: Work, stop: int, opener: int) -> bool:
    """With a truck as `opener`, only a new trip of that truck will do. False if the stop fits nowhere."""
    _make_offers(model, state, work, stop)
    trucks = len(model.trucks)
    for truck in range(trucks):
        work.marks[truck].near = model.trucks[truck].cargo_compartments > 0
    for rank in range(1, min(NEAR_STOPS + 1, model.neighbours.shape[1])):
        truck = state.placed[model.neighbours[stop, rank]].truck
        if truck != NONE:
            work.marks[truck].near = True
    best = Choice(INFEASIBLE, NONE, NONE, NONE, Timing(0.0, 0.0, 0.0, 0.0, 0.0, 0.0))
    # Trips nearby, then new trips, and only if those fail the trips far away.
    for stage in range(3):
        if stage == 2 and best.price < OUT_OF_CLUSTER:
            break
        work.counts[0].candidates = 0
        for truck in range(trucks):
            if model.trucks[truck].alliance != model.stops[stop].alliance:
                continue
            if stage == 1:
                if truck == opener or (opener == NONE and not _is_spare(model, state, truck)):
                    _list_new_trips(model, state, work, stop, truck, best.price)
            elif opener == NONE and work.marks[truck].near == (stage == 0):
                _list_gaps(model, state, work, stop, truck, best.price)
        best = _price_candidates(model, state, work, stop, best)
    if best.truck == NONE:
        return False
    _commit(model, state, work, stop, best)
    return True


@inlined
def _is_spare(model: Model, state: State, truck: int) -> bool:
    """Whether an idle truck just like it has been tried already."""
    twin = model.trucks[truck].twin
    return bool(state.routes[truck].length == 0 and twin != NONE and state.routes[twin].length == 0)


@inlined
def _make_offers(model: Model, state: State, work: Work, stop: int) -> None:
    for depot in range(len(model.depots)):
        if depot == 0 or model.rules[0].limited_stock:
            draw(model, state, stop, NONE, depot, model.demand)
        work.offers[depot].volume = state.placed[stop].volume
        work.offers[depot].surcharge = _surcharge(model, state, work, stop, depot)
        if work.aim[0].clustered and depot != model.stops[stop].cluster:
            work.offers[depot].surcharge += OUT_OF_CLUSTER


@inlined
def _surcharge(model: Model, state: State, work: Work, stop: int, lender: int) -> float:
    """What the amounts just drawn cost apart from the route."""
    volume, wanted = state.placed[stop].volume, model.stops[stop].volume
    if volume <= 0 < wanted:
        return INFEASIBLE
    surcharge = work.aim[0].transfer_weight * transfer_change(model, state, stop, lender, 1.0)
    return float(surcharge + (SHORTFALL * (1 - volume / wanted) if volume < wanted - TOLERANCE else 0.0))


@inlined
def _list_gaps(model: Model, state: State, work: Work, stop: int, truck: int, limit: float) -> None:
    spec, place = model.trucks[truck], model.stops[stop].place
    for position in range(state.routes[truck].length + 1):
        gap = state.gaps[truck, position]
        if gap.depot != NONE:
            volume, surcharge = work.offers[gap.depot].volume, work.offers[gap.depot].surcharge
        elif spec.cargo_compartments > 0:
            volume = draw(model, state, stop, truck, NONE, model.demand)
            surcharge = _surcharge(model, state, work, stop, spec.cargo_depot)
        else:
            continue
        if volume > gap.room + TOLERANCE:
            continue
        there = model.minutes_back[place, gap.source]
        bound = _bound(
            model, state, work, stop, truck, position, volume, there, gap.leave + there, gap.leave_by + there
        )
        if bound + surcharge < limit:
            bound += _extra_km_cost(model, state, work, stop, truck, position, gap.source)
            _add_candidate(work, bound + surcharge, surcharge, truck, position, NONE)


@inlined
def _list_new_trips(model: Model, state: State, work: Work, stop: int, truck: int, limit: float) -> None:
    spec, route, place = model.trucks[truck], state.routes[truck], model.stops[stop].place
    if spec.single_trip and route.length > 0:
        return
    opening = work.aim[0].cost_weight * (spec.trip_cost + (0.0 if route.leaves else spec.fixed_cost))
    for position in range(route.length + 1):
        gap = state.gaps[truck, position]
        if not gap.ends_trip:
            continue
        for depot in range(len(model.depots)):
            offer, site = work.offers[depot], model.depots[depot]
            if not model.may_load[truck, depot] or offer.volume > spec.capacity + TOLERANCE:
                continue
            fetch, out = model.minutes_back[site.place, gap.source], model.minutes_back[place, site.place]
            loading = site.load_minutes + offer.volume * spec.load_minutes_per_volume
            arrival = max(gap.leave + fetch, site.opens) + loading + out
            bound = _bound(
                model, state, work, stop, truck, position, offer.volume, fetch + out, arrival, NEVER
            )
            bound += opening + offer.surcharge
            if bound < limit:
                bound += _extra_km_cost(model, state, work, stop, truck, position, site.place)
                _add_candidate(work, bound, offer.surcharge, truck, position, depot)


@inlined
def _bound(
    model: Model, state: State, work: Work, stop: int, truck: int, position: int, volume: float,
    there: float, arrival: float, arrival_by: float,
) -> float:  # fmt: skip
    """The least that the route's value can rise, km aside, if it drives `there` minutes to the stop."""
    spec, site, rules, aim = model.trucks[truck], model.stops[stop], model.rules[0], work.aim[0]
    gap, route = state.gaps[truck, position], state.routes[truck]
    start = max(arrival, site.opens)
    if rules.hard_windows and start > site.closes + TOLERANCE:
        return INFEASIBLE
    onward = model.minutes[site.place, gap.target]
    unloading = site.service_minutes + volume * spec.unload_minutes_per_volume
    driving, next_arrival = there + onward - gap.leg, start + unloading + onward
    if next_arrival > gap.latest + TOLERANCE and not (gap.depot == NONE and site.holder == truck):
        return INFEASIBLE
    if driving + unloading > route.spare_minutes + TOLERANCE:
        return INFEASIBLE
    late_rate = aim.cost_weight * rules.late_per_minute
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
    rate, gap, place = model.trucks[truck].cost_per_km, state.gaps[truck, position], model.stops[stop].place
    if rate == 0:
        return 0.0
    km = model.km[gap.source, via] + model.km[via, place] + model.km[place, gap.target]
    return float(work.aim[0].cost_weight * rate * (km - model.km[gap.source, gap.target]))


@inlined
def _add_candidate(work: Work, bound: float, surcharge: float, truck: int, gap: int, depot: int) -> None:
    candidate = work.candidates[work.counts[0].candidates]
    candidate.bound = bound
    candidate.surcharge = surcharge
    candidate.truck = truck
    candidate.gap = gap
    candidate.depot = depot
    work.counts[0].candidates += 1


@inlined
def _price_candidates(model: Model, state: State, work: Work, stop: int, best: Choice) -> Choice:
    while True:
        least, chosen = best.price - TOLERANCE, NONE
        for index in range(work.counts[0].candidates):
            if work.candidates[index].bound < least:
                least, chosen = work.candidates[index].bound, index
        if chosen == NONE:
            return best
        candidate = work.candidates[chosen]
        candidate.bound = INFEASIBLE
        if uniform(work.random) < work.aim[0].blink:
            continue
        truck, gap, depot = candidate.truck, candidate.gap, candidate.depot
        timing = _try(model, state, work, stop, truck, gap, depot)
        if timing.cost < INFEASIBLE:
            price = (
                weighted(work, timing.cost, timing.minutes) - state.routes[truck].value + candidate.surcharge
            )
            if price < best.price:
                best = Choice(price, truck, gap, depot, timing)


@inlined
def _try(model: Model, state: State, work: Work, stop: int, truck: int, gap: int, depot: int) -> Timing:
    nodes, length, trial = state.nodes[truck], state.routes[truck].length, work.trial
    added = 1 if depot == NONE else 2
    for position in range(length):
        trial[position if position < gap else position + added] = nodes[position]
    trial[gap] = ~depot
    trial[gap + added - 1] = stop
    source = state.gaps[truck, gap].depot if depot == NONE else depot
    first = state.gaps[truck, gap].first_stop if depot == NONE else gap + 1
    last = gap + added
    while last < length + added and trial[last] >= 0:
        last += 1
    draw(model, state, stop, truck, source, model.demand)
    if not trip_fits(model, state, work, truck, trial, first, last, source == NONE):
        return Timing(INFEASIBLE, 0.0, 0.0, 0.0, 0.0, 0.0)
    return time_route(model, state, work, truck, trial, length + added)


@inlined
def _commit(model: Model, state: State, work: Work, stop: int, choice: Choice) -> None:
    truck, gap = choice.truck, choice.gap
    nodes, route = state.nodes[truck], state.routes[truck]
    source = state.gaps[truck, gap].depot if choice.depot == NONE else choice.depot
    draw(model, state, stop, truck, source, model.demand)
    book(model, state, stop, truck, source)
    added = 1 if choice.depot == NONE else 2
    for position in range(route.length - 1, gap - 1, -1):
        nodes[position + added] = nodes[position]
    nodes[gap] = ~choice.depot
    nodes[gap + added - 1] = stop
    route.length += added
    state.totals[0].trips += added - 1
    touch(work, truck)
    record_timing(model, state, work, truck, choice.timing)
