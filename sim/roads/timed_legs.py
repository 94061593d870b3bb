"""Tabulate how the legs between places change with the time of departure, for the optimiser.

For each pair of places a few ways are gathered: the quickest in each period, and on a small map also those
found for departures shortly before each change. The table has the best of them at every time. So it never
promises a time that a driver cannot make.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from optimizer.jit.compiler import compiled, entry_point, inlined
from optimizer.problem import MARGIN, TimedLegs
from scenarios.roads.timed_limits import is_event
from sim.roads.arrays import EdgeArrays
from sim.roads.last_resort import PATIENCE
from sim.roads.positions import NO_EDGE, ROUNDING, Floats, Indices
from sim.roads.router import Router
from sim.roads.scratch import Scratch
from sim.roads.time_dependent import Periods, enter_edge, search_by_time
from sim.roads.travel_times import TravelTimes

_WAYS = 12  # for one pair
_CROSSINGS = 32  # edges with an event, on average for each of those
_SEGMENTS = 200  # for one pair; the last goes on for ever
_SAMPLES = 24  # departures before each change
_SAMPLED_NODES = 300_000  # over all the searches for those
_TRACED_LEGS = 300_000  # over all the states of the roads
_SLACK = 1.0  # minutes
_DETOUR = 1.5  # times the longest usual leg: a truck that leaves earlier before a change is past it by then
_STEP = MARGIN / 10  # past the instant at which two ways tie

# A way's totals: the minutes before its first edge with an event, its km, its checksum and its penalties.
_LEAD, _KM, _CHECKSUM, _PENALTY = range(4)


class _Ways(NamedTuple):
    """The ways from one source.

    Each is its edges with an event, from last to first, and the minutes between.
    """

    counts: Indices  # by target
    bounds: Indices  # [target, way, 0 or 1]: its range of `edges`
    totals: Floats  # [target, way, total]
    edges: Indices
    after: Floats  # the minutes from the end of that edge to the next, or to the target
    used: Indices  # [0]: the entries of `edges` in use


def leg_tables(
    router: Router, sources: Sequence[str], sites: Sequence[str], now: float, until: float
) -> tuple[Floats, Floats, TimedLegs | None]:
    """The least minutes and km from each source to each site, and the legs that change by `until`."""
    minutes, km = router.worst_case.matrices(sources, sites)
    if not router.changes:
        return minutes, km, None
    least = router.best_case.matrices(sources, sites)[0]
    changes, open_roads = [time for time in router.changes if now < time < until], router.open_roads
    views, slack = _views(router, [now, *changes], len(sources) * len(sites))
    with np.errstate(invalid="ignore"):  # where there is never a way
        varies = abs(minutes - least) > slack
    arrays, scratch, search = open_roads.arrays, open_roads.arrays.scratch, router.time_dependent
    indices = np.array([open_roads.site_index[site] for site in sites], np.int32)
    samples = min(_SAMPLES, _SAMPLED_NODES // (arrays.size * len(sources) * max(1, len(changes))))
    ways, rows = _new_ways(len(sites)), np.zeros((len(sites) * _SEGMENTS, 4))
    first, tables = np.full(minutes.shape, -1, np.int32), list[Floats]()
    written = 0
    for index in np.flatnonzero(varies.any(axis=1)).tolist():
        source, columns = sources[index], np.flatnonzero(varies[index])
        targets = arrays.targets[indices[columns]]
        ways.counts[:] = ways.used[:] = 0
        for view in views:
            view.load_tree(source, indices[columns])
            _add_ways(arrays.edges, search.periods, scratch, targets, ways)
        longest = _DETOUR * least[index, columns].max()
        departures = (
            np.array(changes)[:, None] - longest * (np.arange(samples) + 0.5) / max(1, samples)
        ).ravel()
        start = arrays.source(source)
        _add_sampled_ways(
            arrays.edges, search.periods, scratch, search.driving, start, departures.clip(now), targets, ways
        )
        found = np.zeros((len(columns), 3))
        count = _tabulate(arrays.edges, search.periods, ways, float(now), float(until), rows, found)
        first[index, columns] = np.where(found[:, 0] < 0, -1, found[:, 0] + written)
        minutes[index, columns], km[index, columns] = found[:, 1], found[:, 2]
        tables.append(rows[:count].copy())
        written += count
    return minutes, km, TimedLegs(first, np.concatenate(tables)) if written else None


def _views(router: Router, times: Sequence[float], pairs: int) -> tuple[list[TravelTimes], float]:
    """The roads whose quickest ways are gathered, and the minutes by which a leg may vary and not be timed.

    A city's timed limits change the roads dozens of times a day, mostly by seconds for a leg. With many
    places only the first few states count, beside the best and the worst, and such a leg takes its longest.
    """
    states = [router.best_case, *map(router.at, times)]
    views = list({frozenset((e.edges, e.factor) for e in view.events): view for view in states}.values())
    by_events = {frozenset(e.id for e in view.events if is_event(e.id)): view for view in reversed(views)}
    if not router.open_roads.timed_limits or len(views) <= (affordable := _TRACED_LEGS // pairs):
        return views, 0.0
    chosen = [router.best_case, router.worst_case, *reversed(by_events.values()), *views[:affordable]]
    return list(dict.fromkeys(chosen)), _SLACK


def load_leg_tables(router: Router) -> None:
    """Compile these functions or read them from the cache, so that no re-plan has to."""
    arrays, search = router.open_roads.arrays, router.time_dependent
    edges, scratch = arrays.edges, arrays.scratch
    ways, targets = _new_ways(1), np.zeros(0, np.int32)
    _add_ways(edges, search.periods, scratch, targets, ways)
    _add_sampled_ways(edges, search.periods, scratch, search.driving, 0, np.zeros(0), targets, ways)
    _tabulate(edges, search.periods, ways, 0.0, 0.0, np.zeros((1, 4)), np.zeros((0, 3)))


def _new_ways(targets: int) -> _Ways:
    entries = targets * _WAYS * _CROSSINGS
    return _Ways(
        np.zeros(targets, np.int32), np.zeros((targets, _WAYS, 2), np.int32), np.zeros((targets, _WAYS, 4)),
        np.zeros(entries, np.int32), np.zeros(entries), np.zeros(1, np.int32),
    )  # fmt: skip


@entry_point
def _add_ways(edges: EdgeArrays, periods: Periods, scratch: Scratch, targets: Indices, ways: _Ways) -> None:
    _add_tree(edges, periods, scratch, targets, ways)


@entry_point
def _add_sampled_ways(
    edges: EdgeArrays, periods: Periods, scratch: Scratch, driving: Floats, source: int, departures: Floats,
    targets: Indices, ways: _Ways,
) -> None:  # fmt: skip
    for depart in departures:
        for node in range(len(scratch.minutes)):
            scratch.minutes[node] = np.inf
        search_by_time(edges, periods, scratch, driving, source, -1, depart, np.inf)
        _add_tree(edges, periods, scratch, targets, ways)


@compiled
def _add_tree(edges: EdgeArrays, periods: Periods, scratch: Scratch, targets: Indices, ways: _Ways) -> None:
    """Add each target's way in the tree in `scratch`, unless it is there already."""
    for target in range(len(targets)):
        node, count, end = targets[target], ways.counts[target], ways.used[0]
        if scratch.minutes[node] == np.inf or count == _WAYS:
            continue
        free = km = checksum = penalty = 0.0
        while scratch.via[node] != NO_EDGE and end < len(ways.edges):
            edge = scratch.via[node]
            node, km = edges.tails[edge], km + edges.km[edge]
            checksum, penalty = checksum + edges.minutes[edge], penalty + periods.penalties[edge]
            if periods.starts[edge] == periods.starts[edge + 1]:
                free += edges.minutes[edge]
            else:
                ways.edges[end], ways.after[end] = edge, free
                end, free, checksum = end + 1, 0.0, checksum + np.sqrt(edge + 2.0)
        is_new = scratch.via[node] == NO_EDGE
        for way in range(count):
            is_new = is_new and abs(ways.totals[target, way, _CHECKSUM] - checksum) > ROUNDING
        if is_new:
            ways.bounds[target, count, 0], ways.bounds[target, count, 1] = ways.used[0], end
            totals = ways.totals[target, count]
            totals[_LEAD], totals[_KM], totals[_CHECKSUM], totals[_PENALTY] = free, km, checksum, penalty
            ways.counts[target], ways.used[0] = count + 1, end


