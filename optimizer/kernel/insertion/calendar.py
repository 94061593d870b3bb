"""Choose all the visits of one station together, by a dynamic programme over the trips that could make them.

Inserted one by one, each visit would go where it brings most, whatever the detours of the others. Here a
sweep goes through the trips in order of time, and keeps each calendar of visits that no other beats in both
value and stock. Routes are only sketched, so all values are estimates.
"""

import math

from optimizer import tuning
from optimizer.jit.compiler import compiled, inlined
from optimizer.kernel.fleet import may_serve, rank_far_trucks, rank_trucks
from optimizer.kernel.insertion.options import Aim, is_on_trip, least_volume, nearest_depot, spare_minutes
from optimizer.kernel.insertion.parts import free_visit, set_amounts_at
from optimizer.kernel.insertion.placing import place, source_at
from optimizer.kernel.layout import NEVER, NONE, Model, State, Work
from optimizer.kernel.layout.work import SOLD, USEFUL
from optimizer.kernel.objective import weighted
from optimizer.kernel.rng import uniform
from optimizer.kernel.supply.inventory import available
from optimizer.kernel.supply.tanks import discounted, note_sales
from optimizer.kernel.timing.availability import earliest_loading
from optimizer.kernel.timing.gaps import sketch, trip_end
from optimizer.kernel.undo_log import enqueue
from optimizer.problem import TOLERANCE


@compiled
def insert_calendar(model: Model, state: State, work: Work, order: int) -> None:
    """Give an order that only tops up, and that has no visit, those that seem best together."""
    _list_slots(model, state, work, order)
    calendar, count = _best_calendar(model, work, order), 0
    while work.calendars[calendar].slot != NONE and count < len(work.options):
        work.options[count] = work.slots[work.calendars[calendar].slot]
        work.options[count].merit = work.options[count].room * (1 + tuning.ROOM_NOISE * uniform(work.rng))
        calendar, count = work.calendars[calendar].parent, count + 1
    for last in range(count - 1, -1, -1):
        # The first to be placed takes all that it can, so that is one with much room.
        chosen = 0
        for index in range(last + 1):
            chosen = index if work.options[index].merit > work.options[chosen].merit else chosen
        _place_visit(model, state, work, order, chosen, last)
        work.options[chosen] = work.options[last]


@inlined
def _place_visit(model: Model, state: State, work: Work, order: int, chosen: int, last: int) -> None:
    """Place a visit at that option if it can bring a drop, and keep the options up to `last` true."""
    stop, option = free_visit(model, state, order), work.options[chosen]
    if stop == NONE:
        return
    enqueue(work, stop)
    if not set_amounts_at(model, state, work, stop, chosen, Aim(USEFUL, 0.0, True, False)):
        return
    truck, gap, depot = option.truck, option.gap, option.depot
    if not place(model, state, work, stop, truck, gap, depot):
        return
    sketch(model, state, work, truck)
    for index in range(last + 1):
        other = work.options[index]
        if other.truck == truck and (other.gap > gap or (other.gap == gap and other.depot != NONE)):
            other.gap += 1 if depot == NONE else 2


@inlined
def _list_slots(model: Model, state: State, work: Work, stop: int) -> None:
    """Fill `work.slots` with the best gap of each trip nearby, and with new trips, in order of time."""
    work.counts[0].slots = 0
    for rank in range(rank_far_trucks(work, rank_trucks(model, state, work, stop), tuning.FAR_TRUCKS)):
        truck, first = work.ranked[rank], 0
        spec, length = model.trucks[truck], state.routes[truck].length
        while first <= length and may_serve(model, truck, stop):
            end = _list_trip(model, state, work, stop, truck, first)
            gap = state.gaps[truck, end]
            has_time = gap.latest - gap.planned > model.depots[spec.home].load_minutes
            if has_time and not (spec.single_trip and length > 0):
                _list_new_trip(model, state, work, stop, truck, end)
            first = end + 1


