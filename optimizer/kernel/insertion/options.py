"""List the places for one more visit to an order, ranked by an estimate of what each gains."""

import math
from typing import NamedTuple

from optimizer import tuning
from optimizer.jit.compiler import compiled, inlined
from optimizer.kernel.fleet import may_serve, rank_far_trucks, rank_trucks
from optimizer.kernel.insertion.placing import source_at
from optimizer.kernel.layout import NEVER, NONE, Model, State, Work
from optimizer.kernel.layout.model import ANY, CARRIES, FEWEST, VISITED
from optimizer.kernel.layout.work import ESTIMATED, FULL, RESERVE, WANTED
from optimizer.kernel.objective import Change, plus, rise, weighted
from optimizer.kernel.rng import random_index, uniform
from optimizer.kernel.supply.inventory import (
    available,
    is_drop,
    least_top_up,
    may_be_cut,
    may_get_part,
    not_set_aside,
    only_tops_up,
    other_visits,
    served_by,
    tops_up,
    transfer_change,
)
from optimizer.kernel.supply.tanks import added_service, list_placed
from optimizer.kernel.supply.volumes import best_time, take_available, want
from optimizer.kernel.timing.availability import earliest_loading
from optimizer.problem import TOLERANCE


class Aim(NamedTuple):
    """How one insertion goes about it. Each is drawn at random, since no way suits every need."""

    level: int  # as `volumes.want` takes it
    patience: float  # the share of the way to `volumes.best_time` by which a visit is put off
    shared: bool
    by_the_minute: bool  # trucks are short, so the gain for each minute counts


@inlined
def list_options(model: Model, state: State, work: Work, stop: int, aim: Aim) -> None:
    """Fill `work.options` with the places that seem to gain most."""
    work.counts[0].options = 0
    list_placed(model, state, work, model.stops[stop].station, stop)
    count = rank_far_trucks(work, rank_trucks(model, state, work, stop), len(model.trucks))
    if count > 1 and uniform(work.rng) < tuning.ONE_TRUCK:
        work.ranked[0], count = work.ranked[random_index(work.rng, count)], 1
    new_trips = 1.0  # the share of the new trips that are tried
    if is_routine(model, state, stop):
        new_trips = min(1.0, tuning.NEW_TRIP_TRIES / max(1, state.totals[0].trips))
    other_depots = tuning.DEPOT_TRIES / max(1, min(count, tuning.MOST_TRUCKS) * len(model.depots))
    other_depots *= new_trips
    for rank in range(min(count, tuning.MOST_TRUCKS)):
        truck = work.ranked[rank]
        if not may_serve(model, truck, stop):
            continue
        spec, route, is_visited = model.trucks[truck], state.routes[truck], False
        least = max(TOLERANCE, least_volume(model, stop, truck) - TOLERANCE)
        may_begin = not (spec.single_trip and route.length > 0) and not work.settings[0].joins_only
        for position in range(route.length + 1):
            gap = state.gaps[truck, position]
            if position == gap.first_stop:
                is_visited = is_on_trip(model, state, stop, truck, position)
            if spare_minutes(model, state, stop, truck, position, gap.source, gap.leave) < -TOLERANCE:
                continue
            if not is_visited and gap.room > least and (gap.depot != NONE or spec.cargo_compartments > 0):
                _estimate(model, state, work, stop, truck, position, NONE, aim)
            if gap.ends_trip and may_begin and (new_trips >= 1 or uniform(work.rng) < new_trips):
                nearest = nearest_depot(model, state, stop, truck, position)
                for depot in range(len(model.depots)):
                    if depot == nearest or (
                        model.may_load[truck, depot] and uniform(work.rng) < other_depots
                    ):
                        _estimate(model, state, work, stop, truck, position, depot, aim)


@inlined
def is_routine(model: Model, state: State, stop: int) -> bool:
    """Whether it is one of many top-ups and has no critical need, so that no single try matters much."""
    is_one_of_many = only_tops_up(model, stop) and len(model.neighbours) > tuning.FEW_ORDERS
    return bool(is_one_of_many and state.service[model.stops[stop].station].critical <= TOLERANCE)


@inlined
def list_last_gap(
    model: Model, state: State, work: Work, stop: int, truck: int, begins: bool, aim: Aim
) -> None:
    """As `list_options`, for the route's end, where the stop `begins` a trip or joins the last."""
    position = state.routes[truck].length
    gap, work.counts[0].options = state.gaps[truck, position], 0
    if begins or not is_on_trip(model, state, stop, truck, gap.first_stop):
        depot = nearest_depot(model, state, stop, truck, position) if begins else NONE
        list_placed(model, state, work, model.stops[stop].station, stop)
        _estimate(model, state, work, stop, truck, position, depot, aim)