@entry_point
def _tabulate(
    edges: EdgeArrays, periods: Periods, ways: _Ways, now: float, until: float, rows: Floats, found: Floats
) -> int:
    """Write the segments of each target into `rows`, and return how many there are.

    `found` gets each target's first row, or -1 if its leg never changes, and its least minutes and km.
    """
    count = 0
    for target in range(len(found)):
        first, time = count, now
        found[target, 1] = found[target, 2] = np.inf
        while time <= max(now, until) and count - first < _SEGMENTS - 1:
            minutes, km, arrival, changes = _chosen_way(edges, periods, ways, target, time)
            before = rows[max(0, count - 1)]
            if count == first or minutes != before[1] or km != before[2] or arrival != before[3]:
                rows[count, 0], rows[count, 1], rows[count, 2], rows[count, 3] = time, minutes, km, arrival
                found[target, 1], found[target, 2] = min(found[target, 1], minutes), min(found[target, 2], km)
                count += 1
            time = changes
        if count == first + 1 and rows[first, 3] == -np.inf:
            found[target, 0], count = -1, first
        else:
            found[target, 0], rows[count, 0], count = first, np.inf, count + 1
    return count


@compiled
def _chosen_way(
    edges: EdgeArrays, periods: Periods, ways: _Ways, target: int, depart: float
) -> tuple[float, float, float, float]:
    """The last three fields of the segment for this departure, and the next departure that may differ.

    As a driver does, it takes a last resort only if the better way has it stand beyond its patience.
    """
    minutes, km, arrival, changes = _best_way(edges, periods, ways, target, depart, np.inf)
    stands, has_last_resort = arrival - minutes - depart, False
    for way in range(ways.counts[target]):
        has_last_resort |= ways.totals[target, way, _PENALTY] != ways.totals[target, 0, _PENALTY]
    if not has_last_resort or stands <= PATIENCE + ROUNDING:
        return minutes, km, arrival, changes
    other_minutes, other_km, other_stands_until, other_changes = _best_way(
        edges, periods, ways, target, depart, PATIENCE
    )
    other_arrival, changes = max(other_stands_until, depart + other_minutes), min(changes, other_changes)
    if other_arrival >= arrival:
        return minutes, km, arrival, changes
    outrun = depart + arrival - other_arrival + _STEP
    return other_minutes, other_km, other_stands_until, min(changes, depart + stands - PATIENCE, outrun)