@inlined
def _list_trip(model: Model, state: State, work: Work, stop: int, truck: int, first: int) -> int:
    """List the cheapest gap of the trip that begins at `first`, and return its last gap."""
    spec, gaps, site = model.trucks[truck], state.gaps[truck], model.stops[stop]
    has_fuel = gaps[first].depot != NONE or (
        spec.cargo_compartments > 0 and not is_on_trip(model, state, stop, truck, first)
    )
    end, best, least = trip_end(state, truck, first), NONE, math.inf
    if not has_fuel or gaps[first].room <= least_volume(model, stop, truck) - TOLERANCE:
        return end
    for position in range(first, end + 1):
        gap = gaps[position]
        value = _detour(model, work, truck, gap.source, gap.source, site.place, gap.target)
        is_best = value < least and uniform(work.rng) >= tuning.BLINK_RATE
        if is_best and spare_minutes(model, state, stop, truck, position, gap.source, gap.leave) >= 0:
            best, least = position, value
    if best == NONE:
        return end
    if best > first:  # it comes at about the time of a stop beside it
        leaves = state.placed[state.nodes[truck, best - 1]].start
    elif end > first:
        leaves = state.placed[state.nodes[truck, first]].start - gaps[best].leg
    else:
        leaves = gaps[best].leave
    time = leaves + model.minutes[spec.rows + gaps[best].source, site.place]
    _add_slot(model, state, work, stop, truck, best, NONE, time, least)
    return end


@compiled
def _list_new_trip(model: Model, state: State, work: Work, stop: int, truck: int, position: int) -> None:
    spec, gap, site = model.trucks[truck], state.gaps[truck, position], model.stops[stop]
    depot = nearest_depot(model, state, stop, truck, position)
    via, loading = model.depots[depot].place, model.depots[depot].load_minutes
    ready = gap.planned + model.minutes[spec.rows + gap.source, via]
    leaves = earliest_loading(model, state, truck, depot, ready, loading, True) + loading
    if spare_minutes(model, state, stop, truck, position, via, leaves) < 0:
        return
    value = _detour(model, work, truck, gap.source, via, site.place, gap.target)
    value += weighted(work, spec.trip_cost + (0.0 if state.routes[truck].length else spec.fixed_cost), 0.0)
    time = leaves + model.minutes[spec.rows + via, site.place]
    is_free = truck == work.settings[0].new_trip_truck
    _add_slot(model, state, work, stop, truck, position, depot, time, 0.0 if is_free else value)


@inlined
def _detour(model: Model, work: Work, truck: int, source: int, via: int, place: int, target: int) -> float:
    """The value that driving over `via` and `place` adds to the leg from `source` to `target`."""
    spec = model.trucks[truck]
    source, onward = source + spec.rows, place + spec.rows
    minutes = model.minutes[source, via] + model.minutes_back[onward, via] + model.minutes[onward, target]
    minutes -= model.minutes[source, target]
    cost = minutes * spec.cost_per_minute
    if spec.cost_per_km > 0:
        km = model.km[source, via] + model.km[via + spec.rows, place] + model.km[onward, target]
        cost += (km - model.km[source, target]) * spec.cost_per_km
    return weighted(work, cost, minutes)


@compiled
def _add_slot(
    model: Model, state: State, work: Work, stop: int, truck: int, position: int, depot: int, time: float,
    value: float,
) -> None:  # fmt: skip
    index, source, fuel = work.counts[0].slots, source_at(state, truck, position, depot), 0.0
    if index == len(work.slots):
        return
    for product in range(model.demand.shape[1]):
        fuel += available(model, state, truck, source, product)
    while index > 0 and work.slots[index - 1].time > time:
        work.slots[index] = work.slots[index - 1]
        index -= 1
    slot, room = work.slots[index], state.gaps[truck, position].room
    slot.merit, slot.time, slot.truck, slot.gap, slot.depot = -value, time, truck, position, depot
    slot.room = min(fuel, room if depot == NONE else model.trucks[truck].capacity)
    work.counts[0].slots += 1


