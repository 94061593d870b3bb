"""How trucks and stock stand when a policy takes over from the tickets."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from frozendict import frozendict

from scenarios.model.actual import Ticket
from scenarios.model.events import Restock, Volumes
from scenarios.model.scenario import Scenario
from scenarios.model.shifts import shift_at
from sim.model.trips import Trip
from sim.model.trucks import Cargo, TruckState
from sim.model.volumes import subtract, total
from sim.rules.cargo import can_give_out, drain, fill
from sim.rules.costs import driving_minutes
from sim.rules.opening import opening_cargo
from sim.rules.recorded_trips import RecordedTrip
from sim.world.recorded.journey import Journey


class TruckHandover:
    """A journey at the time `now`: the `records` of what it has begun, and its `state` after those.

    `aboard` are the tickets whose fuel it has loaded and not delivered.
    """

    def __init__(self, scenario: Scenario, journey: Journey, now: float) -> None:
        self._now, self.journey = now, journey
        self.records = journey.begun_before(now)
        self.aboard: list[Ticket] = []
        state, truck = self._state(), journey.truck
        self.state = replace(state, cargo=self._cargo(is_on_trip=state.standing_at is None))
        if state.standing_at == truck.home:
            self.state = replace(self.state, shift=shift_at(truck.shifts, state.shift, now))
        elif state.standing_at not in scenario.depots[truck.home].alliance:
            self.state = replace(self.state, standing_at=None)  # Only a ticket can send it there.

    def trips_left(self, rest: Scenario) -> list[Trip]:
        """The stops that have not begun, but for the trips that break a rule of the scenario `rest`."""
        left, dispatch = [], rest.dispatch
        for trip, planned in zip(self.journey.trips, self.journey.plan, strict=True):
            visits = tuple(
                replace(visit, top_up=dispatch.tops_up(rest.stations[visit.station], visit.volumes))
                for visit in planned.visits[self._made(trip) :]
            )
            depot = None if planned.depart < self._now else planned.depot
            left.append(replace(planned, depot=depot, visits=visits))
        return [trip for trip in left if trip.visits and _is_allowed(rest, trip)]

    def _made(self, trip: RecordedTrip) -> int:
        return sum(ticket.time < self._now for ticket in trip.tickets)

    def _state(self) -> TruckState:
        truck, state = self.journey.truck, replace(self.journey.opening, available=self._now)
        for record in self.records:
            state = replace(state, available=max(self._now, record["t"]))
            if record["type"] == "depart":
                shift = shift_at(truck.shifts, state.shift, record["t"]).departing(record["t"])
                state = replace(state, standing_at=None, shift=shift)
            elif record["type"] == "drive":
                shift = state.shift.driving(
                    record["times"][0], driving_minutes(record), truck.type.break_rule
                )
                state = replace(state, node=record["nodes"][-1], shift=shift._replace(stopped=record["t"]))
            elif record["type"] == "return":
                state = replace(state, standing_at=record["depot"])
        return state

    def _cargo(self, *, is_on_trip: bool) -> Cargo:
        """A load that cannot have fitted counts as left at the depot."""
        journey, kind = self.journey, self.journey.truck.type
        trips = zip(journey.trips, journey.plan, strict=True)
        latest = next(reversed([trip for trip, planned in trips if planned.depart < self._now]), None)
        has_unloaded = any(record["type"] == "unload" for record in self.records)
        if latest is None:
            return () if has_unloaded else opening_cargo(journey.truck)
        cargo, visits = latest.cargo, latest.visits
        is_over = not is_on_trip or (latest.depot is None and has_unloaded)
        if is_over or len(cargo) != len(kind.compartments) or not latest.fits:
            return ()
        for index in range(self._made(latest)):
            cargo = drain(kind, cargo, visits[index], visits[index + 1 :])
        self.aboard = latest.tickets[self._made(latest) :]
        return cargo


def without_fuel(rest: Scenario, delivered: Iterable[Ticket], trucks: Sequence[TruckHandover]) -> Scenario:
    """Take the fuel that is gone from its depots, then from their restocks to come, and then from allies."""
    owed: dict[str, Volumes] = defaultdict(dict)
    first_trips = (trip for truck in trucks for trip in truck.journey.trips[:1])
    from_cargo = {id(ticket) for trip in first_trips if trip.depot is None for ticket in trip.tickets}
    for ticket in [*delivered, *(ticket for truck in trucks for ticket in truck.aboard)]:
        if id(ticket) not in from_cargo:
            key = rest.source_of(ticket)
            owed[key] = total([owed[key], ticket.volumes])
    stock = {key: depot.stock for key, depot in rest.depots.items()}
    for record in (record for truck in trucks for record in truck.records):
        if record["type"] == "unload" and (held := stock[record["depot"]]) is not None:
            stock[record["depot"]] = total([held, record["volumes"]])

    def pay(key: str, volumes: Volumes) -> Volumes:
        left, owed[key] = subtract(volumes, owed[key]), subtract(owed[key], volumes)
        return frozendict(left)

    stock = {key: held and pay(key, held) for key, held in stock.items()}
    paid = (replace(e, volumes=pay(e.depot, e.volumes)) if isinstance(e, Restock) else e for e in rest.events)
    events = tuple(event for event in paid if not isinstance(event, Restock) or event.volumes)
    for key in (key for key, held in stock.items() if held is not None):
        for ally in rest.depots[key].alliance:
            stock[ally] = (held := stock[ally]) and pay(key, held)
    depots = {key: replace(depot, stock=stock[key]) for key, depot in rest.depots.items()}
    return replace(rest, depots=frozendict(depots), events=events)


def _is_allowed(rest: Scenario, trip: Trip) -> bool:
    truck = rest.trucks[trip.truck]
    allies, stations = rest.depots[truck.home].alliance, [rest.stations[v.station] for v in trip.visits]
    if trip.depot is None:
        fits = can_give_out(truck.type, opening_cargo(truck), trip.visits)
    else:
        fits = trip.depot in allies and fill(truck.type, trip.visits) is not None
    return fits and all(station.depot in allies and station.admits(truck.type) for station in stations)
