"""Check a run's log against the rules of the world.

The audit reads only the scenario and the records. It shares no code with the optimiser or the actors,
so a fault in either shows up here.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from scenarios.model import Scenario
from sim.results.audit.accounts import account_faults
from sim.results.audit.downtime import bay_faults, downtime_faults, knowledge_faults
from sim.results.audit.fuel import fuel_faults
from sim.results.audit.movement import movement_faults
from sim.results.audit.orders import order_faults
from sim.results.audit.timetable import timetable_faults

_CHECKS = (
    movement_faults, fuel_faults, order_faults, timetable_faults, downtime_faults, bay_faults,
    knowledge_faults, account_faults,
)  # fmt: skip


class AuditError(RuntimeError):
    """A run broke the rules, so its figures cannot be trusted. The fault is tankroute's."""

    def __init__(self, faults: Sequence[str]) -> None:
        super().__init__(faults)
        self.faults = tuple(faults)

    def __str__(self) -> str:
        return "\n".join(["the run broke the rules of the simulated world:", *self.faults])


def audit(scenario: Scenario, records: Sequence[Any]) -> None:
    faults = [f"the log goes back in time at {b['t']}" for a, b in pairwise(records) if b["t"] < a["t"]]
    for check in _CHECKS:
        faults += [
            f"at {record['t']:.2f}, {record['type']}: {fault}" for record, fault in check(scenario, records)
        ]
    if faults:
        raise AuditError(faults)
