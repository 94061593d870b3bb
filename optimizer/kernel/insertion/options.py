"""List the places for one more visit to an order, ranked by an _estimate of what each gains."""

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
    other_visits,
    served_by,
    tops_up,
    transfer_change,
)
from optimizer.kernel.supply.tanks import list_placed, service_change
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
    count = rank_far_trucks(work, rank_trucks(model, state, work, stop), len(model.trucks))
    if count > 1 and uniform(work.rng) < tuning.ONE_TRUCK:
        work.ranked[0], count = work.ranked[random_index(work.rng, count)], 1
    other_depots = tuning.DEPOT_TRIES / max(1, min(count, tuning.MOST_TRUCKS) * len(model.depots))
    for rank in range(min(count, tuning.MOST_TRUCKS)):
        truck = work.ranked[rank]
        if not may_serve(model, truck, stop):
            continue
        spec, route, is_visited = model.trucks[truck], state.routes[truck], False
        least = max(TOLERANCE, _least_volume(model, stop, truck) - TOLERANCE)
        may_begin = not (spec.single_trip and route.length > 0) and not work.settings[0].joins_only
        for position in range(route.length + 1):
            gap = state.gaps[truck, position]
            if position == gap.first_stop:
                is_visited = _is_on_trip(model, state, stop, truck, position)
            if not is_visited and gap.room > least and (gap.depot != NONE or spec.cargo_compartments > 0):
                _estimate(model, state, work, stop, truck, position, NONE, aim)
            if gap.ends_trip and may_begin:
                nearest = nearest_depot(model, state, stop, truck, gap.source)
                for depot in range(len(model.depots)):
                    if depot == nearest or (
                        model.may_load[truck, depot] and uniform(work.rng) < other_depots
                    ):
                        _estimate(model, state, work, stop, truck, position, depot, aim)


@inlined
def list_last_gap(
    model: Model, state: State, work: Work, stop: int, truck: int, begins: bool, aim: Aim
) -> None:
    """As `list_options`, for the route's end, where the stop `begins` a trip or joins the last."""
    position = state.routes[truck].length
    gap, work.counts[0].options = state.gaps[truck, position], 0
    if begins or not _is_on_trip(model, state, stop, truck, gap.first_stop):
        depot = nearest_depot(model, state, stop, truck, gap.source) if begins else NONE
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
def _is_on_trip(model: Model, state: State, stop: int, truck: int, position: int) -> bool:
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
        if model.rules[0].limited_stock:
            for product in range(model.demand.shape[1]):
                is_wanted = model.demand[stop, product] > 0 or tops_up(model, stop, product)
                if (
                    is_wanted
                    and available(model, state, truck, depot, product) < spec.capacity * tuning.LOW_STOCK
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
    if earliest > latest + TOLERANCE or driving >= NEVER / 2:
        return
    drives_too_far = driving > route.spare_driving + TOLERANCE
    takes_too_long = driving + loading + site.service_minutes > route.idle_minutes + TOLERANCE
    if (drives_too_far or takes_too_long) and not is_carried:
        return
    if site.tops_up and site.volume == 0 and (depot != NONE or gap.depot != NONE):
        # Nothing that it brings can gain more than the price of all that its tanks lack.
        least = weighted(work, driving * spec.cost_per_minute, driving)
        if least >= work.settings[0].penalty_weight * state.service[site.station].penalty:
            return
    leaves = gap.planned if model.rules[0].uneven else gap.leave
    if depot != NONE:
        load = min(spec.capacity, site.volume) if site.volume > 0 else spec.capacity
        loading += load * spec.load_minutes_per_volume
        ready = (leaves if position > 0 else gap.leave) + to_depot
        leaves = earliest_loading(model, state, truck, depot, ready, loading, False) + loading
    time = min(max(earliest, leaves + out), latest)
    list_placed(model, state, work, site.station, stop)
    room = gap.room if depot == NONE else spec.capacity
    opens_trip = depot != NONE or gap.first_stop == position
    if site.station != NONE and (site.parts != ANY or (aim.patience > 0 and opens_trip)):
        spare = latest - min(spec.capacity, room) * spec.unload_minutes_per_volume
        later = min(best_time(model, state, work, stop, time), max(time, spare))
        time += (later - time) * (aim.patience if site.parts == ANY else 1.0) if later < NEVER else 0.0
    volume = aim_amounts(model, state, work, stop, truck, gap.depot if depot == NONE else depot, time, aim)
    share = min(1.0, room / max(volume, TOLERANCE))
    if volume <= 0 or (share < 1 - TOLERANCE and not may_be_cut(model, state, stop, truck)):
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
    option.time, option.truck, option.gap, option.depot = time, truck, position, depot
    value = weighted(work, cost - shared_cost(model, state, work, truck), minutes)
    value *= 1 + tuning.ESTIMATE_NOISE * uniform(work.rng)
    change = apart_from_tanks(model, state, work, stop, ESTIMATED, value)
    if site.station != NONE:
        work.visits[stop].trial, work.visits[stop].start = work.counts[0].trial, time
        work.settings[0].lenient = True
        change = plus(change, service_change(model, state, work, site.station))
        work.settings[0].lenient = False
    gain = -rise(model, work, change)
    if gain > 0:
        _keep_option(work, gain / (max(0.0, minutes) + loading + 1) if aim.by_the_minute else gain)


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
