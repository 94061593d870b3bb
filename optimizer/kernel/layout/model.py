"""The problem as the kernel reads it."""

from dataclasses import fields
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimizer.jit.compiler import is_plain_python
from optimizer.problem import Flags, Floats, Ints, Parts, Tank

Records = NDArray[Any]

NONE = -1  # no stop, depot or truck
NEVER = 1e9  # stands for an infinite time or distance, and keeps differences finite
INFEASIBLE = 1e30  # the cost of what breaks a hard limit
WHOLE, FEWEST, ANY = map(int, Parts)
# The bits of `Model.roles`, and the fields of `problem.Stop` that set them.
BARRED, CARRIES, ASSIGNED, TOO_SMALL, VISITED = 1, 2, 4, 8, 16
ROLES = {
    BARRED: "barred",
    CARRIES: "carriers",
    ASSIGNED: "assigned_to",
    TOO_SMALL: "too_small",
    VISITED: "visited_by",
}

FLOAT, INT, FLAG = np.float64, np.int64, np.bool_
_RANGE = np.int64, 2  # the first row of a table, and the row after the last


def record(**kinds: object) -> np.dtype[Any]:
    """Return the dtype of a record with these fields."""
    dtype = np.dtype(list(kinds.items()), align=True)
    return np.dtype((np.record, dtype)) if is_plain_python() else dtype  # there only these have attributes


