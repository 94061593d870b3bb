"""The trucks of a snapshot as the optimiser's vehicles: one for each shift within the look-ahead."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from math import inf
from typing import Any, NamedTuple

from optimizer import tuning
from optimizer.problem import MARGIN, Cargo, Limits, Vehicle
from scenarios.model.scenario import TOLERANCE, Truck
from scenarios.model.schedule import Start
from scenarios.model.shifts import Shift, shift_at, shift_limits, waived_at
from sim.model.trips import Visit
from sim.model.trucks import TruckState
from sim.planning.around_locks import free_parts
from sim.planning.outlook import Outlook
from sim.planning.travel import Places, as_periods, downtime
from sim.rules.driver import Driver
from sim.rules.snapshot import Snapshot
from sim.rules.turning_back import find_turn_back


class TruckShift(NamedTuple):
    """One shift of a truck, and where and when the truck is free in it."""

    truck: Truck
    state: TruckState


def truck_shifts(snapshot: Snapshot) -> Iterator[TruckShift]:
    """The shifts in which working trucks can do anything, in fleet order and then in order of time.

    Locked trips cut a shift into the parts before, between and after them.
    """
    for truck, state in _whole_shifts(snapshot):
        yield from (TruckShift(truck, part) for part in free_parts(snapshot, truck, state))


def _whole_shifts(snapshot: Snapshot) -> Iterator[TruckShift]:
    for truck in snapshot.working.values():
        state = _when_free(snapshot, truck)
        if state.available == inf:
            continue
        yield TruckShift(truck, state)
        later = [shift for shift in snapshot.shifts_of(truck) if shift.span.start >= state.shift.span.end]
        back = _back_home(snapshot, truck, state) if later else inf
        for shift in later:
            begins = snapshot.known.downtime.free_from("truck", truck.id, max(back, shift.span.start))
            if begins < shift.span.end:
                home = snapshot.scenario.depots[truck.home]
                yield TruckShift(truck, TruckState(home.node, begins, home.id, shift=shift))


def vehicle(
    snapshot: Snapshot,
    truck_shift: TruckShift,
    places: Places,
    depots: Mapping[str, int],
    products: Sequence[str],
    outlook: Outlook,
) -> Vehicle:
    """The vehicle for that shift. `depots` and `products` give their numbers."""
    (truck, state), kind, span = truck_shift, truck_shift.truck.type, truck_shift.state.shift.span
    end, end_closes = _end(snapshot, truck_shift, places)
    held = tuple((products.index(part.product), part.volume) for part in state.cargo if part)
    stops = [stop for stop in downtime(snapshot, "truck", truck.id) if state.available < stop.end]
    for_good = min((stop.start + MARGIN for stop in stops if stop.end == inf), default=inf)
    has_horizon = truck.shifts is None and snapshot.horizon < snapshot.scenario.day.end
    tariff, until_shift = outlook.tariff, max(0.0, span.start - snapshot.now)
    latest = min(snapshot.scenario.day.end, for_good, outlook.back_by if has_horizon else inf)
    return Vehicle(
        home=depots[truck.home],
        compartments=kind.compartments,
        start=places.of_node[state.position],
        roads=places.roads.index(snapshot.roads_of(truck)),
        standing_at=None if state.standing_at is None else depots[state.standing_at],
        end=end,
        available=state.available,
        **_limits(snapshot, truck_shift, latest),
        end_closes=end_closes,
        cargo=Cargo(depots[state.loaded_at], held) if held and state.loaded_at else None,
        metered=kind.metered,
        cost_per_minute=kind.cost_per_hour / 60 + tariff.driving_minute,
        cost_per_km=kind.cost_per_km,
        fixed_cost=kind.fixed_cost if state.shift.began is None else 0.0,
        trip_cost=kind.trip_cost,
        load_minutes_per_volume=1 / kind.load_per_minute,
        unload_minutes_per_volume=1 / kind.unload_per_minute,
        leaves_by=snapshot.horizon if has_horizon else span.end - MARGIN,
        break_after=kind.break_rule.after_minutes if kind.break_rule else inf,
        break_minutes=kind.break_rule.minutes if kind.break_rule else 0.0,
        work_counts=bool(kind.break_rule and kind.break_rule.work_counts),
        unbroken=state.shift.unbroken if kind.break_rule else 0.0,
        stopped=state.shift.stopped if kind.break_rule else -inf,
        breakdowns=as_periods(snapshot, (stop for stop in stops if stop.end < inf and stop.start < span.end)),
        later_shift_cost=tuning.LATER_SHIFT_MINUTES * tariff.prices.cost_of_a_minute * until_shift / 60,
        payload_shares=tuple(map(kind.payload_share, products)),
    )


def _limits(snapshot: Snapshot, truck_shift: TruckShift, latest: float) -> dict[str, Any]:
    """The fields of `Vehicle` that limit the shift. No trip may end after `latest`."""
    (truck, state), waivers = truck_shift, snapshot.known.waivers

    def limits(begins: float, shift: Shift) -> Limits:
        allowed = shift_limits(truck.type, shift)
        return Limits(begins, **allowed._replace(deadline=min(allowed.deadline, latest))._asdict())

    # A trip that is under way keeps the limits that it left with.
    found = [] if state.standing_at else [limits(-inf, state.shift)]
    first = state.available + (0.0 if state.standing_at else TOLERANCE)
    changes = {
        time
        for waiver in waivers
        for time in (waiver.at, waiver.until)
        if first < time < state.shift.span.end
    }
    found += [
        limits(time, state.shift._replace(waived=waived_at(waivers, time)))
        for time in [first, *sorted(changes)]
    ]
    loosest = {name: max(getattr(each, name) for each in found) for name in Limits._fields[1:]}
    return loosest | {"limits": tuple(found) if len({each[1:] for each in found}) > 1 else ()}


def _end(snapshot: Snapshot, truck_shift: TruckShift, places: Places) -> tuple[int, float]:
    """The place where the truck ends, and the latest that it may close."""
    depots, roads, state = snapshot.scenario.depots, snapshot.roads_of(truck_shift.truck), truck_shift.state
    home = depots[truck_shift.truck.home]
    if roads.reaches(state.position, home.node, state.available):
        return places.of_node[home.node], home.hours.end
    reached = tuple(
        ally for ally in home.alliance if roads.reaches(state.position, depots[ally].node, state.available)
    )
    return places.nearest_of(reached), max((depots[ally].hours.end for ally in reached), default=inf)


def _carried(snapshot: Snapshot, truck: Truck) -> list[Visit]:
    return [
        visit for trip in snapshot.plan if trip.truck == truck.id and not trip.depot for visit in trip.visits
    ]


def _when_free(snapshot: Snapshot, truck: Truck) -> TruckState:
    """Once it is repaired, has a driver, and is led out of any trap in which it has nothing left to do."""
    state, driver = snapshot.trucks[truck.id], Driver.in_snapshot(snapshot, truck)
    node, clock, shift = state.position, snapshot.free_from(truck.id), state.shift
    while state.standing_at == truck.home and clock < inf:
        shift = shift_at(truck.shifts, shift, clock)
        if shift.span.start <= clock:
            break
        clock = snapshot.known.downtime.free_from("truck", truck.id, shift.span.start)
    visits = _carried(snapshot, truck)
    if state.trail and clock < inf and not driver.next_visit(node, clock, visits):
        end_depot = driver.end_depot(node, clock, ())
        way_back = find_turn_back(
            driver,
            node,
            clock,
            trail=lambda: state.trail,
            visits=visits,
            target=end_depot.node if end_depot else None,
            trapped_since=state.trapped_since,
        )
        if way_back:
            state, clock = replace(state, node=way_back.junction, facing=way_back.position), way_back.arrival
    return replace(state, available=clock, shift=shift)


def _back_home(snapshot: Snapshot, truck: Truck, state: TruckState) -> float:
    """When the next driver can take over, if this one only finishes the trip under way."""
    if state.standing_at == truck.home:
        return state.available
    visits = [] if state.standing_at else _carried(snapshot, truck)
    timing = Driver.in_snapshot(snapshot, truck).time_trip(
        Start(state.position, state.available, state.shift), visits, ()
    )
    return timing.end if timing.depot and timing.depot.id == truck.home else inf
