"""What is left of a day, as the optimiser sees it.

Places index the travel matrices; depots, products, stops and vehicles index their own tuples. Times
are minutes, and rates are per minute. The day's first plan is the case where every vehicle stands at home.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from math import inf
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

# Volumes, times and costs that differ by less than this are equal.
TOLERANCE = 1e-6
PAYLOAD_TOLERANCE = 1e-9  # likewise, for shares of a payload


# Ordered periods that do not overlap. Each holds from its first time up to, not including, its second.
Periods = tuple[tuple[float, float], ...]
# A period that follows a closing time begins this much later, since the closing time itself is still open.
AFTER_CLOSING = 2 * TOLERANCE
MARGIN = 1e-3  # minutes by which a plan keeps clear of an event's beginning


class Parts(IntEnum):
    """How an order may be divided among visits."""

    WHOLE = 0  # not at all
    FEWEST = 1  # only for trucks that cannot carry it whole, and only if that serves more
    ANY = 2  # by product or by volume, wherever that ranks better


@dataclass(frozen=True)
class Stop:
    """An order at a station, or the wish to keep its tanks filled, and the rules for visits to it.

    `demand` is by product, and `owner` is the depot that the station belongs to. Unloading should start
    between `opens` and `closes`. `priority` weights its volume if that goes unserved.
    """

    place: int
    demand: tuple[float, ...]
    owner: int = 0
    opens: float = 0.0
    closes: float = inf
    service_minutes: float = 0.0
    priority: float = 1.0
    late_surcharge: float = 0.0  # for each minute late, beyond `Problem.late_per_minute`
    carriers: tuple[int, ...] = ()  # the vehicles that are under way with it, and may finish it after hours
    rationed: bool = False  # stock is short, so cargo aboard may fill it in part
    cutoff: float = inf  # the latest start, however soft the window
    assigned_to: tuple[int, ...] = ()  # the vehicles of the trucks that have it in the current plan
    barred: tuple[int, ...] = ()  # the vehicles that may not serve it
    closed: Periods = ()  # in which no unloading starts
    station: int | None = None  # in `Problem.stations`
    parts: Parts = Parts.WHOLE
    most_visits: int = 1
    too_small: tuple[int, ...] = ()  # under `Parts.FEWEST`, the vehicles that cannot carry it whole
    visited_by: tuple[int, ...] = ()  # the vehicles that may not come again on the trip under way
    tops_up: bool = False  # a visit may bring more than `demand`, as far as the tanks have room


@dataclass(frozen=True)
class Depot:
    """A place to load, from `opens` to `closes`.

    Depots with the same `alliance` share trucks and stations. `stock` is by product, and None is unlimited.
    """

    place: int
    alliance: int = 0
    opens: float = 0.0
    closes: float = inf
    load_minutes: float = 0.0
    stock: tuple[float, ...] | None = None
    closed: Periods = ()  # no loading reaches into these, and no trip leaves or ends in them
    outside_loading_hours: Periods = ()  # no loading reaches into these
    outages: Periods = ()  # no loading starts in these
    bays: int | None = None
    bays_busy_until: tuple[float, ...] = ()  # the end of each loading that is under way
    restocks: tuple[tuple[float, tuple[float, ...]], ...] = ()  # each a time and the volumes, in order


@dataclass(frozen=True)
class Cargo:
    """Fuel aboard: where it was loaded, and (product, volume) for each compartment in use."""

    depot: int
    compartments: tuple[tuple[int, float], ...]


class Limits(NamedTuple):
    """The limits of the same names in `Vehicle`, for trips that leave from `begins` until the next limits."""

    begins: float
    deadline: float
    shift_minutes: float
    driving_minutes: float


@dataclass(frozen=True)
class Vehicle:
    """One shift of one truck, free at the place `start` from the minute `available`.

    `home` is its depot, and `compartments` are their sizes. If it is `metered`, several stops may share a
    compartment. `fixed_cost` is paid once if it drives at all. Equal vehicles are interchangeable.
    """

    home: int
    compartments: tuple[float, ...]
    start: int
    standing_at: int | None  # the depot that it stands at; None on the road
    end: int  # its home's place, unless it is cut off from there
    available: float = 0.0
    deadline: float = inf  # for every trip
    end_closes: float = inf  # for the last trip
    end_closes_from: tuple[float, ...] = ()  # no later, by the last stop's place, if the end depends on it
    shift_minutes: float = inf  # from a first departure that is still to come
    cargo: Cargo | None = None
    metered: bool = True
    cost_per_minute: float = 0.0
    cost_per_km: float = 0.0
    fixed_cost: float = 0.0
    trip_cost: float = 0.0
    load_minutes_per_volume: float = 0.0
    unload_minutes_per_volume: float = 0.0
    single_trip: bool = False  # one load, at home
    driving_minutes: float = inf  # the most that it may still drive
    limits: tuple[Limits, ...] = ()  # if waivers change them; the fields above then hold the loosest
    leaves_by: float = inf  # the latest departure of any trip
    break_after: float = inf  # minutes of driving
    break_minutes: float = 0.0
    work_counts: bool = False  # loading and unloading are rest
    unbroken: float = 0.0  # the driving since the last break, when its driver last began to rest
    stopped: float = -inf  # when that was
    breakdowns: Periods = ()  # known ones, which it stands through
    later_shift_cost: float = 0.0  # for each stop; tiny, so that the earlier of equal shifts gets the work
    # By product, the share of its payload that a unit takes: infinite if it may not carry that.
    payload_shares: tuple[float, ...] = ()
    roads: int = 0  # in `Problem.roads`


# The fields of Vehicle that limit its shift from above: the larger the value, the more the vehicle may do.
UPPER_LIMITS = "deadline", "shift_minutes", "driving_minutes", "leaves_by"


def loosest_limits(vehicles: Sequence[Vehicle]) -> dict[str, Any]:
    """Return, by field of Vehicle, the limits on a shift that allow all that any of `vehicles` may do.

    That is the earliest `available` and the largest of each of `UPPER_LIMITS`. Pass at least one vehicle.
    """
    largest = {name: max(getattr(vehicle, name) for vehicle in vehicles) for name in UPPER_LIMITS}
    return {"available": min(vehicle.available for vehicle in vehicles), **largest}


@dataclass(frozen=True)
class Transfers:
    """How depots pay each other back in kind: by whole tanker runs, each with up to `capacity` of one
    product.
    """

    capacity: float
    run_cost: Floats  # [debtor, lender]
    owed: Floats  # [debtor, lender, product], delivered so far and not netted


@dataclass(kw_only=True)
class Tank:
    """One product's tank, from now to the time `until`. Prices are money, and most of the rest volumes."""

    capacity: float
    level: float
    curve: int = 0  # its row of `Sales.curves`
    sales_per_hour: float  # multiplies that row
    until: float
    demand: float  # up to then
    whole_demand: float  # of the whole period
    lost: float = 0.0  # so far
    dry_since: float = inf  # the time, if it is dry now
    discount: float = 0.0  # by which each unit of demand counts for less than the one before, from 1
    reserve: float = 0.0
    low_minute_price: float = 0.0  # at a critical site, for each minute below that; see `tuning.DEPTH`
    dark_minutes: float = 0.0  # at a critical site, for each unit that it lacks, times its priority
    unavoidable: float = 0.0  # the demand before any truck can come, which is no critical dry time
    excused: float = 0.0  # the same with a few minutes more, for which no second trip is made
    wanted: float = 0.0  # the level at `until` that averts a later shortage
    wanted_price: float = 0.0  # for each unit that it then lacks of that
    useful: float = 0.0  # the level up to which fuel at that time saves later deliveries
    useful_price: float = 0.0  # for each unit that it then lacks of that
    delay_price: float = 0.0  # for each unit delivered, and each unit of demand that comes before it
    share: float = inf  # its fair part of short stock, which guides the search
    claims: tuple[float, float] = (inf, inf)  # what it may get before it draws on each of `Problem.spare`