STOP = record(
    opens=FLOAT,  # the earliest start of unloading
    closes=FLOAT,  # a later start is late, or infeasible under hard windows; NEVER if there is no such time
    cutoff=FLOAT,  # a later start is infeasible even under soft windows; NEVER if there is no such time
    service_minutes=FLOAT,  # the part of the unloading time that does not depend on the volume
    priority=FLOAT,  # the weight of each unit of its volume that goes unserved
    late_surcharge=FLOAT,  # as in the problem
    volume=FLOAT,  # its demand, summed over the products
    place=INT,  # where it is
    owner=INT,  # the depot that owes the fuel if another depot supplies it
    alliance=INT,  # the owner's alliance; only trucks of that alliance may serve it
    order=INT,  # the problem's stop that it is a visit to; itself for the first visit
    next_visit=INT,  # to the same order, or NONE
    station=INT,  # whose tanks it fills, or NONE
    next_at_station=INT,  # the next stop of any order at that station, or NONE
    parts=INT,  # WHOLE, FEWEST or ANY
    closed=_RANGE,  # of `Model.periods`: no unloading starts in them
    tops_up=FLAG,  # it may bring more than is ordered
    assigned=FLAG,  # the current plan has it; a truck whose role is not ASSIGNED pays `change_cost`
    cluster=INT,  # the allied depot with the shortest round trip
    out_of_reach=FLAG,  # no truck can serve it, so it is never tried
    rationed=FLAG,  # cargo aboard may fill it in part; otherwise cargo serves it in full or not at all
)
DEPOT = record(
    opens=FLOAT,  # the earliest start of a loading
    closes=FLOAT,  # the latest arrival to load, and the latest departure with a load; NEVER if always open
    load_minutes=FLOAT,  # the part of the loading time that does not depend on the volume
    longest_loading=FLOAT,  # of any truck
    closed=_RANGE,  # of `Model.periods`: no loading reaches into them, and no trip leaves or ends in them
    outside_loading_hours=_RANGE,  # of `Model.periods`: no loading reaches into them
    outages=_RANGE,  # of `Model.periods`: no loading starts in them
    bays=INT,  # NONE if no truck can have to wait
    site=INT,  # the problem's depot that it is, or is a copy of
    next_restock=INT,  # the copy that opens next, or NONE
    later_stock_cost=FLOAT,  # for each loading; tiny, so that no trip waits needlessly for a restock
    place=INT,  # where it is
)
TRUCK = record(
    available=FLOAT,  # the time from which it is free at `start`
    deadline=FLOAT,  # the latest end of any trip, or NEVER
    end_closes=FLOAT,  # the latest end of its last trip, or NEVER; `Model.end_closes` may be earlier
    shift_minutes=FLOAT,  # the longest time from its first departure to its end, or NEVER
    driving_minutes=FLOAT,  # the most that it may drive, or NEVER
    leaves_by=FLOAT,  # the latest departure of any trip, or NEVER
    break_after=FLOAT,  # the most driving without a break, or NEVER
    break_minutes=FLOAT,  # the shortest rest that is one
    unbroken=FLOAT,  # the driving since the last break, when its driver last began to rest
    stopped=FLOAT,  # when that was
    later_shift_cost=FLOAT,  # paid for each stop
    limits=_RANGE,  # of `Model.limits`; if empty, its own limits hold for every trip
    breakdowns=_RANGE,  # of `Model.periods`: it starts nothing in them
    rows=INT,  # where the rows for its roads begin, in each table of legs
    end_row=INT,  # its row of `Model.end_closes`
    layout=INT,  # its row of `Model.capacities`
    capacity=FLOAT,  # the volume of all its compartments
    smallest=FLOAT,  # and of the smallest
    cost_per_minute=FLOAT,  # of driving
    cost_per_km=FLOAT,  # of driving
    fixed_cost=FLOAT,  # paid once if it drives at all
    trip_cost=FLOAT,  # paid for each trip with stops, except one that is already under way
    load_minutes_per_volume=FLOAT,  # adds to the depot's `load_minutes`
    unload_minutes_per_volume=FLOAT,  # adds to the stop's `service_minutes`
    home=INT,  # its own depot
    alliance=INT,  # the alliance of its home
    start=INT,  # the place where its route begins
    standing_at=INT,  # the depot that it stands at; NONE on the road, where it cannot delay its departure
    end=INT,  # the place where its route ends
    compartments=INT,  # how many entries of its row of `Model.compartments` are in use
    cargo_depot=INT,  # the depot where its cargo was loaded; NONE if it is empty
    cargo_compartments=INT,  # how many entries of its row of `Model.cargo` are in use
    vehicle_class=INT,  # the first truck that is interchangeable with it, which may be itself
    previous_in_class=INT,  # the truck before it in its class; NONE for the first
    next_in_class=INT,  # and the one after it
    metered=FLAG,  # several stops may share a compartment
    work_counts=FLAG,  # loading and unloading are rest
    single_trip=FLAG,  # it may load only once, at home
    equal_compartments=FLAG,  # all have one size, which allows a quicker test of a load
)
COMPARTMENT = record(
    volume=FLOAT,  # the size of an empty compartment, or else the volume of fuel
    product=INT,  # of that fuel; NONE for an empty compartment
)
# A run of a leg's segments: a single one, or many short ones over which the leg changes little by little.
STRETCH = record(
    begins=FLOAT,
    quicker=FLOAT,  # the next departure at which the leg has become quicker or shorter, or NEVER
    segment=INT,  # its first row of `Model.segments`
)
RULES = record(
    early_per_minute=FLOAT,  # the cost of waiting for a window to open
    late_per_minute=FLOAT,  # the cost of starting to unload after a window closes
    tanker_capacity=FLOAT,  # the volume that one tanker run pays back; unused without `transfers`
    change_cost=FLOAT,  # for each stop that is served by a truck that does not have it in the current plan
    min_drop=FLOAT,  # the least volume of a visit of ANY parts, unless it completes its order
    volume_step=FLOAT,  # volumes that the search chooses are multiples of this
    volume_unit=FLOAT,  # the volume of the problem that one of the model stands for
    longest_edge=FLOAT,  # as in the problem
    largest_load=FLOAT,  # of any truck
    lost_sale=FLOAT,  # as in `optimizer.problem.Prices`, like the next four
    critical_minute=FLOAT,
    returned=FLOAT,
    held_minute=FLOAT,
    cost_of_a_minute=FLOAT,
    hard_windows=FLAG,  # lateness is infeasible
    transfers=FLAG,  # debts between depots are paid back by tanker runs, at a cost
    limited_stock=FLAG,  # some depot can run out
    uneven=FLAG,  # see the package's docstring
    timed_legs=FLAG,  # `Model.first_stretch` is in use
    junctions=FLAG,  # `Model.first_junction` is in use
    ferries=FLAG,  # `Model.ferries` is in use
    bays=FLAG,  # some depot has `bays`
    tanks=FLAG,  # some station has a tank
    payloads=FLAG,  # `Model.payload_shares` is in use
    top_ups=FLAG,  # some stop `tops_up`
    barred=FLAG,  # some truck may not serve some order
    divisible=FLAG,  # some order is not WHOLE
    any_parts=FLAG,  # some order may come in ANY parts
)
STATION = record(
    priority=FLOAT,  # the weight of its shortage and of its demand below the reserve
    first_stop=INT,  # the start of the list that `next_at_station` links
    pool=INT,  # as in the problem, like the next
    dry_is_late=FLAG,
)
TANK = record(
    **{
        field.name: FLOAT for field in fields(Tank) if field.type is float
    },  # as in the problem, like the next two
    claims=(np.float64, 2),
    curve=INT,
    exists=FLAG,  # the station has a tank for this product
)


