"""Add trips in order of time, as a dispatcher would: each free truck goes where it does most for its minutes.

Insertion alone hands out the trucks' time to whichever tanks come first. When trucks are short, this gives
the search a far better plan to start from.
"""

from optimizer import tuning
from optimizer.jit.compiler import compiled, inlined
from optimizer.kernel.fleet import may_serve
from optimizer.kernel.insertion.options import Aim, nearest_depot
from optimizer.kernel.insertion.parts import append_part, free_visit
from optimizer.kernel.layout import NEVER, NONE, Model, State, Work
from optimizer.kernel.layout.work import USEFUL, WANTED
from optimizer.kernel.supply.inventory import available
from optimizer.kernel.supply.tanks import list_placed
from optimizer.kernel.supply.volumes import dry_time, want
from optimizer.problem import TOLERANCE


@compiled
def append_trips(model: Model, state: State, work: Work) -> None:
    """Fill the rest of every shift with trips that gain."""
    for truck in range(len(model.trucks)):
        work.marks[truck].is_full = False
    while True:
        first, earliest = NONE, NEVER
        for truck in range(len(model.trucks)):
            if not work.marks[truck].is_full and state.routes[truck].end < earliest:
                first, earliest = truck, state.routes[truck].end
        if first == NONE:
            return
        rate = _append_stop(model, state, work, first, True, 0.0)
        work.marks[first].is_full = rate == 0
        while rate > 0 and _append_stop(model, state, work, first, False, tuning.LEAST_RATE * rate) > 0:
            pass


@compiled
def _append_stop(
    model: Model, state: State, work: Work, truck: int, begins: bool, least_rate: float
) -> float:
    """Returns the stop's volume for each minute that it adds, or zero if there is none to add."""
    if not begins and state.gaps[truck, state.routes[truck].length].room <= TOLERANCE:
        return 0.0
    merits, rates = work.keys, work.rates
    for order in range(len(model.neighbours)):
        merits[order], rates[order] = _merit(model, state, work, truck, order, begins)
    for _ in range(tuning.CONSTRUCTION_TRIES):
        best, most = NONE, 0.0
        for order in range(len(model.neighbours)):
            if merits[order] > most and rates[order] >= least_rate:
                best, most = order, merits[order]
        if best == NONE:
            break
        merits[best] = 0.0
        if append_part(model, state, work, best, truck, begins, Aim(USEFUL, 0.0, True, False)):
            return float(rates[best])
    return 0.0


@inlined
def _merit(
    model: Model, state: State, work: Work, truck: int, order: int, begins: bool
) -> tuple[float, float]:
    """That rate weighted by how soon the order is needed, and the rate itself."""
    stop, spec, site = free_visit(model, state, order), model.trucks[truck], model.stops[order]
    gap = state.gaps[truck, state.routes[truck].length]
    if stop == NONE or not may_serve(model, truck, order):
        return 0.0, 0.0
    depot = nearest_depot(model, state, stop, truck, state.routes[truck].length) if begins else gap.depot
    via = model.depots[depot].place if begins else gap.source
    there = model.minutes[spec.rows + gap.source, via] + model.minutes[spec.rows + via, site.place]
    there += model.depots[depot].load_minutes if begins else 0.0
    time = max(spec.available, gap.planned) + there
    if time + tuning.LONGEST_WAIT < site.opens or time > site.cutoff:
        return 0.0, 0.0
    list_placed(model, state, work, site.station, stop)
    want(model, state, work, stop, truck, depot, time, USEFUL, True)
    volume = 0.0
    for product in range(model.demand.shape[1]):
        volume += max(0.0, min(work.wants[WANTED, product], available(model, state, truck, depot, product)))
    volume = min(volume, spec.capacity if begins else gap.room)
    minutes = there + site.service_minutes + model.minutes[spec.rows + site.place, gap.target] - gap.leg
    due = min(site.closes, NEVER if site.station == NONE else dry_time(model, state, work, stop, time))
    rate = volume / (max(0.0, minutes) + 1)
    is_critical = site.station != NONE and state.service[site.station].critical > TOLERANCE
    weight = tuning.CRITICAL_FIRST if is_critical and due < time + tuning.CRITICAL_SOON else 1.0
    slack = max(0.0, due - time) + tuning.LEAST_SLACK
    return rate * site.priority * weight / slack ** work.settings[0].constructing, rate
