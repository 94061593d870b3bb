"""Give an order one more visit, and choose its amounts. Every visit is inserted so where there are tanks.

What a place is worth depends on the volume that fits there and on the time, so no quick bound holds. Places
are ranked by an estimate, and the best few are priced in full.
"""

import math
from typing import NamedTuple

from optimizer.jit.compiler import compiled, inlined
from optimizer.kernel.bays import earliest_loading
from optimizer.kernel.compartments import fits_trip
from optimizer.kernel.fleet import rank_far_trucks, rank_trucks
from optimizer.kernel.insertion import Choice, commit, may_serve, time_with
from optimizer.kernel.inventory import (
    available,
    is_drop,
    least_top_up,
    may_get_part,
    other_visits,
    served_by,
    transfer_change,
)
from optimizer.kernel.layout import (
    ANY,
    CARRIES,
    FEWEST,
    INFEASIBLE,
    NEVER,
    NONE,
    OPTIONS,
    TOO_SMALL,
    VISITED,
    WHOLE,
    Model,
    State,
    Work,
)
from optimizer.kernel.objective import Change, plus, rise
from optimizer.kernel.rng import random_index, uniform
from optimizer.kernel.tanks import list_deliveries, service_change, trial_service_change
from optimizer.kernel.timing import infeasible, weighted
from optimizer.kernel.undo_log import enqueue
from optimizer.kernel.volumes import FULL, LEAST, OLD, RESERVE, WANTED, best_time, fit, take_available, want
from optimizer.problem import TOLERANCE

MOST_TRUCKS = 40  # that are looked at
ONE_TRUCK = 0.1  # the share of the insertions that try only one, which may be smaller than the best
PRICED = 3  # feasible places, or all OPTIONS if there are few orders
FEW_ORDERS = 12
DEPOT_TRIES = 12.0  # new trips from other depots than the nearest, over all trucks
NOISE = 0.3  # by which an estimate of a route's rise may be raised


class Aim(NamedTuple):
    """How one insertion goes about it. Each is drawn at random, since no way suits every need."""

    level: int  # as `volumes.want` takes it
    patience: float  # the share of the way to `volumes.best_time` by which a visit is put off
    shared: bool
    by_the_minute: bool  # trucks are short, so the gain for each minute counts


@compiled
def free_visit(model: Model, state: State, order: int) -> int:
    """Return the order's first stop that is not placed, or NONE."""
    stop = order
    while stop != NONE and state.placed[stop].truck != NONE:
        stop = model.stops[stop].next_visit
    return stop


@compiled
def insert_part(model: Model, state: State, work: Work, order: int) -> bool:
    """Insert a visit to the order where it gains most, and return False if it gains nowhere."""
    stop, draw = free_visit(model, state, order), uniform(work.rng)
    if stop == NONE:
        return False
    enqueue(work, stop)
    patience = 0.0 if draw < 0.35 else 1.0 if draw < 0.8 else uniform(work.rng)
    aim = Aim(random_index(work.rng, FULL), patience, uniform(work.rng) < 0.8, uniform(work.rng) < 0.5)
    _list_options(model, state, work, stop, aim)
    return _insert_at_best_option(model, state, work, stop, aim)


@compiled
def append_part(
    model: Model, state: State, work: Work, order: int, truck: int, begins: bool, aim: Aim
) -> bool:
    """As `insert_part`, but only at the route's end, where it `begins` a trip or joins the last."""
    stop, position = free_visit(model, state, order), state.routes[truck].length
    gap, work.counts[0].options = state.gaps[truck, position], 0
    enqueue(work, stop)
    if begins or not _visits(model, state, stop, truck, gap.first_stop):
        depot = nearest_depot(model, state, stop, truck, gap.source) if begins else NONE
        _estimate(model, state, work, stop, truck, position, depot, aim)
    return _insert_at_best_option(model, state, work, stop, aim)


