"""How the rest of the day goes under a plan if no more news comes."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from math import inf
from typing import NamedTuple

from scenarios.model.events import Event, NewOrder, Restock, Volumes
from scenarios.model.scenario import Span
from sim.dispatch.policy import Forecast
from sim.model.orders import NO_ORDER, Order, order_after
from sim.model.records import Deliver, Drive, RecordsByType, Release, Unload, Wait
from sim.model.trips import Plan
from sim.model.volumes import subtract, total
from sim.rules.costs import cost_parts, driving_minutes, held_minutes, late_minutes, trip_minutes
from sim.rules.snapshot import Snapshot
from sim.rules.tanks import TankLevels, shortage
from sim.world.actors import Actors
from sim.world.clock import EVENTS, Process


def forecast(snapshot: Snapshot, plan: Plan, events: Sequence[Event] = ()) -> Forecast:
    """Simulate the plan from the snapshot on, with the known events as the true ones, and no re-plan.

    More `events` are played too, and drivers learn of them as they would. The actors are those of the real
    day, so forecast and world cannot drift apart.
    """
    scenario, states = snapshot.scenario, snapshot.trucks
    supplies = [replace(e, at=max(e.at, e.reported)) for e in events if isinstance(e, NewOrder | Restock)]
    surprises = [event for event in events if not isinstance(event, NewOrder | Restock)]
    actors = Actors.from_snapshot(snapshot, plan, has_surprises=bool(surprises))
    world, sites = actors.world, actors.sites
    if surprises:
        actors.events.add(surprises)
    withdrawn: dict[str, Volumes] = {}
    coming = [*snapshot.restocks, *snapshot.announced.values(), *supplies]
    if changes := [*_lapses(snapshot, coming), *coming]:
        world.clock.process(_play_supplies(actors, changes, withdrawn))
    world.clock.run()
    for truck in dict.fromkeys(trip.truck for trip in plan if trip.locked):
        actors.trucks[truck].finish()
    actors.settle()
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
        stranded=sum(truck.is_stranded for truck in actors.trucks.values()),
        levels=sites.true_levels,
        driving_minutes=sum(map(driving_minutes, log[Drive])),
        held={name: held_minutes(stops) for name, stops in at_stations.items()},
        late={name: late_minutes(stops[Deliver]) for name, stops in at_stations.items()},
        returned=sum(sum(record["volumes"].values()) for record in log[Unload]),
        shortage=_shortage(snapshot, sites.true_levels, unserved),
        released=tuple(log[Release]),
        log=world.log,
        look_ahead=Span(snapshot.now, snapshot.horizon),
    )


def forecast_once(snapshot: Snapshot, plan: Plan, made: Iterable[tuple[Plan, Forecast]]) -> Forecast:
    """As `forecast`, unless the plan's is among those already `made` from this snapshot."""
    return next((played for other, played in made if other == plan), None) or forecast(snapshot, plan)


def _by_station(log: RecordsByType) -> dict[str, RecordsByType]:
    records: dict[str, list[Deliver | Wait]] = defaultdict(list)
    for kind in (log[Deliver], log[Wait]):
        for record in kind:
            records[record["station"]].append(record)
    return {name: RecordsByType(stops) for name, stops in records.items()}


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


class _Lapse(NamedTuple):
    at: float
    station: str


def _play_supplies(
    actors: Actors, changes: Sequence[_Lapse | Restock | NewOrder], withdrawn: dict[str, Volumes]
) -> Process:
    """Restocks and orders come at their times, and products lapse from orders that have others too.

    What an order replaces, or lapses from one, goes into `withdrawn`, as not served.
    """
    sites = actors.sites

    def withdraw(station: str, is_gone: Callable[[str], bool], announced: str | None) -> Order:
        order = sites.orders.get(station, NO_ORDER)
        if gone := {product: left for product, left in order.volumes.items() if is_gone(product)}:
            withdrawn[station] = total([withdrawn.get(station, {}), gone])
        actors.replace_order(station, is_gone, announced)
        return replace(order, volumes=subtract(order.volumes, gone))

    for event in sorted(changes, key=lambda event: event.at):
        yield actors.world.clock.at(event.at, EVENTS)
        if isinstance(event, Restock):
            sites.depots[event.depot].take_in(event.volumes)
        elif isinstance(event, NewOrder):
            left = withdraw(event.station, event.replaces, event.id)
            sites.orders[event.station] = order_after(left, event, event.at)
        else:
            order = sites.orders.get(event.station, NO_ORDER)
            if lapsed := {product for product in order.volumes if order.lapse_of(product) <= event.at}:
                sites.orders[event.station] = withdraw(event.station, lapsed.__contains__, None)


def _lapses(snapshot: Snapshot, coming: Sequence[Event]) -> list[_Lapse]:
    """Those of orders that are or may become merged. Any other order ends whole, which its driver heeds."""
    ends = [_Lapse(event.until, event.station) for event in coming if isinstance(event, NewOrder)]
    changing = {end.station for end in ends}
    for station, order in snapshot.orders.items():
        if order.merged or station in changing:
            ends += [_Lapse(order.lapse_of(product), station) for product in order.volumes]
    return [end for end in dict.fromkeys(ends) if end.at < inf]
