"""Follow a station's tanks through its visits: what is lost, and whether and when each load fits.

Levels are followed against the volume sold since now, in which they fall evenly whatever the time of day.
"""

from optimizer.kernel.jit import compiled, inlined
from optimizer.kernel.layout import INFEASIBLE, NEVER, NONE, Ints, Model, State, Work
from optimizer.kernel.timing import service_value, weighted
from optimizer.problem import TOLERANCE


@compiled
def sold_by(model: Model, station: int, product: int, time: float) -> float:
    """Return what customers ask of the tank from now to that time."""
    tank, times = model.tanks[station, product], model.sales_times
    hour = int(min(max(0.0, time - times[0]) * (1 / 60), len(model.sales_by_hour) - 1))
    curve, low = model.sales[tank.curve], model.sales_by_hour[hour]
    while low + 2 < len(times) and times[low + 1] <= time:
        low += 1
    high = low + 1
    share = max(0.0, time - times[low]) / (times[high] - times[low])
    return float(tank.sales_per_hour * (curve[low] + share * (curve[high] - curve[low])))


@compiled
def time_sold(model: Model, station: int, product: int, volume: float) -> float:
    """Return the first time by which they have asked for that volume, or NEVER."""
    tank, times = model.tanks[station, product], model.sales_times
    if volume <= TOLERANCE / 10:
        return float(times[0])
    if tank.sales_per_hour <= 0:
        return NEVER
    curve, hours, low, high = model.sales[tank.curve], volume / tank.sales_per_hour, 0, len(times) - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if curve[middle] < hours - 1e-11 else (low, middle)
    if curve[high] <= curve[low]:
        return NEVER
    return float(
        min(
            NEVER, times[low] + (times[high] - times[low]) * (hours - curve[low]) / (curve[high] - curve[low])
        )
    )


@compiled
def list_deliveries(model: Model, state: State, work: Work, station: int, left_out: int, timed: bool) -> int:
    """Fill `work.deliveries` with the station's visits but `left_out`, and return how many there are.

    The stops of the current trial count as placed and, if it is `timed`, at their times in it.
    """
    count, stop, deliveries = 0, model.stations[station].first_stop, work.deliveries
    while stop != NONE:
        in_trial = work.visits[stop].trial == work.counts[0].trial
        if stop != left_out and (in_trial or state.placed[stop].truck != NONE):
            start, index = work.visits[stop].start if in_trial and timed else state.placed[stop].start, count
            while index > 0 and deliveries[index - 1].start > start:
                deliveries[index] = deliveries[index - 1]
                index -= 1
            deliveries[index].start, deliveries[index].stop, deliveries[index].dry = start, stop, NEVER
            count += 1
        stop = model.stops[stop].next_at_station
    return count


@compiled
def follow_tanks(
    model: Model, state: State, work: Work, station: int, count: int
) -> tuple[float, float, float, bool]:
    """Return the fields of SERVICE under the listed deliveries, and whether all of them fit."""
    shortage = low = cost = 0.0
    fits, priority, is_late = True, model.stations[station].priority, model.rules[0].dry_is_late
    for product in range(model.tanks.shape[1]):
        tank = model.tanks[station, product]
        if not tank.exists:
            continue
        level, sold, lost, delivered = tank.level, 0.0, 0.0, 0.0
        for index in range(count + 1):
            delivery = work.deliveries[index]
            amount = state.amounts[delivery.stop, product] if index < count else 0.0
            if index < count and amount <= 0:
                continue
            now = (
                sold_by(model, station, product, delivery.start) if index < count else max(sold, tank.demand)
            )
            until = min(now, tank.demand)
            lost += _discounted(sold + level, until, tank.discount)
            if tank.reserve > 0:
                low += priority * _discounted(sold + max(0.0, level - tank.reserve), until, tank.discount)
            if tank.safety > 0:
                below = _discounted(sold + max(0.0, level - tank.safety), until, tank.discount)
                shortage += tank.safety_rate * below if below > TOLERANCE else 0.0
            if is_late and index < count and now - sold >= level:
                dry = time_sold(model, station, product, sold + level)
                delivery.dry = min(delivery.dry, dry if delivered > 0 else min(dry, tank.dry_since))
            cost += tank.delay_rate * amount * until
            level, sold, delivered = max(0.0, level - (now - sold)) + amount, now, delivered + amount
            fits = fits and level <= tank.capacity + TOLERANCE
        fits = fits and delivered <= tank.most + TOLERANCE
        if lost > TOLERANCE:
            shortage += priority * lost * (1 + (2 * tank.lost + lost) / (2 * tank.whole_demand))
        shortage += tank.shortage_rate * max(0.0, tank.wanted - level)
        cost += tank.saving_rate * max(0.0, tank.useful - level)
    for index in range(count if is_late else 0):
        delivery, stop = work.deliveries[index], model.stops[work.deliveries[index].stop]
        # Lateness after the window itself is the route's.
        late = min(delivery.start, stop.closes) - max(stop.opens, delivery.dry)
        cost += model.rules[0].late_per_minute * max(0.0, late)
    return shortage, low, cost, fits


