"""Follow a station's tanks through its visits: what is lost, and whether and when each load fits.

Levels are followed against the volume sold since now, in which they fall evenly whatever the time of day.
"""

from optimizer import tuning
from optimizer.jit.compiler import compiled, inlined
from optimizer.kernel.layout import INFEASIBLE, NEVER, NONE, Model, State, Work
from optimizer.kernel.objective import Change, plus, weighted
from optimizer.problem import TOLERANCE, Ints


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
    if volume <= TOLERANCE / 2:
        return float(times[0])
    if tank.sales_per_hour <= 0:
        return NEVER
    curve, hours, low, high = model.sales[tank.curve], volume / tank.sales_per_hour, 0, len(times) - 1
    nearly = (volume - TOLERANCE / 2) / tank.sales_per_hour  # no rounding error may outlast a night's pause
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if curve[middle] < nearly else (low, middle)
    if curve[high] <= curve[low]:
        return NEVER
    hours = min(hours, max(nearly, curve[high]))
    time = times[low] + (times[high] - times[low]) * (hours - curve[low]) / (curve[high] - curve[low])
    return float(min(NEVER, time))


@compiled
def _list_deliveries(
    model: Model, state: State, work: Work, station: int, left_out: int, timed: bool
) -> None:
    """Fill `work.deliveries` with the station's visits but `left_out`.

    The stops of the current trial count as placed and, if it is `timed`, at their times in it.
    """
    work.counts[0].deliveries, stop = 0, model.stations[station].first_stop
    while stop != NONE:
        in_trial = work.visits[stop].trial == work.counts[0].trial
        if stop != left_out and (in_trial or state.placed[stop].truck != NONE):
            start = work.visits[stop].start if in_trial and timed else state.placed[stop].start
            _add_delivery(model, work, stop, start)
        stop = model.stops[stop].next_at_station


@inlined
def _add_delivery(model: Model, work: Work, stop: int, start: float) -> int:
    """Returns its index in the list."""
    deliveries, index = work.deliveries, work.counts[0].deliveries
    while index > 0 and deliveries[index - 1].start > start:
        deliveries[index] = deliveries[index - 1]
        index -= 1
    deliveries[index].start, deliveries[index].stop = start, stop
    work.counts[0].deliveries += 1
    note_sales(model, work, stop, start)
    return int(index)


@inlined
def note_sales(model: Model, work: Work, stop: int, time: float) -> None:
    """Let the stop's row of `work.sold` be for that time. Most visits keep theirs for many steps."""
    if work.sold_at[stop] != time:
        work.sold_at[stop] = time
        for product in range(work.sold.shape[1]):
            work.sold[stop, product] = sold_by(model, model.stops[stop].station, product, time)


@compiled
def list_placed(model: Model, state: State, work: Work, station: int, left_out: int) -> None:
    """Begin a new trial, and then do as `_list_deliveries`. With NONE for the station, nothing is listed."""
    work.counts[0].trial += 1
    if station != NONE:
        _list_deliveries(model, state, work, station, left_out, False)


@compiled
def _follow_tanks(model: Model, state: State, work: Work, station: int) -> bool:
    """Fill `work.service` for the station under the listed deliveries, and return whether all of them fit."""
    rules, site, count = model.rules[0], model.stations[station], work.counts[0].deliveries
    shortage = critical = need = later = cost = 0.0
    fits = True
    for index in range(count):
        work.deliveries[index].dry = NEVER
    for product in range(model.tanks.shape[1]):
        tank = model.tanks[station, product]
        if not tank.exists:
            continue
        level, sold, lost, low, delivered, since = tank.level, 0.0, 0.0, 0.0, 0.0, model.sales_times[0]
        for index in range(count + 1):
            delivery = work.deliveries[index]
            amount = state.amounts[delivery.stop, product] if index < count else 0.0
            if index < count and amount <= 0:
                continue
            now = work.sold[delivery.stop, product] if index < count else max(sold, tank.demand)
            until = min(now, tank.demand)
            lost += discounted(sold + level, until, tank.discount)
            if tank.reserve > 0:
                low += discounted(sold + max(0.0, level - tank.reserve), until, tank.discount)
            if tank.dark_minutes > 0:
                counts_from = tank.excused if work.settings[0].excuses else tank.unavoidable
                critical += tank.dark_minutes * max(0.0, until - max(sold + level, counts_from))
            if tank.low_minute_price > 0:
                time = min(delivery.start, tank.until) if index < count else tank.until
                depth = 1 - max(0.0, level - (until - sold)) / tank.reserve
                if depth > TOLERANCE / 1000:
                    falls = max(since, time_sold(model, station, product, sold + level - tank.reserve))
                    need += tank.low_minute_price * max(0.0, time - falls) * (1 + tuning.DEPTH * depth)
                since = time
            if site.dry_is_late and index < count and now - sold >= level:
                dry = time_sold(model, station, product, sold + level)
                delivery.dry = min(delivery.dry, dry if delivered > 0 else min(dry, tank.dry_since))
            later += tank.delay_price * amount * until
            level, sold, delivered = max(0.0, level - (now - sold)) + amount, now, delivered + amount
            fits = fits and level <= tank.capacity + TOLERANCE
        if lost > TOLERANCE:
            shortage += site.priority * lost * (1 + (2 * tank.lost + lost) / (2 * tank.whole_demand))
        need += tuning.LOW_SHARE * rules.lost_sale * site.priority * low
        need += tank.wanted_price * max(0.0, tank.wanted - level)
        later += tank.useful_price * max(0.0, tank.useful - level)
    if site.dry_is_late:
        for index in range(count):
            delivery, stop = work.deliveries[index], model.stops[work.deliveries[index].stop]
            # Lateness after the window itself is the route's.
            late = min(delivery.start, stop.closes) - max(stop.opens, delivery.dry)
            cost += rules.late_per_minute * max(0.0, late)
    need += rules.lost_sale * shortage + rules.critical_minute * critical
    service = work.service[0]
    service.cost, service.penalty, service.need = cost, need + later, need
    service.shortage, service.critical = shortage, critical
    return fits


