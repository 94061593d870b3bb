"""A snapshot as the optimiser's problem, and plans in both directions."""

from collections.abc import Mapping
from dataclasses import replace
from math import inf

import numpy as np

from optimizer import plan as numbered
from optimizer.problem import Cargo, Depot, Floats, Problem, Stop, Transfers, Vehicle
from scenarios.events import Volumes
from scenarios.model import Truck
from scenarios.schedule import shift_limits
from sim.model.trips import Plan, Trip, Visit
from sim.planning.bays import Rush
from sim.planning.premises import Premises
from sim.planning.windows import timed_visits
from sim.rules.rationing import rationed_stations
from sim.rules.transfers import run_cost


class Translation:
    """Numbers a snapshot's stops, trucks, depots and places for the optimiser, and turns plans back.

    Places are depots, stations, trucks on the road, and then the ends of trucks cut off from home. With
    `rushes`, no truck loads before its turn at those depots.
    """

    def __init__(self, premises: Premises, rushes: Mapping[str, Rush] | None = None) -> None:
        self._premises, self._rushes = premises, rushes or {}
        self._snapshot = snapshot = premises.snapshot
        self._scenario = scenario = snapshot.scenario
        self._timed = list(timed_visits(premises))
        self._visits = [timed.visit for timed in self._timed]
        self._stops_of: dict[str, list[int]] = {}
        for index, visit in enumerate(self._visits):
            self._stops_of.setdefault(visit.station, []).append(index)
        carried = [held.product for state in snapshot.trucks.values() for held in state.cargo if held]
        self._products = sorted(
            {*carried, *(product for order in snapshot.orders.values() for product in order.volumes)}
        )
        self._depots = {depot: index for index, depot in enumerate(scenario.depots)}
        able = [truck for truck in snapshot.working if snapshot.trucks[truck].available < inf]
        self._trucks = {truck: index for index, truck in enumerate(able)}
        sites = [depot.node for depot in scenario.depots.values()]
        sites += [scenario.stations[station].node for station in snapshot.orders]
        self._sites = list(dict.fromkeys(sites))
        nodes = dict.fromkeys([*sites, *(state.node for state in snapshot.trucks.values())])
        self._places = {node: index for index, node in enumerate(nodes)}
        # The place that stands for the nearest of some depots.
        self._end_places: dict[tuple[str, ...], int] = {}

    def problem(self) -> Problem:
        """What the optimiser is to solve."""
        scenario, penalties = self._scenario, self._scenario.penalties
        vehicles = tuple(self._vehicle(truck) for truck in map(scenario.trucks.__getitem__, self._trucks))
        minutes, km = self._matrices()
        return Problem(
            minutes=minutes,
            km=km,
            stops=self._stops(),
            depots=tuple(self._depot(depot) for depot in scenario.depots),
            vehicles=tuple(self._with_closing_times(vehicle, minutes) for vehicle in vehicles),
            products=len(self._products),
            early_per_minute=penalties.early_per_hour / 60,
            late_per_minute=penalties.late_per_hour / 60,
            hard_windows=penalties.hard_windows,
            transfers=self._transfers(),
            change_cost=scenario.dispatch.change_cost,
        )

    def stops_at(self, stations: tuple[str, ...]) -> list[int]:
        """The numbers of the stops at these stations."""
        return [stop for station in stations for stop in self._stops_of.get(station, [])]

    def to_optimizer(self, plan: Plan, *, current: bool) -> list[numbered.Trip]:
        """The plan by numbers, without what is done.

        Unless it is the `current` plan, a trip that was due out by now is tried on the cargo aboard.
        """
        free, trips = {station: list(stops) for station, stops in self._stops_of.items()}, []
        for trip in (trip for trip in plan if trip.truck in self._trucks):
            stops, volumes = [], []
            for visit in trip.visits:
                if choices := free.get(visit.station):
                    stop = min(choices, key=lambda index: self._difference(self._visits[index], visit))
                    choices.remove(stop)
                    stops.append(stop)
                    volumes.append(self._amounts(visit.volumes))
            depot = None if not current and trip.depart <= self._snapshot.now else trip.depot
            loads_at = None if depot is None else self._depots[depot]
            trips.append(numbered.Trip(self._trucks[trip.truck], loads_at, tuple(stops), tuple(volumes)))
        return trips

    def from_optimizer(self, plan: numbered.Plan) -> Plan:
        """The optimiser's plan, with ids in place of numbers."""
        trucks, depots = list(self._trucks), list(self._depots)
        return tuple(
            Trip(
                truck=trucks[trip.vehicle],
                depot=None if trip.depot is None else depots[trip.depot],
                depart=trip.depart,
                visits=tuple(map(self._visit, trip.stops, trip.volumes)),
                set_off=trip.set_off,
            )
            for trip in plan.trips
        )

    def _visit(self, stop: int, amounts: tuple[float, ...]) -> Visit:
        volumes = {
            product: amount for product, amount in zip(self._products, amounts, strict=True) if amount > 0
        }
        return Visit(self._visits[stop].station, volumes)

    def _amounts(self, volumes: Volumes) -> tuple[float, ...]:
        return tuple(volumes.get(product, 0.0) for product in self._products)

    def _difference(self, one: Visit, other: Visit) -> float:
        return sum(
            abs(one.volumes.get(product, 0.0) - other.volumes.get(product, 0.0)) for product in self._products
        )

    def _stops(self) -> tuple[Stop, ...]:
        snapshot, rationed, stops = self._snapshot, rationed_stations(self._snapshot), []
        trips, states = (
            self.to_optimizer(snapshot.plan, current=True),
            [snapshot.trucks[key] for key in self._trucks],
        )
        under_way = (
            trip for trip in trips if trip.depot is None and states[trip.vehicle].standing_at is None
        )
        carriers = {stop: trip.vehicle for trip in under_way for stop in trip.stops}
        priced = trips if self._scenario.dispatch.change_cost else []
        assigned = {stop: trip.vehicle for trip in priced for stop in trip.stops}
        for index, (visit, window, cutoff) in enumerate(self._timed):
            station = self._scenario.stations[visit.station]
            stop = Stop(
                place=self._places[station.node],
                demand=self._amounts(visit.volumes),
                owner=self._depots[station.depot],
                opens=window.start,
                closes=window.end,
                cutoff=cutoff,
                assigned_to=assigned.get(index),
                service_minutes=station.service_minutes,
                priority=station.priority,
                carrier=carriers.get(index),
                rationed=station.id in rationed,
            )
            stops.append(stop)
        return tuple(stops)

    def _depot(self, name: str) -> Depot:
        depot, stock = self._scenario.depots[name], self._snapshot.stock[name]
        opens, outage = self._premises.outage(name, depot.hours.start)
        return Depot(
            place=self._places[depot.node],
            alliance=self._depots[depot.alliance[0]],
            opens=opens,
            outage_from=outage.start,
            outage_until=outage.end,
            closes=depot.hours.end,
            load_minutes=depot.load_minutes,
            stock=None if stock is None else self._amounts(stock),
        )

    def _vehicle(self, truck: Truck) -> Vehicle:
        state, truck_type = self._snapshot.trucks[truck.id], truck.type
        end, end_closes = self._end(truck, state.node)
        held = tuple((self._products.index(part.product), part.volume) for part in state.cargo if part)
        limits = shift_limits(truck_type, state.shift)
        deadline = min(limits.deadline, self._scenario.day.end, self._premises.deadline(truck))
        return Vehicle(
            home=self._depots[truck.home],
            compartments=truck_type.compartments,
            start=self._places[state.node],
            standing_at=None if state.standing_at is None else self._depots[state.standing_at],
            end=end,
            available=state.available,
            **limits._replace(deadline=deadline)._asdict(),
            end_closes=end_closes,
            cargo=Cargo(self._depots[state.loaded_at], held) if held and state.loaded_at else None,
            metered=truck_type.metered,
            cost_per_minute=truck_type.cost_per_hour / 60,
            cost_per_km=truck_type.cost_per_km,
            fixed_cost=truck_type.fixed_cost if state.shift.began is None else 0.0,
            trip_cost=truck_type.trip_cost,
            load_minutes_per_volume=1 / truck_type.load_per_minute,
            unload_minutes_per_volume=1 / truck_type.unload_per_minute,
            loads_from=tuple(self._first_turn(truck, depot) for depot in self._depots)
            if self._rushes
            else (),
        )

    def _first_turn(self, truck: Truck, depot: str) -> float:
        rush = self._rushes.get(depot)
        return -inf if rush is None else min(rush.turns.get(truck.id, inf), rush.ends)

    def _end(self, truck: Truck, node: str) -> tuple[int, float]:
        """The place where the truck ends, and the latest that it may close."""
        depots, travel = self._scenario.depots, self._snapshot.travel
        home = depots[truck.home]
        if travel.reaches(node, home.node):
            return self._places[home.node], home.hours.end
        reached = tuple(ally for ally in home.alliance if travel.reaches(node, depots[ally].node))
        place = self._end_places.setdefault(reached, len(self._places) + len(self._end_places))
        return place, max((depots[ally].hours.end for ally in reached), default=inf)

    def _with_closing_times(self, vehicle: Vehicle, minutes: Floats) -> Vehicle:
        """A truck cut off from home ends at the depot nearest its last stop, within that one's hours."""
        end_depots = next((names for names, place in self._end_places.items() if place == vehicle.end), ())
        if len(end_depots) < 2:
            return vehicle
        closes = np.array([self._scenario.depots[name].hours.end for name in end_depots])
        nearest = minutes[:, self._columns(end_depots)].argmin(axis=1)
        return replace(vehicle, end_closes_from=tuple(closes[nearest].tolist()))

    def _columns(self, depots: tuple[str, ...]) -> list[int]:
        return [self._places[self._scenario.depots[depot].node] for depot in depots]

    def _matrices(self) -> tuple[Floats, Floats]:
        known, size = len(self._places), len(self._places) + len(self._end_places)
        minutes, km = np.full((size, size), inf), np.full((size, size), inf)
        to_sites = np.s_[:known, : len(self._sites)]
        minutes[to_sites], km[to_sites] = self._premises.matrices(list(self._places), self._sites)
        for depots, place in self._end_places.items():
            if depots:
                columns = np.array(self._columns(depots))
                nearest = np.arange(size), columns[minutes[:, columns].argmin(axis=1)]
                minutes[:, place], km[:, place] = minutes[nearest], km[nearest]
            else:  # it stays wherever it finishes
                minutes[:, place] = km[:, place] = 0.0
        np.fill_diagonal(minutes, 0.0)
        np.fill_diagonal(km, 0.0)
        return minutes, km

    def _transfers(self) -> Transfers | None:
        scenario, depots, open_roads = self._scenario, self._depots, self._snapshot.travel.open_roads
        if scenario.tanker is None:
            return None
        owed = np.zeros((len(depots), len(depots), len(self._products)))
        for (debtor, lender), volumes in self._snapshot.debts.items():
            owed[depots[debtor], depots[lender]] = self._amounts(volumes)
        costs = np.array(
            [[run_cost(scenario, open_roads, debtor, lender) for lender in depots] for debtor in depots]
        )
        return Transfers(scenario.tanker.capacity, costs, owed)
