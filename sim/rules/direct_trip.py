"""Trips for one station alone: whether a truck could serve it at all, and roughly at what price."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from scenarios.model import TOLERANCE, Depot, Station, Truck
from sim.model.trips import Visit
from sim.rules.snapshot import Snapshot
from sim.rules.tanks import delivery_window


class Solo(NamedTuple):
    truck: Truck
    depot: Depot
    obstacle: str | None  # the reason that rules it out, leaving aside the time that volume takes
    price: float


def allied_trucks(snapshot: Snapshot, depot: str, among: Iterable[Truck] | None = None) -> list[Truck]:
    """By default, among all that work."""
    trucks = snapshot.working.values() if among is None else among
    return [truck for truck in trucks if truck.home in snapshot.scenario.depots[depot].alliance]


def unlike_trucks(snapshot: Snapshot) -> list[Truck]:
    """One working truck for each group whose solo trips are the same."""
    groups = {}
    for truck in snapshot.working.values():
        state = snapshot.trucks[truck.id]
        free = snapshot.known.downtime.free_from("truck", truck.id, state.available)
        groups[truck.type, truck.home, state.node, free, state.first_departure] = truck
    return list(groups.values())


def solo_trips(snapshot: Snapshot, station: Station, trucks: Iterable[Truck]) -> Iterator[Solo]:
    """One for each of these allied trucks and each depot with an open way there and back."""
    scenario, reaches = snapshot.scenario, snapshot.travel.reaches
    for truck in trucks:
        node, home = snapshot.trucks[truck.id].node, scenario.depots[truck.home]
        for depot in (scenario.depots[ally] for ally in home.alliance):
            end = home if reaches(node, home.node) else depot
            if (
                reaches(node, depot.node)
                and reaches(depot.node, station.node)
                and reaches(station.node, end.node)
            ):
                yield _solo(snapshot, station, truck, depot, end)


def _solo(snapshot: Snapshot, station: Station, truck: Truck, depot: Depot, end: Depot) -> Solo:
    scenario, travel, state, kind = snapshot.scenario, snapshot.travel, snapshot.trucks[truck.id], truck.type
    legs = (state.node, depot.node), (depot.node, station.node), (station.node, end.node)
    fetch, out, back = (travel.minutes(*leg) for leg in legs)
    free_from, order = snapshot.known.downtime.free_from, snapshot.orders[station.id]
    closes = delivery_window(order, snapshot.levels, Visit(station.id, order.volumes)).closes
    at_depot = max(free_from("truck", truck.id, state.available) + fetch, depot.hours.start)
    loaded = at_depot + depot.load_minutes
    after_start = station.service_minutes + back
    ends = max(loaded + out, order.window.start) + after_start
    worked = fetch + out + after_start if state.first_departure is None else ends - state.first_departure
    lit = free_from("depot", depot.id, at_depot) + depot.load_minutes
    start = free_from("station", station.id, max(lit + out, order.window.start))
    obstacle: str | None
    if (
        worked > kind.max_shift_minutes + TOLERANCE
        or loaded + out + after_start > scenario.day.end + TOLERANCE
    ):
        obstacle = "no_truck"
    elif ends > scenario.day.end + TOLERANCE:
        obstacle = "window"
    elif (
        lit > depot.hours.end + TOLERANCE
        or start + after_start > min(end.hours.end, scenario.day.end) + TOLERANCE
    ):
        obstacle = "closed"
    else:
        late = start > closes + TOLERANCE and scenario.penalties.hard_windows
        obstacle = "window" if late or start >= order.lapses else None
    price = (fetch + out + back) / 60 * kind.cost_per_hour + sum(
        travel.km(*leg) for leg in legs
    ) * kind.cost_per_km
    return Solo(
        truck,
        depot,
        obstacle,
        price + kind.trip_cost + (kind.fixed_cost if state.first_departure is None else 0),
    )
