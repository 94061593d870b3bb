"""The arrays that the kernel works on.

A truck's route is a row of nodes. A node from zero up is a stop; `~depot` is a loading, which ends one
trip and begins the next. Stops before the first loading are served from the cargo already aboard.
Gap `g` lies before node `g`, and the last gap before the truck's end.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Records = NDArray[Any]
Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Random = NDArray[np.uint64]

NONE = -1
NEVER = 1e9  # stands for an infinite time, and keeps differences finite
INFEASIBLE = 1e30


def _record(floats: str = "", ints: str = "", flags: str = "") -> np.dtype[Any]:
    kinds = ((floats, np.float64), (ints, np.int64), (flags, np.bool_))
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


STOP = _record(
    "opens closes cutoff service_minutes priority volume",
    "place owner alliance carrier assigned_to cluster",
    "rationed",
)
DEPOT = _record("opens closes load_minutes outage_from outage_until", "place")
TRUCK = _record(
    "available deadline end_closes shift_minutes capacity cost_per_minute cost_per_km fixed_cost trip_cost"
    " load_minutes_per_volume unload_minutes_per_volume",
    # Trucks of one `kind` are interchangeable; `twin` is the one before it of its kind.
    "home alliance start standing_at end compartments cargo_depot cargo_compartments kind twin",
    "metered single_trip equal_compartments",
)
COMPARTMENT = _record("volume", "product")
RULES = _record(
    "early_per_minute late_per_minute tanker_capacity change_cost",
    flags="hard_windows transfers limited_stock",
)


class Model(NamedTuple):
    """The problem. Never written."""

    rules: Records
    stops: Records
    depots: Records
    trucks: Records
    minutes: Floats  # [from, to]
    minutes_back: Floats  # [to, from], so that both legs of an insertion are read along a row
    km: Floats
    demand: Floats  # [stop, product]
    compartments: Records  # [truck, compartment], largest first
    cargo: Records  # [truck, compartment]
    neighbours: Ints  # [stop, rank], itself first
    end_closes: Floats  # [truck, place of the last stop]
    may_load: Flags  # [truck, depot]
    loads_from: Floats  # [truck, depot]
    run_cost: Floats  # [debtor, lender]
    first_stock: Floats  # [depot, product]
    first_balance: Floats  # [debtor, lender, product]


# Timing fields describe the earliest schedule, and bound what an insertion can do:
#   leave     the earliest time to leave the node before
#   leave_by  the latest time to leave it that makes no earlier stop of the trip later
#   on_time   the latest arrival at the node after that makes no later stop later
#   latest    the latest arrival there that breaks no hard limit
GAP = _record("leg leave leave_by on_time latest room", "source target depot first_stop", "ends_trip")
# `avoidable` is the part of `value` that comes from waiting, or from leaving late so as not to wait.
ROUTE = _record("cost minutes value avoidable spare_minutes most_room", "length", "leaves")
PLACEMENT = _record("volume", "truck position depot", "aboard")
TOTALS = _record("unserved cost minutes", "unplaced trips")


class State(NamedTuple):
    """A solution under change, with everything derived from it."""

    nodes: Ints  # [truck, position]
    gaps: Records  # [truck, gap]
    routes: Records
    placed: Records
    amounts: Floats  # [stop, product]
    stock: Floats
    balance: Floats  # [debtor, lender, product], netted: each entry is minus its mirror
    totals: Records


AIM = _record("cost_weight time_weight blink transfer_weight least_capacity", "patience", "clustered")
COUNTS = _record(ints="touched pending candidates insertions")
MARK = _record(ints="takes ranked_for", flags="touched gives")
# `depot` is NONE for a place in a trip that exists.
CANDIDATE = _record("bound surcharge", "gap depot")
OFFER = _record("volume surcharge")
COVER = _record("filled", "items")


class Work(NamedTuple):
    """Scratch space, and the weighting of the particle at work."""

    aim: Records
    random: Random
    counts: Records
    marks: Records  # by truck, and one for none
    touched: Ints  # trucks changed in this step
    ranked: Ints  # trucks in the order to try them
    pending: Ints  # stops to insert in this step
    keys: Floats  # by pending stop
    leaving: Flags  # by stop
    candidates: Records
    offers: Records  # by depot
    trial: Ints  # a route being tried
    wished: Ints  # [2, position], routes to lay
    due: Floats  # by stop of the trip being timed
    departs: Floats  # by gap that begins a trip, for the route last timed
    items: Records  # what a trip must hold
    covers: Records  # by set of compartments


class Tour(NamedTuple):
    """A solution at rest: the routes end to end."""

    nodes: Ints
    starts: Ints  # by truck, and one more
    trucks: Ints  # by stop
    amounts: Floats
    departs: Floats  # by node, for loadings
    set_off: Floats  # by truck: when it leaves where it stands
    totals: Records


# One particle's turn. Temperatures are shares of the solution's value for each leg. A pull is the
# chance that a step moves toward that guide, and `mutation` the number of stops to shake out first.
FLIGHT = _record("hottest coldest own_pull leader_pull mutation", "steps")


def new_state(model: Model) -> State:
    trucks, stops = len(model.trucks), len(model.stops)
    return State(
        nodes=np.zeros((trucks, _longest_route(model)), np.int64),
        gaps=np.zeros((trucks, _longest_route(model)), GAP),
        routes=np.zeros(trucks, ROUTE),
        placed=np.zeros(stops, PLACEMENT),
        amounts=np.zeros_like(model.demand),
        stock=model.first_stock.copy(),
        balance=model.first_balance.copy(),
        totals=np.zeros(1, TOTALS),
    )


def new_work(model: Model) -> Work:
    trucks, stops, depots = len(model.trucks), len(model.stops), len(model.depots)
    longest = _longest_route(model)
    return Work(
        aim=np.zeros(1, AIM),
        random=np.zeros(1, np.uint64),
        counts=np.zeros(1, COUNTS),
        marks=np.zeros(trucks + 1, MARK),
        touched=np.zeros(trucks, np.int64),
        ranked=np.zeros(2 * trucks + 2, np.int64),
        pending=np.zeros(stops, np.int64),
        keys=np.zeros(stops),
        leaving=np.zeros(stops, np.bool_),
        candidates=np.zeros((stops + 2) * (depots + 2), CANDIDATE),
        offers=np.zeros(depots + 1, OFFER),
        trial=np.zeros(longest, np.int64),
        wished=np.zeros((2, longest), np.int64),
        due=np.zeros(longest),
        departs=np.zeros(longest),
        items=np.zeros(model.compartments.shape[1] + model.demand.shape[1], COMPARTMENT),
        covers=np.zeros(1 << model.compartments.shape[1], COVER),
    )


def new_tour(model: Model) -> Tour:
    trucks, stops = len(model.trucks), len(model.stops)
    return Tour(
        nodes=np.zeros(2 * stops, np.int64),
        starts=np.zeros(trucks + 1, np.int64),
        trucks=np.full(stops, NONE, np.int64),
        amounts=model.demand.copy(),
        departs=np.zeros(2 * stops),
        set_off=np.zeros(trucks),
        totals=np.zeros(1, TOTALS),
    )


def _longest_route(model: Model) -> int:
    return 2 * len(model.stops) + 3
