"""The arrays that the kernel works on, and what each index and field means.

Routes. A truck's route is a row of nodes. A node from zero up is a stop. `~depot`, which is negative, is a
loading: it ends one trip and begins the next. Stops before the first loading are served from the cargo
already aboard. A gap is a place where a node could be inserted: gap `g` lies before node `g`, and the last
gap lies before the truck's end. So `[4, ~1, 0, 2]` serves stop 4 from cargo, loads at depot 1, serves stops
0 and 2, and has five gaps.

Visits. The kernel's stops are visits. The first are the problem's stops, here called orders. After them come
the further visits of each order that may have several, which are linked by `next_visit`.

Restocks. After the problem's depots comes a copy of a depot for each of its restocks. It opens when the
restock comes, and its stock includes all before it. So the loading of a trip also says which stock it counts
on.

Roads. Trucks may have different roads. Each table of legs has the rows for one set of roads after those for
another, so a truck's leg is `minutes[truck.rows + from place, to place]`.

Uneven problems. One in which nothing changes with the time of day is timed in closed form, by `schedule`. Any
other is `uneven`, and is timed by `uneven_route`.

Indices. Stops, depots, trucks and products are numbered as in the `Problem`; a truck is its `Vehicle`. Places
are numbered anew by `optimizer.encode`. An index that is absent is `NONE`.

Units. Times are minutes on the problem's clock, and durations are minutes. Costs are in the problem's unit,
and volumes in `volume_unit`. A value is `cost_weight * cost + time_weight * minutes`, plus the price of the
plan's service, which the search minimises.

Records. An array of `Records` has one of the dtypes below. One that holds a single record is read as `[0]`.

To add a rule, such as a limit on a shift:

1. Add its field to the dataclass in `optimizer.problem` and, under the same name, to `STOP`, `DEPOT`, `TRUCK`
   or `RULES`. `optimizer.encode` copies it by name, with None as `NONE` and infinity as `NEVER`. An upper
   limit of a vehicle also goes in `optimizer.problem.UPPER_LIMITS`.
2. Enforce or price it in `uneven_trip.time_trip`, and let `optimizer.encode` mark such a problem as
   `uneven`. Every search method accepts a route only by that timing.
3. Optionally, tighten the bounds in `gaps` and `candidates`. They only save time, and must never rule out an
   insertion that `schedule` accepts, or overstate its price. So a rule that allows more, or makes a route
   cheaper, must be added there too.

A new array of `State` must also be made in `new_state`, reset in `routes.clear` and copied in
`undo_log.end_step`.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimizer.jit.compiler import is_plain_python
from optimizer.problem import Parts

Records = NDArray[Any]
Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
RngState = NDArray[np.uint64]

NONE = -1  # no stop, depot or truck
NEVER = 1e9  # stands for an infinite time or distance, and keeps differences finite
INFEASIBLE = 1e30  # the cost of what breaks a hard limit
WHOLE, FEWEST, ANY = map(int, Parts)
BARRED, CARRIES, ASSIGNED, TOO_SMALL, VISITED = 1, 2, 4, 8, 16  # the bits of `Model.roles`
LABELS = 5  # the ways of timing a route so far that are kept after each trip
OPTIONS = 12  # the places for a part of an order that may be priced in full

_FLOAT, _INT, _FLAG = np.float64, np.int64, np.bool_
_RANGE = np.int64, 2  # the first row of a table, and the row after the last


def _record(**fields: object) -> np.dtype[Any]:
    dtype = np.dtype(list(fields.items()), align=True)
    return np.dtype((np.record, dtype)) if is_plain_python() else dtype  # there only these have attributes


STOP = _record(
    opens=_FLOAT,  # the earliest start of unloading
    closes=_FLOAT,  # a later start is late, or infeasible under hard windows; NEVER if there is no such time
    cutoff=_FLOAT,  # a later start is infeasible even under soft windows; NEVER if there is no such time
    service_minutes=_FLOAT,  # the part of the unloading time that does not depend on the volume
    priority=_FLOAT,  # the weight of each unit of its volume that goes unserved
    late_surcharge=_FLOAT,  # as in the problem
    volume=_FLOAT,  # its demand, summed over the products
    place=_INT,  # where it is
    owner=_INT,  # the depot that owes the fuel if another depot supplies it
    alliance=_INT,  # the owner's alliance; only trucks of that alliance may serve it
    order=_INT,  # the problem's stop that it is a visit to; itself for the first visit
    next_visit=_INT,  # to the same order, or NONE
    station=_INT,  # whose tanks it fills, or NONE
    next_at_station=_INT,  # the next stop of any order at that station, or NONE
    parts=_INT,  # WHOLE, FEWEST or ANY
    closed=_RANGE,  # of `Model.periods`: no unloading starts in them
    tops_up=_FLAG,  # it may bring more than is ordered
    assigned=_FLAG,  # the current plan has it; a truck whose role is not ASSIGNED pays `change_cost`
    cluster=_INT,  # the allied depot with the shortest round trip
    rationed=_FLAG,  # cargo aboard may fill it in part; otherwise cargo serves it in full or not at all
)
DEPOT = _record(
    opens=_FLOAT,  # the earliest start of a loading
    closes=_FLOAT,  # the latest arrival to load, and the latest departure with a load; NEVER if always open
    load_minutes=_FLOAT,  # the part of the loading time that does not depend on the volume
    longest_loading=_FLOAT,  # of any truck
    closed=_RANGE,  # of `Model.periods`: no loading reaches into them, and no trip leaves or ends in them
    outside_loading_hours=_RANGE,  # of `Model.periods`: no loading reaches into them
    outages=_RANGE,  # of `Model.periods`: no loading starts in them
    bays=_INT,  # NONE if no truck can have to wait
    site=_INT,  # the problem's depot that it is, or is a copy of
    next_restock=_INT,  # the copy that opens next, or NONE
    later_stock_cost=_FLOAT,  # for each loading; tiny, so that no trip waits needlessly for a restock
    place=_INT,  # where it is
)
TRUCK = _record(
    available=_FLOAT,  # the time from which it is free at `start`
    deadline=_FLOAT,  # the latest end of any trip, or NEVER
    end_closes=_FLOAT,  # the latest end of its last trip, or NEVER; `Model.end_closes` may be earlier
    shift_minutes=_FLOAT,  # the longest time from its first departure to its end, or NEVER
    driving_minutes=_FLOAT,  # the most that it may drive, or NEVER
    leaves_by=_FLOAT,  # the latest departure of any trip, or NEVER
    break_after=_FLOAT,  # the most driving without a break, or NEVER
    break_minutes=_FLOAT,  # the shortest rest that is one
    unbroken=_FLOAT,  # the driving since the last break, when its driver last began to rest
    stopped=_FLOAT,  # when that was
    later_shift_cost=_FLOAT,  # paid for each stop
    limits=_RANGE,  # of `Model.limits`; if empty, its own limits hold for every trip
    breakdowns=_RANGE,  # of `Model.periods`: it starts nothing in them
    rows=_INT,  # where the rows for its roads begin, in each table of legs
    layout=_INT,  # its row of `Model.capacities`
    capacity=_FLOAT,  # the volume of all its compartments
    smallest=_FLOAT,  # and of the smallest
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
    next_in_class=_INT,  # and the one after it
    metered=_FLAG,  # several stops may share a compartment
    work_counts=_FLAG,  # loading and unloading are rest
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
    change_cost=_FLOAT,  # for each stop that is served by a truck that does not have it in the current plan
    min_drop=_FLOAT,  # the least volume of a visit of ANY parts, unless it completes its order
    volume_step=_FLOAT,  # volumes that the search chooses are multiples of this
    volume_unit=_FLOAT,  # the volume of the problem that one of the model stands for
    longest_edge=_FLOAT,  # as in the problem
    largest_load=_FLOAT,  # of any truck
    lost_sale=_FLOAT,  # as in `optimizer.problem.Prices`, like the next four
    critical_minute=_FLOAT,
    returned=_FLOAT,
    held_minute=_FLOAT,
    cost_of_a_minute=_FLOAT,
    hard_windows=_FLAG,  # lateness is infeasible
    transfers=_FLAG,  # debts between depots are paid back by tanker runs, at a cost
    limited_stock=_FLAG,  # some depot can run out
    uneven=_FLAG,  # see above
    timed_legs=_FLAG,  # `Model.first_segment` is in use
    junctions=_FLAG,  # `Model.first_junction` is in use
    ferries=_FLAG,  # `Model.ferries` is in use
    bays=_FLAG,  # some depot has `bays`
    tanks=_FLAG,  # some station has a tank
    payloads=_FLAG,  # `Model.payload_shares` is in use
    top_ups=_FLAG,  # some stop `tops_up`
    barred=_FLAG,  # some truck may not serve some order
    divisible=_FLAG,  # some order is not WHOLE
    any_parts=_FLAG,  # some order may come in ANY parts
)
STATION = _record(
    priority=_FLOAT,  # the weight of its shortage and of its demand below the reserve
    first_stop=_INT,  # the start of the list that `next_at_station` links
    pool=_INT,  # as in the problem, like the next
    dry_is_late=_FLAG,
)
# All but the last field are those of `optimizer.problem.Tank`.
TANK = _record(
    capacity=_FLOAT,
    level=_FLOAT,
    sales_per_hour=_FLOAT,
    until=_FLOAT,
    demand=_FLOAT,
    whole_demand=_FLOAT,
    lost=_FLOAT,
    dry_since=_FLOAT,
    discount=_FLOAT,
    reserve=_FLOAT,
    low_minute_price=_FLOAT,
    dark_minutes=_FLOAT,
    unavoidable=_FLOAT,
    excused=_FLOAT,
    wanted=_FLOAT,
    wanted_price=_FLOAT,
    useful=_FLOAT,
    useful_price=_FLOAT,
    delay_price=_FLOAT,
    share=_FLOAT,
    claims=(np.float64, 2),
    curve=_INT,
    exists=_FLAG,  # the station has a tank for this product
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
    km: Floats  # [from place, to place]: distance; NEVER where there is no way
    demand: Floats  # [stop, product]: the volume of its whole order
    compartments: Records  # [truck, compartment]: COMPARTMENT, empty, largest first
    payload_shares: Floats  # [truck, product]: of its payload, for each unit; NEVER if it may not carry that
    cargo: Records  # [truck, compartment in use]: COMPARTMENT, with the fuel aboard at the start
    neighbours: Ints  # [order, rank]: all orders, itself first and then the nearest in place and time
    end_closes: Floats  # [truck, place of its last stop]: the latest end of its last trip, or infinity
    may_load: Flags  # [truck, depot]: whether it may load there
    run_cost: Floats  # [debtor depot, lender depot]: the cost of one tanker run
    initial_stock: Floats  # [depot, product]: the volume in stock; infinity if unlimited
    initial_spare: Floats  # [pool, product, 0 or 1]: as in the problem; empty if nothing is set aside
    initial_balance: Floats  # [debtor depot, lender depot, product]: `State.balance` before any stop
    initial_bookings: Floats  # [depot, index]: the end of each loading under way, or minus NEVER
    roles: NDArray[np.int8]  # [order, truck]: the bits for the fields of `problem.Stop` that name the truck
    periods: Floats  # [row, 0 or 1]: when a period begins, and when it ends
    limits: Floats  # [row, field of `optimizer.problem.Limits`]
    first_segment: NDArray[np.int32]  # [from place, to place]: the leg's first row of `segments`, or NONE
    segments: Floats  # [row, field]: as in `optimizer.problem.TimedLegs`
    first_junction: NDArray[np.int32]  # [from place, to place]: the leg's first entry of `junctions`, or NONE
    junctions: (
        Floats  # [entry]: for each leg its minutes in all, those of each edge as in the problem, and NEVER
    )
    ferries: Floats  # [from place, to place, field]: as in the problem
    capacities: Floats  # [layout, index]: the volume of each set of its compartments, in rising order
    stations: Records  # [station]: STATION
    tanks: Records  # [station, product]: TANK
    sales_times: Floats  # [index]: as in `optimizer.problem.Sales`
    sales_by_hour: Ints  # [hours after the first of those]: the last index by then, but never the very last
    sales: Floats  # [curve, index]: likewise


# Times are those of the earliest schedule. They bound what an insertion can do, without timing the route.
GAP = _record(
    leg=_FLOAT,  # the driving minutes from `source` to `target`
    leave=_FLOAT,  # the earliest time to leave the node before
    leave_by=_FLOAT,  # the latest time to leave it that makes no earlier stop of the trip later, or NEVER
    on_time=_FLOAT,  # the latest arrival at the node after that makes no later stop later, or NEVER
    latest=_FLOAT,  # the latest arrival there that breaks no hard limit, or NEVER
    planned=_FLOAT,  # when it does leave the node before; only in an uneven problem, like the next two
    depart=_FLOAT,  # in the gap that begins a trip: its departure
    load_at=_FLOAT,  # and the start of its loading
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
    avoidable=_FLOAT,  # the part of `value` that the earliest schedule, on the best roads, would not have
    spare_minutes=_FLOAT,  # `shift_minutes` less the time spent driving, loading and unloading
    idle_minutes=_FLOAT,  # the same, of the time from `available` to `deadline`
    spare_driving=_FLOAT,  # `driving_minutes` less the least driving
    end=_FLOAT,  # when it is back
    most_room=_FLOAT,  # the largest `room` of any trip that loads at a depot; -1 if there is none
    length=_INT,  # the number of nodes
    leaves=_FLAG,  # the truck drives, so its fixed cost is already in `cost`
    queued=_FLAG,  # a loading is later than it would be with a free bay
)
# While `truck` is NONE, `volume` is that of the last trial and the other fields mean nothing.
PLACEMENT = _record(
    volume=_FLOAT,  # the sum of the stop's `State.amounts`
    start=_FLOAT,  # of unloading, where there are tanks; before an insertion, a guess that orders the visits
    truck=_INT,  # the truck that serves it; NONE if it is unplaced
    position=_INT,  # its index in that truck's route
    depot=_INT,  # where its fuel is or was loaded
    aboard=_FLAG,  # it is served from cargo, and so takes no stock
)
TOTALS = _record(
    unserved=_FLOAT,  # the volume not delivered, weighted by priority
    cost=_FLOAT,  # of all routes and tanker runs
    minutes=_FLOAT,  # the delivery time of all routes
    penalty=_FLOAT,  # the price of the plan's service, which includes that of the next two
    shortage=_FLOAT,  # as in `optimizer.plan.Score`, like the next two
    critical=_FLOAT,
    extra_visits=_INT,
    unplaced=_INT,  # the number of orders whose first stop is in no route
    visits=_INT,  # the number of stops in routes
    trips=_INT,  # the number of loadings
)
# What a station's tanks add to the totals of the same names.
SERVICE = _record(
    cost=_FLOAT,
    penalty=_FLOAT,
    shortage=_FLOAT,
    critical=_FLOAT,
    need=_FLOAT,  # the part of `penalty` that is not merely the cost of later deliveries
)
BOOKING = _record(
    start=_FLOAT,  # of a loading
    end=_FLOAT,
    truck=_INT,  # NONE for one that is under way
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
    topped_up: Floats  # [station, product]: the volume of its placed stops, if anything is set aside
    spare: Floats  # [pool, product, 0 or 1]: what those leave of `Model.initial_spare`
    service: Records  # [station]: SERVICE
    bookings: Records  # [depot with bays, index]: BOOKING, in order of start
    booked: Ints  # [depot]: how many bookings it has
    totals: Records  # [0]: TOTALS


SETTINGS = _record(
    cost_weight=_FLOAT,  # the value of a unit of cost
    time_weight=_FLOAT,  # the value of a minute of delivery time
    penalty_weight=_FLOAT,  # the value of a unit of the price of service
    order_weight=_FLOAT,  # the value of a unit of shortage where that decides among orders
    excuses=_FLAG,  # critical dry time begins after a tank's `excused` demand, and not its `unavoidable`
    blink=_FLOAT,  # the probability that an insertion skips a candidate, as in SISR
    transfer_weight=_FLOAT,  # the value that insertion gives to a unit of tanker cost; up to `cost_weight`
    least_capacity=_FLOAT,  # smaller trucks begin no new trip in this step
    break_even_stops=_INT,  # with this many stops late, leaving later costs more than the wait that it saves
    clustered=_FLAG,  # a stop loads at its `cluster` depot wherever that is feasible
    constructing=_FLOAT,  # `ITERATION.construct` while that goes on, and otherwise zero
    new_trip_truck=_INT,  # the truck whose new trip takes the first stop of this step, or NONE
    joins_only=_FLAG,  # `part_insertion` begins no new trip
    lenient=_FLAG,  # an overfull tank is let pass, while the times of an earlier plan settle
)
COUNTS = _record(
    touched=_INT,  # the entries in use in `Work.touched`
    pending=_INT,  # in `Work.pending`
    busy=_INT,  # in `Work.busy`
    candidates=_INT,  # and in `Work.candidates`
    insertions=_INT,  # the rankings of trucks so far, which numbers them for `ranked_for`
    trial=_INT,  # the routes timed so far, which numbers them for `VISIT.trial`
    options=_INT,  # the entries in use in `Work.options`
)
MARK = _record(
    copies_from=_INT,  # in a crossover, the guide's truck whose route this truck gets, or NONE
    ranked_for=_INT,  # the last ranking that it is in
    busy_at=_INT,  # its index in `Work.busy`, or NONE
    first_idle=_INT,  # for the first truck of a class: the first of them that is idle and not held, or NONE
    is_held=_FLAG,  # its route is another particle's to change
    is_full=_FLAG,  # `construction` has found no more trips for it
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


TRIP = _record(
    loading=_FLOAT,  # the minutes of its loading, if that is part of the route
    first=_INT,  # the position of its first stop
    count=_INT,  # of its stops
    source=_INT,  # the place that it leaves
    target=_INT,  # and the place where it ends
    leaves=_INT,  # the depot that it leaves; NONE if it is on the road and cannot choose its departure
    ends_at=_INT,  # the depot where the next trip loads, or else the truck's home
    last=_FLAG,  # of the route
    exempt=_FLAG,  # it may end after the limits: it only goes home, or finishes what it was under way with
    breaks=_FLAG,  # the route has enough driving to need a break
)
# One way of timing a route up to the end of a trip. Sums are over all trips so far.
LABEL = _record(
    clock=_FLOAT,  # the end of the trip
    value=_FLOAT,  # by which labels are compared; it includes `urgency`
    cost=_FLOAT,  # of driving, waiting and lateness
    minutes=_FLOAT,  # of delivery time
    waiting=_FLOAT,  # the part of that which is neither unloading nor the least driving
    surplus=_FLOAT,  # the cost of that part
    lateness=_FLOAT,
    urgency=_FLOAT,  # an estimate of the value that tanks lose by waiting for their visits
    driven=_FLOAT,
    unbroken=_FLOAT,  # as in TRUCK, like the next
    stopped=_FLOAT,
    began=_FLOAT,  # the first departure, or NEVER
    depart=_FLOAT,  # of this trip
    load_at=_FLOAT,  # the earliest start of its loading
    parent=_INT,  # the label of the trip before
    queued=_FLAG,  # as in ROUTE
    feasible=_FLAG,
)
# How much later the trip being timed would have to leave for anything to change. NEVER is no such time.
DELAYS = _record(
    waited=_FLOAT,  # so far on the trip; a delay up to this changes nothing from here on
    within=_FLOAT,  # the least delay at which a wait ends, or beyond which something gets worse
    beyond=_FLOAT,  # the least at which something may get better
    began=_FLOAT,  # the least first departure that would have kept a shift short enough
)
# What the tanks mean for one stop of the route being timed.
VISIT = _record(
    start=_FLOAT,  # of unloading, as last timed
    leave=_FLOAT,  # and its end
    room=_FLOAT,  # when its amounts fit
    after=_FLOAT,  # the start of the visit before it there, if another truck makes that
    low=_FLOAT,  # when a tank that it fills falls below its reserve
    dry=_FLOAT,  # and when one runs dry
    low_rate=_FLOAT,  # the value of each minute after those times
    dry_rate=_FLOAT,
    trial=_INT,  # the last timed route that it was in
    position=_INT,  # in that route
)
# One of a station's visits, in a list in order of time.
DELIVERY = _record(
    start=_FLOAT,
    dry=_FLOAT,  # when a tank that it fills ran dry, or NEVER
    stop=_INT,
)
OPTION = _record(
    merit=_FLOAT,  # an estimate; higher is better
    time=_FLOAT,  # at which the visit is meant to start
    truck=_INT,
    gap=_INT,
    depot=_INT,  # as in CANDIDATE
)


class Work(NamedTuple):
    """One thread's scratch space, and the settings of the particle that it is working on."""

    settings: Records  # [0]: SETTINGS
    rng: RngState  # [0]: the state of the random number generator
    counts: Records  # [0]: COUNTS
    marks: Records  # [truck]: MARK, with one more entry that stands for no truck
    touched: Ints  # [index]: the trucks whose routes this step changed
    busy: Ints  # [index]: the trucks that have a route and are not held
    ranked: Ints  # [rank]: the trucks in the order to try them for a stop
    pending: Ints  # [index]: the stops that this step removes and inserts
    keys: Floats  # [index in `pending`]: the key by which that stop is sorted for insertion
    rates: Floats  # [order]: scratch space of `construction`
    is_pending: Flags  # [stop]: whether it is in `pending`
    candidates: Records  # [index]: CANDIDATE, for one stop and one truck
    supplies: Records  # [depot]: SUPPLY, for one stop; one more entry holds the least of each field
    trial: Ints  # [position]: the nodes of a route that is being priced
    proposed: Ints  # [0 or 1, position]: the nodes of the two routes that an exchange of trips would make
    due: Floats  # [stop's rank in the trip being timed]: the departure after which it grows late
    departs: Floats  # [gap that begins a trip]: that trip's departure, for the route last timed
    items: Records  # [index]: COMPARTMENT, for each volume of a trip that needs compartments of its own
    covers: Records  # [set of compartments, as bits]: COVER
    trip: Records  # [0]: TRIP, the one being timed
    labels: Records  # [number of trips timed, index]: LABEL; the last index is for the one being made
    label_counts: Ints  # [number of trips timed]: the labels in use
    chosen: Ints  # [number of trips timed]: the label of the best timing
    delays: Records  # [0]: DELAYS
    loads_at: Floats  # [gap that begins a trip]: the earliest start of its loading, for the route last timed
    visits: Records  # [stop]: VISIT
    deliveries: Records  # [index]: DELIVERY, for one station
    options: Records  # [index]: OPTION, best first, for one order
    wants: Floats  # [row, product]: scratch space for choosing a visit's amounts
    old_amounts: Floats  # [stop, product]: the amounts to go back to if a refill fails
    is_done: Flags  # [order]: this step need not try to serve it again


