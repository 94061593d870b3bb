"""Every value of the search and the planner that could have been another, with its reason where one is known.

One set serves all problems. A share or a chance lies between 0 and 1. Tolerances are not here, nor are
penalties that only need to outweigh all else. The kernel compiles these values in, so an edit recompiles it.
"""

from dataclasses import dataclass
from typing import NamedTuple

# Budgets. A search of `n` visits gets the least of so many steps times `n`, and so many times its root.
FIRST_PLAN_STEPS = 2_500, 22_000
REPLAN_STEPS = 600, 1_100
MOST_REPLAN_STEPS = 14_000  # a re-plan gains little past these
UNEVEN_BUDGET = 0.6  # the share that is left where the time of day matters, since a step takes longer
TANKS_BUDGET = 0.15  # and with tanks, where it takes five to forty times as long
TANKS_FIRST_PLAN_CUT = 2.2  # divides that for a first plan, which leaves it 1,500 steps times the root
FULL_BUDGET_VISITS = 3  # the share is at least this over `n`: a small problem can afford all its steps
STEPS_PER_SECOND = 80_000  # a guess that sizes the swarm under a time limit, and covers for a still clock
RELOADING_SLOWDOWN = 2  # a step takes twice as long where trucks make several trips

# Generations.
GENERATIONS = 24  # with tanks
FEWEST_GENERATIONS = 10  # without; moves and new halves pay when they come often
FEWEST_GENERATION_STEPS = 400  # for the work to outweigh taking the particles up
OVERHEAD_STOPS = 250  # taking a particle up takes time for each stop, and in Python as much as for so many
FIRST_TIMED_STEPS, TIMED_GROWTH = 100, 10  # under a time limit; each may have so many times the last's steps
TIME_LEFT_SHARE = 0.8  # the most of the remaining time that one generation is planned for


@dataclass(frozen=True)
class Parameters:
    """The values that a caller of the swarm may change. The ablation benchmark turns parts off by them."""

    archive_size: int = 30
    hottest: float = 4.0  # annealing temperatures, as shares of a plan's mean value for a leg
    warm_hottest: float = 0.35
    transfers_hottest: float = 1.5  # a hotter plan runs up debts between depots, which cooling cannot clear
    tanks_hottest: float = 2.0
    short_hottest: float = 0.1  # for a single particle with tanks, whose slow steps are too few to undo much
    coldest: float = 0.12
    quench: float = 0.08  # the last share of the annealing, in which the temperature falls quickly
    combining_below: float = 0.5  # the temperature; a hotter plan differs from its pbest all over
    steps_per_focus: float = 60.0  # ruins around each stop that the news touched
    focus_share: float = 0.8  # of an iteration's steps, at most
    steps_per_pair: float = 3.0  # that a swarm needs for each pair of stops and each pair of particles
    most_particles: int = 16
    annealing: tuple[float, float] = (0.25, 0.7)  # see `parameters.annealing_share`
    move_size: float = 0.5  # the largest share of the stops that a particle takes from its leader
    gbest_chance: float = 0.2  # that the leader is the best plan of all, and not any other particle's best
    mutation_chance: float = 0.3  # in place of the first move; it falls to zero
    mutation_size: float = 0.2  # the largest share of the stops
    reheated: float = 0.5  # the temperature after a move
    moves: int = 1  # of each particle in a generation
    long_trips: tuple[float, float] = (15.0, 30.0)  # stops on the average trip; see `parameters.for_trips_of`
    halving_steps: float = 100_000  # from which two particles share one plan; a shorter search loses by it
    scouting: float = 0.08  # the last share of the search, in which explorers spread the front
    pairing_steps: float = 100_000  # from which there are two explorers; a shorter search has a single one
    scouted_stops: float = 200  # with more, a single explorer's share falls: the plan is then far from done
    # Its first and last weight of time against cost, by the end that it goes to.
    toward_time: tuple[float, float] = (10.0, 1e4)
    toward_cost: tuple[float, float] = (30.0, 0.01)
    generation_steps: float = 4.0  # of a main particle, for each stop
    explorer_steps: float = 0.5  # likewise
    urgencies: tuple[float, ...] = (0.3, 0.6, 1.0, 1.0, 1.5, 2.0, 3.0)  # of the plans built in order of time
    clustering: bool = False  # start each stop at its nearest depot; the ablation shows no gain from it


