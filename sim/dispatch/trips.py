"""The words of a plan."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from scenarios.events import Volumes

# Looser than the optimiser's own tolerance, so that what it calls feasible is feasible here.
SLACK = 1e-5


@dataclass(frozen=True)
class Visit:
    station: str
    volumes: Volumes

    @property
    def volume(self) -> float:
        return sum(self.volumes.values())


@dataclass(frozen=True)
class Trip:
    truck: str
    depot: str | None  # where it loads; None for the cargo already aboard
    depart: float
    visits: tuple[Visit, ...]
    set_off: float | None = None  # when to drive empty to that depot from another; None is just in time
    load_at: float | None = None  # when to ask for a bay; None is just in time

    @property
    def volume(self) -> float:
        return sum(visit.volume for visit in self.visits)

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> "Trip":
        visits = tuple(map(Visit, record["stops"], record["volumes"]))
        times = record.get("set_off"), record.get("load_at")
        return cls(record["truck"], record["depot"], record["depart"], visits, *times)

    def as_record(self) -> dict[str, Any]:
        return {
            "truck": self.truck,
            "depot": self.depot,
            "depart": self.depart,
            "stops": [visit.station for visit in self.visits],
            "volumes": [dict(visit.volumes) for visit in self.visits],
            **({} if self.set_off is None else {"set_off": self.set_off}),
            **({} if self.load_at is None else {"load_at": self.load_at}),
        }


Plan = tuple[Trip, ...]  # each truck's trips in order


def total(volumes: Iterable[Volumes]) -> dict[str, float]:
    summed: dict[str, float] = {}
    for part in volumes:
        for product, volume in part.items():
            summed[product] = summed.get(product, 0.0) + volume
    return summed


def less(volumes: Volumes, taken: Volumes) -> dict[str, float]:
    """What is left, without the products that are used up."""
    left = {product: volume - taken.get(product, 0.0) for product, volume in volumes.items()}
    return {product: volume for product, volume in left.items() if volume > SLACK}


def capped(volumes: Volumes, stock: Volumes | None) -> dict[str, float]:
    """As much of `volumes` as the stock holds."""
    if stock is None:
        return dict(volumes)
    held = {product: volume for product, volume in volumes.items() if stock.get(product, 0.0) > SLACK}
    return {p: volume if volume <= stock[p] + SLACK else stock[p] for p, volume in held.items()}


def visits_by_station(plan: Plan) -> dict[str, list[tuple[Trip, Visit]]]:
    found: dict[str, list[tuple[Trip, Visit]]] = {}
    for trip in plan:
        for visit in trip.visits:
            found.setdefault(visit.station, []).append((trip, visit))
    return found
