"""The edges that a line follows.

Points are set along the line, and each is given to a nearby edge that runs the same way. Viterbi's algorithm
makes the choices together, so that the line keeps to one chain of edges even where another road comes nearer.
"""

from dataclasses import dataclass
from itertools import groupby, pairwise
from math import ceil, cos, radians, tan
from typing import NamedTuple

import numpy as np
import shapely

from scenarios.feeds.matching.index import Foot, Names, RoadIndex, Vectors

SAME_WAY = cos(radians(40))
CROSSING = tan(radians(8))
POINTS_PER_TOLERANCE = 3
POINTS_AT_ONCE = 64
# In tolerances: what it costs to change to an edge that the last one does not lead to.
JUMP = 10


class Step(NamedTuple):
    metres: float  # along the line
    foot: Foot


class Choice(NamedTuple):
    cost: float
    step: Step
    previous: "Choice | None"


@dataclass(frozen=True)
class Follower:
    index: RoadIndex
    tolerance: float
    names: Names

    def both_ways(self, line: Vectors) -> set[int]:
        there, back = self.one_way(line), self.one_way(line[::-1])
        ends = {self.index.edges[edge][:2] for edge in there | back}
        # A two-way road found in one direction only is a neighbour of the one-way road under the line.
        return {
            edge
            for edge in there | back
            if self.index.edges[edge][1::-1] in ends or not self.index.is_two_way(edge)
        }

    def one_way(self, line: Vectors) -> set[int]:
        reached = np.concatenate([[0], np.hypot(*np.diff(line, axis=0).T).cumsum()])
        length = float(reached[-1])
        count = max(4, ceil(length * POINTS_PER_TOLERANCE / self.tolerance))
        marks = np.linspace(0, length, count + 1)
        corners = np.column_stack([np.interp(marks, reached, line[:, axis]) for axis in (0, 1)])
        runs = self._runs(self._best_steps(self._candidates(corners), length / count))
        runs = [run for run in runs if not self._crosses(run)]
        # A short run beside longer ones is a street that the line brushes where it cuts a bend.
        shortest = min(2 * self.tolerance, max(map(_length, runs), default=0) / 2)
        found = [self._edges(run, length, length / count) for run in runs if _length(run) >= shortest]
        return {double for edges in found for edge in edges for double in self._alike(edge)}

    def _candidates(self, corners: Vectors) -> list[list[Foot]]:
        points, steps = (corners[1:] + corners[:-1]) / 2, np.diff(corners, axis=0)
        headings = steps / np.hypot(*steps.T).clip(1e-9)[:, None]
        parts = (slice(first, first + POINTS_AT_ONCE) for first in range(0, len(points), POINTS_AT_ONCE))
        return [
            feet
            for part in parts
            for feet in self.index.feet(points[part], self.tolerance, headings[part], SAME_WAY)
        ]

    def _best_steps(self, candidates: list[list[Foot]], spacing: float) -> list[Step]:
        choices: list[Choice] = []
        for number, feet in enumerate(candidates):
            if feet:
                choices.sort(key=lambda choice: choice.cost)
                choices = [self._extend(choices, Step(number * spacing, foot)) for foot in feet]
        steps = []
        last = min(choices, key=lambda choice: choice.cost, default=None)
        while last:
            steps.append(last.step)
            last = last.previous
        return steps[::-1]

    def _extend(self, cheapest_first: list[Choice], step: Step) -> Choice:
        cost = self.index.remoteness(step.foot, self.names, self.tolerance)
        if not cheapest_first:
            return Choice(cost, step, None)
        after_jump = cheapest_first[0].cost + JUMP * self.tolerance
        for choice in cheapest_first:
            if choice.cost < after_jump and self._link(choice.step.foot.edge, step.foot.edge) is not None:
                return Choice(choice.cost + cost, step, choice)
        return Choice(after_jump + cost, step, cheapest_first[0])

    def _link(self, edge: int, following: int) -> list[int] | None:
        """What joins them: nothing, or an edge too short to have had a point. None if they are apart."""
        edges = self.index.edges
        if edge == following or edges[edge][1] == edges[following][0]:
            return []
        for between in self.index.onward(edge):
            if edges[between][1] == edges[following][0] and self.index.lengths[between] < self.tolerance:
                return [between]
        return None

    def _runs(self, steps: list[Step]) -> list[list[Step]]:
        runs: list[list[Step]] = []
        for step in steps:
            if not runs or self._link(runs[-1][-1].foot.edge, step.foot.edge) is None:
                runs.append([])
            runs[-1].append(step)
        return runs

    def _crosses(self, run: list[Step]) -> bool:
        """A road that meets the line at a slant is near it for a while, but drifts sideways all the time."""
        drift = abs(run[-1].foot.side - run[0].foot.side)
        return drift > 0.8 * self.tolerance and drift > CROSSING * _length(run)

    def _edges(self, run: list[Step], length: float, spacing: float) -> list[int]:
        """Without an edge at either end that the line only just enters, by overshooting a junction."""
        visits = [list(steps) for _, steps in groupby(run, key=lambda step: step.foot.edge)]
        edges = [visit[0].foot.edge for visit in visits]
        found = [between for pair in pairwise(edges) for between in self._link(*pair) or []]
        for number, (edge, visit) in enumerate(zip(edges, visits, strict=True)):
            covered = visit[-1].foot.along - visit[0].foot.along + spacing
            enough = min(self.tolerance, self.index.lengths[edge] / 2, length / 2.01)
            if covered > enough or 0 < number < len(edges) - 1:
                found.append(edge)
        return found

    def _alike(self, edge: int) -> list[int]:
        """Listed edges are straight, so only a name tells two between the same junctions apart."""
        doubles = self.index.doubles(edge)
        return [other for other in doubles if self.index.is_called(other, self.names)] or doubles


def on_the_map(line: shapely.Geometry, index: RoadIndex, margin: float) -> list[Vectors]:
    """The parts of a line that are worth setting points along."""
    west, south, east, north = shapely.total_bounds(index.outline)
    clipped = shapely.clip_by_rect(line, west - margin, south - margin, east + margin, north + margin)
    return [shapely.get_coordinates(part) for part in shapely.get_parts(clipped) if part.length > 0]


def _length(run: list[Step]) -> float:
    return run[-1].metres - run[0].metres