@dataclass(frozen=True)
class Station:
    """The tanks that some stops share, by product, and the weight of their shortage."""

    tanks: tuple[Tank | None, ...]
    priority: float = 1.0
    dry_is_late: bool = False  # a visit is late once a tank that it fills is dry
    pool: int = 0  # in `Problem.spare`


class Prices(NamedTuple):
    """What a plan's service adds to its cost. They guide the search, and nobody pays them."""

    lost_sale: float = 0.0  # for each unit of shortage
    critical_minute: float = 0.0  # for each minute in which a critical site of priority 1 lacks fuel
    returned: float = 0.0  # for each unit aboard that goes back into stock
    held_minute: float = 0.0  # for each minute that a truck waits to top a tank up
    cost_of_a_minute: float = 1.0  # of a usual trip. By this rate, the prices add to delivery time too

    def priced(self, cost: float, minutes: float, penalty: float) -> tuple[float, float]:
        """Return a plan's two objectives: its cost and its minutes, each with the price of its service."""
        return cost + penalty, minutes + penalty / self.cost_of_a_minute


class Sales(NamedTuple):
    """For each course of sales, the hours of normal sales that have passed from now to each of `times`."""

    times: Floats  # rising; the rates are even between them, and go on after the last
    curves: Floats  # [curve, time]


