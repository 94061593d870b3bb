"""Single measures that might help. Each is JSON data, with the `--set` values that apply it."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from math import ceil, fsum, inf
from typing import Any

from frozendict import frozendict

from scenarios.injects import InjectReader
from scenarios.model.clock import format_clock
from scenarios.model.events import Edge, PowerCut, without_closures, written_id
from scenarios.model.scenario import Scenario, Truck, extra_truck_id
from sim.model.records import Deliver, Load, RecordsByType, Shortfall
from sim.results.result import Result
from sim.roads.open_roads import OpenRoads
from sim.rules.tanks import levels_after
from sim.wording import fuel_text, minutes_text

Remedy = dict[str, Any]  # with a `kind`, a `name`, its `set`, the `change` to make, and a `stake` to sort by

_WAIVED_MINUTES = 120.0


def candidate_remedies(
    scenario: Scenario, open_roads: OpenRoads, result: Result, loss: set[str]
) -> list[list[Remedy]]:
    """By kind, the measures that could change this run. The events with the ids of the `loss` stay."""
    log = RecordsByType(result.log)
    return [
        list(_stock(scenario, log)),
        list(_backup_power(scenario, result)),
        list(_reopenings(scenario, open_roads, loss)),
        list(_trucks(scenario, log)),
        list(_waiver(scenario)),
        list(_bays(scenario, log)),
    ]


def with_remedy(scenario: Scenario, remedy: Remedy, reader: InjectReader) -> Scenario:
    """The scenario as the remedy's `set` would make it. Workers have no files to read it from again."""
    match remedy["kind"], remedy["change"]:
        case "truck", {"like": like}:
            trucks, model = list(scenario.trucks.values()), scenario.trucks[like]
            after = max(index for index, truck in enumerate(trucks) if truck.home == model.home)
            trucks.insert(after + 1, replace(model, id=extra_truck_id(like, scenario.trucks), start=None))
            return replace(scenario, trucks=frozendict({truck.id: truck for truck in trucks}))
        case "bay", {"depot": depot, "bays": bays}:
            return _with_site(scenario, "depots", depot, bays=bays)
        case "stock", {"depot": depot, "stock": stock}:
            return _with_site(scenario, "depots", depot, stock=frozendict(stock))
        case "backup_power", {"section": section, "site": site}:
            events = (
                _spared(each, section, site) if isinstance(each, PowerCut) else each
                for each in scenario.events
            )
            return replace(_with_site(scenario, section, site, backup_power=True), events=tuple(events))
        case "reopening", {"id": name}:
            return replace(scenario, events=without_closures(scenario.events, [name]))
        case _:
            return reader.added_to(scenario, [remedy["change"]])


def _with_site(scenario: Scenario, section: str, key: str, **changes: Any) -> Scenario:
    sites = getattr(scenario, section)
    changed: dict[str, Any] = {section: frozendict({**sites, key: replace(sites[key], **changes)})}
    return replace(scenario, **changed)


def _spared(cut: PowerCut, section: str, site: str) -> PowerCut:
    stopped = f"stopped_{section}"
    changed: dict[str, Any] = {stopped: tuple(key for key in getattr(cut, stopped) if key != site)}
    return replace(cut, **changed)


def _remedy(
    kind: str, name: str, values: Mapping[str, Any], change: Mapping[str, Any], stake: float
) -> Remedy:
    settings = [f"{key}={json.dumps(value, ensure_ascii=False)}" for key, value in values.items()]
    return {"kind": kind, "name": name, "set": settings, "change": change, "stake": stake}


def _trucks(scenario: Scenario, log: RecordsByType) -> Iterator[Remedy]:
    """At each depot that has trucks, one like that which delivers most."""
    delivered, fleets = defaultdict[str, float](float), defaultdict[str, list[Truck]](list)
    for visit in log[Deliver]:
        delivered[visit["truck"]] += fsum(visit["volumes"].values())
    for truck in scenario.trucks.values():
        fleets[truck.home].append(truck)
    for key, fleet in fleets.items():
        like = max(fleet, key=lambda truck: (delivered[truck.id], sum(truck.type.compartments)))
        name = f"one more {like.type.name} truck at depot {scenario.depots[key].label}"
        stake = fsum(delivered[truck.id] for truck in fleet) / len(fleet)
        yield _remedy("truck", name, {f"depots.{key}.extra_trucks.+": like.id}, {"like": like.id}, stake)


