"""What is left for the search once the locked trips have their orders, their stock and their trucks' time."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import inf

from optimizer import tuning
from scenarios.model.scenario import TOLERANCE, Span, Truck
from sim.dispatch.policy import Forecast
from sim.model.records import Record
from sim.model.trips import Plan
from sim.model.trucks import LockedWork, TruckState
from sim.planning.loading_ahead import without_trips
from sim.rules.costs import wheel_minutes
from sim.rules.snapshot import Snapshot
from sim.rules.tanks import TankLevel, TankLevels
from sim.world.forecast import forecast


def around_locks(snapshot: Snapshot, locked: Plan) -> Snapshot:
    """The snapshot for a search of all but these trips."""
    played = forecast(snapshot, locked)
    by_truck: dict[str, list[Record]] = defaultdict(list)
    for record in played.log:
        by_truck[str(record.get("truck"))].append(record)
    taken, trucks = {}, dict(snapshot.trucks)
    for key in dict.fromkeys(trip.truck for trip in locked):
        is_busy = any(trip.truck == key and trip.depot is None for trip in locked)
        taken[key] = list(_locked_work(snapshot, key, by_truck[key], is_busy=is_busy))
        if is_busy:
            trucks[key] = replace(trucks[key], cargo=())
    rest = without_trips(snapshot, locked)
    return replace(rest, trucks=trucks, taken=taken, levels=_with_locked_fuel(snapshot, played))


def _locked_work(
    snapshot: Snapshot, truck: str, log: Sequence[Record], *, is_busy: bool
) -> Iterator[LockedWork]:
    """Unless it `is_busy` with a locked trip now, a truck's way to its next loading is free time."""
    home = snapshot.scenario.trucks[truck].home
    start, driven = snapshot.now if is_busy else inf, 0.0
    for record in log:
        if record["type"] == "load":
            start = min(start, record["asked"])
        elif record["type"] == "depart" and record["depot"] == home:
            start = min(start, record["t"])
        elif record["type"] == "drive" and start < inf:
            driven += wheel_minutes(record)
        elif record["type"] == "return" and record["depot"] == home and start < inf:
            yield LockedWork(start, record["t"], driven)
            start, driven = inf, 0.0
    if start < inf:
        yield LockedWork(start, inf, driven)


def _with_locked_fuel(snapshot: Snapshot, played: Forecast) -> TankLevels:
    """The search knows no later delivery, so fuel that comes before a tank is dry counts as there now."""

    def ahead(tank: TankLevel, planned: TankLevel) -> TankLevel:
        for time, volume in planned.deliveries[len(tank.deliveries) :]:
            if time <= tank.dry_at or time <= snapshot.now + tuning.LEAD:
                tank = tank.filled(snapshot.now, volume)
        return tank

    return {
        name: {product: ahead(tank, played.levels[name][product]) for product, tank in tanks.items()}
        for name, tanks in snapshot.levels.items()
    }


def free_parts(snapshot: Snapshot, truck: Truck, state: TruckState) -> Iterator[TruckState]:
    """The parts of the shift that begins in `state` that no locked work takes, each as a shift of its own."""
    shift, home = state.shift, snapshot.scenario.depots[truck.home]
    within = [work for work in snapshot.taken.get(truck.id, ()) if work.end > state.available - TOLERANCE]
    within = [work for work in within if work.start < shift.span.end]
    if not within:
        yield state
        return
    # Each part may use all the driving that is left. The whole plan's forecast shows if that is too much.
    shift = shift._replace(driven=shift.driven + sum(work.driven for work in within))
    earliest = within[-1].end - truck.type.max_shift_minutes if shift.began is None else -inf
    state = replace(state, available=max(state.available, earliest))
    rule, begins = truck.type.break_rule, shift.span.start
    for work in within:
        if state.available < work.start - TOLERANCE:
            yield replace(state, shift=shift._replace(span=Span(begins, work.start)))
        began, begins = work.start if shift.began is None else shift.began, work.end
        unbroken = min(shift.unbroken + work.driven, rule.after_minutes) if rule else 0.0
        shift = shift._replace(began=began, unbroken=unbroken, stopped=work.end)
        state = TruckState(home.node, work.end, home.id)
    if state.available < shift.span.end:
        yield replace(state, shift=shift._replace(span=Span(begins, shift.span.end)))