@inlined
def _discounted(first: float, last: float, discount: float) -> float:
    """The demand between those two volumes sold, of which each unit counts for less than the one before."""
    return (last - first) * (1 - discount * (first + last) / 2) if last > first else 0.0


@compiled
def update_service(model: Model, state: State, work: Work, station: int) -> None:
    """Bring the station's part of the totals up to date with its placed stops."""
    work.counts[0].trial += 1
    count = list_deliveries(model, state, work, station, NONE, False)
    shortage, low, cost, _ = follow_tanks(model, state, work, station, count)
    service, totals = state.service[station], state.totals[0]
    totals.shortage += shortage - service.shortage
    totals.low += low - service.low
    totals.cost += cost - service.cost
    service.shortage, service.low, service.cost = shortage, low, cost


@compiled
def service_change(model: Model, state: State, work: Work, station: int) -> float:
    """Return the value that the current trial adds at the station; INFEASIBLE if a load does not fit."""
    count = list_deliveries(model, state, work, station, NONE, True)
    shortage, low, cost, fits = follow_tanks(model, state, work, station, count)
    if not fits and not work.settings[0].lenient:
        return INFEASIBLE
    before = state.service[station]
    value = service_value(work, shortage - before.shortage, 0.0, 0.0, low - before.low)
    return value + weighted(work, cost - before.cost, 0.0)


@compiled
def trial_service_change(model: Model, state: State, work: Work, nodes: Ints, length: int) -> float:
    """As `service_change`, over all the stations of the route that was just timed."""
    value = 0.0
    for position in range(length):
        station = model.stops[nodes[position]].station if nodes[position] >= 0 else NONE
        for earlier in range(position if station != NONE else 0):
            if nodes[earlier] >= 0 and model.stops[nodes[earlier]].station == station:
                station = NONE
        if station != NONE:
            value += service_change(model, state, work, station)
    return value


@compiled
def prepare_visit(model: Model, state: State, work: Work, stop: int) -> None:
    """Fill the fields of `work.visits[stop]` that the tanks set, for a stop of the current trial."""
    visit, station, settings = work.visits[stop], model.stops[stop].station, work.settings[0]
    visit.room, visit.after, visit.low, visit.dry = -NEVER, -NEVER, NEVER, NEVER
    visit.low_rate = visit.dry_rate = 0.0
    if station == NONE:
        return
    count = list_deliveries(model, state, work, station, stop, False)
    priority = model.stations[station].priority
    for product in range(model.tanks.shape[1]):
        tank, amount = model.tanks[station, product], state.amounts[stop, product]
        if not tank.exists or amount <= 0:
            continue
        empty = tank.level  # the volume sold at which it is dry
        for index in range(count):
            start, other = work.deliveries[index].start, work.deliveries[index].stop
            in_trial = work.visits[other].trial == visit.trial
            is_earlier = (
                work.visits[other].position < visit.position if in_trial else start < state.placed[stop].start
            )
            if is_earlier and state.amounts[other, product] > 0:
                empty = max(empty, sold_by(model, station, product, start)) + state.amounts[other, product]
                visit.after = visit.after if in_trial else max(visit.after, start)
        fits = amount <= tank.capacity + TOLERANCE
        visit.room = max(
            visit.room, time_sold(model, station, product, empty + amount - tank.capacity) if fits else NEVER
        )
        weight = priority * tank.sales_per_hour / 60
        if empty - tank.safety < tank.demand:
            visit.dry = min(visit.dry, time_sold(model, station, product, empty - tank.safety))
            visit.dry_rate = max(visit.dry_rate, weight * settings.shortage_weight)
        if tank.reserve > 0 and empty - tank.reserve < tank.demand:
            visit.low = min(visit.low, time_sold(model, station, product, empty - tank.reserve))
            visit.low_rate = max(visit.low_rate, weight * settings.low_weight)
