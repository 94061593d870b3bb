"""A validated scenario, with every default filled in and every reference resolved.

Times are the minutes that have passed since the first midnight. A limit that does not bind is `math.inf`.
"""

from __future__ import annotations

from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count
from math import inf
from operator import attrgetter
from typing import TYPE_CHECKING, Literal, TypeAlias

from frozendict import frozendict

from scenarios.faults.errors import Fault, Location
from scenarios.model.actual import Actual, Ticket
from scenarios.model.events import Closure, Event, Volumes
from scenarios.model.given_plan import GivenTrip
from scenarios.model.policies import Needs, needs_of
from scenarios.model.random_events import RandomEvents, TravelNoise
from scenarios.model.size import DEFAULT_SIZE, Size
from scenarios.model.wall_clock import WallClock

if TYPE_CHECKING:
    import networkx as nx

# Nodes are text and keys are integers. Every edge has `minutes` and `km`.
RoadGraph: TypeAlias = "nx.MultiDiGraph[str]"
Point: TypeAlias = tuple[float, float]  # (x, y) in km, or (lon, lat) in degrees
CoordinateSystem: TypeAlias = Literal["x and y", "lat and lon"]
Preference: TypeAlias = Literal["cost", "time", "balanced"]

# The exact test of whether orders fit doubles in cost with each compartment.
MAX_COMPARTMENTS = 12
# Times and volumes this close are equal. It is looser than the optimiser's, so its plans are feasible here.
TOLERANCE = 1e-5
MAX_WATER_M = 0.3  # by default, the depth from which a road is closed


@dataclass(frozen=True)
class Span:
    """An interval of time, in minutes after midnight of the first day."""

    start: float
    end: float


ALWAYS = Span(-inf, inf)


def merged(spans: Iterable[Span]) -> list[Span]:
    """The spans in order of time, with those that meet or overlap joined into one."""
    joined: list[Span] = []
    for span in sorted(spans, key=attrgetter("start")):
        if joined and span.start <= joined[-1].end:
            joined[-1] = Span(joined[-1].start, max(span.end, joined[-1].end))
        else:
            joined.append(span)
    return joined


@dataclass(frozen=True)
class BreakRule:
    """A driver must rest for `minutes` before driving more than `after_minutes`."""

    after_minutes: float
    minutes: float
    work_counts: bool = False  # whether loading and unloading are rest


@dataclass(frozen=True)
class TruckType:
    """The compartment volumes, costs, pumping rates and drivers' limits that trucks of one type share.

    On a `metered` truck, several stations can share a compartment. The rates are in volume a minute.
    """

    name: str
    compartments: tuple[float, ...]
    metered: bool
    cost_per_hour: float
    cost_per_km: float
    fixed_cost: float
    trip_cost: float
    load_per_minute: float
    unload_per_minute: float
    max_shift_minutes: float
    max_driving_minutes: float = inf
    break_rule: BreakRule | None = None
    height_m: float = DEFAULT_SIZE.height_m
    width_m: float = DEFAULT_SIZE.width_m
    length_m: float = DEFAULT_SIZE.length_m
    weight_t: float = DEFAULT_SIZE.weight_t
    axle_load_t: float = DEFAULT_SIZE.axle_load_t
    payload_kg: float = inf
    products: tuple[str, ...] | None = None  # that it may carry; None is all
    kg_per_unit: tuple[tuple[str, float], ...] = ()  # by product, if it has a `payload_kg`

    def payload_share(self, product: str) -> float:
        """The share of its payload that one unit of the product takes. Infinite if it may not carry that."""
        if self.products is not None and product not in self.products:
            return inf
        return dict(self.kg_per_unit).get(product, 0.0) / self.payload_kg

    def full_load(self, products: Iterable[str]) -> float:
        """The most that it holds of the heaviest of these products that it may carry; zero if none."""
        shares = [share for share in map(self.payload_share, products) if share < inf]
        return min(sum(self.compartments), 1 / max(shares) if any(shares) else inf) if shares else 0.0

    @cached_property
    def size(self) -> Size:
        """Its measures and laden weight, which decide the roads that it may use."""
        return Size(self.height_m, self.width_m, self.length_m, self.weight_t, self.axle_load_t)


