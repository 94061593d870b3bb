"""The team's own changes to the plan, and why one cannot be made. Only what is known is read here."""

import json
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from scenarios.model.events import Volumes
from sim.dispatch.policy import Forecast
from sim.exercise.actions import ConflictError, Edit, Lock, Move, RefusedError, Send, Slot
from sim.exercise.words import Words
from sim.model.orders import NO_ORDER
from sim.model.records import Deliver, RecordsByType
from sim.model.trips import Plan, Trip, Visit, total_volumes
from sim.model.volumes import subtract
from sim.results.figures.descriptions import REASONS
from sim.results.storage.checksums import checksum
from sim.rules.cargo import aboard
from sim.rules.plan_check import plan_fault
from sim.rules.snapshot import Snapshot
from sim.world.forecast import forecast

# The rules speak of a scenario's fields, which the team has never seen.
_PLAINER = {
    "is not of the `truck_types` of": "is of a kind that may not serve",
    "`min_drop`": "the smallest delivery that is allowed",
    ", which is not among the `products` of its type": "",
    "`payload_kg`": "limit",
    "no open order in its alliance": "no open order that this truck's depot or its partners may fill",
    "no depot of its alliance": "not a partner of its depot",
}
_OBSTACLES = REASONS | {
    "unreachable": "no open road leads this truck there and back",
    "no_truck": "its driver has too little time left in the shift or the day",
    "window": "it could not come within the time that the station allows",
}


class Edited(NamedTuple):
    """A `plan` that keeps the rules, with its `forecast` and the change in words."""

    plan: Plan
    forecast: Forecast
    text: str


def trip_key(trip: Trip) -> str:
    """A name for the trip that holds for as long as it stays the same."""
    return checksum(json.dumps(trip.as_record()).encode())[:12]


def editable_trips(snapshot: Snapshot) -> list[Trip]:
    """The plan, with a trip of no stops for each truck that has fuel aboard and nowhere to take it."""
    busy = {trip.truck for trip in snapshot.plan if trip.depot is None}
    spare = [key for key, state in snapshot.trucks.items() if state.cargo and key not in busy]
    return [*(Trip(truck, None, 0.0, ()) for truck in spare), *snapshot.plan]


