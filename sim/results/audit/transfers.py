"""Depots pay back the fuel that other depots delivered to their stations."""

from collections import defaultdict
from math import ceil

from scenarios.model.scenario import Scenario, Tanker
from sim.model.records import Transfer
from sim.results.audit.common import TOLERANCE, Faults, Log, differs, exceeds


def transfer_faults(scenario: Scenario, log: Log) -> Faults:
    """Find transfers of the wrong size or price, and debts left unpaid. With no tanker, none is due."""
    if scenario.tanker is None:
        return
    owed: dict[tuple[str, str, str], float] = defaultdict(float)  # by debtor, lender and product
    loaded_at = {key: truck.home for key, truck in scenario.trucks.items()}
    for record in log:
        if record["type"] == "load":
            loaded_at[record["truck"]] = record["depot"]
        elif record["type"] == "deliver":
            debtor, lender = scenario.stations[record["station"]].depot, loaded_at[record["truck"]]
            for product, volume in record["volumes"].items():
                owed[debtor, lender, product] += volume
                owed[lender, debtor, product] -= volume
        elif record["type"] == "transfer":
            debt = owed.pop((record["debtor"], record["lender"], record["product"]), 0.0)
            yield from _repayment_faults(scenario.tanker, record, debt)
    for (debtor, lender, product), volume in owed.items():
        if exceeds(volume, 0):
            yield log[-1], f"{debtor} never paid {lender} back {volume} of {product}"


def _repayment_faults(tanker: Tanker, transfer: Transfer, debt: float) -> Faults:
    runs = transfer["runs"]
    fewest, most = (ceil((debt + error) / tanker.capacity) for error in (-TOLERANCE, TOLERANCE))
    if differs(debt, transfer["volume"]) or not fewest <= runs <= most:
        yield transfer, f"{transfer['debtor']} owes {transfer['lender']} {debt} of {transfer['product']}"
    if differs(transfer["cost"], runs * (transfer["minutes"] or 0) / 60 * tanker.cost_per_hour):
        yield transfer, "the tanker is wrongly priced"