class TimedLegs(NamedTuple):
    """The legs that change with the time of departure. `Problem.minutes` and `km` hold their least."""

    first: NDArray[np.int32]  # [from place, to place]: its first row of `segments`; -1 if it never changes
    # Each row has: the departure from which it holds, the minutes of driving, the km, and the earliest
    # arrival, which is later than those minutes if the truck stands at a closure. A leg ends with a row that
    # never begins.
    segments: Floats


class Legs(NamedTuple):
    """The legs on one set of roads, in the fields of `Problem` that have the same names."""

    minutes: Floats
    km: Floats
    timed_legs: TimedLegs | None
    junctions: Mapping[tuple[int, int], Sequence[float]]
    ferries: Floats | None = None


@dataclass(frozen=True)
class Problem:
    """The input of every search.

    `minutes` and `km` are [from place, to place], and the two rates price waiting for a window and missing
    it. Without `transfers`, depots lend fuel for nothing.
    """

    minutes: Floats  # inf where there is no way
    km: Floats
    stops: tuple[Stop, ...]
    depots: tuple[Depot, ...]
    vehicles: tuple[Vehicle, ...]
    products: int = 1
    early_per_minute: float = 0.0
    late_per_minute: float = 0.0
    hard_windows: bool = False
    transfers: Transfers | None = None
    change_cost: float = 0.0  # for each stop taken from the vehicle that it is assigned to; counts as cost
    cost_only: bool = False  # delivery time is reported but is no objective
    timed_legs: TimedLegs | None = None
    # Where a driver can take a break: the minutes of each edge of a leg, by its two places. A ferry's are
    # negative. On a leg that is not listed, the last junction counts as `longest_edge` before the limit.
    junctions: Mapping[tuple[int, int], Sequence[float]] = field(default_factory=dict)
    longest_edge: float = 0.0
    # [from place, to place, field]: the minutes of the leg that are a ferry's, those of its longest crossing,
    # the driving before that, and the ferry's minutes that are certain when the leg is not at its quickest.
    ferries: Floats | None = None
    stations: tuple[Station, ...] = ()
    sales: Sales | None = None  # if any station has a tank
    # [pool, product, 0 or 1]: the stock that no tank has a claim to, before the next restock after the
    # look-ahead and in the whole period. Top-ups beyond a tank's claims come out of both.
    spare: Floats | None = None
    prices: Prices = field(default_factory=Prices)
    min_drop: float = 0.0  # for a visit that does not complete its order, under `Parts.ANY`
    other_roads: tuple[Legs, ...] = ()  # for vehicles that may not use the same roads

    @property
    def roads(self) -> tuple[Legs, ...]:
        """The legs of each set of roads, beginning with those in the problem's own fields."""
        return Legs(self.minutes, self.km, self.timed_legs, self.junctions, self.ferries), *self.other_roads
