"""One thread's scratch space, and what it is to do."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimizer import tuning
from optimizer.kernel.layout.model import COMPARTMENT, FLAG, FLOAT, INT, Model, Records, record
from optimizer.kernel.layout.state import SERVICE, TOTALS, longest_route
from optimizer.problem import Flags, Floats, Ints

# How much a visit aims to bring: enough to lose no sales, to keep the reserve and fill the order, to spare
# later deliveries, or to fill the tank.
SALES, RESERVE, USEFUL, FULL = range(4)
WANTED, LEAST, OLD, HELD, SHARE, SOLD, TOKEN = range(7)  # the rows of `Work.wants`
NEW_LABEL = tuning.LABELS  # the index of the label being made, after those that are kept
ESTIMATED = tuning.OPTIONS + 1  # that of the option being estimated, after those kept and one that drops out

SETTINGS = record(
    cost_weight=FLOAT,  # the value of a unit of cost
    time_weight=FLOAT,  # the value of a minute of delivery time
    penalty_weight=FLOAT,  # the value of a unit of the price of service
    order_weight=FLOAT,  # the value of a unit of shortage where that decides among orders
    excuses=FLAG,  # critical dry time begins after a tank's `excused` demand, and not its `unavoidable`
    blink=FLOAT,  # the probability that an insertion skips a candidate, as in SISR
    transfer_weight=FLOAT,  # the value that insertion gives to a unit of tanker cost; up to `cost_weight`
    least_capacity=FLOAT,  # smaller trucks begin no new trip in this step
    break_even_stops=INT,  # with this many stops late, leaving later costs more than the wait that it saves
    clustered=FLAG,  # a stop loads at its `cluster` depot wherever that is feasible
    constructing=FLOAT,  # `ITERATION.construct` while that goes on, and otherwise zero
    new_trip_truck=INT,  # the truck whose new trip takes the first stop of this step, or NONE
    joins_only=FLAG,  # `insertion.options` begins no new trip
    lenient=FLAG,  # an overfull tank is let pass, while the times of an earlier plan settle
)
COUNTS = record(
    touched=INT,  # the entries in use in `Work.touched`
    pending=INT,  # in `Work.pending`
    busy=INT,  # in `Work.busy`
    candidates=INT,  # and in `Work.candidates`
    insertions=INT,  # the rankings of trucks so far, which numbers them for `ranked_for`
    trial=INT,  # the routes timed so far, which numbers them for `VISIT.trial`
    slots=INT,  # the entries in use in `Work.slots`
    options=INT,  # in `Work.options`
    deliveries=INT,  # and in `Work.deliveries`
    out_of_reach=INT,  # the orders that are so
    out_of_reach_volume=FLOAT,  # and their part of the unserved volume
    cramped=FLAG,  # a route was tried that the state has no room for
)
MARK = record(
    copies_from=INT,  # in a crossover, the guide's truck whose route this truck gets, or NONE
    ranked_for=INT,  # the last ranking that it is in
    busy_at=INT,  # its index in `Work.busy`, or NONE
    first_idle=INT,  # for the first truck of a class: the first of them that is idle and not held, or NONE
    is_held=FLAG,  # its route is another particle's to change
    is_full=FLAG,  # `construction` has found no more trips for it
    touched=FLAG,  # it is in `Work.touched`
    copied=FLAG,  # in a crossover, the guide's route of this truck has been given out
)
CANDIDATE = record(
    bound=FLOAT,  # a lower bound on the value that the insertion adds; INFEASIBLE once tried or ruled out
    surcharge=FLOAT,  # the part of that which is not the route's, as in SUPPLY
    gap=INT,  # where in the route the stop would go
    depot=INT,  # where a new trip would load for it; NONE to join the trip that is there
)
SUPPLY = record(
    volume=FLOAT,  # how much of the stop's demand the depot has left
    surcharge=FLOAT,  # the value of tanker runs, a shortfall and leaving the cluster; INFEASIBLE if no fuel
)
# A point in the search for a loading, after some compartments are chosen.
COVER = record(
    lacking=FLOAT,  # the volume of the item that they do not hold
    spare=FLOAT,  # the room that this and all later items may leave empty
    most_waste=FLOAT,  # and this one alone
    tried=FLOAT,  # the size of the compartment that was last tried next
    done=INT,  # how many of `Work.items` they hold in full
    used=INT,  # the chosen compartments, as bits
    next=INT,  # the first compartment that is still to try
)
TRIP = record(
    loading=FLOAT,  # the minutes of its loading, if that is part of the route
    first=INT,  # the position of its first stop
    count=INT,  # of its stops
    source=INT,  # the place that it leaves
    target=INT,  # and the place where it ends
    leaves=INT,  # the depot that it leaves; NONE if it is on the road and cannot choose its departure
    ends_at=INT,  # the depot where the next trip loads, or else the truck's home
    last=FLAG,  # of the route
    exempt=FLAG,  # it may end after the limits: it only goes home, or finishes what it was under way with
    breaks=FLAG,  # the route has enough driving to need a break
    queued=FLAG,  # as in ROUTE, once the route is traced
)
# One way of timing a route up to the end of a trip. Sums are over all trips so far.
LABEL = record(
    clock=FLOAT,  # the end of the trip
    value=FLOAT,  # by which labels are compared; it includes `urgency`
    cost=FLOAT,  # of driving, waiting and lateness
    minutes=FLOAT,  # of delivery time
    waiting=FLOAT,  # the part of that which is neither unloading nor the least driving
    surplus=FLOAT,  # the cost of that part
    lateness=FLOAT,
    urgency=FLOAT,  # an estimate of the value that tanks lose by waiting for their visits
    driven=FLOAT,
    unbroken=FLOAT,  # as in TRUCK, like the next
    stopped=FLOAT,
    began=FLOAT,  # the first departure, or NEVER
    depart=FLOAT,  # of this trip
    load_at=FLOAT,  # the earliest start of its loading
    parent=INT,  # the label of the trip before
    queued=FLAG,  # as in ROUTE
    feasible=FLAG,
)
# The route that one set of labels was last made for. The trucks take turns on a few such sets.
LABELLED = record(
    truck=INT,
    length=INT,  # of the nodes for which the labels hold
    breaks=FLAG,  # as in TRIP
)
# How much later the trip being timed would have to leave for anything to change. NEVER is no such time.
DELAYS = record(
    waited=FLOAT,  # so far on the trip; a delay up to this changes nothing from here on
    within=FLOAT,  # the least delay at which a wait ends, or beyond which something gets worse
    beyond=FLOAT,  # the least at which something may get better
    quicker=FLOAT,  # the least at which a road is quicker or shorter
    late=FLOAT,  # the least beyond which a stop is later than it need be
    began=FLOAT,  # the least first departure that would have kept a shift short enough
)
# What the tanks mean for one stop of the route being timed.
VISIT = record(
    start=FLOAT,  # of unloading, as last timed
    leave=FLOAT,  # and its end
    room=FLOAT,  # when its amounts fit
    after=FLOAT,  # the start of the visit before it there, if another truck makes that
    low=FLOAT,  # when a tank that it fills falls below its reserve
    dry=FLOAT,  # and when one runs dry
    low_rate=FLOAT,  # the value of each minute after those times
    dry_rate=FLOAT,
    trial=INT,  # the last timed route that it was in
    position=INT,  # in that route
)
# One of a station's visits, in a list in order of time.
DELIVERY = record(
    start=FLOAT,
    dry=FLOAT,  # when a tank that it fills ran dry, or NEVER
    stop=INT,
)
OPTION = record(
    merit=FLOAT,  # an estimate; higher is better
    time=FLOAT,  # at which the visit is meant to start
    room=FLOAT,  # the most volume that the trip has room and time for
    truck=INT,
    gap=INT,
    depot=INT,  # as in CANDIDATE
)
# Some visits to one station: those of another calendar, and one more.
CALENDAR = record(
    value=FLOAT,  # of their detours, and of what its tanks have lacked so far
    stock=FLOAT,  # its row of `Work.empty_at`, summed
    parent=INT,  # that other calendar
    slot=INT,  # of the last visit; NONE if there is none
)


class Work(NamedTuple):
    """One thread's scratch space, and the settings of the particle that it is working on."""

    settings: Records  # [0]: SETTINGS
    rng: NDArray[np.uint64]  # [0]: the state of the random number generator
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
    covers: Records  # [number of compartments chosen]: COVER
    trip: Records  # [0]: TRIP, the one being timed
    labels: Records  # [step, index]: LABEL, the last NEW_LABEL. A set has a step to start, and one a trip
    label_counts: Ints  # [step]: the labels in use
    chosen: Ints  # [step]: the label of the best timing
    begins: Floats  # [step]: `DELAYS.began` after it
    labelled: Records  # [set]: LABELLED
    labelled_nodes: Ints  # [set, position]: those of its route
    labelled_volumes: Floats  # [set, position]: and their volumes
    delays: Records  # [0]: DELAYS
    loads_at: Floats  # [gap that begins a trip]: the earliest start of its loading, for the route last timed
    visits: Records  # [stop]: VISIT
    deliveries: Records  # [index]: DELIVERY, for one station
    sold: Floats  # [stop, product]: what customers ask of its tank until `sold_at`
    sold_at: Floats  # [stop]: the time at which the stop was last listed or tried
    service: Records  # [0]: SERVICE, of that station under those deliveries
    options: Records  # [index]: OPTION, best first, for one order; the last is ESTIMATED
    slots: Records  # [index]: OPTION, in order of time, for all the visits of one order
    calendars: Records  # [index]: CALENDAR, for that order
    empty_at: Floats  # [calendar, product]: the volume sold at which the tank is dry
    rivals: Ints  # [index]: the calendars that may yet be best
    wants: Floats  # [row, product]: scratch space for choosing a visit's amounts
    old_amounts: Floats  # [stop, product]: the amounts to go back to if a refill fails
    old_totals: Records  # [0]: TOTALS, before that refill
    is_done: Flags  # [order]: this step need not try to serve it again


