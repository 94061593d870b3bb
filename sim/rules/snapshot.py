"""What a policy may know when it decides."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import inf
from typing import TYPE_CHECKING

from scenarios.model.events import Event, NewOrder, Restock, Volumes
from scenarios.model.scenario import TOLERANCE, Scenario, Station, Truck
from scenarios.model.shifts import Shift
from sim.model.orders import Booking, Order, order_of
from sim.model.trips import Plan, Trip, visits_by_station
from sim.model.trucks import LockedWork, TruckState
from sim.model.volumes import total
from sim.rules.tanks import TankLevels

if TYPE_CHECKING:  # checking a scenario must not wait for the compiler
    from sim.roads.router import Router
    from sim.roads.travel_times import TravelTimes
    from sim.rules.knowledge import Knowledge

Debts = Mapping[tuple[str, str], Volumes]  # by (debtor, lender), not netted


@dataclass(frozen=True)
class Snapshot:
    """The world at the time `now`, as far as it is known. docs/policies.md lists what users rely on."""

    now: float
    scenario: Scenario  # without its events
    known: Knowledge
    trucks: Mapping[str, TruckState]
    orders: Mapping[str, Order]  # the open ones, by station
    levels: TankLevels  # with the surges that are known
    stock: Mapping[str, Volumes | None]  # by depot; None is unlimited
    debts: Debts
    plan: Plan = ()  # what is left of the current plan
    disturbed: Callable[[], tuple[str, ...]] = tuple  # finds the stations that the news has touched
    news_matters: Callable[[], bool] = lambda: True  # false if it neither harms nor helps anything
    deferred: frozenset[str] = frozenset()  # stations whose open orders are left for later
    deferred_tanks: frozenset[str] = frozenset()  # stations that are not to be replenished yet
    announced: Mapping[str, NewOrder] = field(default_factory=dict)  # orders still to be placed, by id
    is_first: bool = False  # the day has not yet got its first plan, and `plan` is the scenario's own
    released: tuple[tuple[Trip, str], ...] = ()  # the trips that have just lost their lock, with the reason
    taken: Mapping[str, Sequence[LockedWork]] = field(
        default_factory=dict
    )  # by truck, for a search around it
    sales_events: tuple[Event, ...] = ()  # the surges and power cuts in `levels`, also past ones
    later: tuple[Booking, ...] = ()  # the orders that `up_to` has left out
    ended: tuple[Event, ...] = ()  # the events that were known and are over

    def bookings(self) -> list[Booking]:
        """The open orders, and then the announced ones."""
        found = [Booking(name, None, order.volumes, order.window) for name, order in self.orders.items()]
        announced = ((event, order_of(event, event.at)) for event in self.announced.values() if event.demand)
        return found + [
            Booking(event.station, event.id, order.volumes, order.window) for event, order in announced
        ]

    def only(self, stations: Iterable[str] | None) -> Snapshot:
        """The same with the orders of these stations and those that are planned already. None keeps all."""
        if stations is None:
            return self
        kept = {*stations, *(visit.station for trip in self.plan for visit in trip.visits)}
        orders = {station: order for station, order in self.orders.items() if station in kept}
        return replace(self, orders=orders, deferred=self.deferred | (self.orders.keys() - kept))

    def solely(self, stations: Iterable[str]) -> Snapshot:
        """The same with the orders and tanks of these stations. Others keep only loaded or locked visits."""
        chosen, plan = set(stations), []
        for trip in self.plan:
            if trip.depot is None or trip.locked:
                plan.append(trip)
            elif visits := tuple(visit for visit in trip.visits if visit.station in chosen):
                plan.append(replace(trip, visits=visits))
        kept = chosen.union(visits_by_station(tuple(plan)))
        announced = {key: event for key, event in self.announced.items() if event.station in kept}
        rest = replace(self, plan=tuple(plan), announced=announced)
        return rest.only(kept)._replenishing(kept)

    def _replenishing(self, stations: Iterable[str]) -> Snapshot:
        """The same with only the tanks of these stations to replenish, and those that are planned already."""
        kept, scenario = {*stations, *visits_by_station(self.plan)}, self.scenario
        others = (name for name in self.levels if name not in kept)
        waiting = {name for name in others if scenario.dispatch.replenishes(scenario.stations[name])}
        return replace(self, deferred_tanks=self.deferred_tanks | waiting)

    def _low_by(self, time: float) -> list[str]:
        """The stations with a tank that is down to its reserve by then, if it gets no more fuel."""
        hours = self.scenario.dispatch.reserve_hours
        return [
            name
            for name, tanks in self.levels.items()
            if any(tank.level_at(time) <= tank.reserve(hours) + TOLERANCE for tank in tanks.values())
        ]

    @property
    def puts_off_claims(self) -> bool:
        """Whether orders or tanks that will need stock are left for a later plan."""
        return bool(self.later or self.deferred_tanks)

    def up_to(self, time: float) -> Snapshot:
        """The same with the orders whose window opens by that time, and those that are planned already.

        Short of the `horizon`, a tank likewise waits unless it is down to its reserve by that time.
        """
        planned = {visit.order for trip in self.plan for visit in trip.visits}
        announced = {
            key: e for key, e in self.announced.items() if max(e.at, e.opens) <= time or key in planned
        }
        soon = (station for station, order in self.orders.items() if order.window.start <= time)
        near = replace(self.only(soon), announced=announced)
        if time < self.horizon:
            near = near._replenishing(self._low_by(time))
        kept = {booking.key for booking in near.bookings()}
        return replace(
            near, later=(*self.later, *(booking for booking in self.bookings() if booking.key not in kept))
        )

    @property
    def horizon(self) -> float:
        """The end of the look-ahead, or of the period if that comes first."""
        return min(self.scenario.day.end, self.now + 60 * self.scenario.dispatch.lookahead_hours)

    @cached_property
    def restocks(self) -> list[Restock]:
        """Those that are announced and still to come within the period, in order of time."""
        coming = (
            e for e in self.known.events if isinstance(e, Restock) and self.now < e.at < self.scenario.day.end
        )
        return sorted(coming, key=lambda restock: restock.at)

    def stock_by(self, depot: str, time: float) -> Volumes | None:
        """The depot's stock with the restocks that come by that time. None is unlimited."""
        stock = self.stock[depot]
        added = (
            restock.volumes for restock in self.restocks if restock.depot == depot and restock.at <= time
        )
        return None if stock is None else total([stock, *added])

    @property
    def travel(self) -> TravelTimes:
        """The lightest truck's roads at their best: under only what holds now and has no known end."""
        return self.known.roads.best_case

    def roads_of(self, truck: Truck) -> Router:
        """The roads that this truck may use, as they are known."""
        return self.known.roads.for_size(truck.type.size)

    def all_roads(self, trucks: Iterable[Truck]) -> list[Router]:
        """The different `roads_of` these trucks, or the lightest truck's if there are none."""
        sizes = dict.fromkeys(truck.type.size for truck in trucks)
        return list(dict.fromkeys(map(self.known.roads.for_size, sizes))) or [self.known.roads]

    @cached_property
    def working(self) -> dict[str, Truck]:
        """The trucks that are not broken down with no known end."""
        free_from = self.known.downtime.free_from
        return {
            key: truck
            for key, truck in self.scenario.trucks.items()
            if free_from("truck", key, self.now) < inf
        }

    def allied_trucks(self, depot: str, among: Iterable[Truck] | None = None) -> list[Truck]:
        """The trucks of the depot's alliance, by default among all that work."""
        trucks = self.working.values() if among is None else among
        return [truck for truck in trucks if truck.home in self.scenario.depots[depot].alliance]

    def trucks_for(self, station: Station, among: Iterable[Truck] | None = None) -> list[Truck]:
        """The allied trucks that the station admits, by default among all that work."""
        return [truck for truck in self.allied_trucks(station.depot, among) if station.admits(truck.type)]

    def shifts_of(self, truck: Truck) -> list[Shift]:
        """The truck's present shift, and the fresh ones that begin within the look-ahead."""
        present = self.trucks[truck.id].shift
        later = (span for span in truck.shifts or () if present.span.end <= span.start < self.horizon)
        return [present, *(Shift(span=span) for span in later)]

    def free_from(self, truck: str) -> float:
        """When the truck can next act: once it is done with what it cannot break off, and is repaired."""
        return self.known.downtime.free_from("truck", truck, self.trucks[truck].available)
