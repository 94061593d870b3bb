"""Fuel is conserved from stock through compartments to stations."""

from collections import defaultdict
from itertools import combinations

from scenarios.events import Restock
from scenarios.model import Scenario, TruckType
from sim.results.audit.terms import MARGIN, Faults, Log, Record, differs


def fuel_faults(scenario: Scenario, log: Log) -> Faults:
    yield from _cargo_faults(scenario, log)
    yield from _stock_faults(scenario, log)


def _cargo_faults(scenario: Scenario, log: Log) -> Faults:
    aboard: dict[str, dict[str, float]] = defaultdict(dict)
    loaded: dict[str, list[Record]] = {}
    for record in log:
        kind, truck = record["type"], record.get("truck", "")
        carries = any(volume > MARGIN for volume in aboard[truck].values())
        if kind == "load":
            if carries:
                yield record, f"{truck} loaded on top of cargo"
            yield from _compartment_faults(scenario.trucks[truck].type, record)
            loaded[truck] = [held for held in record["compartments"] if held]
            aboard[truck] = _loaded_volumes(record)
        elif kind == "depart" and carries and not record["loaded"]:
            yield record, f"{truck} left with a load that is not counted as a trip"
        elif kind in ("deliver", "unload"):
            for name, volume in record["volumes"].items():
                aboard[truck][name] = aboard[truck].get(name, 0.0) - volume
                if aboard[truck][name] < -MARGIN or volume <= 0:
                    yield record, f"{truck} gave out {volume} of {name}, which it did not have"
                elif not scenario.trucks[truck].type.metered and not _is_whole(
                    loaded.get(truck, []), name, volume
                ):
                    yield record, f"{truck} has no meter, yet gave out part of a compartment of {name}"


def _loaded_volumes(load: Record) -> dict[str, float]:
    volumes: dict[str, float] = defaultdict(float)
    for held in filter(None, load["compartments"]):
        volumes[held["product"]] += held["volume"]
    return volumes


def _compartment_faults(kind: TruckType, load: Record) -> Faults:
    if len(load["compartments"]) != len(kind.compartments):
        yield load, f"{load['truck']} has {len(kind.compartments)} compartments"
    for size, held in zip(kind.compartments, load["compartments"], strict=False):
        if held and not 0 < held["volume"] <= size + MARGIN:
            yield load, f"{load['truck']} put {held['volume']} in a compartment of {size}"


def _is_whole(compartments: list[Record], name: str, volume: float) -> bool:
    volumes = [held["volume"] for held in compartments if held["product"] == name]
    subsets = (subset for count in range(len(volumes)) for subset in combinations(volumes, count + 1))
    return any(not differs(sum(subset), volume) for subset in subsets)


def _stock_faults(scenario: Scenario, log: Log) -> Faults:
    stock = {key: dict(depot.stock) for key, depot in scenario.depots.items() if depot.stock is not None}
    moves = [record for record in log if record["type"] in ("load", "unload") and record["depot"] in stock]
    moves += [
        {
            "type": "restock",
            "t": max(event.at, event.reported),
            "depot": event.depot,
            "volumes": event.volumes,
        }
        for event in scenario.events
        if isinstance(event, Restock) and event.depot in stock
    ]
    for record in sorted(moves, key=lambda move: (move.get("start", move["t"]), move["type"] == "load")):
        held, drawn = stock[record["depot"]], record["type"] == "load"
        for name, volume in (_loaded_volumes(record) if drawn else record["volumes"]).items():
            held[name] = held.get(name, 0.0) + (-volume if drawn else volume)
            if held[name] < -MARGIN:
                yield record, f"{record['depot']} gave out more {name} than it had"
