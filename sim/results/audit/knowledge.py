"""Drivers and the dispatcher act only on events that are known."""

from collections.abc import Iterable

from scenarios.model.scenario import Scenario
from sim.model.records import Record
from sim.results.audit.common import Faults, Log


def knowledge_faults(scenario: Scenario, log: Log) -> Faults:
    """Find reactions to an event that came before it was reported, or found by a driver."""
    known_from = {event.id: event.reported for event in scenario.events}
    for record in log:
        if record["type"] == "report" and record["truck"]:
            known_from[record["id"]] = record["t"]
        for event in _events_acted_on(record):
            if record["t"] < known_from[event]:
                yield record, f"{event} was acted on before it was known"


def _events_acted_on(record: Record) -> Iterable[str]:
    if record["type"] == "stand" or record["type"] == "detour" or record["type"] == "blocked":
        return record["closures"]
    return record["disturbed"] if record["type"] == "replan" else ()
