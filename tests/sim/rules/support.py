"""Snapshots, trips and events for the tests of the rules. A day begins at 06:00, which is minute 360."""

from dataclasses import replace

from scenarios.model.scenario import without_events
from sim.model.orders import first_orders
from sim.model.trips import Trip, Visit
from sim.model.trucks import Compartment, TruckState
from sim.roads.open_roads import OpenRoads
from sim.rules.driver import Driver
from sim.rules.knowledge import Knowledge, as_known
from sim.rules.snapshot import Snapshot
from sim.rules.tanks import initial_levels, under_events
from tests.sim.days import clock

TRUCK = "D-k-1"


def snapshot_of(scenario, now=360, *, trucks=None, orders=None, **fields):
    """The day at `now`, with all its events known, no order served and each truck at home.

    `trucks` and `orders` hold, by id, the fields in which a truck's state or an order differs from that.
    """
    events = [as_known(scenario, event, now) for event in scenario.events]
    states = {
        key: TruckState(node=scenario.depots[truck.home].node, available=now, standing_at=truck.home)
        for key, truck in scenario.trucks.items()
    }
    return Snapshot(
        now=now,
        scenario=without_events(scenario),
        known=Knowledge.of(OpenRoads.of(scenario), events, now),
        trucks=_changed(states, trucks or {}),
        orders=_changed(first_orders(scenario), orders or {}),
        levels=under_events(initial_levels(scenario), events),
        stock={key: depot.stock for key, depot in scenario.depots.items()},
        debts={},
        **fields,
    )


def _changed(items, changes):
    return items | {key: replace(items[key], **fields) for key, fields in changes.items()}


def driver_of(scenario, now=360, **changes):
    return Driver.in_snapshot(snapshot_of(scenario, now, **changes), scenario.trucks[TRUCK])


def visit(station, **volumes):
    """It brings 1,000 of `a`, unless the volumes are given."""
    return Visit(station, volumes or {"a": 1000})


def trip(*visits, truck=TRUCK, depot="D", depart=360, **fields):
    return Trip(truck=truck, depot=depot, depart=depart, visits=visits, **fields)


def cargo(*held):
    """Each compartment is a product and a volume, or None."""
    return tuple(each and Compartment(*each) for each in held)


def depot(name, trucks=0, **fields):
    """A depot at the node of that name, with so many trucks of type `k`."""
    return {"id": name, "node": name, "trucks": {"k": trucks}, **fields}


def span(start, end):
    return [clock(start), clock(end)]


def tank(capacity, level, sales_per_hour=0):
    return {"capacity": capacity, "level": level, "sales_per_hour": sales_per_hour}


def event(at=360, until=None, **happening):
    """An event whose end, if it has one, is known."""
    return {"at": clock(at), **happening} | ({"until": clock(until), "end_known": True} if until else {})


def closure(road, at=360, until=None):
    """`A-B` shuts both directions, and `A>B` one."""
    tail, head = road.replace(">", "-").split("-")
    return event(at, until, block={"from": tail, "to": head} if ">" in road else {"between": [tail, head]})


def outage(at=360, until=None, **site):
    return event(at, until, outage=site)


def breakdown(at=360, until=None, truck=TRUCK):
    return event(at, until, breakdown={"truck": truck})
