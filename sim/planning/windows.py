"""When each wanted visit can start, given its order, the station's tanks, and what is announced."""

from collections.abc import Iterator
from typing import NamedTuple

from scenarios.model import TOLERANCE, Span
from sim.model.trips import Visit
from sim.planning.premises import Premises
from sim.rules.splitting import wanted_visits
from sim.rules.tanks import delivery_window, fill_tanks


class TimedVisit(NamedTuple):
    """A visit with the window for its start, and the `cutoff` after which it cannot start however late."""

    visit: Visit
    window: Span
    cutoff: float


def timed_visits(premises: Premises) -> Iterator[TimedVisit]:
    """The visits that the open orders call for, but for those that cannot start today.

    The pieces of an order fill the tanks one after another.
    """
    snapshot = premises.snapshot
    levels, day_ends = dict(snapshot.levels), snapshot.scenario.day.end
    for visit in wanted_visits(snapshot):
        order = snapshot.orders[visit.station]
        room, closes = delivery_window(order, levels, visit)
        access = premises.access(visit, max(order.window.start, room))
        cutoff = min(access.end, order.lapses - 10 * TOLERANCE)
        if room <= day_ends + TOLERANCE and access.start <= min(cutoff, max(day_ends, order.window.start)):
            fill_tanks(levels, visit.station, max(snapshot.now, access.start), visit.volumes)
            yield TimedVisit(visit, Span(access.start, closes), cutoff)