@dataclass(frozen=True)
class TruckStart:
    """A truck's state at the period's start. `node` is None at home, and `since` None for a fresh driver."""

    node: str | None
    cargo: Volumes  # by product
    compartments: tuple[tuple[str, float] | None, ...]  # the product and volume in each, if that is given
    since: float | None
    driven_minutes: float
    since_break_minutes: float
    where: Location
    free_at: float | None = None  # when it is there and can act, if that is after the start
    depot: str | None = None  # the ally at which it stands; `node` is that depot's
    resting_since: float | None = None  # None is `free_at`
    queued_since: float | None = None  # when it asked for the bay that it holds or waits for
    trapped_since: float | None = None
    came_by: tuple[str, ...] = ()  # the last junctions before `node`, in order
    may_turn: bool = False  # whatever way it came by


@dataclass(frozen=True)
class Truck:
    """One truck. `home` is the id of its depot."""

    id: str
    type: TruckType
    home: str
    shifts: tuple[Span, ...] | None = None  # all those of the period, in order; None is one shift throughout
    start: TruckStart | None = None  # None is empty at home, with a fresh driver

    @property
    def shift_spans(self) -> tuple[Span, ...]:
        """The times in which it has a driver."""
        return (ALWAYS,) if self.shifts is None else self.shifts


class _Site:
    id: str
    name: str

    @property
    def label(self) -> str:
        """Its id, with its name if it has one."""
        return f"{self.id} ({self.name})" if self.name else self.id


@dataclass(frozen=True)
class Depot(_Site):
    """A site where trucks load. `node` is its node in the road graph, and `stock` is by product."""

    id: str
    node: str
    hours: Span  # from its first opening to its last closing
    stock: Volumes | None  # None is unlimited
    load_minutes: float
    bays: int | None  # None is unlimited
    fixed_cost: float
    alliance: tuple[str, ...]  # the depots it works with, itself included, in scenario order
    closed: tuple[Span, ...] = ()  # the times outside its opening hours, in order
    name: str = ""
    backup_power: bool = False
    outside_loading_hours: tuple[Span, ...] = ()  # in order
    point: tuple[float, float] | None = None  # as written, which may be off the road

    @cached_property
    def no_loading(self) -> tuple[Span, ...]:
        """The times that no loading may reach into, in order."""
        return tuple(merged([*self.closed, *self.outside_loading_hours]))


@dataclass(frozen=True)
class Tank:
    """One product's tank at a station. `capacity` and `level` are volumes."""

    capacity: float
    level: float  # at the day's start
    sales_per_hour: float
    generator: bool = False  # it draws only while the power is cut at its site


@dataclass(frozen=True)
class Station(_Site):
    """A site that receives fuel. `depot` is its owner's id, and `window` bounds the start of unloading."""

    id: str
    node: str
    depot: str
    window: Span
    demand: Volumes  # only products with a volume above zero
    service_minutes: float
    priority: float
    tanks: Mapping[str, Tank]  # by product
    closed: tuple[Span, ...] = ()  # the times outside its opening hours, in order
    truck_types: tuple[str, ...] | None = None  # that may serve it; None is all
    name: str = ""
    critical: bool = False
    backup_power: bool = False
    point: tuple[float, float] | None = None  # as written, which may be off the road
    is_new: bool = False  # nobody knows of it before its first order

    def burns(self, product: str) -> bool:
        """Whether the site uses that tank's fuel itself, and so draws it evenly and not as customers come."""
        return self.critical or self.tanks[product].generator

    def admits(self, truck_type: TruckType) -> bool:
        """Whether trucks of this type may serve the station."""
        return self.truck_types is None or truck_type.name in self.truck_types


@dataclass(frozen=True)
class Penalties:
    """The cost of each hour early or late at a station. With `hard_windows`, a late visit is left out."""

    early_per_hour: float
    late_per_hour: float
    hard_windows: bool
    lost_sale: float | None = None  # the price of a unit of shortage; None is derived from the cost of trips


@dataclass(frozen=True)
class Tanker:
    """The vehicle that pays fuel back between allied depots: its volume and its cost for driving."""

    capacity: float
    cost_per_hour: float


