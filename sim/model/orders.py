"""What a station is still waiting for."""

from dataclasses import dataclass
from math import inf

from scenarios.events import Volumes
from scenarios.model import Scenario, Span


@dataclass(frozen=True)
class Order:
    """A station's order: the `volumes` still to deliver, and the `window` in which unloading should start."""

    volumes: Volumes
    window: Span
    lapses: float = inf  # when it is known to be withdrawn
    event: str | None = None  # that placed it; None for the day's own


def first_orders(scenario: Scenario) -> dict[str, Order]:
    """Every station's order at the start of the day. One that wants nothing has no volumes."""
    return {key: Order(station.demand, station.window) for key, station in scenario.stations.items()}
