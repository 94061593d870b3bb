"""A truck's log as its journeys, each from leaving a depot to reaching one."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise, zip_longest
from math import fsum
from typing import NamedTuple

from scenarios.events import Edge
from scenarios.model import TOLERANCE, TruckType
from sim.model.records import Deliver, Depart, Drive, Load, Return, TruckRecord
from sim.model.trips import Visit
from sim.model.trucks import Cargo, Compartment
from sim.rules import costs
from sim.rules.cargo import drain


class Passage(NamedTuple):
    """A truck on one edge."""

    edge: Edge
    backward: bool
    entered: float
    left: float


class Stop(NamedTuple):
    record: Deliver
    before: Cargo
    after: Cargo

    @property
    def late_minutes(self) -> float:
        return costs.late_minutes([self.record])

    @property
    def drawn(self) -> list[tuple[int, Compartment]]:
        """What comes out of each compartment, by its number from 1."""
        taken = [
            (number, Compartment(held.product, held.volume - (left.volume if left else 0.0)))
            for number, (held, left) in enumerate(zip_longest(self.before, self.after), 1)
            if held
        ]
        return [(number, part) for number, part in taken if part.volume > TOLERANCE]


@dataclass
class Journey:
    number: int
    depart: Depart
    load: Load | None  # None if it leaves empty
    end: Return | None = None  # None if it reaches no depot
    drives: list[Drive] = field(default_factory=list)
    stops: list[Stop] = field(default_factory=list)

    @property
    def km(self) -> float:
        return fsum(drive["km"] for drive in self.drives)

    @property
    def cargo(self) -> Cargo:
        return cargo_of(self.load) if self.load else ()

    @property
    def loaded(self) -> float:
        return fsum(held.volume for held in self.cargo if held)

    @property
    def delivered(self) -> float:
        return fsum(volume for stop in self.stops for volume in stop.record["volumes"].values())


def cargo_of(load: Load) -> Cargo:
    return tuple(
        Compartment(held["product"], held["volume"]) if held else None for held in load["compartments"]
    )


def passages(drive: Drive) -> Iterator[Passage]:
    backward = drive.get("led_back", False)
    for (near, far), key, times in zip(
        pairwise(drive["nodes"]), drive["keys"], pairwise(drive["times"]), strict=True
    ):
        yield Passage((far, near, key) if backward else (near, far, key), backward, *times)


def journeys(kind: TruckType, records: Sequence[TruckRecord]) -> list[Journey]:
    found: list[Journey] = []
    deliveries: list[list[Deliver]] = []
    load = None
    for record in records:
        match record["type"]:
            case "load":
                load = record
            case "depart":
                found.append(Journey(len(found) + 1, record, load if record["loaded"] else None))
                deliveries.append([])
            case "drive":
                found[-1].drives.append(record)
            case "deliver":
                deliveries[-1].append(record)
            case "return":
                found[-1].end = record
    for journey, made in zip(found, deliveries, strict=True):
        journey.stops = list(_stops(kind, journey.cargo, made))
    return found


def _stops(kind: TruckType, cargo: Cargo, deliveries: Sequence[Deliver]) -> Iterator[Stop]:
    visits = [Visit(record["station"], record["volumes"]) for record in deliveries]
    for index, record in enumerate(deliveries):
        before, cargo = cargo, drain(kind, cargo, visits[index], visits[index + 1 :])
        yield Stop(record, before, cargo)
