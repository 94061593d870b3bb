"""What depots owe each other after the day, and the tanker runs that pay it back."""

from collections.abc import Iterator
from math import ceil, inf
from typing import NamedTuple

from scenarios.events import Volumes
from scenarios.model import TOLERANCE, Scenario
from sim.model.volumes import subtract, total
from sim.roads.open_roads import OpenRoads
from sim.rules.snapshot import Debts


class Transfer(NamedTuple):
    debtor: str
    lender: str
    product: str
    volume: float
    runs: int
    minutes: float | None  # of one run; None if no road joins the two, and then it has no price
    cost: float


def add_debt(debts: dict[tuple[str, str], Volumes], debtor: str, lender: str, volumes: Volumes) -> None:
    if debtor != lender:
        debts[debtor, lender] = total([debts.get((debtor, lender), {}), volumes])


def run_minutes(scenario: Scenario, open_roads: OpenRoads, debtor: str, lender: str) -> float | None:
    minutes = open_roads.minutes(scenario.depots[debtor].node, scenario.depots[lender].node)
    return minutes if minutes < inf else None


def run_cost(scenario: Scenario, open_roads: OpenRoads, debtor: str, lender: str) -> float:
    rate = scenario.tanker.cost_per_hour if scenario.tanker else 0.0
    return (run_minutes(scenario, open_roads, debtor, lender) or 0.0) / 60 * rate


def settle(scenario: Scenario, open_roads: OpenRoads, debts: Debts) -> Iterator[Transfer]:
    if scenario.tanker is None:
        return
    for (debtor, lender), volumes in sorted(debts.items()):
        for product, volume in sorted(subtract(volumes, debts.get((lender, debtor), {})).items()):
            runs = ceil((volume - TOLERANCE) / scenario.tanker.capacity)
            minutes, cost = (
                run_minutes(scenario, open_roads, debtor, lender),
                run_cost(scenario, open_roads, debtor, lender),
            )
            yield Transfer(debtor, lender, product, volume, runs, minutes, runs * cost)
