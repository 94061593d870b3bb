"""Check a run's log against the rules of the simulated world.

The audit reads only the scenario and the records. It shares their types with the optimiser and the actors,
but no rule, so a fault in either shows up here.
"""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

from scenarios.model.scenario import Scenario
from sim.model.records import Record
from sim.results.audit.bays import bay_faults
from sim.results.audit.downtime import downtime_faults
from sim.results.audit.fuel import cargo_faults, stock_faults, transfer_faults
from sim.results.audit.knowledge import knowledge_faults
from sim.results.audit.levels import sales_faults
from sim.results.audit.movement import movement_faults, road_limit_faults
from sim.results.audit.orders import order_faults, repeat_visit_faults
from sim.results.audit.schedule import depot_hours_faults, handling_time_faults, planned_end_faults
from sim.results.audit.shifts import shift_faults
from sim.results.audit.tickets import ticket_faults

_CHECKS = (
    movement_faults,
    road_limit_faults,
    cargo_faults,
    stock_faults,
    order_faults,
    handling_time_faults,
    shift_faults,
    depot_hours_faults,
    repeat_visit_faults,
    planned_end_faults,
    downtime_faults,
    bay_faults,
    knowledge_faults,
    transfer_faults,
)


class AuditError(RuntimeError):
    """A run broke the rules, so its figures cannot be trusted. The fault is tankroute's, not the user's.

    `faults` has one line for each breach.
    """

    def __init__(self, faults: Sequence[str]) -> None:
        super().__init__(faults)
        self.faults = tuple(faults)

    def __str__(self) -> str:
        return "\n".join(["the run broke the rules of the simulated world:", *self.faults])


def audit(scenario: Scenario, records: Sequence[Record], summary: Mapping[str, Any] | None = None) -> None:
    """Check the whole log of a run, and the sales in its `summary`. Raises `AuditError` with every fault."""
    faults = _time_faults(records)
    for check in _CHECKS:
        faults += [
            f"at {record['t']:.2f}, {record['type']}: {fault}" for record, fault in check(scenario, records)
        ]
    faults += sales_faults(scenario, records, summary) if summary else ()
    if faults:
        raise AuditError(faults)


def audit_tickets(scenario: Scenario, records: Sequence[Record], summary: Mapping[str, Any]) -> None:
    """The same for a log that plays records. These are facts, so the rules of dispatch do not bind them."""
    faults = [*_time_faults(records), *ticket_faults(scenario, records)]
    if faults := [*faults, *sales_faults(scenario, records, summary)]:
        raise AuditError(faults)


def _time_faults(records: Sequence[Record]) -> list[str]:
    return [f"the log goes back in time at {b['t']}" for a, b in pairwise(records) if b["t"] < a["t"]]
