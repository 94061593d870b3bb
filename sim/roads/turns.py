"""Where a truck can be on a map: at a node, with the way that it came by, which limits its next turn."""

from collections import defaultdict

import numpy as np

from scenarios.model.events import Edge
from scenarios.model.scenario import RoadGraph
from scenarios.roads.edge_table import lanes
from scenarios.roads.restrictions import banned_turns
from sim.roads.last_resort import access_for
from sim.roads.positions import NO_EDGE, Arcs, Flags, Indices, Positions, RoadUse

_Run = tuple[int, ...]  # the numbers of edges in a row
_SEPARATOR = "\n"  # between a position's node and its number


class TurnPositions(Positions):
    """A truck turns back only at a dead end or from a `turned` position, and takes no banned turn.

    A node's id is the position of a truck that has stopped there, or has come by a one-way road. There is
    another for each two-way edge, and there are two for each step along a turn restriction.
    """

    def __init__(self, graph: RoadGraph) -> None:
        super().__init__(graph)
        points, bounds = self._table.shapes().take(self._rows)
        # Two edges are the lanes of one road if one's second point is the other's last but one.
        self._lanes, back = lanes(self.edges, points[bounds[:-1] + 1], points[bounds[1:] - 2])

        bans, count = self._bans(), len(self.node_index)
        two_way = np.flatnonzero(back != NO_EDGE)
        runs = sorted({run[:length] for run in bans for length in range(1, len(run) + 1)})
        first = count + len(two_way)
        numbers = {run: first + index for index, run in enumerate(runs)}
        lasts = np.array([run[-1] for run in runs], np.intp)
        # By position: its node, and the lane that it may not take.
        self._nodes = np.concatenate([np.arange(count), self.heads[np.concatenate([two_way, lasts, lasts])]])
        self._back = np.concatenate(
            [np.full(count, NO_EDGE), back[two_way], back[lasts], np.full(len(runs), NO_EDGE)]
        )
        self._turned = {number: number + len(runs) for number in numbers.values()}
        self._first_restricted = first

        self._entered = self.heads.copy()  # by edge, the position at its end, unless `_onward` has another
        self._entered[two_way] = count + np.arange(len(two_way))
        self._onward: dict[tuple[int, int], int | None] = {}  # by position and edge; None is banned
        for run, number in numbers.items():
            if len(run) == 1:
                self._entered[run[0]] = number
            for edge, position in self._choices(run, bans, numbers).items():
                self._onward[number, edge] = self._onward[self._turned[number], edge] = position

    def number(self, position: str) -> int:
        index = self.node_index.get(position)
        return int(position.rpartition(_SEPARATOR)[2]) if index is None else index

    def after(self, position: str, edge: Edge) -> str:
        index = self.edges.row(edge)
        number = self._onward.get((self.number(position), index)) or self._entered.item(index)
        return edge[1] if number < len(self.node_index) else f"{edge[1]}{_SEPARATOR}{number}"

    def turned(self, position: str) -> str:
        if position in self.node_index:
            return position
        node, number = position.rpartition(_SEPARATOR)[0], self.number(position)
        if number < self._first_restricted:
            return node
        return f"{node}{_SEPARATOR}{self._turned.get(number, number)}"

    def arcs(self, use: RoadUse, sites: Indices) -> Arcs:
        usable, penalties, networks, is_outside = access_for(self, use, sites)
        tails, heads, edges = self._turns(usable)
        nodes = self._nodes
        # A second copy of what lies outside the public network is for trucks that have left that network,
        # and has no way back to it.
        outside = np.flatnonzero(is_outside[nodes])
        copy = np.arange(len(nodes))
        copy[outside] = len(nodes) + np.arange(len(outside))
        leaves = ~is_outside[nodes[tails]]
        stays = networks[nodes[tails]] == networks[nodes[heads]]
        within, copied = ~leaves & (is_outside[nodes[heads]] | ~stays), np.where(stays, copy[heads], heads)
        tails = np.concatenate([tails, copy[tails[within]]])
        heads = np.concatenate([np.where(leaves, copied, heads), copied[within]])
        edges, nodes = np.concatenate([edges, edges[within]]), np.concatenate([nodes, nodes[outside]])
        # Each site has an end of its own with no way on, or trucks could turn there without stopping.
        end = np.full(len(self.node_index), -1)
        end[sites] = len(nodes) + np.arange(len(sites))
        at_site = np.flatnonzero(end[nodes] >= 0)
        tails, heads = np.concatenate([tails, at_site]), np.concatenate([heads, end[nodes[at_site]]])
        edges, nodes = np.concatenate([edges, np.full(len(at_site), NO_EDGE)]), np.concatenate([nodes, sites])
        place = np.argsort(np.argsort(nodes, kind="stable")).astype(np.int32)  # neighbours together
        return Arcs(
            place[tails], place[heads], edges.astype(np.int32), len(nodes), place[: len(self._nodes)],
            place[end[sites]], np.append(penalties, 0.0)[edges],
        )  # fmt: skip

    def _turns(self, usable: Flags) -> tuple[Indices, Indices, Indices]:
        """Every allowed step: the position before it, the position after it, and its edge."""
        starts = np.searchsorted(self.tails, np.arange(len(self.node_index) + 1))
        counts = np.diff(starts)[self._nodes]
        tails = np.repeat(np.arange(len(self._nodes)), counts)
        edges = np.arange(len(tails)) + (starts[self._nodes] - counts.cumsum() + counts)[tails]
        heads, goes_on = self._entered[edges], self._lanes[edges] != self._back[tails]
        is_dead_end = np.bincount(tails[goes_on], minlength=len(self._nodes)) == 0
        kept = usable[edges] & (goes_on | is_dead_end[tails])
        for arc in np.flatnonzero(tails >= self._first_restricted).tolist():
            if (head := self._onward.get((tails.item(arc), edges.item(arc)), heads.item(arc))) is None:
                kept[arc] = False
            else:
                heads[arc] = head
        return tails[kept], heads[kept], edges[kept]

    def _bans(self) -> dict[_Run, set[int]]:
        """The edges that may not follow each run of edges."""
        bans, index = defaultdict[_Run, set[int]](set), self.edges.row
        for turn in self.graph.graph["turns"]:
            if not turn.is_obeyed:
                continue
            for run, banned in banned_turns(self.graph, turn):
                bans[tuple(map(index, run))].update(map(index, banned))
        return bans

    def _choices(
        self, run: _Run, bans: dict[_Run, set[int]], numbers: dict[_Run, int]
    ) -> dict[int, int | None]:
        """The edges that are banned after a run, or go on along a restriction. These may overlap."""
        ends, found = [run[start:] for start in reversed(range(len(run)))], dict[int, int | None]()
        onward = self.graph.out_edges(self.edges[run[-1]][1], keys=True)
        for edge in map(self.edges.row, onward):
            if longer := [(*end, edge) for end in ends if (*end, edge) in numbers]:
                found[edge] = numbers[longer[-1]]
        return found | dict.fromkeys(edge for end in ends for edge in bans.get(end, ()))
