"""Play one day."""

from typing import NamedTuple

from scenarios.model import Scenario
from sim.dispatch.policy import Policy
from sim.dispatch.transfers import settle
from sim.dispatch.trips import Plan
from sim.roads.atlas import Atlas
from sim.world.clock import FIRST_TRUCK, SCRIPT
from sim.world.dispatcher import Dispatcher
from sim.world.sites import Sites
from sim.world.stage import Record, Stage
from sim.world.truck import Truck


class Played(NamedTuple):
    records: list[Record]
    replan_seconds: list[float]


def play(scenario: Scenario, atlas: Atlas, first: Plan, policy: Policy) -> Played:
    """Runs until nothing more can happen, which may be after the day's end."""
    stage, sites = Stage(scenario, atlas), Sites.of(scenario)
    trucks = {
        spec.id: Truck(stage, sites, spec, rank)
        for rank, spec in enumerate(scenario.trucks.values(), FIRST_TRUCK)
    }
    dispatcher = Dispatcher(stage, sites, trucks, policy, first)
    stage.clock.at(scenario.day.end, SCRIPT)
    stage.clock.run()
    for truck in trucks.values():
        truck.finish()
    for station, order in sites.orders.items():
        if order.open:
            stage.log("shortfall", station=station, volumes=dict(order.open), reason=order.reason)
    for transfer in settle(scenario, atlas, sites.debts):
        stage.log("transfer", **transfer._asdict())
    return Played(stage.records, dispatcher.replan_seconds)
