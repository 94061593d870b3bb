"""What can happen during the period. Times are minutes after midnight of the first day."""

from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass
from math import inf
from typing import Literal, TypeAlias

from scenarios.model.size import Size, Thresholds

Edge: TypeAlias = tuple[str, str, int]
Volumes: TypeAlias = Mapping[str, float]


@dataclass(frozen=True, kw_only=True)
class _Timed:
    """Holds from `at` up to, not including, `until`."""

    id: str
    at: float
    until: float = inf
    reported: float
    end_known: bool = False
    note: str = ""
    subject: str = ""  # where or what, in words for people

    def holds(self, time: float) -> bool:
        return self.at <= time < self.until

    @property
    def text(self) -> str:
        """Its subject, with its note if it has one."""
        return ": ".join(filter(None, (self.subject, self.note)))


@dataclass(frozen=True, kw_only=True)
class Closure(_Timed):
    """The directed `edges` cannot be driven from `at` to `until`, by any truck or by those `over` a size."""

    kind: Literal["block"] = "block"
    edges: tuple[Edge, ...]
    over: Thresholds = ()

    def concerns(self, size: Size) -> bool:
        """Whether it holds for a truck of this size."""
        return not self.over or any(size.exceeds(*threshold) for threshold in self.over)

    @property
    def factor(self) -> float:
        return inf


@dataclass(frozen=True, kw_only=True)
class Slowdown(_Timed):
    """Driving the directed `edges` takes `factor` times as long from `at` to `until`."""

    kind: Literal["slow"] = "slow"
    edges: tuple[Edge, ...]
    factor: float

    def concerns(self, size: Size) -> bool:
        """Whether it holds for a truck of this size, as it does for all."""
        return True


@dataclass(frozen=True, kw_only=True)
class NewOrder(_Timed):
    """A station's new order of the products that it names. Unloading may start from `opens` to `closes`.

    Unless it `gives_window`, an open order of which other products remain keeps its own.
    """

    kind: Literal["order"] = "order"
    station: str
    demand: Volumes
    opens: float
    closes: float
    cancels: tuple[str, ...] = ()  # the products that it names with no volume
    gives_window: bool = True

    def replaces(self, product: str) -> bool:
        """Whether it takes the place of what is open of that product. One that names none cancels all."""
        return product in self.demand or product in self.cancels or not (self.demand or self.cancels)


@dataclass(frozen=True, kw_only=True)
class Breakdown(_Timed):
    """The truck with the id `truck` is out of service from `at` to `until`."""

    kind: Literal["breakdown"] = "breakdown"
    truck: str


@dataclass(frozen=True, kw_only=True)
class Outage(_Timed):
    """The depot or station with the id `site` cannot load or unload from `at` to `until`."""

    kind: Literal["outage"] = "outage"
    site_kind: Literal["depot", "station"]
    site: str


@dataclass(frozen=True, kw_only=True)
class Surge(_Timed):
    """The `tanks` sell `factor` times as fast from `at` to `until`."""

    kind: Literal["surge"] = "surge"
    tanks: tuple[tuple[str, str], ...]  # each a station and a product
    factor: float

    @property
    def stations(self) -> list[str]:
        """The ids of the stations that have these tanks, each once."""
        return list(dict.fromkeys(station for station, _ in self.tanks))


@dataclass(frozen=True, kw_only=True)
class PowerCut(_Timed):
    """The `stations` and `depots` have no mains power from `at` to `until`.

    Those with no power of their own are also in `stopped_stations` and `stopped_depots`.
    """

    kind: Literal["power_cut"] = "power_cut"
    stations: tuple[str, ...]
    depots: tuple[str, ...]
    stopped_stations: tuple[str, ...]
    stopped_depots: tuple[str, ...]
    outline: tuple[tuple[float, float], ...] = ()  # of its area, if it has one, in the roads' coordinates


@dataclass(frozen=True, kw_only=True)
class Restock(_Timed):
    """The `volumes`, by product, are added to a depot's stock at the time `at`."""

    kind: Literal["restock"] = "restock"
    depot: str
    volumes: Volumes


@dataclass(frozen=True, kw_only=True)
class GaugeReading(_Timed):
    """At the time `at`, the tanks of a `station` hold these `levels`, by product, whatever was reckoned."""

    kind: Literal["gauge"] = "gauge"
    station: str
    levels: Volumes


@dataclass(frozen=True, kw_only=True)
class Waiver(_Timed):
    """A trip that leaves from `at` to `until` has at least these limits. Zero raises nothing."""

    kind: Literal["waiver"] = "waiver"
    max_driving_minutes: float
    max_shift_minutes: float


RoadEvent: TypeAlias = Closure | Slowdown
SalesEvent: TypeAlias = Surge | PowerCut
Event: TypeAlias = RoadEvent | SalesEvent | NewOrder | Breakdown | Outage | Restock | Waiver | GaugeReading


def written_id(event_id: str) -> str:
    """The id of the event in the file, without the day of a daily one."""
    return event_id.partition(" day ")[0]


def without_closures(events: Iterable[Event], ids: Container[str]) -> tuple[Event, ...]:
    """All but the closures with these written ids."""
    return tuple(
        event for event in events if not (isinstance(event, Closure) and written_id(event.id) in ids)
    )


def by_edge(events: Iterable[RoadEvent]) -> dict[Edge, list[RoadEvent]]:
    """For each edge that any of the events holds, those events in order."""
    held: dict[Edge, list[RoadEvent]] = {}
    for event in events:
        for edge in event.edges:
            held.setdefault(edge, []).append(event)
    return held
