"""A solution: as the kernel changes it, and as particles keep it."""

from typing import NamedTuple

import numpy as np

from optimizer.kernel.layout.model import FLAG, FLOAT, INT, NONE, Model, Records, record
from optimizer.problem import Floats, Ints

# Times are those of the earliest schedule. They bound what an insertion can do, without timing the route.
GAP = record(
    leg=FLOAT,  # the driving minutes from `source` to `target`
    slowed=FLOAT,  # those that slow roads add to it, unless `ROUTE.avoidable` has them
    leave=FLOAT,  # the earliest time to leave the node before
    leave_by=FLOAT,  # the latest time to leave it that makes no earlier stop of the trip later, or NEVER
    on_time=FLOAT,  # the latest arrival at the node after that makes no later stop later, or NEVER
    latest=FLOAT,  # the latest arrival there that breaks no hard limit, or NEVER
    planned=FLOAT,  # when it does leave the node before; only in an uneven problem, like the next two
    depart=FLOAT,  # in the gap that begins a trip: its departure
    load_at=FLOAT,  # and the start of its loading
    room=FLOAT,  # the truck's capacity less the volume of this trip
    source=INT,  # the place of the node before, or the truck's start
    target=INT,  # the place of the node after, or the truck's end
    depot=INT,  # where this trip loads; NONE if it is served from the cargo aboard
    first_stop=INT,  # the position in the route of this trip's first stop; 0 if it is served from cargo
    ends_trip=FLAG,  # a loading or the truck's end comes next, so a new trip could be inserted here
)
ROUTE = record(
    cost=FLOAT,  # of this truck, without tanker runs
    minutes=FLOAT,  # its delivery time: from departure to end, summed over its trips
    value=FLOAT,  # those two, weighted
    avoidable=FLOAT,  # the part of `value` that the earliest schedule, on the best roads, would not have
    spare_minutes=FLOAT,  # `shift_minutes` less the time spent driving, loading and unloading
    idle_minutes=FLOAT,  # the same, of the time from `available` to `deadline`
    spare_driving=FLOAT,  # `driving_minutes` less the least driving
    end=FLOAT,  # when it is back
    most_room=FLOAT,  # the largest `room` of any trip that loads at a depot; -1 if there is none
    length=INT,  # the number of nodes
    leaves=FLAG,  # the truck drives, so its fixed cost is already in `cost`
    queued=FLAG,  # a loading is later than it would be with a free bay
)
# While `truck` is NONE, `volume` is that of the last trial and the other fields mean nothing.
PLACEMENT = record(
    volume=FLOAT,  # the sum of the stop's `State.amounts`
    start=FLOAT,  # of unloading, where there are tanks; before an insertion, a guess that orders the visits
    truck=INT,  # the truck that serves it; NONE if it is unplaced
    position=INT,  # its index in that truck's route
    depot=INT,  # where its fuel is or was loaded
    aboard=FLAG,  # it is served from cargo, and so takes no stock
)
TOTALS = record(
    unserved=FLOAT,  # the volume not delivered, weighted by priority
    cost=FLOAT,  # of all routes and tanker runs
    minutes=FLOAT,  # the delivery time of all routes
    penalty=FLOAT,  # the price of the plan's service, which includes that of the next two
    shortage=FLOAT,  # as in `optimizer.plan.Score`, like the next two
    critical=FLOAT,
    extra_visits=INT,
    unplaced=INT,  # the number of orders whose first stop is in no route
    visits=INT,  # the number of stops in routes
    trips=INT,  # the number of loadings
)
# What a station's tanks add to the totals of the same names.
SERVICE = record(
    cost=FLOAT,
    penalty=FLOAT,
    shortage=FLOAT,
    critical=FLOAT,
    need=FLOAT,  # the part of `penalty` that is not merely the cost of later deliveries
)
BOOKING = record(
    start=FLOAT,  # of a loading
    end=FLOAT,
    truck=INT,  # NONE for one that is under way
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


def new_state(model: Model, width: int) -> State:
    """Allocate a state in which a route has up to `width` gaps.

    It is not valid until `routes.unpack` or `routes.clear` has run.
    """
    trucks, stops = len(model.trucks), len(model.stops)
    depots, has_bays = len(model.depots), bool(model.rules[0]["bays"])
    return State(
        nodes=np.zeros((trucks, width), np.int64),
        gaps=np.zeros((trucks, width), GAP),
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


def longest_route(model: Model) -> int:
    """Return how many nodes and gaps a route may need."""
    return 2 * len(model.stops) + 3