# What one particle does in one generation. A temperature is a share of the solution's mean value for a leg.
ITERATION = record(
    start_temperature=FLOAT,  # of the annealing, at the first step
    end_temperature=FLOAT,  # and after the last
    inherited=INT,  # first take the leader's routes for so many stops around the first seed, at any cost
    mutation=INT,  # or else first take out and put back so many
    steps=INT,  # of ruin and recreate
    revisits=FLOAT,  # the share of them that are spent on the quicker steps of `moves.revisit`
    small_ruins=FLAG,  # they remove half as many stops as usual, which pays where they are few
    construct=FLOAT,  # above zero, first fill every shift in order of time, with this exponent on urgency
    finish=FLAG,  # first move work to earlier shifts and fill up the trucks, wherever that costs no more
    combine=FLAG,  # last, give the best solution met each group of the leader's routes that improves it
)


def new_work(model: Model) -> Work:
    """Allocate scratch space for the model. The caller sets `settings` and `rng`."""
    trucks, stops, depots = len(model.trucks), len(model.stops), len(model.depots)
    longest, calendars = longest_route(model), tuning.MOST_SLOTS * tuning.RIVAL_CALENDARS + 1
    steps = tuning.LABEL_SETS * (stops + 3)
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
        covers=np.zeros(model.compartments.shape[1] + 1, COVER),
        trip=np.zeros(1, TRIP),
        labels=np.zeros((steps, NEW_LABEL + 1), LABEL),
        label_counts=np.zeros(steps, np.int64),
        chosen=np.zeros(steps, np.int64),
        begins=np.zeros(steps),
        labelled=np.zeros(tuning.LABEL_SETS, LABELLED),
        labelled_nodes=np.zeros((tuning.LABEL_SETS, longest), np.int64),
        labelled_volumes=np.zeros((tuning.LABEL_SETS, longest)),
        delays=np.zeros(1, DELAYS),
        loads_at=np.zeros(longest),
        visits=np.zeros(stops, VISIT),
        deliveries=np.zeros(stops + 1, DELIVERY),
        sold=np.zeros_like(model.demand),
        sold_at=np.full(stops, np.nan),
        service=np.zeros(1, SERVICE),
        options=np.zeros(ESTIMATED + 1, OPTION),
        slots=np.zeros(tuning.MOST_SLOTS, OPTION),
        calendars=np.zeros(calendars, CALENDAR),
        empty_at=np.zeros((calendars, model.demand.shape[1])),
        rivals=np.zeros(calendars, np.int64),
        wants=np.zeros((TOKEN + 1, model.demand.shape[1])),
        old_amounts=np.zeros_like(model.demand),
        old_totals=np.zeros(1, TOTALS),
        is_done=np.zeros(stops, np.bool_),
    )