@compiled
def _insert_at_best_option(model: Model, state: State, work: Work, stop: int, aim: Aim) -> bool:
    best, merit, time, priced = Choice(0.0, NONE, NONE, NONE, infeasible()), 0.0, 0.0, 0
    for index in range(work.counts[0].options):
        option = work.options[index]
        if not _set_amounts(model, state, work, stop, index, aim):
            continue
        timing = time_with(model, state, work, stop, option.truck, option.gap, option.depot)
        if timing.cost >= INFEASIBLE:
            continue
        route = state.routes[option.truck]
        value = weighted(work, timing.cost - _shared_cost(model, state, work, option.truck), timing.minutes)
        change = _apart_from_tanks(model, state, work, stop, index, value - route.value)
        if model.rules[0].tanks:
            length = route.length + (1 if option.depot == NONE else 2)
            change = plus(change, trial_service_change(model, state, work, work.trial, length))
        price = rise(model, work, change)
        gain = -price / (max(0.0, timing.minutes - route.minutes) + 1) if aim.by_the_minute else -price
        if price < -TOLERANCE and gain > merit + TOLERANCE:
            best = Choice(price, option.truck, option.gap, option.depot, timing)
            merit = gain
            time = option.time
            for product in range(model.demand.shape[1]):
                work.wants[OLD, product] = state.amounts[stop, product]
        priced += 1
        if priced >= PRICED and len(model.neighbours) > FEW_ORDERS:
            break
    if best.truck == NONE:
        return False
    state.placed[stop].volume, state.placed[stop].start = 0.0, time
    for product in range(model.demand.shape[1]):
        state.amounts[stop, product] = work.wants[OLD, product]
        state.placed[stop].volume += work.wants[OLD, product]
    commit(model, state, work, stop, best)
    return True


@inlined
def _list_options(model: Model, state: State, work: Work, stop: int, aim: Aim) -> None:
    work.counts[0].options = 0
    count = rank_far_trucks(work, rank_trucks(model, state, work, stop), len(model.trucks))
    if count > 1 and uniform(work.rng) < ONE_TRUCK:
        work.ranked[0], count = work.ranked[random_index(work.rng, count)], 1
    other_depots = DEPOT_TRIES / max(1, min(count, MOST_TRUCKS) * len(model.depots))
    for rank in range(min(count, MOST_TRUCKS)):
        truck = work.ranked[rank]
        spec, route, is_visited = model.trucks[truck], state.routes[truck], False
        least = max(TOLERANCE, _least_volume(model, stop, truck) - TOLERANCE)
        for position in range(route.length + 1 if may_serve(model, truck, stop) else 0):
            gap = state.gaps[truck, position]
            if position == gap.first_stop:
                is_visited = _visits(model, state, stop, truck, position)
            if not is_visited and gap.room > least and (gap.depot != NONE or spec.cargo_compartments > 0):
                _estimate(model, state, work, stop, truck, position, NONE, aim)
            if (
                gap.ends_trip
                and not (spec.single_trip and route.length > 0)
                and not work.settings[0].joins_only
            ):
                nearest = nearest_depot(model, state, stop, truck, gap.source)
                for depot in range(len(model.depots)):
                    if depot == nearest or (
                        model.may_load[truck, depot] and uniform(work.rng) < other_depots
                    ):
                        _estimate(model, state, work, stop, truck, position, depot, aim)


@inlined
def _least_volume(model: Model, stop: int, truck: int) -> float:
    """The room that a trip needs for a visit that only tops up, unless it brings the last of the stock."""
    site, least = model.stops[stop], math.inf
    if not site.tops_up or site.volume > 0:
        return 0.0
    for product in range(model.demand.shape[1]):
        if model.tanks[site.station, product].exists:
            least = min(least, least_top_up(model, stop, truck, NONE, product))
    return float(max(least, model.rules[0].min_drop))


@compiled
def _visits(model: Model, state: State, stop: int, truck: int, position: int) -> bool:
    """Whether the trip that begins at `position` already serves the order or, in ANY parts, its place."""
    site = model.stops[stop]
    if position == 0 and model.roles[site.order, truck] & VISITED:
        return True
    while position < state.routes[truck].length and state.nodes[truck, position] >= 0:
        other = model.stops[state.nodes[truck, position]]
        if other.order == site.order or (site.parts == ANY and other.station == site.station != NONE):
            return True
        position += 1
    return False


@compiled
def nearest_depot(model: Model, state: State, stop: int, truck: int, source: int) -> int:
    """Return the depot on the quickest way to the stop, of those that have the most of its products."""
    spec, site, nearest, least = model.trucks[truck], model.stops[stop], NONE, math.inf
    for depot in range(len(model.depots)):
        place = model.depots[depot].place
        minutes = model.minutes[spec.rows + source, place] + model.minutes[spec.rows + place, site.place]
        for product in range(model.demand.shape[1] if model.rules[0].limited_stock else 0):
            is_wanted = model.demand[stop, product] > 0 or (
                site.tops_up and model.tanks[site.station, product].exists
            )
            if (
                is_wanted
                and available(model, state, truck, depot, product) < model.trucks[truck].capacity / 4
            ):
                minutes += NEVER
        if minutes < least and model.may_load[truck, depot]:
            nearest, least = depot, minutes
    return nearest


