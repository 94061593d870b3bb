"""When each wanted visit can start, given its order, the station's tanks, and what is announced."""

from collections.abc import Iterator
from typing import NamedTuple

from scenarios.model import Span
from sim.dispatch.orders import slot
from sim.dispatch.tanks import fill_tanks
from sim.dispatch.trips import SLACK, Visit
from sim.dispatch.visits import wanted_visits
from sim.planning.premises import Premises


class TimedVisit(NamedTuple):
    visit: Visit
    window: Span
    cutoff: float


def timed_visits(premises: Premises) -> Iterator[TimedVisit]:
    """Leaves out those that cannot start today. The pieces of an order fill the tanks one after another."""
    snapshot = premises.snapshot
    gauges, day_ends = dict(snapshot.gauges), snapshot.scenario.day.end
    for visit in wanted_visits(snapshot):
        order = snapshot.orders[visit.station]
        room, closes = slot(order, gauges, visit)
        access = premises.access(visit, max(order.window.start, room))
        cutoff = min(access.end, order.lapses - 10 * SLACK)
        if room <= day_ends + SLACK and access.start <= min(cutoff, max(day_ends, order.window.start)):
            fill_tanks(gauges, visit.station, max(snapshot.now, access.start), visit.volumes)
            yield TimedVisit(visit, Span(access.start, closes), cutoff)
