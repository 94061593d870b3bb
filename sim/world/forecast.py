"""How the rest of the day goes under a plan if no more news comes. The same actors rehearse it."""

from collections import defaultdict

from sim.dispatch.policy import Forecast
from sim.model.records import RecordsByType
from sim.model.trips import Plan, Trip
from sim.rules.costs import cost_parts, trip_minutes
from sim.rules.snapshot import Snapshot
from sim.rules.transfers import settle
from sim.world.clock import FIRST_TRUCK
from sim.world.sites import Sites
from sim.world.state import World
from sim.world.truck import Truck


def forecast(snapshot: Snapshot, plan: Plan) -> Forecast:
    scenario, states = snapshot.scenario, snapshot.trucks
    world = World(scenario, snapshot.known.events, snapshot.known, snapshot.now, rehearsal=True)
    sites = Sites(world, snapshot.stock, snapshot.orders, snapshot.levels, snapshot.debts)
    trucks = _fleet(snapshot, plan, world, sites)
    world.clock.run()
    for transfer in settle(scenario, snapshot.travel.open_roads, sites.debts):
        world.log("transfer", cost=transfer.cost)
    log = RecordsByType(world.records)
    moves = {key: [] if state.standing_at else [snapshot.now] for key, state in states.items()}
    for record in world.records:
        if record["type"] == "depart" or record["type"] == "return":
            moves[record["truck"]].append(record["t"])
    paid = {key for key, state in states.items() if state.first_departure is not None}
    unserved = {station: order.volumes for station, order in sites.open_orders.items()}
    return Forecast(
        cost=sum(cost_parts(scenario, log, paid).values()) + sum(s.committed_cost for s in states.values()),
        minutes=sum(trip_minutes(scenario, times) for times in moves.values()),
        unserved=unserved,
        weighted_unserved=sum(
            scenario.stations[key].priority * sum(left.values()) for key, left in unserved.items()
        ),
        stranded=sum(
            truck.assignment.depot is not truck.assignment.home and not truck.is_broken for truck in trucks
        ),
    )


def _fleet(snapshot: Snapshot, plan: Plan, world: World, sites: Sites) -> list[Truck]:
    """The trucks that have anything left to do, those at the bays in their turns."""
    trips: dict[str, list[Trip]] = defaultdict(list)
    for trip in plan:
        trips[trip.truck].append(trip)
    trucks, turns = [], []
    for rank, spec in enumerate(snapshot.scenario.trucks.values(), FIRST_TRUCK):
        state = snapshot.trucks[spec.id]
        if spec.id in trips or state.cargo or state.standing_at != spec.home:
            trucks.append(truck := Truck(world, sites, spec, rank, state))
            truck.assignment.follow(trips[spec.id])
            if state.asked_for_bay is not None and truck.assignment.depot:
                turns.append(
                    (not state.is_loading, state.asked_for_bay, rank, truck.at_depot, truck.assignment.depot)
                )
    for _, asked, _, at_depot, depot in sorted(turns, key=lambda turn: turn[:3]):
        at_depot.ask_for_bay(depot, asked)
    return trucks