@compiled
def _estimate(
    model: Model, state: State, work: Work, stop: int, truck: int, position: int, depot: int, aim: Aim
) -> None:
    """List the gap as an option if it may gain, in a new trip from `depot` unless that is NONE."""
    spec = model.trucks[truck]
    site = model.stops[stop]
    gap = state.gaps[truck, position]
    route = state.routes[truck]
    via = gap.source if depot == NONE else model.depots[depot].place
    to_depot = model.minutes[spec.rows + gap.source, via]
    out = model.minutes[spec.rows + via, site.place]
    onward = model.minutes[spec.rows + site.place, gap.target]
    driving = to_depot + out + onward - gap.leg
    loading = 0.0 if depot == NONE else model.depots[depot].load_minutes
    is_carried = depot == NONE and gap.depot == NONE and model.roles[site.order, truck] & CARRIES != 0
    latest = NEVER if is_carried else gap.latest - onward - site.service_minutes
    latest = min(latest, site.cutoff, site.closes if model.rules[0].hard_windows else NEVER)
    earliest = max(site.opens, gap.leave + to_depot + loading + out)
    if (
        earliest > latest + TOLERANCE
        or driving >= NEVER / 2
        or (driving > route.spare_driving + TOLERANCE and not is_carried)
    ):
        return
    if driving + loading + site.service_minutes > route.idle_minutes + TOLERANCE and not is_carried:
        return
    if site.tops_up and site.volume == 0 and (depot != NONE or gap.depot != NONE):
        # Nothing that it brings can gain more than the price of all that its tanks lack.
        least = weighted(work, driving * spec.cost_per_minute, driving)
        if least >= work.settings[0].penalty_weight * state.service[site.station].penalty:
            return
    leaves = gap.planned if model.rules[0].uneven else gap.leave
    if depot != NONE:
        loading += (
            min(spec.capacity, site.volume if site.volume > 0 else NEVER) * spec.load_minutes_per_volume
        )
        ready = (leaves if position > 0 else gap.leave) + to_depot
        leaves = earliest_loading(model, state, truck, depot, ready, loading, False) + loading
    time = min(max(earliest, leaves + out), latest)
    count = list_others(model, state, work, stop)
    if site.station != NONE and (
        site.parts != ANY or (aim.patience > 0 and (depot != NONE or gap.first_stop == position))
    ):
        spare = (
            latest - min(spec.capacity, gap.room if depot == NONE else NEVER) * spec.unload_minutes_per_volume
        )
        later = min(best_time(model, state, work, stop, count, time), max(time, spare))
        time += (later - time) * (aim.patience if site.parts == ANY else 1.0) if later < NEVER else 0.0
    volume = _wanted(model, state, work, stop, truck, gap.depot if depot == NONE else depot, count, time, aim)
    share = min(1.0, (gap.room if depot == NONE else spec.capacity) / max(volume, TOLERANCE))
    if volume <= 0 or (share < 1 - TOLERANCE and not _may_be_cut(model, state, stop, truck)):
        return
    state.placed[stop].volume = volume = volume * share
    for product in range(model.demand.shape[1]):
        state.amounts[stop, product] = work.wants[WANTED, product] * share
    if site.parts == ANY and not is_drop(model, state, stop, volume):
        return
    minutes = driving + site.service_minutes + volume * spec.unload_minutes_per_volume
    cost = (
        driving * spec.cost_per_minute
        + spec.later_shift_cost
        + model.rules[0].late_per_minute * max(0.0, time - site.closes)
    )
    if spec.cost_per_km > 0:
        km = model.km[spec.rows + gap.source, via] + model.km[spec.rows + via, site.place]
        km += model.km[spec.rows + site.place, gap.target] - model.km[spec.rows + gap.source, gap.target]
        cost += spec.cost_per_km * km
    cost += 0.0 if depot == NONE else spec.trip_cost + (0.0 if route.leaves else spec.fixed_cost)
    index = work.counts[0].options
    option = work.options[index]
    option.time, option.truck, option.gap, option.depot = time, truck, position, depot
    value = weighted(work, cost - _shared_cost(model, state, work, truck), minutes) * (
        1 + NOISE * uniform(work.rng)
    )
    change = _apart_from_tanks(model, state, work, stop, index, value)
    if site.station != NONE:
        work.visits[stop].trial, work.visits[stop].start = work.counts[0].trial, time
        work.settings[0].lenient = True
        change = plus(change, service_change(model, state, work, site.station))
        work.settings[0].lenient = False
    gain = -rise(model, work, change)
    if gain > 0:
        _keep_option(work, gain / (max(0.0, minutes) + loading + 1) if aim.by_the_minute else gain)


@inlined
def _shared_cost(model: Model, state: State, work: Work, truck: int) -> float:
    """A construction fills whole shifts, so the first trip of one need not earn its fixed cost alone."""
    is_first = work.settings[0].constructing > 0 and not state.routes[truck].leaves
    return float(model.trucks[truck].fixed_cost) if is_first else 0.0