class PackedSolution(NamedTuple):
    """A solution in the compact form in which particles and the archive keep it."""

    nodes: Ints  # [index]: the nodes of all routes, end to end
    starts: Ints  # [truck]: its route is `nodes[starts[truck]:starts[truck + 1]]`
    trucks: Ints  # [stop]: the truck that serves it; NONE if it is unplaced
    amounts: Floats  # [stop, product]: the volume that it gets if placed
    departs: Floats  # [index in `nodes`]: for a loading, the time at which its trip leaves the depot
    set_off: Floats  # [truck]: the time at which it leaves its `start`
    loads_at: Floats  # [index in `nodes`]: for a loading, its start; only in an uneven problem, like the next
    unloads_at: Floats  # [stop]: the start of its unloading
    totals: Records  # [0]: TOTALS


# What one particle does in one generation. A temperature is a share of the solution's mean value for a leg.
ITERATION = _record(
    start_temperature=_FLOAT,  # of the annealing, at the first step
    end_temperature=_FLOAT,  # and after the last
    inherited=_INT,  # first take the leader's routes for so many stops around the first seed, at any cost
    mutation=_INT,  # or else first take out and put back so many
    steps=_INT,  # of ruin and recreate
    small_ruins=_FLAG,  # they remove half as many stops as usual, which pays where they are few
    construct=_FLOAT,  # above zero, first fill every shift in order of time, with this exponent on urgency
    finish=_FLAG,  # first move work to earlier shifts and fill up the trucks, wherever that costs no more
    combine=_FLAG,  # last, give the best solution met each group of the leader's routes that improves it
)


