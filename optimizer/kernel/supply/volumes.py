"""Choose a visit's amounts: what its order and its tanks want at a time, and what the truck can take."""

import math

from optimizer import tuning
from optimizer.jit.compiler import compiled, inlined
from optimizer.kernel.layout import NEVER, NONE, Model, State, Work
from optimizer.kernel.layout.model import ANY, WHOLE
from optimizer.kernel.layout.work import FULL, HELD, LEAST, SALES, SHARE, TOKEN, USEFUL, WANTED
from optimizer.kernel.rng import random_index, uniform
from optimizer.kernel.supply.compartments import fits_trip, payload_used
from optimizer.kernel.supply.inventory import available, least_top_up, not_set_aside, still_ordered
from optimizer.kernel.supply.tanks import note_sales, sold_by, time_sold
from optimizer.problem import TOLERANCE


@compiled
def want(
    model: Model, state: State, work: Work, stop: int, truck: int, depot: int, time: float, aim: int,
    shared: bool,
) -> float:  # fmt: skip
    """Fill the row WANTED with what the truck should bring the stop at that time, and return the sum.

    `depot` is NONE for its cargo. The listed deliveries are the station's others. If `shared`, a tank
    gets no more than its share. The row TOKEN gets the amounts below which it had better bring nothing.
    """
    site, volume = model.stops[stop], 0.0
    if site.station != NONE:
        note_sales(model, work, stop, time)
    for product in range(model.demand.shape[1]):
        amount, work.wants[HELD, product] = still_ordered(model, state, stop, product), 0.0
        least = least_top_up(model, stop, truck, depot, product)
        work.wants[TOKEN, product] = least = min(least, amount) if amount > 0 else least
        if site.parts != WHOLE and model.payload_shares[truck, product] >= NEVER:
            amount = 0.0
        elif site.parts == ANY and site.station != NONE and model.tanks[site.station, product].exists:
            room, need = _room_and_need(model, state, work, stop, product, time, aim, shared)
            if site.tops_up:
                need = max(need, _round_up(model, least)) if need > 0 else 0.0
                amount = need if aim == SALES else max(amount, need)
            elif aim == SALES:
                amount = min(amount, need)
            amount = amount if amount <= room + TOLERANCE else round_down(model, room)
        work.wants[WANTED, product] = amount
        volume += amount
    return volume


@compiled
def best_time(model: Model, state: State, work: Work, stop: int, time: float) -> float:
    """Return how long a visit can usefully be put off from `time`: until its order fits, or a tank is low."""
    station, fits, low = model.stops[stop].station, time, NEVER
    for product in range(model.demand.shape[1]):
        tank = model.tanks[station, product]
        if tank.exists:
            empty = _empty_at(model, state, work, station, product, time)
            ordered = min(still_ordered(model, state, stop, product), tank.capacity)
            if ordered > 0:
                fits = max(fits, time_sold(model, station, product, empty + ordered - tank.capacity))
            if empty - tank.reserve < tank.demand and (ordered > 0 or model.stops[stop].tops_up):
                low = min(low, time_sold(model, station, product, empty - tank.reserve))
    if model.stops[stop].parts != ANY:
        return fits if fits < NEVER else time
    best = low if model.stops[stop].tops_up and fits <= time else min(fits, low if low > time else NEVER)
    return _drop_fits(model, state, work, stop, time, max(time, best))


@inlined
def _drop_fits(model: Model, state: State, work: Work, stop: int, time: float, wanted: float) -> float:
    """The time `wanted` or, if the tanks then lack the room for the least drop, when one of them has it."""
    station, least, room, fits = model.stops[stop].station, model.rules[0].min_drop, 0.0, NEVER
    if least == 0 or wanted >= NEVER or not model.stops[stop].tops_up:
        return wanted
    for product in range(model.demand.shape[1]):
        tank = model.tanks[station, product]
        if tank.exists:
            empty = _empty_at(model, state, work, station, product, time)
            level = max(0.0, empty - sold_by(model, station, product, wanted))
            room += round_down(model, tank.capacity - level)
            drop = min(_round_up(model, least), tank.capacity)
            fits = min(fits, time_sold(model, station, product, empty + drop - tank.capacity))
    return wanted if room >= least - TOLERANCE or fits >= NEVER else max(wanted, fits)


