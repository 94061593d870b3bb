"""The values of `anticipate` that could have been others. One set serves all scenarios.

They are apart from `optimizer.tuning` because the kernel needs none of them. An effort multiplies the steps
of a re-plan. A time share is of what is left of a decision's time limit.
"""

FUTURES = 40  # that are drawn for a decision
REDRAWS = 20  # of a random event that would have been reported by now, before it counts as not coming
SOLE_TIME = 0.7  # of the usual search if nothing is likely, which leaves time for its forecasts

# Bringing deliveries forward.
LIKELY = 0.15  # the share of the futures that must have an event, for a plan to be made against it
LONG = 0.95  # that plan takes the event's soonest start, and this quantile of its length
LATER = 0.375  # with tanks, a second plan takes it to start this share of the look-ahead later
ALIKE_FUTURES = 5  # for which one stands, where these plans are compared with the usual one
THRIFT = 6  # with tanks, its mean gain must be so many times what it wastes if nothing happens
GUARDING = 10  # times as long as the usual plan's forecasts, which those plans may need
USUAL_TIME, GUARDED_TIME, JUDGING_TIME = 0.15, 0.3, 0.4

# Holding orders back.
ROUNDS, FUTURES_A_ROUND = 3, 8
SEND, HOLD = (
    0.5,
    0.2,
)  # the shares of a round's futures that send an order now, from and up to which that is fixed
COMING_PER_OPEN, FEWEST_COMING = 1.0, 20  # how many of a future's orders are routed, the earliest first
RELEASES = 3  # the most times at which those are taken to come, since each needs a copy of the fleet
FUTURE_EFFORT, SENT_EFFORT, REST_EFFORT = 0.25, 2.0, 0.2
VOTING_TIME, SENT_TIME, REST_TIME = 0.75, 0.6, 0.3
ON_TIME = 0.5  # the time share of a search that keeps an order on time after it has waited
TRIES = 3  # at a plan in which no order is late for having waited