@inlined
def _keep_option(work: Work, merit: float) -> None:
    """Move the option after the last one to its rank."""
    options, index = work.options, work.counts[0].options
    time = options[index].time
    truck = options[index].truck
    gap = options[index].gap
    depot = options[index].depot
    while index > 0 and options[index - 1].merit < merit:
        options[index] = options[index - 1]
        index -= 1
    option = options[index]
    option.merit, option.time, option.truck, option.gap, option.depot = merit, time, truck, gap, depot
    work.counts[0].options = min(OPTIONS, work.counts[0].options + 1)


@compiled
def list_others(model: Model, state: State, work: Work, stop: int) -> int:
    """Begin a new trial, list the other deliveries at the stop's station, and return how many there are."""
    work.counts[0].trial += 1
    station = model.stops[stop].station
    return 0 if station == NONE else list_deliveries(model, state, work, station, stop, False)


@compiled
def _wanted(
    model: Model,
    state: State,
    work: Work,
    stop: int,
    truck: int,
    source: int,
    count: int,
    time: float,
    aim: Aim,
) -> float:
    """Fill the row WANTED, aiming higher where that would be less than a drop. Zero if there is no visit."""
    site, volume = model.stops[stop], 0.0
    for level in range(aim.level if site.parts == ANY else RESERVE, FULL + 1):
        wanted = want(model, state, work, stop, truck, source, count, time, level, aim.shared)
        volume = take_available(model, state, work, stop, truck, source)
        if site.parts != ANY:
            is_short = source == NONE and volume < wanted - TOLERANCE
            return 0.0 if is_short and not may_get_part(model, state, stop, truck) else volume
        if volume >= max(model.rules[0].min_drop, TOLERANCE):
            break
    return volume


@inlined
def _may_be_cut(model: Model, state: State, stop: int, truck: int) -> bool:
    site = model.stops[stop]
    if site.parts != FEWEST:
        return bool(site.parts == ANY)
    return model.roles[site.order, truck] & (TOO_SMALL | CARRIES) != 0 or other_visits(model, state, stop) > 0


@compiled
def _set_amounts(model: Model, state: State, work: Work, stop: int, index: int, aim: Aim) -> bool:
    """Give the stop the amounts that fit at the option, and return whether they make a lawful visit."""
    option, site = work.options[index], model.stops[stop]
    truck, gaps, joins = option.truck, state.gaps[option.truck], option.depot == NONE
    first, last, capacity = 1, 1, model.trucks[truck].capacity
    if joins:
        first, last = gaps[option.gap].first_stop, option.gap
        while not gaps[last].ends_trip:
            last += 1
    source, count = gaps[option.gap].depot if joins else option.depot, list_others(model, state, work, stop)
    wanted = _wanted(model, state, work, stop, truck, source, count, option.time, aim)
    state.placed[stop].start, state.placed[stop].volume = option.time, wanted
    for product in range(model.demand.shape[1]):
        state.amounts[stop, product], work.wants[LEAST, product] = work.wants[WANTED, product], 0.0
    if site.parts == WHOLE or not _may_be_cut(model, state, stop, truck):
        return wanted > 0 and fits_trip(model, state, work, truck, first, last, stop)
    volume = fit(model, state, work, stop, truck, first, last, gaps[option.gap].room if joins else capacity)
    if site.parts == ANY:
        return is_drop(model, state, stop, volume)
    # A piece that shares a trip must save a whole load, or the order would not come in the fewest visits.
    loads = math.ceil(wanted / capacity - TOLERANCE)
    loads_after = math.ceil((wanted - volume) / capacity - TOLERANCE)
    return volume > TOLERANCE and (first == last or source == NONE or loads_after < loads)


@compiled
def _apart_from_tanks(model: Model, state: State, work: Work, stop: int, index: int, value: float) -> Change:
    """What the stop's amounts change at the option, if they add `value` to the route."""
    option, rules, settings = work.options[index], model.rules[0], work.settings[0]
    source = state.gaps[option.truck, option.gap].depot if option.depot == NONE else option.depot
    lender = model.trucks[option.truck].cargo_depot if source == NONE else source
    unserved, shortage = served_by(model, state, stop)
    spared = rules.lost_sale * shortage + (
        rules.returned * state.placed[stop].volume if source == NONE else 0.0
    )
    value += settings.transfer_weight * transfer_change(model, state, stop, lender, 1.0)
    is_extra = model.stops[stop].parts == FEWEST and other_visits(model, state, stop) > 0
    return Change(
        value - settings.penalty_weight * spared, 0.0, -shortage, -unserved, 1.0 if is_extra else 0.0
    )
