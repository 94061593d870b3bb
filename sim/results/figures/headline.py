"""A run in a line or two, for the terminal and the report alike."""

from collections import Counter
from collections.abc import Iterator, Sequence

from scenarios.model.scenario import Scenario
from sim.model.records import Record, RecordsByType
from sim.results.figures.descriptions import depot_label
from sim.results.figures.orders import order_outcomes
from sim.results.figures.summary import ordering_stations, unsettled_debts
from sim.results.storage.files import JsonObject
from sim.rules.costs import unpriced_tickets
from sim.rules.tanks import MOMENT
from sim.wording import count_text, fuel_text, number_text, volume_text


def headline(scenario: Scenario, summary: JsonObject, log: Sequence[Record]) -> str:
    """Orders served or, if there are none, tanks run dry, with the cost. Then all else that went wrong."""
    records, stations = RecordsByType(log), summary["stations"]
    ordering = ordering_stations(scenario, records)
    outcomes = order_outcomes(scenario, log)
    orders = [order for order in outcomes if order.was_due]
    with_tanks = [stations[key] for key, station in scenario.stations.items() if station.tanks]
    served = sum(not order.is_short for order in orders)
    late = sum(order.is_late for order in orders)
    clauses = [f"{served} of {count_text(len(orders), 'order')} served in full ({late} late)"]
    if with_tanks and not ordering:
        clauses = []
    clauses += _lost_sales(scenario, summary, with_tanks, always=not clauses or scenario.dispatch.replenish)
    unnamed = unpriced_tickets(records)
    if not unnamed or summary["trips"]:
        clauses[0] += f", at a cost of {number_text(summary['cost']['total'], scenario.units.currency)}"
    if unsettled := sum(debt["volume"] for debt in unsettled_debts(records)):
        clauses[0] += f" and an unsettled debt of {volume_text(unsettled, scenario.units.volume)}"
    if unnamed:
        clauses.append(f"The cost of {count_text(unnamed, 'ticket')} naming no truck is unknown")
    if doubts := summary.get("discrepancies"):
        clauses.append(f"The records have {doubts:,} {'discrepancy' if doubts == 1 else 'discrepancies'}")
    statuses = Counter(truck["status"] for truck in summary["trucks"].values())
    statuses["cancelled"] = sum(order.is_cancelled for order in outcomes)
    unusual = ("order", "cancelled"), ("truck", "stranded"), ("truck", "broken")
    clauses += [f"{count_text(statuses[end], noun)} {end}" for noun, end in unusual if statuses[end]]
    return ". ".join(clauses) + "."


def debt_sentences(scenario: Scenario, log: Sequence[Record]) -> list[str]:
    """A sentence on each debt that no tanker can pay back."""
    return [
        f"Unsettled: {depot_label(scenario, debt['debtor'])} owes {depot_label(scenario, debt['lender'])}"
        f" {fuel_text(debt['product'], debt['volume'], scenario.units.volume)}."
        " No road leads there, so the cost leaves out paying it back."
        for debt in unsettled_debts(RecordsByType(log))
    ]


def _lost_sales(
    scenario: Scenario, summary: JsonObject, stations: Sequence[JsonObject], *, always: bool
) -> Iterator[str]:
    """For dry tanks and for power cuts. Older summaries lack the figures that are read with `get`."""

    def loss(volume: float) -> str:
        sold = summary.get("sold_volume")
        share = "" if sold is None else f" ({volume / (sold + summary['lost_sales']):.1%})"
        return f" and lost sales of {volume_text(volume, scenario.units.volume)}{share}"

    unpowered = summary.get("lost_without_power", 0)
    dry = sum(
        station["dry_minutes"] > MOMENT and station["lost_sales"] > station.get("lost_without_power", 0)
        for station in stations
    )
    if dry or always:
        lost = loss(summary["lost_sales"] - unpowered) if dry else ""
        yield f"{dry} of {count_text(len(stations), 'station')} ran dry{lost}"
    if unpowered:
        stopped = sum(station["lost_without_power"] > 0 for station in stations)
        yield f"{count_text(stopped, 'station')} had no power{loss(unpowered)}"