# The swarm.
FEW_TANK_VISITS = 40  # with more, a step is so slow that a short search has only enough for one particle
VISITS_PER_SECOND = 10  # such a search is short unless it has a second for so many visits
QUENCH_DIVISOR = 10  # of `coldest`, for the temperature at which the annealing ends, so that the plan settles
MOVE_END_DIVISOR = 2  # likewise after a move
SINGLE_EXPLORER_DIVISORS, PAIRED_EXPLORER_DIVISORS = (2, 4), (1, 4)  # and at an explorer's start and end
FEWEST_EXPLORER_STEPS = 5  # that are worth taking an explorer up for
TIE_BREAK = 1e-4  # the least weight of either objective, so that it breaks the other's ties
FEWEST_HALVED_STOPS, FEWEST_HALVED_ROUTES = 50, 8  # with fewer, a half has too little to choose from
FEWEST_HALVED_WITH_TRANSFERS = 400  # a half cannot save a tanker run that both need; a smaller day loses 1%
MOST_NEIGHBOURS = 1_000  # of a stop, that a step can reach; listing all would take a large day's memory
NEIGHBOUR_WAITING = 0.2  # what a minute's wait between two stops adds to their distance, in minutes

# Annealing. Two long routes merge in one step, but a new one pays only after many, so a plan would settle on
# too few. Each trip therefore gets a discount while the plan is hot.
MOST_DISCOUNT = 6.0  # times the temperature
DISCOUNT_STOPS = 10.0, 22.0  # on the average trip, with room for as many more: it starts, and it is full

# Ruin.
RESHARE = 0.25  # the share of the steps that move volume instead, where orders may come in any parts
TAILS = 0.8  # the share of the steps that first look for a swap of tails, which seldom promises
CUTS = 0.35  # of those, the share in which an idle truck takes one tail, since insertion seldom adds a route
TAIL_NEIGHBOURS = 30  # that are tried as the next stop
EXCHANGE = 0.12  # the share of the other steps that swap trips; those not listed here remove strings
ROUTE_REMOVAL = 0.01  # that empty one truck
RANDOM_REMOVAL, SCATTERED_STOPS = 0.05, (2, 6)  # that remove from so many to so many stops anywhere
TRIP_REMOVAL, NEAR_TRIP_STOPS = 0.02, 100  # that give an idle truck trips of so many neighbours
DEBT_REMOVAL, DEBT_STOPS = 0.05, 10  # that remove up to so many stops of one debt, to save a tanker run
RUIN_SIZE = 8.0  # about so many stops are removed in strings
SMALL_RUIN_SIZE = 4.0  # for short descents
TANK_RUIN_SIZE = 3.0  # with tanks, where each insertion costs far more
LONGEST_STRING = 6.0
SPLIT_STRINGS = 0.5  # the share of the strings that leave stops in their middle, as in SISR
# A short trip is nearly full, and seldom gets better when it is built anew. It often loses one stop only.
SHORT_TRIP, SINGLE_STOPS = 4, 0.5
WHOLE_ORDERS = 0.5  # the share of the removed stops that take the other visits of their order along

# Exchanges of trips.
RUIN_FIRST = 0.7  # the share that also remove strings, so that a larger truck is filled
NEAR_PARTNER, PARTNER_NEIGHBOURS = 0.4, 40  # the chance that the other truck serves one of so many neighbours
IDLE_PARTNER = 0.5  # or else that it is idle
SAME_TRUCK = 0.25  # the chance that the trip stays on its truck, and only changes its depot
NEW_DEPOT = 0.3  # that it changes both
EXCHANGED_TRIPS = 0.25, 0.2, 0.15, 0.25  # that all trips go along, the later, the earlier, or those near it


class InsertionOrder(NamedTuple):
    """A share of the steps, and the key by which they sort the stops to insert: the weight of each term."""

    share: float
    at_random: bool = False
    volume: float = 0.0
    from_depot: float = 0.0  # in minutes
    opens: float = 0.0
    closes: float = 0.0


# Recreate.
INSERTION_ORDERS = (
    InsertionOrder(0.20, at_random=True),
    InsertionOrder(0.20, volume=-1.0),  # largest first
    InsertionOrder(0.30, from_depot=-1.0),  # farthest first
    InsertionOrder(0.02, from_depot=1.0),  # nearest first
    InsertionOrder(0.15, opens=-1.0, closes=1.0),  # narrowest window first
    InsertionOrder(0.07, opens=1.0),  # earliest first
    InsertionOrder(0.06, closes=-1.0),  # latest first
)
BY_NEED = 0.3  # with tanks, the share of the steps that sort by need for each minute of the way instead
BY_PRIORITY = 0.5  # the share in which priority comes before either key
RETRIED, RETRIED_WITH_TANKS = 8, 1.5  # orders that lack anything and are tried again in a step, on average
NEAR_RETRIED, NEAR_POWER = 1, 2  # with tanks, so many neighbours too, by a random rank raised to this power
RETIMED = 6  # of all trucks, so many on average look for an earlier bay, since one may have come free
BLINK_RATE = 0.01  # the chance of overlooking a place, as in SISR
# Greedy insertion never pays for a new trip, a tanker run or a larger truck that only later stops would
# justify. These shares of the steps make it.
NEW_TRIP, IGNORE_TRANSFERS, LARGER_TRUCKS = 0.08, 0.15, 0.6
NEW_TRIP_ANY_TRUCK = 0.5  # the chance that any truck may get that trip, and not only an idle one
NEAR_STOPS = (
    20  # the trucks of so many neighbours are tried, and idle ones, so as not to read the whole fleet
)
FAR_TRUCKS = 3  # that are tried besides; the rest only if those have no room

