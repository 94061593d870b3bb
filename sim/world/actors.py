"""The trucks, sites and events of a simulation, from the day's start or from a snapshot."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import Self

from scenarios.model.scenario import Scenario
from sim.explain.reasons import name_rules
from sim.model.orders import first_orders
from sim.model.records import Aboard, Depart, Shortfall
from sim.model.trips import Plan, Trip
from sim.model.trucks import TruckState
from sim.roads.open_roads import OpenRoads
from sim.rules.knowledge import Knowledge
from sim.rules.snapshot import Snapshot
from sim.rules.tanks import initial_levels
from sim.rules.transfers import settle
from sim.world.at_depot import compartment_records
from sim.world.clock import FIRST_TRUCK
from sim.world.events import EventPlayer
from sim.world.gauge_records import play_gauge_records
from sim.world.order_book import OrderBook
from sim.world.sites import Sites
from sim.world.state import World
from sim.world.truck import TruckProcess


class Actors:
    """All who act in a world by themselves. Only the trucks that have one of the `states` take part."""

    def __init__(self, world: World, sites: Sites, states: Mapping[str, TruckState]) -> None:
        self.world, self.sites = world, sites
        self.trucks = {
            truck.id: TruckProcess(world, sites, truck, priority, states[truck.id])
            for priority, truck in enumerate(world.scenario.trucks.values(), FIRST_TRUCK)
            if truck.id in states
        }
        at_bays = []
        for key, truck in self.trucks.items():
            if (asked := states[key].asked_for_bay) is not None and (depot := truck.assignment.depot):
                at_bays.append((not states[key].is_loading, asked, truck.at_depot, depot))
        for _, asked, at_depot, depot in sorted(at_bays, key=lambda turn: turn[:2]):
            at_depot.ask_for_bay(depot, asked)
        self.book = OrderBook(world, sites, self.replace_order)
        self.events = EventPlayer(world, sites, self.book)

    @classmethod
    def at_start(cls, scenario: Scenario, open_roads: OpenRoads, states: Mapping[str, TruckState]) -> Self:
        """Before the first of the scenario's events, with the trucks that have one of the `states`."""
        begins = min([scenario.day.start, *(min(event.at, event.reported) for event in scenario.events)])
        world = World(scenario, (), Knowledge.of(open_roads, (), begins), begins, is_forecast=False)
        stock = {key: depot.stock for key, depot in scenario.depots.items()}
        sites = Sites(world, stock, first_orders(scenario), initial_levels(scenario), {})
        actors = cls(world, sites, states)
        actors.events.add(scenario.events)
        play_gauge_records(world, sites)
        return actors

    @classmethod
    def from_snapshot(cls, snapshot: Snapshot, plan: Plan, *, has_surprises: bool) -> Self:
        """Following the plan, with the known events as the true ones.

        Unless the world `has_surprises`, which are added to `events`, trucks drive whole legs at once.
        """
        scenario, known = snapshot.scenario, snapshot.known
        events = {event.id: event for event in (*snapshot.sales_events, *known.events)}.values()
        world = World(scenario, list(events), known, snapshot.now, is_forecast=not has_surprises)
        world.remember(events)
        sites = Sites(world, snapshot.stock, snapshot.orders, snapshot.levels, snapshot.debts)
        sites.announced = dict(snapshot.announced)
        trips: dict[str, list[Trip]] = defaultdict(list)
        for trip in plan:
            trips[trip.truck].append(trip)
        busy = {
            key: state
            for key, state in snapshot.trucks.items()
            if key in trips or state.cargo or state.standing_at != scenario.trucks[key].home
        }
        actors = cls(world, sites, busy)
        for key, truck in actors.trucks.items():
            truck.assignment.follow(trips[key])
        return actors

    def log_opening(self) -> None:
        """At the period's start, log the cargo aboard and the trips under way."""
        log, now = self.world.log, self.world.now
        for key, truck in self.trucks.items():
            assignment, span = truck.assignment, truck.assignment.movement.shift.span
            if cargo := assignment.cargo:
                log.append(Aboard(t=now, type="aboard", truck=key, compartments=compartment_records(cargo)))
            if assignment.depot is None:
                home, node = assignment.home.id, assignment.movement.node
                record = Depart(
                    t=now,
                    type="depart",
                    truck=key,
                    depot=home,
                    loaded=bool(cargo),
                    planned_end=now,
                    under_way=node,
                )
                if assignment.truck.shifts is not None:
                    record["shift"] = [span.start, span.end]
                log.append(record)

    def replace_order(self, station: str, is_replaced: Callable[[str], bool], announced: str | None) -> bool:
        """As `TruckProcess.replace_order`, for all trucks."""
        return sum(truck.replace_order(station, is_replaced, announced) for truck in self.trucks.values()) > 0

    def log_shortfalls(self) -> None:
        """Once nothing more can happen, log each order that is left, with the reason."""
        world, sites = self.world, self.sites
        for truck in self.trucks.values():
            truck.finish()
        for station, order in sites.open_orders.items():
            volumes, reason = dict(order.volumes), sites.reasons.get(station, "not_dispatched")
            world.log.append(
                Shortfall(t=world.now, type="shortfall", station=station, volumes=volumes, reason=reason)
            )
        name_rules(world.scenario, world.known.roads.open_roads, world.log)

    def settle(self) -> None:
        """Once nothing more can happen, log how the depots pay back what they have borrowed."""
        world = self.world
        world.log += settle(world.scenario, world.known.roads.open_roads, self.sites.debts, world.now)
