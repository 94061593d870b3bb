"""The day's figures, from the event log and the scenario's prices alone."""

from collections import defaultdict
from collections.abc import Sequence
from math import fsum
from typing import Any

from scenarios.model import Scenario, Station, Truck

Record = dict[str, Any]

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
        elif record["type"] in ("deliver", "shortfall"):
            by_station[record["station"]].append(record)
    early = fsum(visit["start"] - visit["arrived"] for visit in log["deliver"])
    early += fsum(wait["t"] - wait["arrived"] for wait in log["wait"])
    late = fsum(
        max(0.0, visit["start"] - scenario.stations[visit["station"]].window.end) for visit in log["deliver"]
    )
    summary = {
        "format": FORMAT,
        "name": scenario.name,
        "policy": policy,
        "seed": seed,
        "cost": _cost(scenario, log, early, late),
        "delivery_minutes": fsum(_trip_minutes(scenario, moves) for moves in by_truck.values()),
        "driving_minutes": fsum(map(_minutes, log["drive"])),
        "km": fsum(drive["km"] for drive in log["drive"]),
        "early_minutes": early,
        "late_minutes": late,
        "queue_minutes": 0.0,  # without bays or tanks in the scenario, nothing queues or runs dry
        "dry_minutes": 0.0,
        "delivered_volume": _volume(log["deliver"]),
        "unserved_volume": _volume(log["shortfall"]),
        "trucks_used": len(by_truck),
        "trips": sum(depart["loaded"] for depart in log["depart"]),
        "replans": len(log["replan"]),
        "stations": {key: _station(station, by_station[key]) for key, station in scenario.stations.items()},
        "trucks": {key: _truck(truck, by_truck.get(key, [])) for key, truck in scenario.trucks.items()},
    }
    return {key: rounded(value) for key, value in summary.items()}


def rounded(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: rounded(part) for key, part in value.items()}
    return round(value, _DECIMALS) + 0.0 if isinstance(value, float) else value


def _minutes(drive: Record) -> float:
    return float(drive["times"][-1] - drive["times"][0])


def _volume(records: Sequence[Record]) -> float:
    return fsum(volume for record in records for volume in record["volumes"].values())


def _trip_minutes(scenario: Scenario, moves: Sequence[Record]) -> float:
    times = [move["t"] for move in moves]
    times += [max(times[-1], scenario.day.end)] * (len(times) % 2)
    return fsum(back - out for out, back in zip(times[::2], times[1::2], strict=True))


def _cost(scenario: Scenario, log: dict[str, list[Record]], early: float, late: float) -> dict[str, float]:
    prices = {key: truck.type for key, truck in scenario.trucks.items()}
    parts = {
        "transport": fsum(
            _minutes(drive) / 60 * prices[drive["truck"]].cost_per_hour
            + drive["km"] * prices[drive["truck"]].cost_per_km
            for drive in log["drive"]
        ),
        "fixed": fsum(prices[truck].fixed_cost for truck in {depart["truck"] for depart in log["depart"]}),
        "trips": fsum(prices[depart["truck"]].trip_cost for depart in log["depart"] if depart["loaded"]),
        "early": early / 60 * scenario.penalties.early_per_hour,
        "late": late / 60 * scenario.penalties.late_per_hour,
        "transfer": fsum(transfer["cost"] for transfer in log["transfer"]),
        "depots": depot_cost(scenario),
    }
    return {"total": fsum(parts.values()), **parts}


def depot_cost(scenario: Scenario) -> float:
    return fsum(
        depot.fixed_cost * (1 - scenario.subsidy if len(depot.alliance) > 1 else 1)
        for depot in scenario.depots.values()
    )


def _station(station: Station, records: Sequence[Record]) -> dict[str, Any]:
    visits = sorted(
        (record for record in records if record["type"] == "deliver"), key=lambda visit: visit["start"]
    )
    shortfall = [record for record in records if record["type"] == "shortfall"]
    return {
        "status": ("partial" if visits else "unserved") if shortfall else "served",
        "reason": shortfall[0]["reason"] if shortfall else None,
        "visits": len(visits),
        **{field: visits[0][field] if visits else None for field in ("truck", "arrived", "start")},
        "late_minutes": fsum(max(0.0, visit["start"] - station.window.end) for visit in visits),
        "delivered_volume": _volume(visits),
        "unserved_volume": _volume(shortfall),
    }


def _truck(truck: Truck, moves: Sequence[Record]) -> dict[str, Any]:
    homecomings = [move for move in moves if move["type"] == "return" and move["depot"] == truck.home]
    at_home = bool(homecomings) and homecomings[-1] is moves[-1]
    return {
        "status": "home" if at_home else "stranded" if moves else "idle",
        "finished": homecomings[-1]["t"] if homecomings else None,
    }