# Inserting a part of an order. Its aim is drawn at random, since no way suits every need.
PATIENCE = 0.35, 0.45  # the chances that it comes at once, and at the best time; or else between the two
SHARED_INSERTIONS = 0.8  # the chance that a tank gets no more than its share of short stock
BY_THE_MINUTE = 0.5  # that the gain for each minute counts, which suits a fleet that is short
EXHAUSTIVE_TRIES = 3  # when all that lacks is tried again, since each try draws another aim
MOST_TRUCKS = 40  # that are looked at
ONE_TRUCK = 0.1  # the share of the insertions that try only one, which may be smaller than the best
NEW_TRIP_TRIES = 8.0  # for one of many top-ups, a new trip is tried beside about so many of all trips
DEPOT_TRIES = 12.0  # new trips from other depots than the nearest, over all trucks
LOW_STOCK = 0.25  # of a truckload; a depot with less of a product does not count as the nearest
ESTIMATE_NOISE = 0.3  # by which an estimate of a route's rise may be raised
OPTIONS = 12  # the places that are kept by that estimate
PRICED_OPTIONS, FEW_ORDERS = 2, 12  # the feasible ones that are priced in full; all with up to so many orders

# Planning all of a station's visits together. It pays on long trips, whose timing is slow and changes little.
REVISIT_STOPS, REVISIT_SHARES = (
    (4, 10, 15),
    (0.0, 0.9, 1.0),
)  # on the average trip, and its share of steps
REVISITS = 4  # that count as one step, since they are quicker
WHOLE_CALENDARS = 0.3  # the share that first take out all visits of their stations, and not one by one
EQUAL_REVISITS = 0.1  # the share of those with no gain or loss that are timed, as they may have moved volume
ROOM_NOISE = 0.5  # by which a trip's room may be raised, when the roomiest is chosen to bring the most
MOST_SLOTS = 64  # the trips, old and new, that it chooses from
RIVAL_CALENDARS = 8  # the choices of visits so far that are kept

# Volumes.
TRIM, TRIM_TO_SALES = 0.2, 0.3  # the share of the steps that first cut visits, and of those, to no reserve
RESHARE_POWER = 3  # a visit gives up a random share of one product, raised to this power
SHARED_REFILLS = 0.7  # the share of the refills in which a tank gets no more than its share of short stock
EVEN_LOADS, EVEN_LOAD_BISECTIONS = 0.8, 12  # the share of the short loads that make tanks last equally long
SHARED_LOADS = 0.6  # of the others, those that cut all products alike; in the rest, one takes all it can
VOLUME_STEPS = 100, 100_000  # the fewest and the most in the smallest compartment or tank

# Timing a route where the time of day matters.
LABELS = 5  # the ways of timing a route so far that are kept after each trip
LABEL_SETS = 16  # so many trucks keep the labels of the route that was last timed for them
MOST_DEPARTURES = 24  # that are tried for one trip after one label
# As a rush hour spreads over a leg, its time changes edge by edge. No departure is tried at a change of under
# so many minutes, if the changes before and after it come within so many.
SMALL_CHANGE, SHORT_SEGMENT = 2.0, 10.0
SHIFT_TRIES = 3  # at starting later, so that a shift is short enough
FEW_PLACES, FEW_EDGES = 40, 2_000  # up to these, every junction of every leg is listed, to plan breaks by

# Building a plan in order of time.
CONSTRUCTION_TRIES = 4  # orders, for each stop
LONGEST_WAIT = 60.0  # minutes, for a window to open
CRITICAL_FIRST, CRITICAL_SOON = 1e6, 720.0  # the merit of a critical site that is dry within so many minutes
LEAST_SLACK = 60  # minutes that are added to the time until an order is needed, by which its merit falls
LEAST_RATE = 0.4  # the volume for each minute that a further stop must have, as a share of the first's

# Finishing a plan.
MOST_SHIFT_MOVES = 2_000  # to earlier shifts that are tried, which bounds the work for a large fleet
LIGHT_TRIP = 0.5 + 1e-9  # the share of a full load below which a trip is reworked; two halves make one
REWORK_TRIES, REWORK_NEIGHBOURS = 3, 3.0  # at each of its stops, and the stops nearby that are put back too
REWORK_WORTH = 2  # the room that it puts to use is worth so many times as much as fuel added to a trip

