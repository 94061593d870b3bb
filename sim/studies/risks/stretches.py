"""Divides the roads into stretches: chains with no turning, of which any one link shuts the whole."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from math import cos, radians

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from scenarios.model.events import Edge
from scenarios.roads.graph import Road, edge_shape
from scenarios.roads.restrictions import has_turn_rules
from sim.roads.open_roads import OpenRoads
from sim.roads.positions import Flags

Numbers = NDArray[np.intp]

_TWIN_METRES = 60.0  # between the middles of the two carriageways of one bridge
_METRES_PER_DEGREE = 111_195.0


class Stretches:
    """The stretches, by number, of the roads that any truck of the `fleet` may use.

    A link is a road between two junctions, with its edges in both directions. A side road that leads to no
    site and nowhere else is no turning.
    """

    def __init__(self, fleet: Sequence[OpenRoads]) -> None:
        self._positions = positions = fleet[0].positions
        self.graph, (self._roads, road_numbers) = positions.graph, positions.roads()
        is_timed_alike = (
            has_turn_rules(self.graph) | self._where(lambda road: road.listed_one_way)[road_numbers]
        )
        low, high = np.minimum(positions.tails, positions.heads), np.maximum(positions.tails, positions.heads)
        columns = (
            low,
            high,
            road_numbers,
            positions.km.round(6),
            np.where(is_timed_alike, 0, positions.minutes),
        )
        self._rows = np.lexsort(columns[::-1])  # by link
        is_first = np.append(True, np.any([np.diff(column[self._rows]) != 0 for column in columns], axis=0))
        self._starts = np.append(np.flatnonzero(is_first), len(is_first))
        self._link_of = np.empty(len(self._rows), np.intp)
        self._link_of[self._rows] = is_first.cumsum() - 1
        firsts = self._rows[self._starts[:-1]]
        self._road_of, self._km = road_numbers[firsts], positions.km[firsts]
        self._ends = np.column_stack([low[firsts], high[firsts]])
        is_usable, is_site = np.zeros(len(firsts), np.bool_), np.zeros(len(positions.node_index), np.bool_)
        for roads in fleet:
            is_usable[self._link_of[roads.arrays.usable]] = True
        is_site[[positions.node_index[site] for site in fleet[0].site_index]] = True
        self._stretch_of = _chains(self._ends, _without_dead_ends(self._ends, is_usable, is_site), is_site)
        self._links = np.argsort(self._stretch_of, kind="stable")
        self._bounds = np.append(0, np.bincount(self._stretch_of).cumsum())

    @cached_property
    def of_edges(self) -> NDArray[np.int32]:
        """The stretch of each row of `Positions.edges`."""
        return self._stretch_of[self._link_of]

    def along(self, edges: Iterable[Edge]) -> list[int]:
        """The stretches that these edges are on, each once."""
        rows = list(map(self._positions.edges.row, edges))
        return list(dict.fromkeys(self.of_edges[rows].tolist()))

    def links(self, stretch: int) -> list[int]:
        """Its links."""
        return list(self._links[self._bounds[stretch] : self._bounds[stretch + 1]].tolist())

    def weak_links(self, stretch: int) -> list[int]:
        """The link at which it is lost, a bridge if it has one, and any other carriageway of that."""

        def merit(link: int) -> tuple[bool, bool, bool, float]:
            road = self.road(link)
            is_so_named = "bridge" in road.label.casefold()
            return road.structure == "bridge", is_so_named, bool(road.label), self._km.item(link)

        weakest = max(self.links(stretch), key=merit)
        return [weakest, *self._other_carriageway(weakest)]

    def of_links(self, links: Sequence[int]) -> list[int]:
        """The stretch of each link."""
        return list(self._stretch_of[list(links)].tolist())

    def road(self, link: int) -> Road:
        """The road that a link is on."""
        return self._roads[int(self._road_of[link])]

    def edges(self, links: Iterable[int]) -> tuple[Edge, ...]:
        """All edges of these links."""
        rows = (self._rows[self._starts[link] : self._starts[link + 1]].tolist() for link in links)
        return tuple(sorted(self._positions.edge_id(row) for of_link in rows for row in of_link))

    def line(self, stretch: int) -> list[Edge]:
        """One edge of each link, to draw it by."""
        return [self.edges([link])[0] for link in self.links(stretch)]

    def uncut(self, link: int) -> tuple[str, str] | None:
        """The map's two junctions between which a link lies, if its stretch has all the road between."""
        stretch = self.line(self._stretch_of.item(link))
        whole = self.graph.get_edge_data(*self.edges([link])[0]).get("part_of")
        nodes = {node for edge in stretch for node in edge[:2]}
        return whole if whole and nodes.issuperset(whole) else None

    def _other_carriageway(self, link: int) -> list[int]:
        if link not in self._one_way_bridges[0]:
            return []
        (numbers, tree, headings), road = self._one_way_bridges, self.road(link)
        links, index = list(numbers), numbers[link]
        gaps, near = tree.query(tree.data[index], k=list(range(1, 9)), distance_upper_bound=_TWIN_METRES)
        for other in np.asarray(near)[np.isfinite(gaps)].tolist():
            beside = self.road(links[other])
            is_same_road = road.label == beside.label or not set(road.refs).isdisjoint(beside.refs)
            if is_same_road and (headings[index] * headings[other]).sum() < 0:
                return [links[other]]
        return []

    @cached_property
    def _one_way_bridges(self) -> tuple[dict[int, int], KDTree, NDArray[np.float64]]:
        """Each such link of a map with its row, and by row its middle and its heading, in metres."""
        is_bridge = self._where(lambda road: road.structure == "bridge")[self._road_of]
        links = np.flatnonzero(is_bridge & (np.diff(self._starts) == 1) & has_turn_rules(self.graph)).tolist()
        shapes = [edge_shape(self.graph, self.edges([link])[0]) for link in links]
        ends = np.array([(shape[0], shape[-1]) for shape in shapes]).reshape(-1, 2, 2) * _METRES_PER_DEGREE
        ends[..., 0] *= cos(radians(shapes[0][0][1])) if shapes else 1
        return (
            {link: row for row, link in enumerate(links)},
            KDTree(ends.mean(axis=1)),
            ends[:, 1] - ends[:, 0],
        )

    def _where(self, test: Callable[[Road], bool]) -> Flags:
        return np.array(list(map(test, self._roads)), np.bool_)


def _without_dead_ends(ends: Numbers, is_usable: Flags, is_site: Flags) -> Numbers:
    links = np.flatnonzero(is_usable & (ends[:, 0] != ends[:, 1]))
    while True:
        is_leaf = (np.bincount(ends[links].ravel(), minlength=len(is_site)) == 1) & ~is_site
        if not (leads_nowhere := is_leaf[ends[links]].any(axis=1)).any():
            return links
        links = links[~leads_nowhere]


def _chains(ends: Numbers, links: Numbers, is_site: Flags) -> NDArray[np.int32]:
    """By link, its chain. Two of these `links` are joined where only they meet, and no site is."""
    nodes, owners = ends[links].ravel(), np.repeat(links, 2)
    is_passed = ((np.bincount(nodes, minlength=len(is_site)) == 2) & ~is_site)[nodes]
    one, other = owners[is_passed][np.argsort(nodes[is_passed], kind="stable")].reshape(-1, 2).T
    joined = coo_array((np.ones(len(one)), (one, other)), shape=(len(ends), len(ends)))
    return connected_components(joined, directed=False)[1]
