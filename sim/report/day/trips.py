"""A truck's trips as it drove them, each from leaving a depot to reaching one."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise, zip_longest
from math import fsum
from typing import NamedTuple

from scenarios.model.events import Edge
from scenarios.model.scenario import TOLERANCE, TruckType
from sim.model.records import Aboard, Deliver, Depart, Drive, Load, Return, TruckRecord
from sim.model.trips import Visit
from sim.model.trucks import Cargo, Compartment
from sim.rules import costs
from sim.rules.cargo import drain


class EdgeTraversal(NamedTuple):
    """A truck on one edge, between two times in minutes. It is `backward` if led against the edge."""

    edge: Edge
    backward: bool
    entered: float
    left: float


class Stop(NamedTuple):
    """A logged delivery, with the truck's cargo before and after it."""

    record: Deliver
    before: Cargo
    after: Cargo

    @property
    def late_minutes(self) -> float:
        return costs.late_minutes([self.record])

    @property
    def unloaded(self) -> list[tuple[int, Compartment]]:
        """What comes out of each compartment, by its number from 1."""
        taken = [
            (number, Compartment(compartment.product, compartment.volume - (left.volume if left else 0.0)))
            for number, (compartment, left) in enumerate(zip_longest(self.before, self.after), 1)
            if compartment
        ]
        return [(number, part) for number, part in taken if part.volume > TOLERANCE]


Leg = list[TruckRecord]  # what a truck logs from one site to the next


@dataclass
class DrivenTrip:
    """The records of one trip. A truck's trips have a `number` from 1, and empty ones count too."""

    number: int
    depart: Depart
    load: Load | Aboard | None  # None if it leaves empty
    end: Return | None = None  # None if it reaches no depot
    drives: list[Drive] = field(default_factory=list)
    stops: list[Stop] = field(default_factory=list)
    legs: list[Leg] = field(default_factory=lambda: [[]])  # one to each stop, and one after the last

    @property
    def km(self) -> float:
        return fsum(drive["km"] for drive in self.drives)

    @property
    def cargo(self) -> Cargo:
        """What is in each compartment as the truck leaves."""
        return cargo_of(self.load) if self.load else ()

    @property
    def loaded(self) -> float:
        """The volume that it leaves with, over all products."""
        return fsum(compartment.volume for compartment in self.cargo if compartment)

    def weight_kg(self, truck_type: TruckType) -> float:
        """What its load weighs. It is zero for a type with no `payload_kg`."""
        weights = dict(truck_type.kg_per_unit)
        return fsum(held.volume * weights.get(held.product, 0.0) for held in self.cargo if held)

    @property
    def delivered(self) -> float:
        """The volume that it unloads at stations, over all products."""
        return fsum(volume for stop in self.stops for volume in stop.record["volumes"].values())


def cargo_of(load: Load | Aboard) -> Cargo:
    """What a truck has in each compartment after this loading, or at the start."""
    return tuple(
        Compartment(compartment["product"], compartment["volume"]) if compartment else None
        for compartment in load["compartments"]
    )


def edge_traversals(drive: Drive) -> Iterator[EdgeTraversal]:
    """The edges of one logged stretch of driving, in order and with their times."""
    backward = drive.get("led_back", False)
    for (start, end), key, times in zip(
        pairwise(drive["nodes"]), drive["keys"], pairwise(drive["times"]), strict=True
    ):
        yield EdgeTraversal((end, start, key) if backward else (start, end, key), backward, *times)


def driven_trips(truck_type: TruckType, records: Sequence[TruckRecord]) -> list[DrivenTrip]:
    """A truck's trips in order, from its own records in the log's order."""
    found: list[DrivenTrip] = []
    deliveries: list[list[Deliver]] = []
    load: Load | Aboard | None = None
    for record in records:
        match record["type"]:
            case "load" | "aboard":
                load = record
            case "depart":
                found.append(DrivenTrip(len(found) + 1, record, load if record["loaded"] else None))
                deliveries.append([])
            case "drive":
                found[-1].drives.append(record)
                found[-1].legs[-1].append(record)
            case "deliver":
                deliveries[-1].append(record)
                found[-1].legs.append([])
            case "stand" | "detour" | "blocked" | "wait" if found and not found[-1].end:
                found[-1].legs[-1].append(record)
            case "return":
                found[-1].end = record
    for trip, made in zip(found, deliveries, strict=True):
        trip.stops = list(_stops(truck_type, trip.cargo, made))
    return found


def _stops(truck_type: TruckType, cargo: Cargo, deliveries: Sequence[Deliver]) -> Iterator[Stop]:
    visits = [Visit(record["station"], record["volumes"]) for record in deliveries]
    for index, record in enumerate(deliveries):
        before, cargo = cargo, drain(truck_type, cargo, visits[index], visits[index + 1 :])
        yield Stop(record, before, cargo)
