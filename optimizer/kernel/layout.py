"""The arrays that the kernel works on, and what each index and field means.

Routes. A truck's route is a row of nodes. A node from zero up is a stop. `~depot`, which is negative, is a
loading: it ends one trip and begins the next. Stops before the first loading are served from the cargo
already aboard. A gap is a place where a node could be inserted: gap `g` lies before node `g`, and the last
gap lies before the truck's end. So `[4, ~1, 0, 2]` serves stop 4 from cargo, loads at depot 1, serves stops
0 and 2, and has five gaps.

Indices. Stops, depots, trucks and products are numbered as in the `Problem`; a truck is its `Vehicle`. Places
are numbered anew by `optimizer.encode`. An index that is absent is `NONE`.

Units. Times are minutes on the problem's clock, and durations are minutes. Volumes and costs are in the
problem's units. A value is `cost_weight * cost + time_weight * minutes`, which the search minimises.

Records. An array of `Records` has one of the dtypes below. One that holds a single record is read as `[0]`.

To add a rule, such as a limit on a shift:

1. Add its field to the dataclass in `optimizer.problem` and, under the same name, to `STOP`, `DEPOT`, `TRUCK`
   or `RULES`. `optimizer.encode` copies it by name, with None as `NONE` and infinity as `NEVER`. An upper
   limit of a vehicle also goes in `optimizer.problem.UPPER_LIMITS`.
2. Enforce or price it in `schedule._time_trips`, which every search method uses to accept a route.
3. Optionally, tighten the bounds in `gaps` and `candidates`. They only save time, and must never rule out an
   insertion that `schedule` accepts, or overstate its price. So a rule that allows more, or makes a route
   cheaper, must be added there too.

A new array of `State` must also be made in `new_state`, reset in `routes.clear` and copied in
`undo_log.end_step`.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Records = NDArray[Any]
Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
RngState = NDArray[np.uint64]

NONE = -1  # no stop, depot or truck
NEVER = 1e9  # stands for an infinite time or distance, and keeps differences finite
INFEASIBLE = 1e30  # the cost of what breaks a hard limit

_FLOAT, _INT, _FLAG = np.float64, np.int64, np.bool_


def _record(**fields: type) -> np.dtype[Any]:
    return np.dtype(list(fields.items()), align=True)


STOP = _record(
    opens=_FLOAT,  # the earliest start of unloading
    closes=_FLOAT,  # a later start is late, or infeasible under hard windows; NEVER if there is no such time
    cutoff=_FLOAT,  # a later start is infeasible even under soft windows; NEVER if there is no such time
    service_minutes=_FLOAT,  # the part of the unloading time that does not depend on the volume
    priority=_FLOAT,  # the weight of each unit of its volume that goes unserved
    volume=_FLOAT,  # its demand, summed over the products
    place=_INT,  # where it is
    owner=_INT,  # the depot that owes the fuel if another depot supplies it
    alliance=_INT,  # the owner's alliance; only trucks of that alliance may serve it
    carrier=_INT,  # the truck that is under way with it and may finish it after hours, or NONE
    assigned_to=_INT,  # the truck that has it in the current plan, or NONE; any other pays `change_cost`
    cluster=_INT,  # the allied depot with the shortest round trip
    rationed=_FLAG,  # cargo aboard may fill it in part; otherwise cargo serves it in full or not at all
)
DEPOT = _record(
    opens=_FLOAT,  # the earliest start of a loading
    closes=_FLOAT,  # the latest arrival to load, and the latest departure with a load; NEVER if always open
    load_minutes=_FLOAT,  # the part of the loading time that does not depend on the volume
    outage_from=_FLOAT,  # no loading starts from this time; NEVER if there is no outage
    outage_until=_FLOAT,  # up to this time; NEVER if the outage has no end
    place=_INT,  # where it is
)
TRUCK = _record(
    available=_FLOAT,  # the time from which it is free at `start`
    deadline=_FLOAT,  # the latest end of any trip, or NEVER
    end_closes=_FLOAT,  # the latest end of its last trip, or NEVER; `Model.end_closes` may be earlier
    shift_minutes=_FLOAT,  # the longest time from its first departure to its end, or NEVER
    capacity=_FLOAT,  # the volume of all its compartments
    cost_per_minute=_FLOAT,  # of driving
    cost_per_km=_FLOAT,  # of driving
    fixed_cost=_FLOAT,  # paid once if it drives at all
    trip_cost=_FLOAT,  # paid for each trip with stops, except one that is already under way
    load_minutes_per_volume=_FLOAT,  # adds to the depot's `load_minutes`
    unload_minutes_per_volume=_FLOAT,  # adds to the stop's `service_minutes`
    home=_INT,  # its own depot
    alliance=_INT,  # the alliance of its home
    start=_INT,  # the place where its route begins
    standing_at=_INT,  # the depot that it stands at; NONE on the road, where it cannot delay its departure
    end=_INT,  # the place where its route ends
    compartments=_INT,  # how many entries of its row of `Model.compartments` are in use
    cargo_depot=_INT,  # the depot where its cargo was loaded; NONE if it is empty
    cargo_compartments=_INT,  # how many entries of its row of `Model.cargo` are in use
    vehicle_class=_INT,  # the first truck that is interchangeable with it, which may be itself
    previous_in_class=_INT,  # the truck before it in its class; NONE for the first
    metered=_FLAG,  # several stops may share a compartment
    single_trip=_FLAG,  # it may load only once, at home
    equal_compartments=_FLAG,  # all have one size, which allows a quicker test of a load
)
COMPARTMENT = _record(
    volume=_FLOAT,  # the size of an empty compartment, or else the volume of fuel
    product=_INT,  # of that fuel; NONE for an empty compartment
)
RULES = _record(
    early_per_minute=_FLOAT,  # the cost of waiting for a window to open
    late_per_minute=_FLOAT,  # the cost of starting to unload after a window closes
    tanker_capacity=_FLOAT,  # the volume that one tanker run pays back; unused without `transfers`
    change_cost=_FLOAT,  # for each stop that is served by another truck than its `assigned_to`
    hard_windows=_FLAG,  # lateness is infeasible
    transfers=_FLAG,  # debts between depots are paid back by tanker runs, at a cost
    limited_stock=_FLAG,  # some depot can run out
)


class Model(NamedTuple):
    """The problem as arrays. The kernel never writes to it, so threads share one."""

    rules: Records  # [0]: RULES
    stops: Records  # [stop]: STOP
    depots: Records  # [depot]: DEPOT
    trucks: Records  # [truck]: TRUCK
    minutes: Floats  # [from place, to place]: driving time; NEVER where there is no way
    minutes_back: Floats  # [to place, from place]: the same, so both legs of an insertion lie along a row
    km: Floats  # [from place, to place]: distance; NEVER where there is no way
    demand: Floats  # [stop, product]: the volume ordered
    compartments: Records  # [truck, compartment]: COMPARTMENT, empty, largest first
    cargo: Records  # [truck, compartment in use]: COMPARTMENT, with the fuel aboard at the start
    neighbours: Ints  # [stop, rank]: all stops, itself first and then the nearest in place and time
    end_closes: Floats  # [truck, place of its last stop]: the latest end of its last trip, or infinity
    may_load: Flags  # [truck, depot]: whether it may load there
    loads_from: Floats  # [truck, depot]: the earliest start of a loading, by hours and turn at the bays
    run_cost: Floats  # [debtor depot, lender depot]: the cost of one tanker run
    initial_stock: Floats  # [depot, product]: the volume in stock; infinity if unlimited
    initial_balance: Floats  # [debtor depot, lender depot, product]: `State.balance` before any stop


# Times are those of the earliest schedule. They bound what an insertion can do, without timing the route.
GAP = _record(
    leg=_FLOAT,  # the driving minutes from `source` to `target`
    leave=_FLOAT,  # the earliest time to leave the node before
    leave_by=_FLOAT,  # the latest time to leave it that makes no earlier stop of the trip later, or NEVER
    on_time=_FLOAT,  # the latest arrival at the node after that makes no later stop later, or NEVER
    latest=_FLOAT,  # the latest arrival there that breaks no hard limit, or NEVER
    room=_FLOAT,  # the truck's capacity less the volume of this trip
    source=_INT,  # the place of the node before, or the truck's start
    target=_INT,  # the place of the node after, or the truck's end
    depot=_INT,  # where this trip loads; NONE if it is served from the cargo aboard
    first_stop=_INT,  # the position in the route of this trip's first stop; 0 if it is served from cargo
    ends_trip=_FLAG,  # a loading or the truck's end comes next, so a new trip could be inserted here
)
ROUTE = _record(
    cost=_FLOAT,  # of this truck, without tanker runs
    minutes=_FLOAT,  # its delivery time: from departure to end, summed over its trips
    value=_FLOAT,  # those two, weighted
    avoidable=_FLOAT,  # the part of `value` that comes from waiting, or from leaving late so as not to wait
    spare_minutes=_FLOAT,  # `shift_minutes` less the time spent driving, loading and unloading
    most_room=_FLOAT,  # the largest `room` of any trip that loads at a depot; -1 if there is none
    length=_INT,  # the number of nodes
    leaves=_FLAG,  # the truck drives, so its fixed cost is already in `cost`
)
# While `truck` is NONE, `volume` is that of the last trial and the other fields mean nothing.
PLACEMENT = _record(
    volume=_FLOAT,  # the sum of the stop's `State.amounts`
    truck=_INT,  # the truck that serves it; NONE if it is unplaced
    position=_INT,  # its index in that truck's route
    depot=_INT,  # where its fuel is or was loaded
    aboard=_FLAG,  # it is served from cargo, and so takes no stock
)
TOTALS = _record(
    unserved=_FLOAT,  # the volume not delivered, weighted by priority
    cost=_FLOAT,  # of all routes and tanker runs
    minutes=_FLOAT,  # the delivery time of all routes
    unplaced=_INT,  # the number of stops in no route
    trips=_INT,  # the number of loadings
)


class State(NamedTuple):
    """A solution that is being changed, with everything derived from it."""

    nodes: Ints  # [truck, position]: a stop or `~depot`; scratch space from the route's `length` on
    gaps: Records  # [truck, gap]: GAP, for gaps 0 to the route's `length`
    routes: Records  # [truck]: ROUTE
    placed: Records  # [stop]: PLACEMENT
    amounts: Floats  # [stop, product]: the volume that it gets if placed, which short stock may cut
    stock: Floats  # [depot, product]: the volume left after all placed stops
    balance: Floats  # [debtor depot, lender depot, product]: the net volume owed; minus its mirror entry
    totals: Records  # [0]: TOTALS


SETTINGS = _record(
    cost_weight=_FLOAT,  # the value of a unit of cost
    time_weight=_FLOAT,  # the value of a minute of delivery time
    blink=_FLOAT,  # the probability that an insertion skips a candidate, as in SISR
    transfer_weight=_FLOAT,  # the value that insertion gives to a unit of tanker cost; up to `cost_weight`
    least_capacity=_FLOAT,  # smaller trucks begin no new trip in this step
    break_even_stops=_INT,  # with this many stops late, leaving later costs more than the wait that it saves
    clustered=_FLAG,  # a stop loads at its `cluster` depot wherever that is feasible
)
COUNTS = _record(
    touched=_INT,  # the entries in use in `Work.touched`
    pending=_INT,  # in `Work.pending`
    candidates=_INT,  # and in `Work.candidates`
    insertions=_INT,  # the rankings of trucks so far, which numbers them for `ranked_for`
)
MARK = _record(
    copies_from=_INT,  # in a crossover, the guide's truck whose route this truck gets, or NONE
    ranked_for=_INT,  # the last ranking in which it served a neighbour of the stop to insert
    touched=_FLAG,  # it is in `Work.touched`
    copied=_FLAG,  # in a crossover, the guide's route of this truck has been given out
)
CANDIDATE = _record(
    bound=_FLOAT,  # a lower bound on the value that the insertion adds; INFEASIBLE once tried or ruled out
    surcharge=_FLOAT,  # the part of that which is not the route's, as in SUPPLY
    gap=_INT,  # where in the route the stop would go
    depot=_INT,  # where a new trip would load for it; NONE to join the trip that is there
)
SUPPLY = _record(
    volume=_FLOAT,  # how much of the stop's demand the depot has left
    surcharge=_FLOAT,  # the value of tanker runs, a shortfall and leaving the cluster; INFEASIBLE if no fuel
)
COVER = _record(
    filled=_FLOAT,  # the volume of the next item that these compartments hold
    items=_INT,  # how many of `Work.items` they hold in full; -1 if no loading uses just these compartments
)


class Work(NamedTuple):
    """One thread's scratch space, and the settings of the particle that it is working on."""

    settings: Records  # [0]: SETTINGS
    rng: RngState  # [0]: the state of the random number generator
    counts: Records  # [0]: COUNTS
    marks: Records  # [truck]: MARK, with one more entry that stands for no truck
    touched: Ints  # [index]: the trucks whose routes this step changed
    ranked: Ints  # [rank]: the trucks in the order to try them for a stop; the second half is scratch space
    pending: Ints  # [index]: the stops that this step removes and inserts
    keys: Floats  # [index in `pending`]: the key by which that stop is sorted for insertion
    is_pending: Flags  # [stop]: whether it is in `pending`
    candidates: Records  # [index]: CANDIDATE, for one stop and one truck
    supplies: Records  # [depot]: SUPPLY, for one stop; one more entry holds the least of each field
    trial: Ints  # [position]: the nodes of a route that is being priced
    proposed: Ints  # [0 or 1, position]: the nodes of the two routes that an exchange of trips would make
    due: Floats  # [stop's rank in the trip being timed]: the departure after which it grows late
    departs: Floats  # [gap that begins a trip]: that trip's departure, for the route last timed
    items: Records  # [index]: COMPARTMENT, for each volume of a trip that needs compartments of its own
    covers: Records  # [set of compartments, as bits]: COVER