@compiled
def dry_time(model: Model, state: State, work: Work, stop: int, time: float) -> float:
    """Return when the first of the stop's tanks runs dry, with the listed deliveries up to that time."""
    station, dry = model.stops[stop].station, NEVER
    for product in range(model.demand.shape[1]):
        if model.tanks[station, product].exists and work.wants[WANTED, product] > 0:
            empty = _empty_at(model, state, work, station, product, time)
            dry = min(dry, time_sold(model, station, product, empty))
    return dry


@compiled
def take_available(model: Model, state: State, work: Work, stop: int, truck: int, depot: int) -> float:
    """Cut the row WANTED to the stock of the depot, or with NONE to the cargo, and return the sum.

    What is left of a product is dropped if it would be a token.
    """
    volume = 0.0
    for product in range(model.demand.shape[1]):
        state.amounts[stop, product] = 0.0
        if work.wants[WANTED, product] > 0:
            left = available(model, state, truck, depot, product)
            if left < work.wants[WANTED, product] - TOLERANCE:
                work.wants[WANTED, product] = left if left > TOLERANCE else 0.0
        if is_token(work, product, work.wants[WANTED, product]):
            work.wants[WANTED, product] = 0.0
        volume += work.wants[WANTED, product]
    return volume


@compiled
def fit(
    model: Model, state: State, work: Work, stop: int, truck: int, first: int, last: int, room: float
) -> float:
    """Give the stop as much of the row WANTED as fits beside the truck's nodes from `first` up to `last`.

    It gets at least the row LEAST, which must fit. `room` is the volume that the others leave. Returns the
    sum.
    """
    products, wanted, weight, volume = model.demand.shape[1], 0.0, 0.0, 0.0
    for product in range(products):
        if is_token(work, product, work.wants[WANTED, product]):
            work.wants[WANTED, product] = work.wants[LEAST, product]
        state.amounts[stop, product] = work.wants[WANTED, product]
        wanted += work.wants[WANTED, product]
        weight += work.wants[WANTED, product] * model.payload_shares[truck, product]
    if wanted <= room + TOLERANCE and fits_trip(model, state, work, truck, first, last, stop):
        state.placed[stop].volume = wanted
        return wanted
    for product in range(products):
        state.amounts[stop, product] = work.wants[LEAST, product]
    if first > 0 and weight > 0:
        room = min(room, wanted * (1 - payload_used(model, state, truck, first, last)) / weight)
    start = random_index(work.rng, products)
    # Each product first gets its share of the room, or else the first takes all that it can.
    is_even = model.stops[stop].tops_up and (
        work.settings[0].constructing or uniform(work.rng) < tuning.EVEN_LOADS
    )
    is_shared = products > 1 and wanted > room and (is_even or uniform(work.rng) < tuning.SHARED_LOADS)
    for product in range(products):
        work.wants[SHARE, product] = work.wants[WANTED, product] * room / wanted
    if is_shared and is_even:
        _even_out(model, work, model.stops[stop].station, room)
    for up_to_share in (True, False):
        if up_to_share and not is_shared:
            continue
        for offset in range(products):
            product = (start + offset) % products
            most = (
                round_down(model, work.wants[SHARE, product]) if up_to_share else work.wants[WANTED, product]
            )
            if most > state.amounts[stop, product] + TOLERANCE:
                _raise_amount(model, state, work, stop, truck, first, last, product, most)
            if is_token(work, product, state.amounts[stop, product]):
                state.amounts[stop, product] = work.wants[LEAST, product]
    for product in range(products):
        volume += state.amounts[stop, product]
    state.placed[stop].volume = volume
    return volume


@compiled
def _even_out(model: Model, work: Work, station: int, room: float) -> None:
    """Fill the row SHARE with parts of `room` that make the tanks last equally long, if they want any."""
    wants, low, high = work.wants, 0.0, 0.0
    for product in range(wants.shape[1]):
        if model.tanks[station, product].demand > 0:
            high = max(high, (wants[HELD, product] + room) / model.tanks[station, product].demand)
    for _ in range(tuning.EVEN_LOAD_BISECTIONS):
        lasts, volume = (low + high) / 2, 0.0
        for product in range(wants.shape[1]):
            tank = model.tanks[station, product]
            share = lasts * tank.demand - wants[HELD, product] if tank.exists else room
            wants[SHARE, product] = min(wants[WANTED, product], max(0.0, share))
            volume += wants[SHARE, product]
        low, high = (lasts, high) if volume < room else (low, lasts)


@inlined
def round_down(model: Model, volume: float) -> float:
    """Return the volume in whole steps, so that a driver's sheet has no fractions."""
    step = model.rules[0].volume_step
    return float(max(0, math.floor((volume + TOLERANCE / 2) / step)) * step)


