"""Play one day."""

from typing import NamedTuple

from scenarios.model import Scenario
from sim.dispatch.knowledge import Knowledge
from sim.dispatch.orders import first_orders
from sim.dispatch.policy import Policy
from sim.dispatch.snapshot import Snapshot, TruckState
from sim.dispatch.tanks import gauges_of, under
from sim.dispatch.transfers import settle
from sim.dispatch.trips import Plan
from sim.roads.atlas import Atlas
from sim.world.clock import DISPATCHER, FIRST_TRUCK, SCRIPT
from sim.world.dispatcher import Dispatcher, Handover
from sim.world.order_book import OrderBook
from sim.world.script import Script
from sim.world.sites import Sites
from sim.world.stage import Record, Stage
from sim.world.truck import Truck


class Played(NamedTuple):
    records: list[Record]
    replan_seconds: list[float]


def morning(scenario: Scenario, atlas: Atlas) -> Snapshot:
    """The start of the day, with every truck at home and what has become known overnight."""
    return _World(scenario, atlas).dispatcher.snapshot()


def play(
    scenario: Scenario, atlas: Atlas, first: Plan, policy: Policy, handover: Handover | None = None
) -> Played:
    """Runs until nothing more can happen, which may be after the day's end."""
    world = _World(scenario, atlas)
    stage, sites = world.stage, world.sites
    world.dispatcher.begin(first, policy, handover)
    stage.clock.at(scenario.day.end, SCRIPT)
    stage.clock.run()
    for truck in world.trucks.values():
        truck.finish()
    for station, order in sites.open_orders.items():
        reason = sites.reasons.get(station, "not_dispatched")
        stage.log("shortfall", station=station, volumes=dict(order.volumes), reason=reason)
    for transfer in settle(scenario, atlas, sites.debts):
        stage.log("transfer", **transfer._asdict())
    return Played(stage.records, world.dispatcher.replan_seconds)


class _World:
    """The actors, run up to the dispatcher's first turn of the day."""

    def __init__(self, scenario: Scenario, atlas: Atlas) -> None:
        events, depots = scenario.events, scenario.depots
        begins = min([scenario.day.start, *(min(event.at, event.reported) for event in events)])
        self.stage = stage = Stage(scenario, events, Knowledge.of(atlas, (), begins), begins, rehearsal=False)
        stock = {key: depot.stock for key, depot in depots.items()}
        self.sites = Sites(stage, stock, first_orders(scenario), gauges_of(scenario), {})
        self.sites.true_gauges = under(self.sites.true_gauges, events)
        self.trucks = {}
        for rank, spec in enumerate(scenario.trucks.values(), FIRST_TRUCK):
            home = depots[spec.home]
            state = TruckState(home.node, max(scenario.day.start, home.hours.start), home.id)
            self.trucks[spec.id] = Truck(stage, self.sites, spec, rank, state)
        self.dispatcher = Dispatcher(stage, self.sites, self.trucks)
        Script(stage, self.sites, OrderBook(stage, self.sites, self.dispatcher.call_off))
        stage.clock.run_to(scenario.day.start, DISPATCHER)