class PackedSolution(NamedTuple):
    """A solution in the compact form in which particles and the archive keep it."""

    nodes: Ints  # [index]: the nodes of all routes, end to end
    starts: Ints  # [truck]: its route is `nodes[starts[truck]:starts[truck + 1]]`
    trucks: Ints  # [stop]: the truck that serves it; NONE if it is unplaced
    amounts: Floats  # [stop, product]: the volume that it gets if placed
    departs: Floats  # [index in `nodes`]: for a loading, the time at which its trip leaves the depot
    set_off: Floats  # [truck]: the time at which it leaves its `start`
    totals: Records  # [0]: TOTALS


# What one particle does in one generation. A temperature is a share of the solution's mean value for a leg.
ITERATION = _record(
    start_temperature=_FLOAT,  # of the annealing, at the first step
    end_temperature=_FLOAT,  # and after the last
    pbest_chance=_FLOAT,  # the probability that a step inherits routes from the particle's own best
    gbest_chance=_FLOAT,  # and from its leader
    mutation=_FLOAT,  # the number of stops that the first step moves, whatever that costs; none below 1
    steps=_INT,  # of ruin and recreate
)


def new_state(model: Model) -> State:
    """Allocate a state for the model. It is not valid until `routes.unpack` or `routes.clear` has run."""
    trucks, stops = len(model.trucks), len(model.stops)
    return State(
        nodes=np.zeros((trucks, _longest_route(model)), np.int64),
        gaps=np.zeros((trucks, _longest_route(model)), GAP),
        routes=np.zeros(trucks, ROUTE),
        placed=np.zeros(stops, PLACEMENT),
        amounts=np.zeros_like(model.demand),
        stock=model.initial_stock.copy(),
        balance=model.initial_balance.copy(),
        totals=np.zeros(1, TOTALS),
    )


