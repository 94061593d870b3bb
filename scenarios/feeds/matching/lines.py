"""The edges that a line follows.

Points are set along the line, and each is given to a nearby edge that runs the same way. Viterbi's algorithm
makes the choices together, so that the line keeps to one chain of edges even where another road comes nearer.
"""

from dataclasses import dataclass
from itertools import groupby, pairwise
from math import ceil, cos, radians, tan
from typing import NamedTuple, TypeAlias

import numpy as np
import shapely

from scenarios.feeds.matching.index import Names, Projection, RoadIndex, Vectors

SAME_WAY = cos(radians(40))
CROSSING = tan(radians(8))
POINTS_PER_TOLERANCE = 3
POINTS_AT_ONCE = 64
# In tolerances: what it costs to change to an edge that the last one does not lead to.
JUMP = 10
# A line in the median is equally near to both carriageways, to within this ratio and these metres.
MEDIAN_RATIO, MEDIAN_METRES = 1.25, 1.0


class Step(NamedTuple):
    """A sample point of the line, with its distance along the line and the edge that it is matched to."""

    point: int  # counted along the line
    metres: float
    projection: Projection


Run: TypeAlias = list[Step]  # along edges that each lead to the next


class Choice(NamedTuple):
    """A state of Viterbi's algorithm: the cheapest sequence of steps that ends with `step`."""

    cost: float
    step: Step
    previous: "Choice | None"


class LineMatch(NamedTuple):
    """The numbers of the edges that a line follows, and how many metres of the line follow them."""

    edges: set[int]
    metres: float  # of the line


class Trace(NamedTuple):
    """The runs that a line follows in one direction, its count of sample points, and its length in metres."""

    runs: list[Run]
    points: int
    length: float


