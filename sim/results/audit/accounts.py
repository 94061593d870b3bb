"""Debts between depots are paid back as the deliveries require."""

from collections import defaultdict
from math import ceil

from scenarios.model import Scenario
from sim.results.audit.terms import MARGIN, Faults, Log, differs


def account_faults(scenario: Scenario, log: Log) -> Faults:
    if scenario.tanker is None:
        return
    owed: dict[tuple[str, str, str], float] = defaultdict(float)
    loaded_at: dict[str, str] = {}
    for record in log:
        if record["type"] == "load":
            loaded_at[record["truck"]] = record["depot"]
        elif record["type"] == "deliver":
            debtor, lender = scenario.stations[record["station"]].depot, loaded_at.get(record["truck"], "")
            for product, volume in record["volumes"].items():
                owed[debtor, lender, product] += volume
                owed[lender, debtor, product] -= volume
        elif record["type"] == "transfer":
            volume, runs = (
                owed.pop((record["debtor"], record["lender"], record["product"]), 0.0),
                record["runs"],
            )
            fewest, most = (
                ceil((volume + margin) / scenario.tanker.capacity) for margin in (-MARGIN, MARGIN)
            )
            if differs(volume, record["volume"]) or not fewest <= runs <= most:
                yield record, f"{record['debtor']} owes {record['lender']} {volume} of {record['product']}"
            if differs(record["cost"], runs * (record["minutes"] or 0) / 60 * scenario.tanker.cost_per_hour):
                yield record, "the tanker is wrongly priced"
    for (debtor, lender, product), volume in owed.items():
        if volume > MARGIN:
            yield log[-1], f"{debtor} never paid {lender} back {volume} of {product}"
