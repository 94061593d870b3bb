"""A snapshot as the optimiser's problem, and plans in both directions."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import fields, replace
from functools import cache
from itertools import pairwise
from math import inf

import numpy as np

from optimizer import plan as numbered
from optimizer.problem import Depot, Floats, Parts, Problem, Sales, Station, Stop, Tank, Transfers
from scenarios.model.events import Volumes
from scenarios.model.sales import Sales as SalesCourse
from scenarios.model.scenario import Span, TruckType
from scenarios.model.schedule import loading_minutes
from scenarios.model.shifts import counts_driving
from sim.model.trips import Plan, Trip, Visit
from sim.planning.demands import demands, division, rationed_stations
from sim.planning.fleet import truck_shifts, vehicle
from sim.planning.outlook import Outlook
from sim.planning.tank_outlook import TankOutlook, replenishes
from sim.planning.travel import Places, as_periods, closed_hours, downtime, last_planned_time
from sim.rules.cargo import can_carry
from sim.rules.snapshot import Snapshot
from sim.rules.transfers import run_cost


class Translation:
    """Numbers a snapshot's orders, shifts, depots and places for the optimiser, and turns plans back.

    With `cut_first`, for a search that chooses no volumes, large orders are cut into loads beforehand.
    """

    def __init__(
        self, snapshot: Snapshot, outlook: Outlook | None = None, *, cut_first: bool = False
    ) -> None:
        self._snapshot, self._scenario, self._cut_first = snapshot, snapshot.scenario, cut_first
        self._outlook = outlook = outlook or Outlook(snapshot)
        self._demands = demands(snapshot, outlook, cut_first=cut_first)
        self._shifts = list(truck_shifts(snapshot))
        self._stops_of: dict[str, list[int]] = defaultdict(list)
        for index, demand in enumerate(self._demands):
            self._stops_of[demand.visit.station].append(index)
        self._vehicles_of: dict[str, list[int]] = defaultdict(list)
        for index, shift in enumerate(self._shifts):
            self._vehicles_of[shift.truck.id].append(index)
        self._stations = {name: index for index, name in enumerate(outlook.tanks)}
        products = {held.product for state in snapshot.trucks.values() for held in state.cargo if held}
        products |= {product for demand in self._demands for product in demand.visit.volumes}
        self._products = sorted(products.union(*outlook.tanks.values()))
        self._depots = {depot: index for index, depot in enumerate(self._scenario.depots)}
        self._places = Places(
            snapshot, list(self._stops_of), [(shift.truck, shift.state.position) for shift in self._shifts]
        )

    def problem(self) -> Problem:
        """What the optimiser is to solve."""
        snapshot = self._snapshot
        scenario = self._scenario
        penalties = self._scenario.penalties
        places = self._places
        vehicles = [
            vehicle(snapshot, shift, places, self._depots, self._products, self._outlook)
            for shift in self._shifts
        ]
        breaks_after = [truck.break_after for truck in vehicles if truck.break_after < inf]
        rests = any(counts_driving(shift.truck.type) for shift in self._shifts)
        legs = [
            places.legs(roads, with_junctions=bool(breaks_after), with_ferries=rests)
            for roads in places.roads
        ]
        stations, sales = self._tanks()
        return Problem(
            **legs[0]._asdict(),
            other_roads=tuple(legs[1:]),
            stops=tuple(self._stops()),
            depots=tuple(self._depot(depot) for depot in scenario.depots),
            vehicles=tuple(
                replace(truck, end_closes_from=places.closing_times(truck.end, legs[truck.roads].minutes))
                for truck in vehicles
            ),
            products=len(self._products),
            early_per_minute=penalties.early_per_hour / 60,
            late_per_minute=penalties.late_per_hour / 60,
            hard_windows=penalties.hard_windows,
            transfers=self._transfers(),
            change_cost=scenario.dispatch.change_cost,
            longest_edge=places.longest_edge(max(breaks_after)) if breaks_after else 0.0,
            stations=stations,
            sales=sales,
            spare=self._spare(),
            prices=self._outlook.prices,
            min_drop=scenario.dispatch.min_drop,
        )

    def stops_at(self, stations: tuple[str, ...]) -> list[int]:
        """The numbers of the stops at these stations."""
        return [stop for station in stations for stop in self._stops_of.get(station, [])]

    def to_optimizer(self, plan: Plan, *, current: bool) -> list[numbered.Trip]:
        """The plan by numbers, without what is done.

        Unless it is the `current` plan, a trip that was due out by now is tried on the cargo aboard.
        """
        taken: set[int] = set()
        trips = []
        for trip in (trip for trip in plan if trip.truck in self._vehicles_of):
            stops, volumes = [], []
            for visit in trip.visits:
                if (stop := self._stop_for(visit, taken)) is not None:
                    stops.append(stop)
                    volumes.append(self._amounts(visit.volumes))
            depot = None if not current and trip.depart <= self._snapshot.now else trip.depot
            first, *later = self._vehicles_of[trip.truck]
            begun = [
                index
                for index in later
                if depot and self._shifts[index].state.shift.span.start <= trip.depart
            ]
            trips.append(
                numbered.Trip(
                    [first, *begun][-1], None if depot is None else self._depots[depot], tuple(stops),
                    tuple(volumes), trip.depart, load_at=self._load_at(trip),
                )
            )  # fmt: skip
        return trips

    def from_optimizer(self, plan: numbered.Plan) -> Plan:
        """The optimiser's plan, with ids in place of numbers."""
        depots, trips = list(self._depots), []
        for found in plan.trips:
            visits = tuple(map(self._visit, found.stops, found.volumes))
            depot = None if found.depot is None else depots[found.depot]
            trip = Trip(self._shifts[found.vehicle].truck.id, depot, found.depart, visits, found.set_off)
            trips.append(
                trip if found.load_at in (None, self._load_at(trip)) else replace(trip, load_at=found.load_at)
            )
        return tuple(trips)

    def _load_at(self, trip: Trip) -> float | None:
        if trip.depot is None or trip.load_at is not None:
            return trip.load_at
        kind, depot = self._scenario.trucks[trip.truck].type, self._scenario.depots[trip.depot]
        return trip.depart - loading_minutes(kind, depot, trip.volume)

    def _stop_for(self, visit: Visit, taken: set[int]) -> int | None:
        """The stop that the visit serves. A piece of an order that was cut first is `taken` only once."""
        wanted = {index: self._demands[index].visit for index in self._stops_of.get(visit.station, ())}
        choices = [
            index for index, other in wanted.items() if other.order == visit.order and index not in taken
        ]
        if len(choices) > 1:
            choices.sort(
                key=lambda index: (
                    wanted[index].top_up != visit.top_up,
                    self._difference(wanted[index], visit),
                )
            )
        if self._cut_first:
            taken.update(choices[:1])
        return choices[0] if choices else None

    def _visit(self, stop: int, amounts: tuple[float, ...]) -> Visit:
        wanted = self._demands[stop].visit
        volumes = {
            product: amount for product, amount in zip(self._products, amounts, strict=True) if amount > 0
        }
        return Visit(wanted.station, volumes, wanted.order, wanted.top_up)

    def _amounts(self, volumes: Volumes) -> tuple[float, ...]:
        return tuple(volumes.get(product, 0.0) for product in self._products)

    def _difference(self, one: Visit, other: Visit) -> float:
        return sum(
            abs(one.volumes.get(product, 0.0) - other.volumes.get(product, 0.0)) for product in self._products
        )

    def _stops(self) -> Iterator[Stop]:
        snapshot, scenario, shifts = self._snapshot, self._scenario, self._shifts
        rationed, planned = rationed_stations(snapshot), defaultdict(list)
        for trip in self.to_optimizer(snapshot.plan, current=True):
            for stop in trip.stops:
                planned[stop].append(trip)
        visited_by = defaultdict(list)
        for index, shift in enumerate(shifts):
            for name in shift.state.visited:
                if scenario.dispatch.allows_parts(scenario.stations[name]):
                    visited_by[name].append(index)

        @cache
        def of_types(types: frozenset[str]) -> tuple[int, ...]:
            return tuple(index for index, shift in enumerate(shifts) if shift.truck.type.name in types)

        @cache
        def allied_types(depot: str) -> list[TruckType]:
            return list({truck.type.name: truck.type for truck in snapshot.allied_trucks(depot)}.values())

        for index, (visit, window, cutoff, placed) in enumerate(self._demands):
            station, trips = scenario.stations[visit.station], planned[index]
            wanted = [*visit.volumes, *(station.tanks if replenishes(scenario, station) else ())]
            types = [
                kind
                for kind in allied_types(station.depot)
                if station.admits(kind) and kind.full_load(wanted)
            ]
            parts, most = (
                (Parts.WHOLE, 1)
                if self._cut_first
                else division(snapshot, self._outlook, visit, types, len(trips))
            )
            small = (
                kind.name for kind in types if parts is Parts.FEWEST and not can_carry(kind, visit.volumes)
            )
            closed = [*closed_hours(station.closed), *downtime(snapshot, "station", station.id)]
            if placed > window.start:
                closed.append(Span(-inf, placed))
            can_be_late = window.end < scenario.day.end
            priced = trips if scenario.dispatch.change_cost else []
            yield Stop(
                place=self._places.of_node[station.node],
                demand=self._amounts(visit.volumes),
                owner=self._depots[station.depot],
                opens=window.start,
                closes=window.end,
                service_minutes=station.service_minutes,
                priority=self._outlook.weight(station.id),
                carriers=tuple(
                    t.vehicle for t in trips if t.depot is None and not shifts[t.vehicle].state.standing_at
                ),
                late_surcharge=self._outlook.late_surcharge(station) if can_be_late else 0.0,
                rationed=station.id in rationed,
                cutoff=cutoff,
                assigned_to=tuple(
                    each for t in priced for each in self._vehicles_of[shifts[t.vehicle].truck.id]
                ),
                barred=of_types(
                    frozenset(kind.name for kind in allied_types(station.depot) if kind not in types)
                ),
                closed=as_periods(snapshot, closed),
                station=self._stations.get(station.id),
                parts=parts,
                most_visits=most,
                too_small=of_types(frozenset(small)),
                visited_by=tuple(visited_by[station.id]),
                tops_up=replenishes(scenario, station) and station.id in self._stations,
            )

    def _tanks(self) -> tuple[tuple[Station, ...], Sales | None]:
        snapshot, outlook = self._snapshot, self._outlook
        if not outlook.tanks:
            return (), None
        courses: dict[SalesCourse, int] = {}

        def plain(tank: TankOutlook) -> Tank:
            values = {field.name: getattr(tank, field.name) for field in fields(Tank)}
            return replace(Tank(**values), curve=courses.setdefault(tank.course.sales, len(courses)))

        stations = tuple(
            Station(
                tuple(plain(tanks[product]) if product in tanks else None for product in self._products),
                self._scenario.stations[name].priority,
                pool=outlook.pools[name],
                dry_is_late=not self._scenario.dispatch.replenishes(self._scenario.stations[name]),
            )
            for name, tanks in outlook.tanks.items()
        )
        now, last = snapshot.now, last_planned_time(snapshot)
        times = sorted({now, last}.union(*(sales.bends(now, last) for sales in courses)))
        hours = [
            np.cumsum([0.0, *(sales.demand(1.0, *span) for span in pairwise(times))]) for sales in courses
        ]
        return stations, Sales(np.array(times), np.array(hours))

    def _spare(self) -> Floats | None:
        if not (self._outlook.tanks and any(self._outlook.spare)):
            return None
        return np.array(
            [[pool.get(name, (inf, inf)) for name in self._products] for pool in self._outlook.spare]
        )

    def _depot(self, name: str) -> Depot:
        snapshot, depot, stock = self._snapshot, self._scenario.depots[name], self._snapshot.stock[name]
        opens = snapshot.known.downtime.free_from("depot", name, max(snapshot.now, depot.hours.start))
        restocks = [lot for lot in snapshot.restocks if lot.depot == name and lot.at < snapshot.horizon]
        nights = (
            span for span in depot.closed if depot.hours.start <= span.start and span.end <= depot.hours.end
        )
        states = snapshot.trucks.values()
        return Depot(
            place=self._places.of_node[depot.node],
            alliance=self._depots[depot.alliance[0]],
            opens=opens if opens > snapshot.now else depot.hours.start,
            closes=depot.hours.end,
            load_minutes=depot.load_minutes,
            stock=None if stock is None else self._amounts(stock),
            closed=as_periods(snapshot, closed_hours(nights)),
            outside_loading_hours=as_periods(snapshot, closed_hours(depot.outside_loading_hours)),
            outages=as_periods(
                snapshot, (span for span in downtime(snapshot, "depot", name) if span.end > opens)
            ),
            bays=depot.bays,
            bays_busy_until=tuple(
                state.available for state in states if state.is_loading and state.standing_at == name
            ),
            restocks=() if stock is None else tuple((lot.at, self._amounts(lot.volumes)) for lot in restocks),
        )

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