@dataclass(frozen=True)
class LineMatcher:
    """Matches lines to the edges within `tolerance` metres, preferring roads with one of the `names`."""

    index: RoadIndex
    tolerance: float
    names: Names

    def one_way(self, line: Vectors) -> LineMatch:
        """Match a line, given as points in metres, to the edges that run in its direction."""
        trace = self._trace(line)
        return LineMatch(self._matched_edges(trace), sum(map(len, trace.runs)) / trace.points * trace.length)

    def both_ways(self, line: Vectors, with_other_carriageway: bool) -> LineMatch:
        """Match a line in both directions. A separate carriageway counts only `with_other_carriageway`."""
        onward, back = self._trace(line), self._trace(line[::-1])
        forward, backward = self._matched_edges(onward), self._matched_edges(back)
        ends = {self.index.edges[edge][:2] for edge in forward | backward}
        if not with_other_carriageway:
            forward, backward = forward - self._beside(onward, back), backward - self._beside(back, onward)
        found = forward | backward
        # A two-way road found in one direction only is a neighbour of the one-way road under the line.
        found = {e for e in found if self.index.edges[e][1::-1] in ends or not self.index.is_two_way(e)}
        points = {step.point for run in onward.runs for step in run} | set(_projections_from_the_end(back))
        return LineMatch(found, len(points) / onward.points * onward.length)

    def _beside(self, trace: Trace, opposite: Trace) -> set[int]:
        """The one-way edges that the line passes while it lies on a road that runs the other way."""
        opposite_projections, beside, under = _projections_from_the_end(opposite), set(), set()
        for run in trace.runs:
            # A stretch is judged whole, or a rough line would shut a piece of each carriageway.
            for is_two_way, steps in groupby(
                run, key=lambda step: self.index.is_two_way(step.projection.edge)
            ):
                stretch = list(steps)
                farther = sum(
                    self._is_farther(step.projection, opposite_projections.get(step.point))
                    for step in stretch
                )
                edges = [step.projection.edge for step in stretch]
                edges += [between for pair in pairwise(edges) for between in self._link(*pair) or []]
                if not is_two_way and farther > len(stretch) / 2:
                    beside.update(edges)
                else:
                    under.update(edges)
        return beside - under

    def _is_farther(self, projection: Projection, opposite: Projection | None) -> bool:
        if opposite is None:
            return False
        this, other = (
            self.index.weighted_distance(each, self.names, self.tolerance) for each in (projection, opposite)
        )
        return this - other > (MEDIAN_RATIO - 1) * opposite.distance + MEDIAN_METRES

    def _matched_edges(self, trace: Trace) -> set[int]:
        found = (self._edges(run, trace.length, trace.length / trace.points) for run in trace.runs)
        return {duplicate for edges in found for edge in edges for duplicate in self._named_duplicates(edge)}

    def _trace(self, line: Vectors) -> Trace:
        distances = np.concatenate([[0], np.hypot(*np.diff(line, axis=0).T).cumsum()])
        length = round(float(distances[-1]), 3)  # The same from either end.
        count = max(4, ceil(length * POINTS_PER_TOLERANCE / self.tolerance))
        offsets = np.linspace(0, length, count + 1)
        corners = np.column_stack([np.interp(offsets, distances, line[:, axis]) for axis in (0, 1)])
        runs = self._runs(self._best_steps(self._candidates(corners), length / count))
        runs = [run for run in runs if not self._crosses(run)]
        # A short run beside longer ones is a street that the line brushes where it cuts a bend.
        shortest = min(2 * self.tolerance, max(map(_length, runs), default=0) / 2)
        return Trace([run for run in runs if _length(run) >= shortest], count, length)

    def _candidates(self, corners: Vectors) -> list[list[Projection]]:
        points, steps = (corners[1:] + corners[:-1]) / 2, np.diff(corners, axis=0)
        headings = steps / np.hypot(*steps.T).clip(1e-9)[:, None]
        parts = (slice(first, first + POINTS_AT_ONCE) for first in range(0, len(points), POINTS_AT_ONCE))
        return [
            projections
            for part in parts
            for projections in self.index.projections(points[part], self.tolerance, headings[part], SAME_WAY)
        ]

    def _best_steps(self, candidates: list[list[Projection]], spacing: float) -> list[Step]:
        choices: list[Choice] = []
        for number, projections in enumerate(candidates):
            if projections:
                choices.sort(key=lambda choice: choice.cost)
                choices = [
                    self._extend(choices, Step(number, number * spacing, projection))
                    for projection in projections
                ]
        steps = []
        last = min(choices, key=lambda choice: choice.cost, default=None)
        while last:
            steps.append(last.step)
            last = last.previous
        return steps[::-1]

    def _extend(self, cheapest_first: list[Choice], step: Step) -> Choice:
        cost = self.index.weighted_distance(step.projection, self.names, self.tolerance)
        if not cheapest_first:
            return Choice(cost, step, None)
        after_jump = cheapest_first[0].cost + JUMP * self.tolerance
        for choice in cheapest_first:
            if (
                choice.cost < after_jump
                and self._link(choice.step.projection.edge, step.projection.edge) is not None
            ):
                return Choice(choice.cost + cost, step, choice)
        return Choice(after_jump + cost, step, cheapest_first[0])

    def _link(self, edge: int, following: int) -> list[int] | None:
        """What joins them: nothing, or an edge too short to have had a point. None if they are apart."""
        edges = self.index.edges
        if edge == following:
            return []
        # No U-turns: at a corner, a line would dip into a side street and out again.
        here, there = edges[edge][:2], edges[following][:2]
        if here[1] == there[0]:
            return None if here[::-1] == there and self.index.is_two_way(edge) else []
        if here[0] == there[0] or here[1] == there[1]:
            return None
        for between in self.index.next_edges(edge):
            if edges[between][1] == there[0] and self.index.lengths[between] < self.tolerance:
                return [between]
        return None

    def _runs(self, steps: list[Step]) -> list[list[Step]]:
        runs: list[list[Step]] = []
        for step in steps:
            if not runs or self._link(runs[-1][-1].projection.edge, step.projection.edge) is None:
                runs.append([])
            runs[-1].append(step)
        return runs

    def _crosses(self, run: list[Step]) -> bool:
        """A road that meets the line at a slant is near it for a while, but drifts sideways all the time."""
        drift = abs(run[-1].projection.side - run[0].projection.side)
        return drift > 0.8 * self.tolerance and drift > CROSSING * _length(run)

    def _edges(self, run: list[Step], length: float, spacing: float) -> list[int]:
        """Without an edge at either end that the line only just enters, by overshooting a junction."""
        visits = [list(steps) for _, steps in groupby(run, key=lambda step: step.projection.edge)]
        edges = [visit[0].projection.edge for visit in visits]
        found = [between for pair in pairwise(edges) for between in self._link(*pair) or []]
        for number, (edge, visit) in enumerate(zip(edges, visits, strict=True)):
            covered = visit[-1].projection.along - visit[0].projection.along + spacing
            enough = min(self.tolerance, self.index.lengths[edge] / 2, length / 2.01)
            if covered > enough or 0 < number < len(edges) - 1:
                found.append(edge)
        return found

    def _named_duplicates(self, edge: int) -> list[int]:
        """Listed edges are straight, so only a name tells two between the same junctions apart."""
        duplicates = self.index.duplicates(edge)
        return [other for other in duplicates if self.index.has_name(other, self.names)] or duplicates


def clip_to_map(line: shapely.Geometry, index: RoadIndex, margin: float) -> list[Vectors]:
    """Return the points of each part of a line that is within `margin` metres of the map's bounding box."""
    west, south, east, north = shapely.total_bounds(index.convex_hull)
    clipped = shapely.clip_by_rect(line, west - margin, south - margin, east + margin, north + margin)
    return [shapely.get_coordinates(part) for part in shapely.get_parts(clipped) if part.length > 0.01]


def _projections_from_the_end(trace: Trace) -> dict[int, Projection]:
    """The projections by sample point, counted from the other end of the line."""
    return {trace.points - 1 - step.point: step.projection for run in trace.runs for step in run}


def _length(run: list[Step]) -> float:
    return run[-1].metres - run[0].metres
