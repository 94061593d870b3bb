"""How the rest of the day goes under a plan if no more news comes."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from math import inf
from typing import NamedTuple

from scenarios.model.events import NewOrder, Restock, Volumes
from sim.dispatch.policy import Forecast
from sim.model.orders import NO_ORDER, Order, order_after
from sim.model.records import Deliver, Drive, RecordsByType, Unload, Wait
from sim.model.trips import Plan, Trip
from sim.model.volumes import subtract, total
from sim.rules.costs import cost_parts, driving_minutes, held_minutes, late_minutes, trip_minutes
from sim.rules.snapshot import Snapshot
from sim.rules.tanks import TankLevels, shortage
from sim.rules.transfers import settle
from sim.world.clock import EVENTS, FIRST_TRUCK, Process
from sim.world.sites import Sites
from sim.world.state import World
from sim.world.truck import TruckProcess


def forecast(snapshot: Snapshot, plan: Plan) -> Forecast:
    """Simulate the plan from the snapshot on, with the known events as the true ones.

    The actors are those of the real day, so forecast and world cannot drift apart.
    """
    scenario, states = snapshot.scenario, snapshot.trucks
    world = World(scenario, snapshot.known.events, snapshot.known, snapshot.now, is_forecast=True)
    sites = Sites(world, snapshot.stock, snapshot.orders, snapshot.levels, snapshot.debts)
    sites.announced = dict(snapshot.announced)
    trucks = _start_trucks(snapshot, plan, world, sites)
    withdrawn: dict[str, Volumes] = {}
    if snapshot.announced or snapshot.restocks or _lapses(snapshot):
        world.clock.process(_play_announced(snapshot, world, sites, trucks, withdrawn))
    world.clock.run()
    world.log += settle(scenario, snapshot.travel.open_roads, sites.debts, world.now)
    moves = {key: [] if state.standing_at else [snapshot.now] for key, state in states.items()}
    for record in world.log:
        if record["type"] == "depart" or record["type"] == "return":
            moves[record["truck"]].append(record["t"])
    paid = {(key, state.shift.span.start) for key, state in states.items() if state.shift.began is not None}
    parts = cost_parts(scenario, log := RecordsByType(world.log), paid)
    unserved = {station: order.volumes for station, order in sites.open_orders.items()}
    unserved |= {key: total([left, unserved.get(key, {})]) for key, left in withdrawn.items() if left}
    at_stations = _by_station(log)
    return Forecast(
        cost=sum(parts.values()) + sum(state.committed_cost for state in states.values()),
        minutes=sum(trip_minutes(scenario, times) for times in moves.values()),
        unserved=unserved,
        stranded=sum(truck.is_stranded for truck in trucks),
        levels=sites.true_levels,
        driving_minutes=sum(map(driving_minutes, log[Drive])),
        held={name: held_minutes(own) for name, own in at_stations.items()},
        late={name: late_minutes(own[Deliver]) for name, own in at_stations.items()},
        returned=sum(sum(record["volumes"].values()) for record in log[Unload]),
        shortage=_shortage(snapshot, sites.true_levels, unserved),
    )


def _by_station(log: RecordsByType) -> dict[str, RecordsByType]:
    records: dict[str, list[Deliver | Wait]] = defaultdict(list)
    for kind in (log[Deliver], log[Wait]):
        for record in kind:
            records[record["station"]].append(record)
    return {name: RecordsByType(own) for name, own in records.items()}


def _shortage(snapshot: Snapshot, levels: TankLevels, unserved: Mapping[str, Volumes]) -> float:
    day, stations, found = snapshot.scenario.day, snapshot.scenario.stations, 0.0
    for name, tanks in levels.items():
        for tank in tanks.values():
            if more := tank.lost_sales(snapshot.now, snapshot.horizon):
                lost, demand = tank.lost_sales(day.start, snapshot.now), tank.whole_demand(day.start, day.end)
                found += stations[name].priority * (shortage(lost + more, demand) - shortage(lost, demand))
    for name, volumes in unserved.items():
        station = stations[name]
        found += station.priority * sum(left for key, left in volumes.items() if key not in station.tanks)
    return found


def _play_announced(
    snapshot: Snapshot,
    world: World,
    sites: Sites,
    trucks: Sequence[TruckProcess],
    withdrawn: dict[str, Volumes],
) -> Process:
    """Restocks and orders come at their times, and products lapse from orders that have others too.

    What an order replaces, or lapses from one, goes into `withdrawn`, as not served.
    """

    def withdraw(station: str, is_gone: Callable[[str], bool], announced: str | None) -> Order:
        order = sites.orders.get(station, NO_ORDER)
        if gone := {product: left for product, left in order.volumes.items() if is_gone(product)}:
            withdrawn[station] = total([withdrawn.get(station, {}), gone])
        for truck in trucks:
            truck.replace_order(station, is_gone, announced)
        return replace(order, volumes=subtract(order.volumes, gone))

    coming: list[_Lapse | Restock | NewOrder] = [*_lapses(snapshot), *snapshot.restocks]
    for event in sorted([*coming, *snapshot.announced.values()], key=lambda event: event.at):
        yield world.clock.at(event.at, EVENTS)
        if isinstance(event, Restock):
            sites.depots[event.depot].take_in(event.volumes)
        elif isinstance(event, NewOrder):
            left = withdraw(event.station, event.replaces, event.id)
            sites.orders[event.station] = order_after(left, event, event.at)
        else:
            order = sites.orders.get(event.station, NO_ORDER)
            if lapsed := {product for product in order.volumes if order.lapse_of(product) <= event.at}:
                sites.orders[event.station] = withdraw(event.station, lapsed.__contains__, None)


class _Lapse(NamedTuple):
    at: float
    station: str


def _lapses(snapshot: Snapshot) -> list[_Lapse]:
    """Those of orders that are or may become merged. Any other order ends whole, which its driver heeds."""
    changing = {event.station for event in snapshot.announced.values()}
    ends = [_Lapse(event.until, event.station) for event in snapshot.announced.values()]
    for station, order in snapshot.orders.items():
        if order.merged or station in changing:
            ends += [_Lapse(order.lapse_of(product), station) for product in order.volumes]
    return [end for end in dict.fromkeys(ends) if end.at < inf]


def _start_trucks(snapshot: Snapshot, plan: Plan, world: World, sites: Sites) -> list[TruckProcess]:
    """Those that have anything left to do, with those at the bays in their turns."""
    trips: dict[str, list[Trip]] = defaultdict(list)
    for trip in plan:
        trips[trip.truck].append(trip)
    processes, at_bays = [], []
    for priority, truck in enumerate(snapshot.scenario.trucks.values(), FIRST_TRUCK):
        state = snapshot.trucks[truck.id]
        if truck.id in trips or state.cargo or state.standing_at != truck.home:
            processes.append(process := TruckProcess(world, sites, truck, priority, state))
            process.assignment.follow(trips[truck.id])
            if state.asked_for_bay is not None and (depot := process.assignment.depot):
                at_bays.append((not state.is_loading, state.asked_for_bay, priority, process.at_depot, depot))
    for _, asked, _, at_depot, depot in sorted(at_bays, key=lambda turn: turn[:3]):
        at_depot.ask_for_bay(depot, asked)
    return processes