@inlined
def discounted(first: float, last: float, discount: float) -> float:
    """The demand between those two volumes sold, of which each unit counts for less than the one before."""
    return (last - first) * (1 - discount * (first + last) / 2) if last > first else 0.0


@compiled
def update_service(model: Model, state: State, work: Work, station: int) -> None:
    """Bring the station's part of the totals up to date with its placed stops."""
    list_placed(model, state, work, station, NONE)
    _follow_tanks(model, state, work, station)
    new, service, totals = work.service[0], state.service[station], state.totals[0]
    totals.cost += new.cost - service.cost
    totals.penalty += new.penalty - service.penalty
    totals.shortage += new.shortage - service.shortage
    totals.critical += new.critical - service.critical
    state.service[station] = new


@inlined
def added_service(model: Model, state: State, work: Work, stop: int, start: float) -> Change:
    """Return what the stop would add at that time to the listed deliveries, even if it overfills a tank."""
    index = _add_delivery(model, work, stop, start)
    change = _service_change(model, state, work, model.stops[stop].station, True)
    work.counts[0].deliveries -= 1
    for later in range(index, work.counts[0].deliveries):
        work.deliveries[later] = work.deliveries[later + 1]
    return change


@compiled
def _service_change(model: Model, state: State, work: Work, station: int, lenient: bool) -> Change:
    fits, new, old = _follow_tanks(model, state, work, station), work.service[0], state.service[station]
    value = weighted(work, new.cost - old.cost, 0.0)
    value += work.settings[0].penalty_weight * (new.penalty - old.penalty)
    value = value if fits or lenient else INFEASIBLE
    return Change(value, new.critical - old.critical, new.shortage - old.shortage, 0.0, 0.0)


@compiled
def trial_service_change(model: Model, state: State, work: Work, nodes: Ints, length: int) -> Change:
    """Return what the route that was just timed adds at its tanks, or INFEASIBLE if a load does not fit."""
    change = Change(0.0, 0.0, 0.0, 0.0, 0.0)
    for position in range(length):
        station = model.stops[nodes[position]].station if nodes[position] >= 0 else NONE
        if station == NONE:
            continue
        first = model.stations[station].first_stop  # a station counts once, at one of its stops in the route
        while work.visits[first].trial != work.counts[0].trial:
            first = model.stops[first].next_at_station
        if first == nodes[position]:
            _list_deliveries(model, state, work, station, NONE, True)
            change = plus(change, _service_change(model, state, work, station, work.settings[0].lenient))
    return change


@compiled
def prepare_visit(model: Model, state: State, work: Work, stop: int) -> None:
    """Fill the fields of `work.visits[stop]` that the tanks set, for a stop of the current trial."""
    visit, station, settings = work.visits[stop], model.stops[stop].station, work.settings[0]
    visit.room, visit.after, visit.low, visit.dry = -NEVER, -NEVER, NEVER, NEVER
    visit.low_rate = visit.dry_rate = 0.0
    if station == NONE:
        return
    _list_deliveries(model, state, work, station, stop, False)
    rules, priority = model.rules[0], model.stations[station].priority
    for product in range(model.tanks.shape[1]):
        tank, amount = model.tanks[station, product], state.amounts[stop, product]
        if not tank.exists or amount <= 0:
            continue
        empty = tank.level  # the volume sold at which it is dry
        for index in range(work.counts[0].deliveries):
            start, other = work.deliveries[index].start, work.deliveries[index].stop
            in_trial = work.visits[other].trial == visit.trial
            is_earlier = (
                work.visits[other].position < visit.position if in_trial else start < state.placed[stop].start
            )
            if is_earlier and state.amounts[other, product] > 0:
                empty = max(empty, work.sold[other, product]) + state.amounts[other, product]
                visit.after = visit.after if in_trial else max(visit.after, start)
        fits = amount <= tank.capacity + TOLERANCE
        visit.room = max(
            visit.room, time_sold(model, station, product, empty + amount - tank.capacity) if fits else NEVER
        )
        sales = rules.lost_sale * priority * tank.sales_per_hour / 60
        if empty < tank.demand:
            dark = rules.critical_minute * tank.dark_minutes * tank.sales_per_hour / 60
            visit.dry = min(visit.dry, time_sold(model, station, product, empty))
            visit.dry_rate = max(visit.dry_rate, settings.penalty_weight * (sales + dark))
        if tank.reserve > 0 and empty - tank.reserve < tank.demand:
            visit.low = min(visit.low, time_sold(model, station, product, empty - tank.reserve))
            low = tuning.LOW_SHARE * sales + tank.low_minute_price
            visit.low_rate = max(visit.low_rate, settings.penalty_weight * low)
