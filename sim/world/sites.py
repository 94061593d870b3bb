"""Depots and stations as the day goes."""

from dataclasses import dataclass, field

from scenarios.model import Scenario, Volumes
from sim.dispatch.transfers import add_debt
from sim.dispatch.trips import Visit, capped, less, total


@dataclass
class Store:
    """A depot's fuel."""

    stock: Volumes | None

    def draw(self, volumes: Volumes) -> Volumes:
        """As much as there is."""
        drawn = capped(volumes, self.stock)
        if self.stock is not None:
            self.stock = less(self.stock, drawn)
        return drawn

    def take_back(self, volumes: Volumes) -> None:
        if self.stock is not None:
            self.stock = total([self.stock, volumes])


@dataclass
class Order:
    """What a station still waits for, and the latest reason that it has had to."""

    owner: str
    open: Volumes
    reason: str = "not_dispatched"


@dataclass
class Sites:
    stores: dict[str, Store]
    orders: dict[str, Order]
    debts: dict[tuple[str, str], Volumes] = field(default_factory=dict)

    @classmethod
    def of(cls, scenario: Scenario) -> "Sites":
        return cls(
            {depot.id: Store(depot.stock) for depot in scenario.depots.values()},
            {station.id: Order(station.depot, station.demand) for station in scenario.stations.values()},
        )

    def deliver(self, visit: Visit, lender: str) -> None:
        order = self.orders[visit.station]
        order.open = less(order.open, visit.volumes)
        add_debt(self.debts, order.owner, lender, visit.volumes)
