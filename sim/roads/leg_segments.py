"""Turns the ways of a leg into the rows of `TimedLegs.segments`: the best of them at each departure."""

from dataclasses import dataclass, field

import numpy as np

from optimizer.jit.compiler import compiled, entry_point, inlined
from sim.roads.arrays import EdgeArrays
from sim.roads.last_resort import PATIENCE
from sim.roads.leg_ways import KM, LEAD, PENALTIES, STEP, LegWays
from sim.roads.positions import ROUNDING, Floats, Indices
from sim.roads.time_dependent import Periods, enter_edge, next_change

SEGMENTS = 400  # for one leg; the last goes on for ever
NO_ROW = -1
_BEGINS, _MINUTES, _KM, _ARRIVAL = range(4)
# As a slowdown begins, a leg over hundreds of its edges gets longer by seconds for each of them.
_MANY_CROSSINGS = 16  # edges with an event on one way, above which such steps are joined
_GRAIN = 0.1  # of the leg's minutes: the departures that are joined, and take the longer time
_SMALL_STEP = 0.2  # of the leg's minutes. A greater difference is no such step.


@dataclass
class KeptLegs:
    """The legs between sites that have been tabulated for the departures in `span`."""

    span: tuple[float, float] | None = None
    first: dict[str, Indices] = field(default_factory=dict)  # by source and site, a row or `NO_ROW`
    segments: Floats = field(default_factory=lambda: np.zeros((0, 4)))


@entry_point
def tabulate(
    edges: EdgeArrays, periods: Periods, ways: LegWays, start: float, until: float, rows: Floats,
    first: Indices,
) -> int:  # fmt: skip
    """Write the segments of each leg into `rows` and its first into `first`. Returns how many there are."""
    count = 0
    for leg in range(len(first)):
        first[leg], time, grain = count, start, _GRAIN if _crossings(ways, leg) > _MANY_CROSSINGS else 0.0
        following = _chosen_way(edges, periods, ways, leg, time)
        while time <= until and count - first[leg] < SEGMENTS - 1:
            minutes, km, arrival, changes = following
            later = max(changes, min(time + grain * minutes, until)) if minutes < np.inf else changes
            if later <= until:
                following = _chosen_way(edges, periods, ways, leg, later)
            if later > changes:
                stands = max(arrival, following[2]) > -np.inf
                if stands or abs(following[0] - minutes) > _SMALL_STEP * minutes:
                    later, following = changes, _chosen_way(edges, periods, ways, leg, changes)
                elif following[0] > minutes:
                    minutes, km = following[0], following[1]
            before = rows[max(0, count - 1)]
            is_same = minutes == before[_MINUTES] and km == before[_KM] and arrival == before[_ARRIVAL]
            if count == first[leg] or not is_same:
                row, count = rows[count], count + 1
                row[_BEGINS], row[_MINUTES], row[_KM], row[_ARRIVAL] = time, minutes, km, arrival
            time = later
        rows[count, _BEGINS], count = np.inf, count + 1
    return count


@entry_point
def copy_from(
    now: float, slack: float, segments: Floats, first: Indices, minutes: Floats, km: Floats, rows: Floats
) -> int:
    """Copy into `rows` what is still to come of the legs that begin at `first`. Returns how many rows.

    By leg, it writes the new `first`, and the least `minutes` and `km`. One that varies by no more than
    `slack` gets `NO_ROW` and its longest time.
    """
    count = 0
    for leg in range(len(first)):
        row, begin = first[leg], count
        while segments[row + 1, _BEGINS] <= now + ROUNDING:
            row += 1
        minutes[leg] = km[leg] = np.inf
        longest, stands = row, False
        while segments[row, _BEGINS] < np.inf:
            for column in range(4):
                rows[count, column] = segments[row, column]
            minutes[leg] = min(minutes[leg], segments[row, _MINUTES])
            km[leg] = min(km[leg], segments[row, _KM])
            if segments[row, _MINUTES] > segments[longest, _MINUTES]:
                longest = row
            stands, row, count = stands or segments[row, _ARRIVAL] > -np.inf, row + 1, count + 1
        if not stands and (count == begin + 1 or segments[longest, _MINUTES] < minutes[leg] + slack):
            minutes[leg], km[leg] = segments[longest, _MINUTES], segments[longest, _KM]
            first[leg], count = NO_ROW, begin
        else:
            rows[begin, _BEGINS], rows[count, _BEGINS] = now, np.inf
            rows[count, _MINUTES] = rows[count, _KM] = rows[count, _ARRIVAL] = 0.0
            first[leg], count = begin, count + 1
    return count


@inlined
def _crossings(ways: LegWays, leg: int) -> int:
    most = 0
    for way in range(ways.counts[leg]):
        most = max(most, ways.bounds[leg, way, 1] - ways.bounds[leg, way, 0])
    return most


@compiled
def _chosen_way(
    edges: EdgeArrays, periods: Periods, ways: LegWays, leg: int, depart: float
) -> tuple[float, float, float, float]:
    """The last three fields of the segment for this departure, and the next departure that may differ.

    As a driver does, it takes a last resort only if the better way has it stand beyond its patience.
    """
    minutes, km, arrival, changes = _best_way(edges, periods, ways, leg, depart, np.inf)
    stands, has_last_resort = arrival - minutes - depart, False
    for way in range(ways.counts[leg]):
        has_last_resort |= ways.totals[leg, way, PENALTIES] != ways.totals[leg, 0, PENALTIES]
    if not has_last_resort or stands <= PATIENCE + ROUNDING:
        return minutes, km, arrival, changes
    other_minutes, other_km, other_stands_until, other_changes = _best_way(
        edges, periods, ways, leg, depart, PATIENCE
    )
    other_arrival, changes = max(other_stands_until, depart + other_minutes), min(changes, other_changes)
    if other_arrival >= arrival:
        return minutes, km, arrival, changes
    outrun = depart + arrival - other_arrival + STEP
    return other_minutes, other_km, other_stands_until, min(changes, depart + stands - PATIENCE, outrun)


@compiled
def _best_way(
    edges: EdgeArrays, periods: Periods, ways: LegWays, leg: int, depart: float, patience: float
) -> tuple[float, float, float, float]:
    """The same for the way with the least penalties, of those that stand no longer than `patience`."""
    least_penalty = best = minutes = km = changes = soonest_standing = np.inf
    stands = False
    for way in range(ways.counts[leg]):
        driving, held = ways.totals[leg, way, LEAD], False
        time = depart + driving
        for entry in range(ways.bounds[leg, way, 1] - 1, ways.bounds[leg, way, 0] - 1, -1):
            edge = ways.edges[entry]
            if not held:  # After standing, the truck gets here at one time whenever it left.
                changes = min(changes, depart + next_change(periods, edge, time) - time)
            entered, factor = enter_edge(periods, edge, time)
            held = held or entered > time + ROUNDING
            if entered == np.inf:
                time = np.inf
                break
            driving += edges.minutes[edge] * factor + ways.after[entry]
            time = entered + edges.minutes[edge] * factor + ways.after[entry]
        penalty = ways.totals[leg, way, PENALTIES]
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
            best, minutes, km, stands = time, driving, ways.totals[leg, way, KM], held
    if not stands and soonest_standing < np.inf:
        changes = min(changes, depart + max(0.0, soonest_standing - best) + STEP)
    return minutes, km, best if stands else -np.inf, changes
