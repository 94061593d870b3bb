"""Simulate one day."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from scenarios.model.calendar import calendar_days
from scenarios.model.scenario import Scenario
from sim.dispatch.policy import Policy
from sim.model.orders import first_orders
from sim.model.records import Record, Shortfall
from sim.model.trips import Plan
from sim.model.trucks import TruckState
from sim.roads.open_roads import OpenRoads
from sim.rules.knowledge import Knowledge
from sim.rules.limiting_rules import name_rules
from sim.rules.snapshot import Snapshot
from sim.rules.tanks import initial_levels, under_events
from sim.rules.transfers import settle
from sim.world.clock import DISPATCHER, EVENTS, FIRST_TRUCK
from sim.world.dispatcher import Dispatcher, Handover
from sim.world.events import EventProcess
from sim.world.sites import Sites
from sim.world.state import World
from sim.world.truck import TruckProcess


class Simulation(NamedTuple):
    """The log of a simulated day, and how long each of its re-plans took by the clock."""

    records: list[Record]
    replan_seconds: list[float]


def initial_snapshot(scenario: Scenario, open_roads: OpenRoads) -> Snapshot:
    """The start of the day, with every truck at home and what has become known overnight."""
    return _Actors(scenario, open_roads).dispatcher.snapshot()


def simulate(
    scenario: Scenario,
    open_roads: OpenRoads,
    first: Plan,
    policy: Policy,
    handover: Handover | None = None,
    routine: Policy | None = None,
    on_day: Callable[[int], None] = lambda day: None,
) -> Simulation:
    """Play the scenario's events, from the plan `first` and under `policy` until any `handover`.

    It runs until nothing more can happen, which may be after the day's end. `routine` is as in
    `Dispatcher.begin`, and `on_day` is told the number of each new calendar day.
    """
    actors = _Actors(scenario, open_roads)
    world, sites = actors.world, actors.sites
    actors.dispatcher.begin(first, policy, handover, routine)
    for number, day in list(calendar_days(scenario.day, scenario.clock).items())[1:]:
        world.clock.at(day.start, EVENTS).callbacks.append(partial(_tell, on_day, number))
    world.clock.at(scenario.day.end, EVENTS)
    world.clock.run()
    for truck in actors.trucks.values():
        truck.finish()
    for station, order in sites.open_orders.items():
        volumes, reason = dict(order.volumes), sites.reasons.get(station, "not_dispatched")
        world.log.append(
            Shortfall(t=world.now, type="shortfall", station=station, volumes=volumes, reason=reason)
        )
    name_rules(scenario, open_roads, world.log)
    world.log += settle(scenario, open_roads, sites.debts, world.now)
    return Simulation(world.log, actors.dispatcher.replan_seconds)


def _tell(on_day: Callable[[int], None], number: int, _: object) -> None:
    on_day(number)


class _Actors:
    """The actors, run up to the dispatcher's first turn of the day."""

    def __init__(self, scenario: Scenario, open_roads: OpenRoads) -> None:
        events, depots = scenario.events, scenario.depots
        begins = min([scenario.day.start, *(min(event.at, event.reported) for event in events)])
        nothing = Knowledge.of(open_roads, (), begins)
        self.world = world = World(scenario, events, nothing, begins, is_forecast=False)
        stock = {key: depot.stock for key, depot in depots.items()}
        self.sites = Sites(world, stock, first_orders(scenario), initial_levels(scenario), {})
        self.sites.true_levels = under_events(self.sites.true_levels, events)
        self.trucks = {}
        for priority, truck in enumerate(scenario.trucks.values(), FIRST_TRUCK):
            home = depots[truck.home]
            state = TruckState(home.node, max(scenario.day.start, home.hours.start), home.id)
            self.trucks[truck.id] = TruckProcess(world, self.sites, truck, priority, state)
        self.dispatcher = Dispatcher(world, self.sites, self.trucks)
        EventProcess(world, self.sites, self.dispatcher.book)
        world.clock.run_to(scenario.day.start, DISPATCHER)
        self.dispatcher.reorder()