def new_state(model: Model) -> State:
    """Allocate a state for the model. It is not valid until `routes.unpack` or `routes.clear` has run."""
    trucks, stops = len(model.trucks), len(model.stops)
    depots, has_bays = len(model.depots), bool(model.rules[0]["bays"])
    return State(
        nodes=np.zeros((trucks, _longest_feasible_route(model)), np.int64),
        gaps=np.zeros((trucks, _longest_feasible_route(model)), GAP),
        routes=np.zeros(trucks, ROUTE),
        placed=np.zeros(stops, PLACEMENT),
        amounts=np.zeros_like(model.demand),
        stock=model.initial_stock.copy(),
        balance=model.initial_balance.copy(),
        topped_up=np.zeros(model.tanks.shape),
        spare=model.initial_spare.copy(),
        service=np.zeros(len(model.stations), SERVICE),
        bookings=np.zeros((depots, model.initial_bookings.shape[1] + stops * has_bays + 1), BOOKING),
        booked=np.zeros(depots, np.int64),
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
        busy=np.zeros(trucks, np.int64),
        ranked=np.zeros(trucks + 1, np.int64),
        pending=np.zeros(stops, np.int64),
        keys=np.zeros(stops),
        rates=np.zeros(stops),
        is_pending=np.zeros(stops, np.bool_),
        candidates=np.zeros((stops + 2) * (depots + 2), CANDIDATE),
        supplies=np.zeros(depots + 1, SUPPLY),
        trial=np.zeros(longest, np.int64),
        proposed=np.zeros((2, longest), np.int64),
        due=np.zeros(longest),
        departs=np.zeros(longest),
        items=np.zeros(model.compartments.shape[1] + model.demand.shape[1], COMPARTMENT),
        covers=np.zeros(1 << model.compartments.shape[1], COVER),
        trip=np.zeros(1, TRIP),
        labels=np.zeros((stops + 3, LABELS + 1), LABEL),
        label_counts=np.zeros(stops + 3, np.int64),
        chosen=np.zeros(stops + 3, np.int64),
        delays=np.zeros(1, DELAYS),
        loads_at=np.zeros(longest),
        visits=np.zeros(stops, VISIT),
        deliveries=np.zeros(stops + 1, DELIVERY),
        options=np.zeros(OPTIONS + 1, OPTION),
        wants=np.zeros((6, model.demand.shape[1])),
        old_amounts=np.zeros_like(model.demand),
        is_done=np.zeros(stops, np.bool_),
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
        loads_at=np.zeros(2 * stops),
        unloads_at=np.zeros(stops),
        totals=np.zeros(1, TOTALS),
    )


def _longest_route(model: Model) -> int:
    return 2 * len(model.stops) + 3


def _longest_feasible_route(model: Model) -> int:
    """Far less where each truck takes one load of whole orders, which matters with thousands of trucks."""
    rules, trucks = model.rules[0], model.trucks
    is_one_load = trucks["single_trip"].all() and not trucks["cargo_compartments"].any()
    if not is_one_load or rules["divisible"] or rules["limited_stock"] or rules["tanks"]:
        return _longest_route(model)
    loads = np.cumsum(np.sort(model.stops["volume"]))
    return int(np.count_nonzero(loads <= 1.01 * trucks["capacity"].max(initial=0) + 1)) + 4
