"""A discount on each trip while the plan is hot, which keeps annealing from settling on too few routes.

Where trucks have much room, two long routes merge in one step, but a new one pays only after many.
"""

from optimizer.jit.compiler import inlined
from optimizer.kernel.layout import Model, State
from optimizer.problem import TOLERANCE

# The discount grows from none to the most as the average trip has this many stops, and room for as many more.
FEWEST_STOPS, ENOUGH_STOPS = 10.0, 22.0
MOST_DISCOUNT = 6.0


@inlined
def trip_discount(model: Model, state: State) -> float:
    """Return how much less each trip of this plan should count, as a multiple of the temperature."""
    room = load = 0.0
    for truck in range(len(model.trucks)):
        for position in range(state.routes[truck].length):
            node = state.nodes[truck, position]
            if node < 0:
                room += state.gaps[truck, position + 1].room
            else:
                load += state.placed[node].volume
    stops = state.totals[0].visits / max(1, state.totals[0].trips) * min(1.0, room / max(load, TOLERANCE))
    return float(MOST_DISCOUNT * min(1.0, max(0.0, (stops - FEWEST_STOPS) / (ENOUGH_STOPS - FEWEST_STOPS))))