def new_work(model: Model) -> Work:
    """Allocate scratch space for the model. The caller sets `settings` and `rng`."""
    trucks, stops, depots = len(model.trucks), len(model.stops), len(model.depots)
    longest = _longest_route(model)
    return Work(
        settings=np.zeros(1, SETTINGS),
        rng=np.zeros(1, np.uint64),
        counts=np.zeros(1, COUNTS),
        marks=np.zeros(trucks + 1, MARK),
        touched=np.zeros(trucks, np.int64),
        ranked=np.zeros(2 * trucks + 2, np.int64),
        pending=np.zeros(stops, np.int64),
        keys=np.zeros(stops),
        is_pending=np.zeros(stops, np.bool_),
        candidates=np.zeros((stops + 2) * (depots + 2), CANDIDATE),
        supplies=np.zeros(depots + 1, SUPPLY),
        trial=np.zeros(longest, np.int64),
        proposed=np.zeros((2, longest), np.int64),
        due=np.zeros(longest),
        departs=np.zeros(longest),
        items=np.zeros(model.compartments.shape[1] + model.demand.shape[1], COMPARTMENT),
        covers=np.zeros(1 << model.compartments.shape[1], COVER),
    )


def new_solution(model: Model) -> PackedSolution:
    """Allocate a solution in which no stop is placed. Its totals stay zero until the kernel prices it."""
    trucks, stops = len(model.trucks), len(model.stops)
    return PackedSolution(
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
