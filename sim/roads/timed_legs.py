"""Tabulate how the legs between places change with the time of departure, for the optimiser.

For each leg a few ways are gathered. The table has the best of them at every time, so it promises no time
that a driver cannot make. Wide events, and few events, put the roads into few states, and the quickest way
in each is taken. Of many local events each touches few legs, so a leg is searched again when one touches it.

The legs between sites are kept for later re-plans. They depend on the router's `origin` alone, and not on
which legs were asked for before, so that a day goes the same way whether or not it made its own first plan.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from optimizer.problem import TimedLegs
from scenarios.roads.timed_limits import is_event
from sim.roads.leg_segments import NO_ROW, SEGMENTS, KeptLegs, copy_from, tabulate
from sim.roads.leg_ways import STEP, Sweep, add_searched_ways, add_tree, new_ways
from sim.roads.positions import Flags, Floats, Indices
from sim.roads.router import Router
from sim.roads.travel_times import TravelTimes

_LEGS_AT_ONCE = 8192  # which bounds the memory for their ways
_TRACED_LEGS = 300_000  # over all the states of the roads
_SLACK = 1.0  # minutes
_DELAY, _LONG_WAIT = 1.0, 15.0  # see `Sweep`
_SMALL = 10_000_000  # legs times edges, up to which every event is followed by searches
_NODES = 150_000_000  # that the searches may reach, over all legs between sites
_LEAST_NODES = 5000  # for one leg. That is all for one from a truck's position, which it soon leaves.
_RENEWED_AFTER = 720.0  # minutes, so that a leg's segments are not spent on the past


def leg_tables(
    router: Router, sources: Sequence[str], sites: Sequence[str], now: float, until: float
) -> tuple[Floats, Floats, TimedLegs | None]:
    """The least minutes and km from each source to each site, and the legs that change by `until`."""
    if not router.changes:
        return *router.worst_case.matrices(sources, sites), None
    origin, site_index = router.origin, router.open_roads.site_index
    start = now - (now - origin.now) % _RENEWED_AFTER
    between_sites = _Tabulator(origin, start, until, from_sites=True)
    if origin.kept_legs.span != between_sites.span:
        origin.kept_legs = KeptLegs(between_sites.span)
    columns = np.array([site_index[site] for site in sites], np.int32)
    minutes, km = origin.worst_case.matrices(sources, sites)
    varies = between_sites.varying(sources, sites)
    is_site = np.array([[source in site_index] for source in sources])
    if between_sites.watched:  # The searches for one site help each other, so they are always made together.
        every = list(site_index)
        between_sites.add_to(origin.kept_legs, every, columns, between_sites.varying(every, sites))
    else:
        between_sites.add_to(origin.kept_legs, sources, columns, varies & is_site)
    legs = KeptLegs(None, dict(origin.kept_legs.first), origin.kept_legs.segments)
    _Tabulator(origin, now, until, from_sites=False).add_to(legs, sources, columns, varies & ~is_site)

    first = np.array([legs.first[source][columns] for source in sources])
    found, rows = first[varies], np.empty_like(legs.segments)
    least_minutes, least_km = np.empty((2, len(found)))
    count = copy_from(float(now), between_sites.slack, legs.segments, found, least_minutes, least_km, rows)
    first[:] = NO_ROW
    first[varies], minutes[varies], km[varies] = found, least_minutes, least_km
    return minutes, km, TimedLegs(first, rows[:count]) if count else None


class _Tabulator:
    """Tabulates legs for the departures from `start` to `until`, from sites or from trucks' positions."""

    def __init__(self, router: Router, start: float, until: float, *, from_sites: bool) -> None:
        self._router, self._arrays = router, router.open_roads.arrays
        self._times = [start, *(time for time in router.changes if start < time < until)]
        self.span = float(start), self._times[-1] + 1.0  # Nothing changes after that.
        self._legs = len(self._arrays.targets) ** 2
        self._is_small = is_small = self._legs * len(self._arrays.edges.tails) <= _SMALL
        self._nodes = max(_LEAST_NODES, _NODES // self._legs if from_sites or is_small else 0)
        self.watched = router.events if is_small else router.many_local_events
        self._views, self.slack = self._choose_views()

    def varying(self, sources: Sequence[str], sites: Sequence[str]) -> Flags:
        """By source and site, whether the events can make a difference to the leg."""
        best, worst = (
            view.matrices(sources, sites)[0] for view in (self._router.best_case, self._router.worst_case)
        )
        with np.errstate(invalid="ignore"):  # where there is never a way
            return np.asarray(abs(worst - best) > self.slack)

    def add_to(self, legs: KeptLegs, sources: Sequence[str], sites: Indices, wanted: Flags) -> None:
        """Give `legs` those that are `wanted`, by source and site, and that it lacks."""
        for source in sources:
            if source not in legs.first:
                legs.first[source] = np.full(len(self._arrays.targets), NO_ROW, np.int32)
        is_new = np.array([legs.first[source][sites] == NO_ROW for source in sources])
        rows, columns = np.nonzero(wanted & is_new)
        tables, written = [legs.segments], len(legs.segments)
        # A search takes the legs to one site, and a tree those from one source.
        together, most = (columns, len(sources)) if self.watched else (rows, len(sites))
        for _, batch in _groups(together // max(1, _LEGS_AT_ONCE // most)):
            some_rows, some_sites = rows[batch], sites[columns[batch]]
            first, segments = self._tabulate(sources, some_rows, some_sites)
            for row, group in _groups(some_rows):
                legs.first[sources[row]][some_sites[group]] = first[group] + written
            tables.append(segments)
            written += len(segments)
        if len(rows):
            legs.segments = np.concatenate(tables)

    def _tabulate(self, sources: Sequence[str], rows: NDArray[np.intp], sites: Indices) -> TimedLegs:
        """The legs from the sources at these `rows` to these sites."""
        arrays, periods, ways = self._arrays, self._router.time_dependent.periods, new_ways(len(rows))
        edges, scratch, by_source = arrays.edges, arrays.scratch, _groups(rows)
        for view in self._views:
            for row, legs in by_source:
                view.load_tree(sources[row], sites[legs])
                add_tree(edges, periods, scratch, arrays.targets[sites[legs]], legs, ways)
        if self.watched:
            starts = np.array([arrays.source(source) for source in sources], np.int32)[rows]
            for target, legs in _groups(arrays.targets[sites]):
                add_searched_ways(
                    edges, periods, scratch, arrays.arrivals, arrays.least_to(target), self._sweep,
                    starts[legs], np.full(len(legs), self.span[0]), target, legs, ways,
                )  # fmt: skip
        first, segments = np.empty(len(rows), np.int32), np.zeros((len(rows) * SEGMENTS, 4))
        count = tabulate(edges, periods, ways, *self.span, segments, first)
        return TimedLegs(first, segments[:count].copy())

    @cached_property
    def _sweep(self) -> Sweep:
        is_watched, numbers = np.zeros(len(self._arrays.edges.tails), np.bool_), self._arrays.numbers
        edges = (edge for event in self.watched for edge in event.edges)
        is_watched[[number for edge in edges for number in numbers(edge)]] = True
        delay, long_wait = (STEP, np.inf) if self._is_small else (_DELAY, _LONG_WAIT)
        return Sweep(is_watched, self.span[1], delay, long_wait, self._nodes)

    def _choose_views(self) -> tuple[list[TravelTimes], float]:
        """The roads whose quickest ways are gathered, and the minutes by which a leg may vary untimed.

        A city's timed limits change the roads dozens of times a day, mostly by seconds for a leg. With many
        places only the first few states count, beside the best and the worst, and such a leg takes its
        longest.
        """
        router = self._router
        watched = {event.id for event in self.watched if event.at > router.now or event.until < np.inf}
        others = [event for event in router.events if event.id not in watched]
        states = (router.under(event for event in others if event.holds(time)) for time in self._times)
        by_effect = {
            frozenset((event.edges, event.factor) for event in view.events): view
            for view in dict.fromkeys([router.best_case, *states])
        }
        views = list(by_effect.values())
        # Where searches run out, the way round everything is still there.
        last = [router.worst_case] if watched else []
        if not router.open_roads.timed_limits or len(views) <= (affordable := _TRACED_LEGS // self._legs):
            return list(dict.fromkeys([*views, *last])), 0.0
        by_events = {frozenset(e.id for e in view.events if is_event(e.id)): view for view in reversed(views)}
        chosen = [router.best_case, router.worst_case, *reversed(by_events.values()), *views[:affordable]]
        return list(dict.fromkeys(chosen)), _SLACK


def _groups(keys: NDArray[np.integer]) -> list[tuple[int, Indices]]:
    """Each different key, with the indices that have it."""
    order = np.argsort(keys, kind="stable").astype(np.int32)
    different, begins = np.unique(keys[order], return_index=True)
    return list(zip(different.tolist(), np.split(order, begins)[1:], strict=True))


def load_leg_tables(router: Router) -> None:
    """Compile these functions or read them from the cache, so that no re-plan has to."""
    arrays, periods = router.open_roads.arrays, router.time_dependent.periods
    edges, scratch, ways = arrays.edges, arrays.scratch, new_ways(1)
    legs, floats, rows = np.zeros(0, np.int32), np.zeros(0), np.zeros((1, 4))
    sweep = Sweep(np.zeros(0, np.bool_), 0.0, 0.0, 0.0, 0)
    add_tree(edges, periods, scratch, legs, legs, ways)
    add_searched_ways(edges, periods, scratch, arrays.arrivals, floats, sweep, legs, floats, 0, legs, ways)
    tabulate(edges, periods, ways, 0.0, 0.0, rows, legs)
    copy_from(0.0, 0.0, rows, legs, floats, floats, rows)