@dataclass(frozen=True)
class Dispatch:
    """How the day is re-planned: the scenario's `dispatch` section, as docs/scenario.md describes it."""

    policy: str
    prefer: Preference
    delay_minutes: float
    change_cost: float
    every_minutes: float
    horizon_minutes: float
    min_saving: float
    lookahead_hours: float
    split_orders: bool
    min_drop: float
    replenish: bool
    reserve_hours: float
    replenish_critical: bool  # unless `replenish: false` is written
    freeze_minutes: float | None = None

    @property
    def needs(self) -> Needs:
        """What the policy needs of a run."""
        return needs_of(self.policy)

    def replenishes(self, station: Station) -> bool:
        """Whether the station's tanks may get fuel that nobody has ordered."""
        return bool(station.tanks) and (self.replenish or (station.critical and self.replenish_critical))

    def tops_up(self, station: Station, volumes: Volumes) -> bool:
        """Whether these volumes can go into the station's tanks with no order."""
        return self.replenishes(station) and volumes.keys() <= station.tanks.keys()

    def allows_parts(self, station: Station) -> bool:
        """Whether any order of the station may be delivered in parts."""
        return self.split_orders or self.replenish or self.replenishes(station)


@dataclass(frozen=True)
class Units:
    """The names of the units of volume and of money, for people to read. Empty if none is given."""

    volume: str = ""
    currency: str = ""


@dataclass(frozen=True)
class Expectation:
    """A value wanted in the summary: `text` if it is given, or else a number from `low` to `high`."""

    path: str
    written: str
    text: str | None
    low: float
    high: float
    where: Location


def is_time_of_day(path: str) -> bool:
    """Whether the summary's figure at that dotted path is a moment, and not a count or a duration."""
    return path.endswith((".arrived", ".start", ".finished"))


@dataclass(frozen=True)
class FeedCount:
    """What became of the records of a closure feed. The counts after `records` add up to it."""

    file: str
    format: str
    records: int
    matched: int = 0
    not_closures: int = 0
    outside_day: int = 0
    outside_map: int = 0
    no_road: int = 0  # inside the map
    unstated: int = 0  # no field says whether the road is closed
    archived: int = 0
    not_kept: int = 0  # by `where`


@dataclass(frozen=True)
class Scenario:
    """One period, `day`, to plan and play. Mappings are keyed by id, in the order of the file."""

    name: str
    day: Span
    roads: RoadGraph
    turn_back_minutes: float
    depots: Mapping[str, Depot]
    stations: Mapping[str, Station]
    trucks: Mapping[str, Truck]
    penalties: Penalties
    subsidy: float
    tanker: Tanker | None
    dispatch: Dispatch
    plan: tuple[GivenTrip, ...]
    events: tuple[Event, ...]
    expect: tuple[Expectation, ...]
    warnings: tuple[Fault, ...]
    feeds: tuple[FeedCount, ...] = ()
    chance: RandomEvents = field(default_factory=RandomEvents)
    noise: TravelNoise | None = None  # on a day drawn by chance
    sales_by_hour: tuple[float, ...] = ()  # 24 factors with a mean of 1; none if sales are even
    open_ended: bool = field(kw_only=True)  # plans take normal sales to go on after the period
    units: Units = Units()
    clock: WallClock = field(default_factory=WallClock)  # turns its minutes into local times, and back
    actual: Actual | None = None
    past_sites: Mapping[str, Station] = field(default_factory=frozendict)  # that `random.history` brings
    max_water_m: float = MAX_WATER_M

    def source_of(self, ticket: Ticket) -> str:
        """The id of the depot whose fuel a ticket counts as."""
        return ticket.depot or self.stations[ticket.station].depot

    @property
    def closures(self) -> tuple[Closure, ...]:
        return tuple(event for event in self.events if isinstance(event, Closure))


def extra_truck_id(like: str, taken: Container[str]) -> str:
    """The id of one more truck like that with this id, such as `D-k-1+1`."""
    return next(name for number in count(1) if (name := f"{like}+{number}") not in taken)


def without_events(scenario: Scenario) -> Scenario:
    """Return a copy of the scenario with no events, records, travel noise, expectations or warnings."""
    return replace(scenario, events=(), expect=(), warnings=(), noise=None, actual=None)


def as_known_at_start(scenario: Scenario) -> Scenario:
    """The same with the events that are reported by the start, each with no end unless that is known."""
    start = scenario.day.start
    known = (
        event if event.end_known or event.until <= start else replace(event, until=inf)
        for event in scenario.events
        if event.reported <= start
    )
    return replace(without_events(scenario), events=tuple(known))
