"""The day's figures, from the event log and the scenario's prices and tanks alone."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from math import fsum
from typing import Any

from scenarios.model import Scenario, Truck
from sim.dispatch.tanks import Gauge, fill_tanks, gauges_of, under
from sim.results import costs
from sim.results.costs import Record

FORMAT = 1
_DECIMALS = 6  # hides rounding error in sums; the log keeps every digit


def summarise(scenario: Scenario, records: Sequence[Record], policy: str, seed: int) -> dict[str, Any]:
    log: dict[str, list[Record]] = defaultdict(list)
    by_truck: dict[str, list[Record]] = defaultdict(list)
    by_station: dict[str, list[Record]] = defaultdict(list)
    for record in records:
        log[record["type"]].append(record)
        if record["type"] in ("depart", "return"):
            by_truck[record["truck"]].append(record)
        elif record["type"] in ("deliver", "shortfall", "order"):
            by_station[record["station"]].append(record)
    gauges = under(gauges_of(scenario), scenario.events)
    for visit in sorted(log["deliver"], key=lambda visit: visit["start"]):
        fill_tanks(gauges, visit["station"], visit["start"], visit["volumes"])
    stations = {
        key: _station(by_station[key]) | _dryness(gauges.get(key, {}), scenario.day.end)
        for key in scenario.stations
    }
    parts = costs.cost_parts(scenario, log) | {"depots": costs.depot_cost(scenario)}
    ended = {record["id"] for record in log["end"]}
    broken = {record["truck"] for record in log["breakdown"] if record["id"] not in ended}
    summary = {
        "format": FORMAT,
        "name": scenario.name,
        "policy": policy,
        "seed": seed,
        "cost": {"total": fsum(parts.values()), **parts},
        "delivery_minutes": fsum(
            costs.trip_minutes(scenario, [m["t"] for m in moves]) for moves in by_truck.values()
        ),
        "driving_minutes": fsum(map(costs.driving_minutes, log["drive"])),
        "km": fsum(drive["km"] for drive in log["drive"]),
        "early_minutes": costs.early_minutes(log),
        "held_minutes": costs.held_minutes(log),
        "late_minutes": costs.late_minutes(log["deliver"]),
        "queue_minutes": fsum(
            turn.get("start", turn["t"]) - turn["asked"] for turn in log["load"] + log["queue"]
        ),
        **{key: fsum(station[key] for station in stations.values()) for key in ("dry_minutes", "lost_sales")},
        "delivered_volume": _volume(log["deliver"]),
        "unserved_volume": _volume(log["shortfall"]),
        "trucks_used": len(by_truck),
        "trips": sum(depart["loaded"] for depart in log["depart"]),
        "replans": len(log["replan"]),
        "stations": stations,
        "trucks": {
            key: _truck(truck, by_truck.get(key, []), key in broken) for key, truck in scenario.trucks.items()
        },
    }
    return {key: rounded(value) for key, value in summary.items()}


def rounded(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: rounded(part) for key, part in value.items()}
    return round(value, _DECIMALS) + 0.0 if isinstance(value, float) else value


def _volume(records: Sequence[Record]) -> float:
    return fsum(volume for record in records for volume in record["volumes"].values())


def _station(records: Sequence[Record]) -> dict[str, Any]:
    visits = sorted(
        (record for record in records if record["type"] == "deliver"), key=lambda visit: visit["start"]
    )
    shortfall = [record for record in records if record["type"] == "shortfall"]
    cancelled = False
    for order in (record for record in records if record["type"] == "order"):
        cancelled = not order["volumes"] and (cancelled or bool(order["withdrawn"]))
    return {
        "status": ("partial" if visits else "unserved")
        if shortfall
        else "cancelled"
        if cancelled
        else "served",
        "reason": shortfall[-1]["reason"] if shortfall else None,
        "visits": len(visits),
        **{field: visits[0][field] if visits else None for field in ("truck", "arrived", "start")},
        "late_minutes": costs.late_minutes(visits),
        "delivered_volume": _volume(visits),
        "unserved_volume": _volume(shortfall),
    }


def _dryness(tanks: Mapping[str, Gauge], end: float) -> dict[str, float]:
    spells = [(gauge, spell) for gauge in tanks.values() for spell in gauge.dry_spells(end)]
    return {
        "dry_minutes": fsum(refilled - dry for _, (dry, refilled) in spells),
        "lost_sales": fsum(gauge.sales(*spell) for gauge, spell in spells),
    }


def _truck(truck: Truck, moves: Sequence[Record], broken: bool) -> dict[str, Any]:
    homecomings = [move for move in moves if move["type"] == "return" and move["depot"] == truck.home]
    at_home = bool(homecomings) and homecomings[-1] is moves[-1]
    return {
        "status": "broken" if broken else "home" if at_home else "stranded" if moves else "idle",
        "finished": homecomings[-1]["t"] if homecomings else None,
    }