@inlined
def _round_up(model: Model, volume: float) -> float:
    step = model.rules[0].volume_step
    return float(math.ceil((volume - TOLERANCE / 2) / step) * step)


@inlined
def is_token(work: Work, product: int, amount: float) -> bool:
    """Return whether the amount is too little to stop for, by the row TOKEN."""
    return bool(amount < work.wants[TOKEN, product] - TOLERANCE)


@compiled
def _raise_amount(
    model: Model,
    state: State,
    work: Work,
    stop: int,
    truck: int,
    first: int,
    last: int,
    product: int,
    most: float,
) -> None:
    """The most that fits fills some set of compartments, so only those volumes need be tried."""
    spec, best = model.trucks[truck], state.amounts[stop, product]
    if first == 0 and not spec.metered:
        for used in range(1, 1 << spec.cargo_compartments):
            amount = 0.0
            for index in range(spec.cargo_compartments):
                held = model.cargo[truck, index]
                amount += (held.volume if held.product == product else NEVER) if used >> index & 1 else 0.0
            state.amounts[stop, product] = amount
            if best < amount <= most + TOLERANCE and fits_trip(model, state, work, truck, first, last, stop):
                best = amount
        state.amounts[stop, product] = best
        return
    if first > 0 and model.payload_shares[truck, product] > 0:
        spare = 1 - payload_used(model, state, truck, first, last)
        for other in range(state.amounts.shape[1]):
            spare -= state.amounts[stop, other] * model.payload_shares[truck, other]
        heaviest = best + spare / model.payload_shares[truck, product]
        most = most if most <= heaviest + TOLERANCE / 100 else round_down(model, heaviest)
    aboard, low, high = 0.0, 0, 1 << spec.compartments
    if spec.metered:
        for position in range(first, last):
            aboard += state.amounts[state.nodes[truck, position], product]
    while high - low > 1:
        middle = (low + high) // 2
        amount = min(most, model.capacities[spec.layout, middle] - aboard)
        state.amounts[stop, product] = amount
        if amount <= best + TOLERANCE:
            low = middle
        elif fits_trip(model, state, work, truck, first, last, stop):
            low, best = middle, amount
        else:
            high = middle
    state.amounts[stop, product] = best


@inlined
def _empty_at(model: Model, state: State, work: Work, station: int, product: int, time: float) -> float:
    """The volume sold at which the tank is dry, with the listed deliveries up to that time."""
    empty = model.tanks[station, product].level
    for index in range(work.counts[0].deliveries):
        delivery = work.deliveries[index]
        if delivery.start <= time and state.amounts[delivery.stop, product] > 0:
            empty = max(empty, work.sold[delivery.stop, product]) + state.amounts[delivery.stop, product]
    return float(empty)


@inlined
def _room_and_need(
    model: Model, state: State, work: Work, stop: int, product: int, time: float, aim: int, shared: bool
) -> tuple[float, float]:
    """The most that leaves room for the later deliveries, and what the aim takes beside them."""
    station = model.stops[stop].station
    tank, sold = model.tanks[station, product], work.sold[stop, product]
    empty = max(sold, _empty_at(model, state, work, station, product, time))
    reserve, delivered = 0.0 if aim == SALES else tank.reserve, 0.0
    room, need, work.wants[HELD, product] = tank.capacity - (empty - sold), 0.0, empty - sold
    for index in range(work.counts[0].deliveries):
        start, amount = work.deliveries[index].start, state.amounts[work.deliveries[index].stop, product]
        delivered += amount
        if start > time and amount > 0:
            later = work.sold[work.deliveries[index].stop, product]
            need, empty = max(need, min(later, tank.demand) + reserve - empty), empty + amount
            room = min(room, tank.capacity - (empty - later))
    end_level = 0.0 if aim == SALES else max(reserve, tank.wanted, tank.useful if aim >= USEFUL else 0.0)
    need = max(need, tank.demand + end_level - empty) if sold < tank.demand or aim >= USEFUL else 0.0
    need = _round_up(model, need)
    if aim == FULL and tank.capacity < NEVER:
        need = tank.capacity
    brought = state.amounts[stop, product] if state.placed[stop].truck != NONE else 0.0
    room = min(room, brought + not_set_aside(model, state, stop, product))
    return min(room, tank.share - delivered) if shared else room, float(max(0.0, need))
