"""What the optimiser returns."""

from dataclasses import dataclass
from typing import NamedTuple


class Score(NamedTuple):
    """A plan's objectives, each to be minimised. `optimizer.pareto` says how they rank.

    Where there are tanks, `cost` and `minutes` both include the price of the plan's service.
    """

    unserved: float  # ordered volume, weighted by priority
    cost: float
    minutes: float
    shortage: float = 0.0  # that plans can still avoid; zero where there are no tanks
    extra_visits: float = 0.0  # to orders that are to come in the fewest
    critical: float = 0.0  # the minutes in which critical sites lack fuel, weighted by priority


@dataclass(frozen=True)
class Trip:
    """One load of one vehicle and the stops that it serves, in order, by their indices in the problem.

    `depart` is the minute at which it leaves with the load.
    """

    vehicle: int
    depot: int | None  # where it loads; None for the cargo already aboard
    stops: tuple[int, ...]
    volumes: tuple[tuple[float, ...], ...]  # by stop and product
    depart: float = 0.0
    set_off: float | None = None  # when the vehicle leaves the depot it stands at to drive here empty
    load_at: float | None = None  # when its loading starts, if that is not simply just before it leaves


@dataclass(frozen=True)
class Plan:
    """The trips of all vehicles, and their score. A stop that is in no trip is unserved."""

    trips: tuple[Trip, ...]  # each vehicle's in order
    score: Score