def _bays(scenario: Scenario, log: RecordsByType) -> Iterator[Remedy]:
    loads = Counter(load["depot"] for load in log[Load])
    for key, depot in scenario.depots.items():
        if depot.bays is not None and loads[key]:
            name, bays = f"one more bay at depot {depot.label}", depot.bays + 1
            change = {"depot": key, "bays": bays}
            yield _remedy("bay", name, {f"depots.{key}.bays": bays}, change, loads[key] / depot.bays)


def _waiver(scenario: Scenario) -> Iterator[Remedy]:
    limits = {}
    for limit in ("max_driving_minutes", "max_shift_minutes"):
        binding = [most for truck in scenario.trucks.values() if (most := getattr(truck.type, limit)) < inf]
        if binding:
            limits[limit] = max(binding) + _WAIVED_MINUTES
    if limits:
        event = {"at": format_clock(scenario.clock.local(scenario.day.start)), "waiver": limits}
        words = {"max_driving_minutes": "driving", "max_shift_minutes": "shifts"}
        raised = " and ".join(
            f"{words[limit]} of up to {minutes_text(most)}" for limit, most in limits.items()
        )
        yield _remedy("waiver", f"a waiver for {raised}", {"events.+": event}, event, 0.0)


def _stock(scenario: Scenario, log: RecordsByType) -> Iterator[Remedy]:
    """At each depot with limited stock: what its alliance's stations lack, in whole loads."""
    day, lacking = scenario.day, defaultdict[tuple[str, str], float](float)
    for record in log[Shortfall]:
        for product, volume in record["volumes"].items():
            lacking[record["station"], product] += volume
    for key, tanks in levels_after(scenario, log[Deliver]).items():
        for product, tank in tanks.items():
            lost = tank.lost_sales(day.start, day.end) - tank.unpowered_demand(day.start, day.end)
            if scenario.dispatch.replenishes(
                scenario.stations[key]
            ):  # It should not end lower than it began.
                lost += max(0.0, tank.tank.level - tank.level_at(day.end))
            lacking[key, product] = max(lacking[key, product], lost)
    load = max((sum(truck.type.compartments) for truck in scenario.trucks.values()), default=inf)
    for key, depot in scenario.depots.items():
        wanted = defaultdict[str, float](float)
        for (station, product), volume in lacking.items():
            if scenario.stations[station].depot in depot.alliance:
                wanted[product] += volume
        more = {
            product: load * loads
            for product, volume in wanted.items()
            if (loads := ceil(round(volume / load, 6)))
        }
        if depot.stock is not None and more:
            stock = dict(depot.stock) | {
                product: depot.stock.get(product, 0.0) + volume for product, volume in more.items()
            }
            words = " and ".join(
                fuel_text(product, volume, scenario.units.volume) for product, volume in more.items()
            )
            values = {f"depots.{key}.stock": stock}
            change = {"depot": key, "stock": stock}
            yield _remedy(
                "stock", f"{words} more at depot {depot.label}", values, change, fsum(more.values())
            )


def _backup_power(scenario: Scenario, result: Result) -> Iterator[Remedy]:
    cuts = [event for event in scenario.events if isinstance(event, PowerCut)]
    all_fuel = result.summary["delivered_volume"] + result.summary["shortage"]
    stakes = {("depots", key): all_fuel for cut in cuts for key in cut.stopped_depots}
    for key in (key for cut in cuts for key in cut.stopped_stations):
        if lost := result.summary["stations"][key]["lost_without_power"]:
            stakes["stations", key] = scenario.stations[key].priority * lost
    for (section, key), stake in stakes.items():
        site = f"depot {scenario.depots[key].label}" if section == "depots" else scenario.stations[key].label
        values, change = {f"{section}.{key}.backup_power": True}, {"section": section, "site": key}
        yield _remedy("backup_power", f"backup power at {site}", values, change, stake)


def _reopenings(scenario: Scenario, open_roads: OpenRoads, loss: set[str]) -> Iterator[Remedy]:
    """Each closure, by how long it holds on the usual ways from the depots to their stations and back."""
    day, uses, found = scenario.day, Counter[Edge](), dict[str, Remedy]()
    closures = [closure for closure in scenario.closures if closure.id not in loss]
    if not closures:
        return
    for station in scenario.stations.values():
        depot = scenario.depots[station.depot].node
        uses.update([*open_roads.path(depot, station.node), *open_roads.path(station.node, depot)])
    for closure in closures:
        if (minutes := min(closure.until, day.end) - max(closure.at, day.start)) > 0:
            key = written_id(closure.id)
            remedy = _remedy(
                "reopening", f"reopening {closure.subject}", {"reopened.+": key}, {"id": key}, 0.0
            )
            found.setdefault(key, remedy)["stake"] += minutes * max(
                map(uses.__getitem__, closure.edges), default=0
            )
    yield from found.values()