# The objective, in the kernel and in the score of a forecast.
UNSERVED_SHARE = 0.01  # where not all orders can be served, shortage decides; an unserved unit counts so much
VISIT_SHARE = 1e-4  # of a truckload of shortage, for an extra visit: enough to outweigh any cost
LEAST_SHARE = 0.1  # of a tank or of the truck's smallest compartment; a top-up of less is a token drop
LOW_SHARE = 1 / 20  # of the price of a lost sale, for a sale below the reserve
LOW_HOUR = 0.5  # an hour below a critical reserve counts for this share of a trip there
DEPTH = 4.0  # and this many times more if the tank ends it empty
FEW_MINUTES = 15.0  # of critical dry time, for which no second trip is made
CRITICAL_LOADS = 20  # of the weightiest other orders, which a critical site's order outweighs
CRITICAL_LATENESS = 2  # times the usual penalty, on top of it
LATER_SHIFT_MINUTES = (
    1e-5  # whose cost a stop has for each hour until its shift, so the earlier gets the work
)
LATER_STOCK_MINUTES = 1e-4  # and a loading for each restock that it counts on, so no trip waits needlessly

# Beyond the look-ahead. Fuel that is delivered ahead of need saves a later delivery. That is taken to cost
# this much of a full load's trip in a full shift, so a truck fills tanks early where it can in full loads.
SAVING = 1.6
DELAY = 0.25  # of that saving is lost by the end of the look-ahead, since early fuel guards against surprises
USEFUL_HOURS = 120.0  # of sales after the look-ahead, for which fuel is worth delivering now
# A loss that is further off may yet be averted by news, such as the end of a surge. So its weight falls from
# 1 now to the first of these at the end of the look-ahead, and is the second after that.
AT_HORIZON, LATER_SHORTAGE = 0.3, 0.1
LATER_ORDER = 0.99  # the weight of a far-off order against an equal one now, since more stock may yet come
FLEET_USE = 0.7  # of full loads with no wait, which a fleet is taken to reach
FILL_AHEAD = 2  # times the volume that it will then not manage, which tanks are to hold beforehand
LEAD = 180.0  # minutes from when a depot has fuel to load until it is in the tanks
BACK_BY_TRIPS = 2  # of the longest round trips after the look-ahead, by which a truck with no shifts is back

# Trips that are loaded ahead of an outage.
AHEAD_STATIONS = 6  # that are tried for one trip
AHEAD_RESERVE = 0.5  # the share of its reserve that the neediest tank has left when the trip comes
AHEAD_ROUND_TRIPS = 2  # to that tank, for which the shift must still have time
AHEAD_VOLUME_STEPS = 100  # in the smallest compartment

# Dividing an order into visits.
SPARE_VISITS = 2  # beyond those that the volume needs
MOST_SMALL_LOADS = 12  # that are provided for, where larger trucks could make fewer
MOST_VISITS = 200
SPLIT_NODES = 200  # of the solver that cuts it into loads; a limit in seconds would differ between machines
SPLIT_CHOICES = 300  # of depot and load; past this, any cut into the fewest loads will do

# Choosing among the plans of a re-plan.
FORECAST_STOPS = 800  # over all plans that get a forecast: on a large day, forecasts outlast the search
FORECAST_TANK_STOP = 4  # a stop with tanks counts for so many of those
FEWEST_FORECASTS = 5
WARM_PLANS_WITH_TANKS = 5  # the earlier plans that such a search starts from

# The exact solver. The number of routes grows fast with the upper bound, so low ones are tried first. These
# are shares of the way from the lower bound to the best known plan.
UPPER_BOUND_SHARES = 0.1, 0.2, 0.35, 0.6, 1.0
EXACT_FRONT_POINTS = 12

# The comparison methods. The paper's own values are lost, so those of its equations are standard ones.
POPULATION, ARCHIVE_SIZE = 50, 30
STOPS_PER_STEP = 3.0  # an evaluation takes about as long as one step of `imopso` for every so many stops
OVERHEAD_STEPS = 1.0  # and the method's own work on it about this many more
TIME_SHARES = 1e-4, 0.1, 0.3, 0.5, 0.7, 0.9, 1 - 1e-4  # of the decoder; never 0 or 1, so that ties are broken
INERTIA, LEARNING = (0.9, 0.4), 2.0  # w at the start and the end, and c1 and c2
MAX_VELOCITY = 0.2  # of the keys' range
MUTATION_DECAY, STEP_DECAY = 5, 2  # k and b
LEADERS = 0.1  # the share of the archive, least crowded first, that gbest is drawn from
ANTS, VISIBILITY_POWER, EVAPORATION = 25, 2, 0.1  # with beta and rho; the trail's power, alpha, is 1
BEST_WALK_CHANCE = 0.05  # that an ant repeats the best walk once the trails have settled on it
