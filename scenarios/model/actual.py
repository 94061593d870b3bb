"""What really happened: a scenario's delivery tickets and gauge readings, and what follows from them."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

from scenarios.model.events import Volumes

LEAST_MISS = 1.0  # minute or unit; a record that misses the model by less agrees with it
NO_RECORDS = "the policy actual plays records, and the scenario has none; name them under `actual`"

# In words for a heading. docs/actual.md says what may lie behind each.
DISCREPANCY_KINDS = {
    "overfull": "A drop does not fit its tank",
    "rise": "A level rises with no delivery",
    "reading": "A reading cannot be right",
    "too_quick": "A drive is too quick",
    "no_road": "No open road leads there",
    "overload": "A load does not fit its truck",
    "out_of_action": "The station or the truck is out of action",
    "no_stock": "The depots lack the fuel",
    "unknown": "The truck or the depot is unknown",
}


class Ticket(NamedTuple):
    """These `volumes` began to enter a station's tanks at `time`. `line` is its first row in the table."""

    time: float
    station: str
    volumes: Volumes
    line: int | None
    truck: str | None = None
    trip: str | None = None
    depot: str | None = None  # where it was loaded
    end_depot: str | None = None  # where its trip ended
    arrived: float | None = None


class Discrepancy(NamedTuple):
    """The record on a `line` of a `file` contradicts the model. `kind` is a key of `DISCREPANCY_KINDS`."""

    time: float
    kind: str
    station: str
    file: str
    line: int | None
    cause: str


class GaugedDemand(NamedTuple):
    """From `start` to `end`, this rate takes the place of a tank's `sales_per_hour`.

    It `is_even`, and heeds neither the hour nor any event, where by those nothing could have been drawn.
    """

    start: float
    end: float
    per_hour: float
    is_even: bool = False


class TankHistory(NamedTuple):
    """What the gauge of a station's tank tells."""

    station: str
    product: str
    readings: tuple[tuple[float, float], ...]  # each a time and the level before any drop of that instant
    demand: tuple[GaugedDemand, ...]  # in order
    rises: tuple[
        tuple[float, float], ...
    ]  # within the period: each a time and a volume that no ticket explains


class Estimate(NamedTuple):
    """The value that a tank got for a `field` that the scenario leaves out."""

    station: str
    product: str
    field: Literal["capacity", "level", "sales_per_hour"]
    value: float
    basis: Literal["records", "median"]


class TableCount(NamedTuple):
    """What became of the rows of a table of records. The counts after `rows` add up to it."""

    file: str
    rows: int
    used: int = 0
    around: int = 0  # outside the period, and read only to tell the demand at its ends
    other_stations: int = 0
    other_days: int = 0
    no_time: int = 0
    no_figure: int = 0


@dataclass(frozen=True)
class Actual:
    """A scenario's records. `deliveries` and `gauges` are None for a table that it does not name."""

    deliveries: TableCount | None
    gauges: TableCount | None
    tickets: tuple[Ticket, ...]  # of the period, in order of time
    tanks: tuple[TankHistory, ...]
    discrepancies: tuple[Discrepancy, ...]  # that the tables show under any policy, in order of time
    estimates: tuple[Estimate, ...]
    with_real_fuel: tuple[str, ...]  # the depots that state no stock, and so have that of the tickets

    @cached_property
    def histories(self) -> Mapping[tuple[str, str], TankHistory]:
        """The `tanks`, by station and product."""
        return {(tank.station, tank.product): tank for tank in self.tanks}
