"""What the optimiser returns."""

from dataclasses import dataclass
from typing import NamedTuple


class Score(NamedTuple):
    unserved: float  # volume weighted by priority
    cost: float
    minutes: float


@dataclass(frozen=True)
class Trip:
    vehicle: int
    depot: int | None  # where it loads; None for the cargo already aboard
    stops: tuple[int, ...]
    volumes: tuple[tuple[float, ...], ...]  # by stop and product
    depart: float = 0.0
    set_off: float | None = None  # when the vehicle leaves the depot it stands at to drive here empty


@dataclass(frozen=True)
class Plan:
    trips: tuple[Trip, ...]  # each vehicle's in order
    score: Score