@inlined
def _best_calendar(model: Model, work: Work, stop: int) -> int:
    """Return its index in `work.calendars`, from which `parent` leads back through its visits."""
    tanks, sold = model.tanks[model.stops[stop].station], work.sold[stop]
    work.calendars[0].value, work.calendars[0].slot = 0.0, NONE
    for product in range(len(tanks)):
        work.empty_at[0, product], work.wants[SOLD, product] = tanks[product].level, 0.0
    work.rivals[0], made, rivals, parents = 0, 1, 1, 1
    for slot in range(work.counts[0].slots):
        note_sales(model, work, stop, work.slots[slot].time)
        has_sold = False
        for product in range(len(tanks)):
            has_sold = has_sold or sold[product] > work.wants[SOLD, product] + TOLERANCE
        if has_sold:  # a second truck is needless before that
            parents = rivals = _advance(model, work, stop, rivals)
        for index in range(parents):
            if _add_visit(model, work, stop, work.rivals[index], slot, made):
                work.rivals[rivals], rivals, made = made, rivals + 1, made + 1
    note_sales(model, work, stop, NEVER)
    best, least = 0, math.inf
    for index in range(_advance(model, work, stop, rivals)):
        calendar = work.rivals[index]
        value = work.calendars[calendar].value
        for product in range(len(tanks)):
            tank, level = tanks[product], work.empty_at[calendar, product] - tanks[product].demand
            lacking = tank.wanted_price * max(0.0, tank.wanted - level)
            value += work.settings[0].penalty_weight * (
                lacking + tank.useful_price * max(0.0, tank.useful - level)
            )
        if value < least:
            best, least = calendar, value
    return best


@inlined
def _add_visit(model: Model, work: Work, stop: int, parent: int, slot: int, made: int) -> bool:
    """Write into the calendar `made` the `parent` and a visit at the slot. False if that brings no drop."""
    tanks, volume, delay = model.tanks[model.stops[stop].station], 0.0, 0.0
    before, after = work.empty_at[parent], work.empty_at[made]
    for product in range(len(tanks)):
        tank, sold = tanks[product], work.wants[SOLD, product]
        enough = tank.demand + max(tank.reserve, tank.wanted, tank.useful)
        after[product] = max(0.0, min(sold + tank.capacity, enough) - before[product])
        volume, delay = volume + after[product], delay + after[product] * tank.delay_price * sold
    share = min(1.0, work.slots[slot].room / max(volume, TOLERANCE))
    for product in range(len(tanks)):
        after[product] = before[product] + share * after[product]
    calendar = work.calendars[made]
    calendar.parent, calendar.slot = parent, slot
    calendar.value = work.calendars[parent].value - work.slots[slot].merit
    calendar.value += work.settings[0].penalty_weight * share * delay
    return bool(share * volume >= max(TOLERANCE, model.rules[0].min_drop))


@compiled
def _advance(model: Model, work: Work, stop: int, rivals: int) -> int:
    """Charge the rivals for what the tanks lack until the stop's `sold`, and return how many are unbeaten."""
    station, rules, calendars = model.stops[stop].station, model.rules[0], work.calendars
    sale = work.settings[0].penalty_weight * rules.lost_sale * model.stations[station].priority
    for index in range(rivals):
        rival = work.rivals[index]
        value, calendars[rival].stock = calendars[rival].value, 0.0
        for product in range(model.tanks.shape[1]):
            tank, empty = model.tanks[station, product], work.empty_at[rival, product]
            until = min(work.sold[stop, product], tank.demand)
            dark = work.settings[0].penalty_weight * rules.critical_minute * tank.dark_minutes
            value += (sale + dark) * discounted(empty, until, tank.discount)
            low_from = max(work.wants[SOLD, product], empty - tank.reserve)
            value += tuning.LOW_SHARE * sale * discounted(low_from, until, tank.discount)
            work.empty_at[rival, product] = max(empty, until)
            calendars[rival].stock += max(empty, until)
        calendars[rival].value = value
        while index > 0 and calendars[work.rivals[index - 1]].value > value:
            work.rivals[index] = work.rivals[index - 1]
            index -= 1
        work.rivals[index] = rival
    for product in range(model.tanks.shape[1]):
        work.wants[SOLD, product] = min(work.sold[stop, product], model.tanks[station, product].demand)
    kept = 1
    for index in range(1, rivals):
        if calendars[work.rivals[index]].stock > calendars[work.rivals[kept - 1]].stock + TOLERANCE:
            kept = min(kept + 1, tuning.RIVAL_CALENDARS)  # the fullest takes the last place
            work.rivals[kept - 1] = work.rivals[index]
    return kept
