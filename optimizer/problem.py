"""What is left of a day, as the optimiser sees it.

Places index the travel matrices; depots, products, stops and vehicles index their own tuples. Times
are minutes, and rates are per minute. The day's first plan is the case where every vehicle stands at home.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

# Volumes, times and costs that differ by less than this are equal.
TOLERANCE = 1e-6


@dataclass(frozen=True)
class Stop:
    """One visit to make: an order, or one piece of an order too large for any truck.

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
    carrier: int | None = None  # the vehicle that is under way with it, and may finish it after hours
    rationed: bool = False  # stock is short, so cargo aboard may fill it in part
    cutoff: float = inf  # the latest start, however soft the window
    assigned_to: int | None = None  # the vehicle that has it in the current plan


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
    outage_from: float = inf  # no loading starts in this period
    outage_until: float = inf


@dataclass(frozen=True)
class Cargo:
    """Fuel aboard: where it was loaded, and (product, volume) for each compartment in use."""

    depot: int
    compartments: tuple[tuple[int, float], ...]


@dataclass(frozen=True)
class Vehicle:
    """One truck, free at the place `start` from the minute `available`.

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
    loads_from: tuple[float, ...] = ()  # by depot: its turn at the bays comes no earlier


# The fields of Vehicle that limit its shift from above: the larger the value, the more the vehicle may do.
UPPER_LIMITS = "deadline", "shift_minutes"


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
