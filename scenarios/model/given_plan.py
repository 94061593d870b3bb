"""The trips that a scenario writes under `plan`."""

from dataclasses import dataclass
from itertools import zip_longest
from typing import NamedTuple

from scenarios.faults.errors import Location
from scenarios.model.events import Volumes


class GivenStop(NamedTuple):
    """A stop of a `GivenTrip`. With no `volumes` it gets its order, and with no `order` that of the start."""

    station: str
    volumes: Volumes
    order: str | None
    top_up: bool | None


@dataclass(frozen=True)
class GivenTrip:
    """A trip written under `plan`: the ids of its truck, its loading depot and its stations in order."""

    truck: str
    depot: str
    depart: float
    stops: tuple[str, ...]
    where: Location
    volumes: tuple[Volumes, ...] = ()  # for each stop if any are written; empty where it gets its order
    locked: bool = False
    orders: tuple[str | None, ...] = ()  # for each stop, the id of the event whose order it serves
    top_ups: tuple[bool | None, ...] = ()  # for each stop; None leaves it to the station's tanks
    set_off: float | None = None
    load_at: float | None = None
    reload: bool = False  # it loads even if the cargo aboard would do

    @property
    def each_stop(self) -> list[GivenStop]:
        """Its stops, each with what is written for it."""
        columns = zip_longest(self.stops, self.volumes, self.orders, self.top_ups)
        return [GivenStop(name, volumes or {}, order, top_up) for name, volumes, order, top_up in columns]
