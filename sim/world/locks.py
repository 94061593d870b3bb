"""Which trips of the plan in force a re-plan must keep."""

from dataclasses import replace

from sim.model.trips import Trip
from sim.rules.snapshot import Snapshot
from sim.world.forecast import forecast


def with_locks(snapshot: Snapshot) -> Snapshot:
    """The snapshot with the trips within `freeze_minutes` locked too, and with those released that must be.

    A trip is released if it could not be driven even with no unlocked trip in its way.
    """
    plan = [trip.with_lock() if _is_frozen(snapshot, trip) else trip for trip in snapshot.plan]
    released: list[tuple[Trip, str]] = []
    while locked := tuple(trip for trip in plan if trip.locked):
        records = forecast(snapshot, locked).released
        if not records:
            break
        # What holds up one trip of a truck may let its others through, once that trip is free.
        for record in {record["truck"]: record for record in reversed(records)}.values():
            trips = [trip for trip in locked if trip.truck == record["truck"]]
            trip = next((trip for trip in trips if _ends_with(trip, record["stops"])), trips[0])
            released.append((trip, record["reason"]))
            plan[plan.index(trip)] = trip.with_lock(False)
    return replace(snapshot, plan=tuple(plan), released=tuple(released))


def _is_frozen(snapshot: Snapshot, trip: Trip) -> bool:
    minutes = snapshot.scenario.dispatch.freeze_minutes
    if minutes is None or snapshot.is_first:
        return False
    has_left = trip.depot is None and snapshot.trucks[trip.truck].standing_at is None
    return has_left or (minutes > 0 and trip.depart < snapshot.now + minutes)


def _ends_with(trip: Trip, stops: list[str]) -> bool:
    return [visit.station for visit in trip.visits[-len(stops) :]] == stops