@inlined
def least_volume(model: Model, stop: int, truck: int) -> float:
    """The room that a trip needs for a visit that only tops up, unless it brings the last of the stock."""
    site, least = model.stops[stop], math.inf
    if not only_tops_up(model, stop):
        return 0.0
    for product in range(model.demand.shape[1]):
        if model.tanks[site.station, product].exists:
            least = min(least, least_top_up(model, stop, truck, NONE, product))
    return float(max(least, model.rules[0].min_drop))


@compiled
def is_on_trip(model: Model, state: State, stop: int, truck: int, position: int) -> bool:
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
def nearest_depot(model: Model, state: State, stop: int, truck: int, position: int) -> int:
    """Return the depot on the quickest way from the gap to the stop, of those that open in time and have the
    most of its products.
    """
    spec, site, nearest, least = model.trucks[truck], model.stops[stop], NONE, math.inf
    source, latest = state.gaps[truck, position].source, min(state.gaps[truck, position].latest, site.cutoff)
    for depot in range(len(model.depots)):
        place = model.depots[depot].place
        minutes = model.minutes[spec.rows + source, place] + model.minutes[spec.rows + place, site.place]
        if model.depots[depot].opens > latest:
            minutes += NEVER * (model.demand.shape[1] + 1)
        elif model.rules[0].limited_stock:
            for product in range(model.demand.shape[1]):
                is_wanted = model.demand[stop, product] > 0 or tops_up(model, stop, product)
                if (
                    is_wanted
                    and available(model, state, truck, depot, product) < spec.capacity * tuning.LOW_STOCK
                ):
                    minutes += NEVER
        # Of a depot's copies, a long trip of top-ups may come to need the one with most stock.
        has_more = minutes == least and site.tops_up and model.depots[depot].opens <= spec.available
        if (minutes < least or has_more) and model.may_load[truck, depot]:
            nearest, least = depot, minutes
    return nearest


@inlined
def spare_minutes(
    model: Model, state: State, stop: int, truck: int, position: int, via: int, leaves: float
) -> float:
    """Return the most time for unloading at the stop, if the truck leaves the place `via` no sooner than
    `leaves`. It is negative if the truck cannot make the visit.
    """
    spec, site, gap = model.trucks[truck], model.stops[stop], state.gaps[truck, position]
    if model.rules[0].tanks and position > gap.first_stop:
        leaves = max(leaves, gap.planned)  # the stop before may have to wait for room in its tanks
    start = max(site.opens, leaves + model.minutes[spec.rows + via, site.place])
    if start > min(site.cutoff, site.closes if model.rules[0].hard_windows else NEVER) + TOLERANCE:
        return -NEVER
    if gap.depot == NONE and model.roles[site.order, truck] & CARRIES:
        return NEVER
    return float(
        gap.latest - model.minutes[spec.rows + site.place, gap.target] - site.service_minutes - start
    )


@inlined
def _has_fuel(model: Model, state: State, stop: int, truck: int, source: int) -> bool:
    """Whether the depot, or with NONE the cargo, has enough left for a visit that only tops up."""
    volume = 0.0
    for product in range(model.demand.shape[1]):
        if tops_up(model, stop, product):
            left = available(model, state, truck, source, product)
            left = min(left, not_set_aside(model, state, stop, product))
            volume += left if left >= least_top_up(model, stop, truck, source, product) - TOLERANCE else 0.0
    return bool(volume >= max(TOLERANCE, model.rules[0].min_drop - TOLERANCE))