class Model(NamedTuple):
    """The problem as arrays. The kernel never writes to it, so threads share one."""

    rules: Records  # [0]: RULES
    stops: Records  # [stop]: STOP
    depots: Records  # [depot]: DEPOT
    trucks: Records  # [truck]: TRUCK
    classes: Ints  # [index]: the first truck of each class
    minutes: Floats  # [from place, to place]: driving time; NEVER where there is no way
    minutes_back: Floats  # [to place, from place]: the same, so both legs of an insertion lie along a row
    km: Floats  # [from place, to place]: distance, likewise; just `minutes` if no truck pays for it
    demand: Floats  # [stop, product]: the volume of its whole order
    compartments: Records  # [truck, compartment]: COMPARTMENT, empty, largest first
    payload_shares: Floats  # [truck, product]: of its payload, for each unit; NEVER if it may not carry that
    cargo: Records  # [truck, compartment in use]: COMPARTMENT, the fuel aboard at the start, largest first
    neighbours: Ints  # [order, rank]: itself, and then the orders nearest in place and time
    end_closes: Floats  # [row, place of the last stop]: the latest end of the last trip, or infinity
    may_load: Flags  # [truck, depot]: whether it may load there
    run_cost: Floats  # [debtor depot, lender depot]: the cost of one tanker run
    initial_stock: Floats  # [depot, product]: the volume in stock; infinity if unlimited
    initial_spare: Floats  # [pool, product, 0 or 1]: as in the problem; empty if nothing is set aside
    initial_balance: Floats  # [debtor depot, lender depot, product]: `State.balance` before any stop
    initial_bookings: Floats  # [depot, index]: the end of each loading under way, or minus NEVER
    roles: NDArray[np.int8]  # [order, truck]: the bits for the fields of `problem.Stop` that name the truck
    periods: Floats  # [row, 0 or 1]: when a period begins, and when it ends
    limits: Floats  # [row, field of `optimizer.problem.Limits`]
    first_stretch: NDArray[np.int32]  # [from place, to place]: the leg's first row of `stretches`, or NONE
    stretches: Records  # [row]: STRETCH; a leg ends with one that never begins
    segments: Floats  # [row, field]: as in `optimizer.problem.TimedLegs`
    first_junction: NDArray[np.int32]  # [from place, to place]: the leg's first entry of `junctions`, or NONE
    junctions: Floats  # [entry]: for each leg its whole minutes, its edges' as in the problem, and NEVER
    ferries: Floats  # [from place, to place, field]: as in the problem
    capacities: Floats  # [layout, index]: the volume of each set of its compartments, in rising order
    stations: Records  # [station]: STATION
    tanks: Records  # [station, product]: TANK
    sales_times: Floats  # [index]: as in `optimizer.problem.Sales`
    sales_by_hour: Ints  # [hours after the first of those]: the last index by then, but never the very last
    sales: Floats  # [curve, index]: likewise
