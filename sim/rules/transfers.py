"""What depots owe each other after the day, and the tanker runs that pay it back."""

from collections.abc import Iterator
from math import ceil, inf

from scenarios.model.events import Volumes
from scenarios.model.scenario import TOLERANCE, Scenario
from sim.model.records import Transfer
from sim.model.volumes import subtract, total
from sim.roads.open_roads import OpenRoads
from sim.rules.snapshot import Debts


def add_debt(debts: dict[tuple[str, str], Volumes], debtor: str, lender: str, volumes: Volumes) -> None:
    """Enter into `debts` that a station of `debtor` got these volumes from the stock of `lender`."""
    if debtor != lender:
        debts[debtor, lender] = total([debts.get((debtor, lender), {}), volumes])


def run_cost(scenario: Scenario, open_roads: OpenRoads, debtor: str, lender: str) -> float:
    """The cost of one tanker run between two depots. It is zero with no tanker, or no road between them."""
    rate = scenario.tanker.cost_per_hour if scenario.tanker else 0.0
    return (_run_minutes(scenario, open_roads, debtor, lender) or 0.0) / 60 * rate


def settle(scenario: Scenario, open_roads: OpenRoads, debts: Debts, now: float) -> Iterator[Transfer]:
    """The log's records, at `now`, of the runs that pay back what is left once debts both ways are netted."""
    if scenario.tanker is None:
        return
    for (debtor, lender), volumes in sorted(debts.items()):
        for product, volume in sorted(subtract(volumes, debts.get((lender, debtor), {})).items()):
            runs = ceil((volume - TOLERANCE) / scenario.tanker.capacity)
            yield Transfer(
                t=now,
                type="transfer",
                debtor=debtor,
                lender=lender,
                product=product,
                volume=volume,
                runs=runs,
                minutes=_run_minutes(scenario, open_roads, debtor, lender),
                cost=runs * run_cost(scenario, open_roads, debtor, lender),
            )


def _run_minutes(scenario: Scenario, open_roads: OpenRoads, debtor: str, lender: str) -> float | None:
    minutes = open_roads.minutes(scenario.depots[debtor].node, scenario.depots[lender].node)
    return minutes if minutes < inf else None