@compiled
def _estimate(
    model: Model, state: State, work: Work, stop: int, truck: int, position: int, depot: int, aim: Aim
) -> None:
    """List the gap as an option if it may gain, in a new trip from `depot` unless that is NONE.

    The station's deliveries must be listed.
    """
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
    idle = NEVER if is_carried else route.idle_minutes - driving - loading - site.service_minutes
    drives_too_far = driving > route.spare_driving + TOLERANCE and not is_carried
    if driving >= NEVER / 2 or drives_too_far or idle < -TOLERANCE:
        return
    source = source_at(state, truck, position, depot)
    if only_tops_up(model, stop):
        # Nothing that a load brings can gain more than the price of all that its tanks lack.
        least = weighted(work, driving * spec.cost_per_minute, driving)
        if source != NONE and least >= work.settings[0].penalty_weight * state.service[site.station].penalty:
            return
        if not _has_fuel(model, state, stop, truck, source):
            return
    soonest, leaves = gap.leave, gap.planned
    if depot != NONE:
        load = min(spec.capacity, site.volume) if site.volume > 0 else spec.capacity
        whole = loading + load * spec.load_minutes_per_volume
        ready = (leaves if position > 0 else gap.leave) + to_depot
        leaves = earliest_loading(model, state, truck, depot, ready, whole, True) + whole
        if len(model.neighbours) > tuning.FEW_ORDERS and site.parts == ANY:
            soonest = leaves - whole + loading  # no small load is squeezed in between others at the bays
        else:
            soonest = (
                earliest_loading(model, state, truck, depot, soonest + to_depot, loading, False) + loading
            )
        if soonest > min(spec.leaves_by, model.depots[depot].closes) + TOLERANCE:
            return
        loading = whole
    unloading = spare_minutes(model, state, stop, truck, position, via, soonest)
    if unloading < -TOLERANCE:
        return
    room = gap.room if depot == NONE else spec.capacity
    pumping = spec.unload_minutes_per_volume
    if pumping > 0 and site.parts == ANY:
        pumping += spec.load_minutes_per_volume if source != NONE and site.opens <= soonest else 0.0
        room = min(room, (min(unloading, idle) + TOLERANCE) / pumping)
    latest = NEVER if is_carried else gap.latest - onward - site.service_minutes
    latest = min(latest, site.cutoff, site.closes if model.rules[0].hard_windows else NEVER)
    time = min(max(site.opens, max(soonest, leaves) + out), latest)
    opens_trip = depot != NONE or gap.first_stop == position
    if site.station != NONE and (site.parts != ANY or (aim.patience > 0 and opens_trip)):
        spare = latest - min(spec.capacity, room) * spec.unload_minutes_per_volume
        later = min(best_time(model, state, work, stop, time), max(time, spare))
        time += (later - time) * (aim.patience if site.parts == ANY else 1.0) if later < NEVER else 0.0
    volume = aim_amounts(model, state, work, stop, truck, source, time, aim)
    share = min(1.0, room / max(volume, TOLERANCE))
    if volume <= 0 or (share < 1 - TOLERANCE and not may_be_cut(model, state, stop, truck)):
        return
    if is_routine(model, state, stop) and _is_second_top_up(model, state, work, stop, truck):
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
    option = work.options[ESTIMATED]
    option.time, option.room, option.truck, option.gap, option.depot = time, room, truck, position, depot
    value = weighted(work, cost - shared_cost(model, state, work, truck), minutes)
    value *= 1 + tuning.ESTIMATE_NOISE * uniform(work.rng)
    change = apart_from_tanks(model, state, work, stop, ESTIMATED, value)
    if site.station != NONE:
        change = plus(change, added_service(model, state, work, stop, time))
    gain = -rise(model, work, change)
    if gain > 0:
        _keep_option(work, gain / (max(0.0, minutes) + loading + 1) if aim.by_the_minute else gain)


@inlined
def _is_second_top_up(model: Model, state: State, work: Work, stop: int, truck: int) -> bool:
    """Whether it wants fuel for a tank that one truck could fill, and that another visit tops up with nothing
    sold between the two.
    """
    for product in range(model.demand.shape[1]):
        is_small = model.tanks[model.stops[stop].station, product].capacity <= model.trucks[truck].capacity
        if not is_small or work.wants[WANTED, product] <= 0:
            continue
        for index in range(work.counts[0].deliveries):
            other = work.deliveries[index].stop
            sold_between = abs(work.sold[other, product] - work.sold[stop, product])
            if state.amounts[other, product] > 0 and sold_between <= TOLERANCE:
                return True
    return False


@inlined
def shared_cost(model: Model, state: State, work: Work, truck: int) -> float:
    """A construction fills whole shifts, so the first trip of one need not earn its fixed cost alone."""
    is_first = work.settings[0].constructing > 0 and not state.routes[truck].leaves
    return float(model.trucks[truck].fixed_cost) if is_first else 0.0


@inlined
def _keep_option(work: Work, merit: float) -> None:
    """Copy the option ESTIMATED to its rank."""
    options, index = work.options, work.counts[0].options
    options[ESTIMATED].merit = merit
    while index > 0 and options[index - 1].merit < merit:
        options[index] = options[index - 1]
        index -= 1
    options[index] = options[ESTIMATED]
    work.counts[0].options = min(tuning.OPTIONS, work.counts[0].options + 1)


@compiled
def aim_amounts(
    model: Model, state: State, work: Work, stop: int, truck: int, source: int, time: float, aim: Aim
) -> float:
    """Fill the row WANTED, aiming higher where that would be less than a drop. Zero if there is no visit."""
    site, volume = model.stops[stop], 0.0
    lowest = aim.level if site.parts == ANY else RESERVE
    for level in range(lowest, FULL + 1):
        wanted = want(model, state, work, stop, truck, source, time, level, aim.shared)
        volume = take_available(model, state, work, stop, truck, source)
        if site.parts != ANY:
            is_short = source == NONE and volume < wanted - TOLERANCE
            return 0.0 if is_short and not may_get_part(model, state, stop, truck) else volume
        if volume >= max(model.rules[0].min_drop, TOLERANCE):
            break
    return volume


@compiled
def apart_from_tanks(model: Model, state: State, work: Work, stop: int, index: int, value: float) -> Change:
    """What the stop's amounts change at the option, if they add `value` to the route."""
    option, rules, settings = work.options[index], model.rules[0], work.settings[0]
    source = source_at(state, option.truck, option.gap, option.depot)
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