class Editor:
    """Makes one change to the snapshot's plan."""

    def __init__(self, snapshot: Snapshot, words: Words) -> None:
        self._snapshot, self._scenario, self._words = snapshot, snapshot.scenario, words
        self._trips = editable_trips(snapshot)
        self._keys = [trip_key(trip) for trip in self._trips]  # as the page knows them

    def edited(self, action: Edit) -> Edited:
        """The plan with that change. Raises `RefusedError` if it breaks a rule."""
        if isinstance(action, Send):
            return self._send(action)
        return self._move(action) if isinstance(action, Move) else self._lock(action)

    def _send(self, action: Send) -> Edited:
        station = self._scenario.stations.get(action.station)
        volumes = {product: volume for product, volume in action.volumes.items() if volume}
        if station is None or not volumes:
            raise RefusedError("Choose a station, and say how much fuel to send.")
        tops_up = (
            self._scenario.dispatch.tops_up(station, volumes) and station.id not in self._snapshot.orders
        )
        if not tops_up:
            self._take_over(station.id, volumes)
        text = f"Sent {action.to.truck} to {self._words.station(station.id)} with {self._words.fuel(volumes)}"
        return self._placed(Visit(station.id, volumes, top_up=tops_up), action.to, text)

    def _move(self, action: Move) -> Edited:
        index = self._index(action.trip)
        trip = self._unlocked(index)
        if action.stop >= len(trip.visits):
            raise RefusedError("That trip has no such stop.")
        visits = list(trip.visits)
        visit = visits.pop(action.stop)
        self._trips[index], name = replace(trip, visits=tuple(visits)), self._words.station(visit.station)
        if action.to is None:
            plan = self._checked()
            return Edited(plan, forecast(self._snapshot, plan), f"Took {name} off the plan of {trip.truck}")
        is_same = action.to.truck == trip.truck
        whither = f"within the plan of {trip.truck}" if is_same else f"from {trip.truck} to {action.to.truck}"
        return self._placed(visit, action.to, f"Moved {name} {whither}")

    def _lock(self, action: Lock) -> Edited:
        index = self._index(action.trip)
        trip = self._trips[index] = self._trips[index].with_lock(action.locked)
        plan, stops = self._plan(), self._words.stations(visit.station for visit in trip.visits)
        if not trip.visits:
            raise RefusedError("That trip has no stop yet.")
        if action.locked and (reason := self._obstacle([each for each in plan if each.locked], trip.truck)):
            raise RefusedError(f"This trip cannot be driven as it is: {reason}.")
        text = f"{'Locked' if action.locked else 'Unlocked'} the trip of {trip.truck} to {stops}"
        return Edited(plan, forecast(self._snapshot, plan), text)

    def _take_over(self, station: str, volumes: Volumes) -> None:
        """Other trips bring less, the last first, so that the station gets no more than its order."""

        def is_for_order(visit: Visit) -> bool:
            return visit.station == station and not visit.top_up and visit.order is None

        planned = [visit for trip in self._trips for visit in trip.visits if is_for_order(visit)]
        unplanned = subtract(self._snapshot.orders.get(station, NO_ORDER).volumes, total_volumes(planned))
        excess = subtract(volumes, unplanned)
        for index, trip in reversed(list(enumerate(self._trips))):
            visits = []
            for visit in trip.visits:
                if is_for_order(visit) and excess.keys() & visit.volumes.keys():
                    self._unlocked(index)
                    left, excess = subtract(visit.volumes, excess), subtract(excess, visit.volumes)
                    visit = replace(visit, volumes=left)
                if visit.volumes:
                    visits.append(visit)
            self._trips[index] = replace(trip, visits=tuple(visits))

    def _placed(self, visit: Visit, slot: Slot, text: str) -> Edited:
        truck, snapshot = slot.truck, self._snapshot
        if truck not in snapshot.trucks:
            raise RefusedError("Choose a truck.")
        if truck not in snapshot.working:
            raise RefusedError(f"{truck} has broken down, and nobody knows when it will be repaired.")
        trip = self._joined(visit, slot, slot.trip) if slot.trip else self._alone(visit, slot)
        plan = self._checked(trip)
        played = forecast(snapshot, plan)
        # The rules of a plan leave times and roads to the driver, who would drop the stop without a word.
        made = RecordsByType(played.log)[Deliver]
        if not any((stop["truck"], stop["station"]) == (truck, visit.station) for stop in made):
            locked = [each.with_lock() if each is trip else each for each in plan]
            reason = self._obstacle(locked, truck) or "it cannot be done within the exercise"
            raise RefusedError(
                f"{truck} would not deliver to {self._words.station(visit.station)}: {reason}."
            )
        return Edited(plan, played, text)

    def _joined(self, visit: Visit, slot: Slot, key: str) -> Trip:
        index = self._index(key)
        trip = self._unlocked(index)
        if trip.truck != slot.truck:
            raise RefusedError("That trip is another truck's.")
        visits = *trip.visits[: slot.position], visit, *trip.visits[slot.position :]
        self._trips[index] = replace(trip, visits=visits)
        return self._trips[index]

    def _alone(self, visit: Visit, slot: Slot) -> Trip:
        now = self._snapshot.now
        to_load = [index for index, trip in enumerate(self._trips) if trip.truck == slot.truck and trip.depot]
        earlier = [self._trips[index] for index in to_load[: slot.position]]
        soonest = max([now, *(trip.depart for trip in earlier if trip.visits)])
        depart = self._words.typed_time(slot.depart, now) if slot.depart.strip() else soonest
        trip = Trip(slot.truck, slot.depot or self._scenario.trucks[slot.truck].home, depart, (visit,))
        self._trips.insert(to_load[slot.position] if slot.position < len(to_load) else len(self._trips), trip)
        return trip

    def _index(self, key: str) -> int:
        if key not in self._keys:
            raise ConflictError("That trip has moved on since you chose it. Look at it again.")
        return self._keys.index(key)

    def _unlocked(self, index: int) -> Trip:
        trip = self._trips[index]
        if trip.locked:
            stops = self._words.stations(visit.station for visit in trip.visits)
            raise RefusedError(f"The trip of {trip.truck} to {stops} is locked. Unlock it first.")
        return trip

    def _plan(self) -> Plan:
        fleet = list(self._snapshot.trucks)
        trips = (trip for trip in self._trips if trip.visits)
        return tuple(sorted(trips, key=lambda trip: fleet.index(trip.truck)))

    def _checked(self, changed: Trip | None = None) -> Plan:
        plan = self._plan()
        if (fault := plan_fault(self._snapshot, plan)) is None:
            return plan
        for term, plain in _PLAINER.items():
            fault = fault.replace(term, plain)
        for key in {visit.station for trip in plan for visit in trip.visits}:
            fault = fault.replace(repr(key), key)
            if fault.startswith(f"{key} "):
                fault = self._words.station(key) + fault.removeprefix(key)
        is_of_load = "compartments" in fault or "aboard" in fault
        raise RefusedError(f"{fault}.{self._load_text(changed) if changed and is_of_load else ''}")

    def _load_text(self, trip: Trip) -> str:
        words, truck = self._words, trip.truck
        if trip.depot is None:
            room = f"has {words.fuel(aboard(self._snapshot.trucks[truck].cargo))} aboard"
        else:
            sizes = " + ".join(map(words.volume, self._scenario.trucks[truck].type.compartments))
            room = f"holds {sizes}, with one product to a compartment"
        return f" The trip would need {words.fuel(total_volumes(trip.visits))}, and the truck {room}."

    def _obstacle(self, plan: Sequence[Trip], truck: str) -> str | None:
        """Why the truck's driver would give up a locked trip of the plan."""
        released = forecast(self._snapshot, tuple(plan)).released
        reasons = (_OBSTACLES.get(record["reason"]) for record in released if record["truck"] == truck)
        return next(filter(None, reasons), None)