@compiled
def _best_way(
    edges: EdgeArrays, periods: Periods, ways: _Ways, target: int, depart: float, patience: float
) -> tuple[float, float, float, float]:
    """The same for the way with the least penalties, of those that stand no longer than `patience`."""
    least_penalty = best = minutes = km = changes = soonest_standing = np.inf
    stands = False
    for way in range(ways.counts[target]):
        driving, held = ways.totals[target, way, _LEAD], False
        time = depart + driving
        for entry in range(ways.bounds[target, way, 1] - 1, ways.bounds[target, way, 0] - 1, -1):
            edge = ways.edges[entry]
            if not held:  # After standing, the truck gets here at one time whenever it left.
                changes = min(changes, depart + _next_change(periods, edge, time) - time)
            entered, factor = enter_edge(periods, edge, time)
            held = held or entered > time + ROUNDING
            if entered == np.inf:
                time = np.inf
                break
            driving += edges.minutes[edge] * factor + ways.after[entry]
            time = entered + edges.minutes[edge] * factor + ways.after[entry]
        penalty = ways.totals[target, way, _PENALTY]
        if time < np.inf and time - depart - driving > patience + ROUNDING:
            changes = min(changes, time - driving - patience)
            continue
        if time == np.inf or penalty > least_penalty:
            continue
        if penalty < least_penalty:
            least_penalty, best, soonest_standing = penalty, np.inf, np.inf
        if held:
            soonest_standing = min(soonest_standing, time)
        # As in `search_by_time`, of two ways that arrive together the one that stands less wins.
        if time < best - ROUNDING or (time <= best + ROUNDING and driving > minutes + ROUNDING):
            best, minutes, km, stands = time, driving, ways.totals[target, way, _KM], held
    if not stands and soonest_standing < np.inf:
        changes = min(changes, depart + max(0.0, soonest_standing - best) + _STEP)
    return minutes, km, best if stands else -np.inf, changes


@inlined
def _next_change(periods: Periods, edge: int, time: float) -> float:
    """When an event on the edge next begins or ends."""
    soonest = np.inf
    for index in range(periods.starts[edge], periods.starts[edge + 1]):
        for change in (periods.begins[index] + ROUNDING, periods.ends[index]):
            if change > time + ROUNDING:
                soonest = min(soonest, change)
    return soonest
