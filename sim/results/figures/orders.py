"""What became of each order that a station placed. A station may place several in a period."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from scenarios.model.scenario import TOLERANCE, Scenario
from sim.model.orders import REORDER
from sim.model.records import Deliver, OrderChange, Record
from sim.rules.costs import late_minutes


@dataclass
class OrderOutcome:
    """An order with its `visits`. One that a later order replaced has handed those on to it."""

    visits: list[Deliver] = field(default_factory=list)
    is_short: bool = False
    is_cancelled: bool = False

    @property
    def was_due(self) -> bool:
        """Whether it was served or missed, and not cancelled or replaced."""
        return self.is_short or (bool(self.visits) and not self.is_cancelled)

    @property
    def is_late(self) -> bool:
        return late_minutes(self.visits) > TOLERANCE


def order_outcomes(scenario: Scenario, log: Sequence[Record]) -> list[OrderOutcome]:
    """The stations' own orders. What a policy orders for a tank is not among them."""
    placed: dict[tuple[str, str | None], OrderOutcome] = {
        (key, None): OrderOutcome() for key, station in scenario.stations.items() if station.demand
    }
    latest = {station: order for (station, _), order in placed.items()}

    def change(record: OrderChange) -> None:
        station, key = record["station"], (record["station"], record["id"])
        before = latest.pop(station, None)
        still_open = before if record["withdrawn"] else None
        if not record["volumes"]:
            if still_open and not still_open.is_short:
                still_open.is_cancelled = True
        elif record["id"] == REORDER:
            if still_open:
                latest[station] = still_open
        elif record["id"] or key in placed:
            order = latest[station] = placed.setdefault(key, OrderOutcome())
            order.is_cancelled = False
            if still_open and still_open is not order and not still_open.is_short:
                order.visits, still_open.visits = order.visits + still_open.visits, []

    # Fuel counts from the start of unloading, and is logged at its end.
    for record in sorted(log, key=lambda each: each["start"] if each["type"] == "deliver" else each["t"]):
        if record["type"] == "order":
            change(record)
        elif record["type"] == "deliver" and record["station"] in latest:
            latest[record["station"]].visits.append(record)
        elif record["type"] == "shortfall" and record["station"] in latest:
            latest[record["station"]].is_short = True
    return list(placed.values())
