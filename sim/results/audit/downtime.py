"""Broken trucks and dark depots start nothing, bays serve in turn, and nobody acts on what is not known."""

from collections import defaultdict

from scenarios.events import Breakdown, Outage
from scenarios.model import Scenario
from sim.results.audit.terms import MARGIN, Faults, Log, Record


def downtime_faults(scenario: Scenario, log: Log) -> Faults:
    by_truck: dict[str | None, list[Record]] = defaultdict(list)
    for record in log:
        by_truck[record.get("truck")].append(record)
    loads = _loads_by_depot(log)
    for event in scenario.events:
        if isinstance(event, Breakdown):
            for record in by_truck[event.truck]:
                if any(map(event.holds, _beginnings(record))):
                    yield record, f"{event.truck} began this during {event.id}"
        elif isinstance(event, Outage) and event.site_kind == "depot":
            for record in loads[event.site]:
                if event.holds(record["start"]):
                    yield record, f"{event.site} began a loading during {event.id}"


def _beginnings(record: Record) -> list[float]:
    if record["type"] == "drive":
        return list(record["times"][:-1])
    return (
        [record["start" if "start" in record else "t"]]
        if record["type"] in ("load", "deliver", "depart", "unload")
        else []
    )


def _loads_by_depot(log: Log) -> dict[str, list[Record]]:
    by_depot: dict[str, list[Record]] = defaultdict(list)
    for record in log:
        if record["type"] == "load":
            by_depot[record["depot"]].append(record)
    return by_depot


def bay_faults(scenario: Scenario, log: Log) -> Faults:
    for depot, loads in _loads_by_depot(log).items():
        bays = scenario.depots[depot].bays
        for load in loads:
            truck, asked, start = load["truck"], load["asked"], load["start"]
            if start < asked or (
                start > asked and (bays is None or _in_use(loads, (asked + start) / 2) < bays)
            ):
                yield load, f"{truck} queued at {depot} beside a free bay, or loaded before it asked"
            if bays is None:
                continue
            if _in_use(loads, start) > bays:
                yield load, f"more trucks loaded at {depot} than its {bays} bays take"
            if any(other["asked"] < asked and start < other["start"] - MARGIN for other in loads):
                yield load, f"{truck} jumped the queue at {depot}"


def _in_use(loads: Log, time: float) -> int:
    return sum(load["start"] <= time < load["t"] for load in loads)


def knowledge_faults(scenario: Scenario, log: Log) -> Faults:
    known_from = {event.id: event.reported for event in scenario.events}
    for record in log:
        if record["type"] == "report" and record["truck"]:
            known_from[record["id"]] = record["t"]
        for name in [*record.get("closures", ()), *record.get("disturbed", ())]:
            if record["t"] < known_from[name]:
                yield record, f"{name} was acted on before it was known"
