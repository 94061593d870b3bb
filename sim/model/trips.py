"""Plans, and the trips and visits that they are made of."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import repeat

from scenarios.model.events import Volumes
from sim.model.records import TripRecord
from sim.model.volumes import total


@dataclass(frozen=True)
class Visit:
    """One stop of a trip: the id of a `station`, and the `volumes` to unload there by product.

    It serves the station's open order, unless `order` is the id of an announced one. A `top_up` replenishes
    the tanks, and no order's window binds it.
    """

    station: str
    volumes: Volumes
    order: str | None = None
    top_up: bool = False
    locked: bool = False  # as all visits of its trip are

    @property
    def volume(self) -> float:
        """Of all products together."""
        return sum(self.volumes.values())


@dataclass(frozen=True)
class Trip:
    """A `truck` loads at `depot`, leaves at `depart`, and makes the `visits` in order.

    A `depot` of None means the cargo already aboard. Times are minutes after midnight of the first day.
    """

    truck: str
    depot: str | None
    depart: float
    visits: tuple[Visit, ...]
    set_off: float | None = None  # when to drive empty to that depot from another; None is just in time
    load_at: float | None = None  # when to ask for a bay; None is just in time

    @property
    def volume(self) -> float:
        """Of all visits and products together."""
        return sum(visit.volume for visit in self.visits)

    @property
    def locked(self) -> bool:
        """Whether every re-plan must keep it as it is."""
        return any(visit.locked for visit in self.visits)

    def with_lock(self, locked: bool = True) -> "Trip":
        """The same trip, locked or released."""
        return replace(self, visits=tuple(replace(visit, locked=locked) for visit in self.visits))

    @classmethod
    def from_record(cls, record: TripRecord) -> "Trip":
        """The trip that an entry of `trips` in plan.json or in the log stands for."""
        orders, top_ups = record.get("orders", repeat(None)), record.get("top_ups", repeat(False))
        visits = tuple(
            map(Visit, record["stops"], record["volumes"], orders, top_ups, repeat("locked" in record))
        )
        times = record.get("set_off"), record.get("load_at")
        return cls(record["truck"], record["depot"], record["depart"], visits, *times)

    def as_record(self) -> TripRecord:
        """The trip as plan.json and the log hold it."""
        record = TripRecord(
            truck=self.truck,
            depot=self.depot,
            depart=self.depart,
            stops=[visit.station for visit in self.visits],
            volumes=[dict(visit.volumes) for visit in self.visits],
        )
        if self.set_off is not None:
            record["set_off"] = self.set_off
        if self.load_at is not None:
            record["load_at"] = self.load_at
        if any(visit.order for visit in self.visits):
            record["orders"] = [visit.order for visit in self.visits]
        if any(visit.top_up for visit in self.visits):
            record["top_ups"] = [visit.top_up for visit in self.visits]
        if self.locked:
            record["locked"] = True
        return record


Plan = tuple[Trip, ...]  # each truck's trips in order


def total_volumes(visits: Iterable[Visit]) -> dict[str, float]:
    """What these visits deliver in all, by product."""
    return total(visit.volumes for visit in visits)


def visits_by_station(plan: Plan) -> dict[str, list[tuple[Trip, Visit]]]:
    """For each station in the plan, its visits in the plan's order, each with its trip."""
    found: dict[str, list[tuple[Trip, Visit]]] = {}
    for trip in plan:
        for visit in trip.visits:
            found.setdefault(visit.station, []).append((trip, visit))
    return found
