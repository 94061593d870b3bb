"""Chooses the road for each site that is given by coordinates.

It tells the main network from islands, and both from fragments that a gap in the map has cut off. Each of
them is a weakly connected component of the graph, whose core is its longest strongly connected component.
"""

from collections.abc import Collection, Sequence
from typing import NamedTuple, NoReturn

import numpy as np
import shapely
from numpy.typing import NDArray

from scenarios.faults.errors import Findings, refusal
from scenarios.model.events import Edge
from scenarios.model.size import Size
from scenarios.roads.graph import edge_shape, system_fault
from scenarios.roads.obstacles import SERVED_FROM
from scenarios.roads.private_roads import is_private
from scenarios.roads.reach import Reach
from scenarios.roads.restrictions import DOUBTS, barred_edges, edges_with
from scenarios.roads.shapes import Shapes, format_metres
from scenarios.roads.splitting import EdgePosition, make_nodes
from scenarios.schema.sites import SiteSpec

MAX_SNAP_METRES = 2000.0  # A site further from every road is a mistake.
WARNING_METRES = 300.0  # A longer move gets a warning.
MAX_EXTRA_METRES = 500.0  # how much further a site goes, to pass over a fragment or a one-way dead end
PAST_FRAGMENT_METRES = 100.0  # Going this much further to pass over a fragment gets a warning.
# How much further a site goes, for a road that every truck can get to, and for one that some truck can.
FOR_ALL_METRES, FOR_SOME_METRES = 25.0, 100.0
_TIE_METRES = 1.0  # as at the junction of two roads
ISLAND_METRES = 5000.0  # Separate streets that add up to this, counting each direction, are no fragment.
ISLAND_GAP_METRES = 200.0  # Nor are streets this far from every connected road, however short.


class NearestLine(NamedTuple):
    """An index into `Shapes.lines`, and that line's distance from a site."""

    line: int
    metres: float


def snap_sites(
    shapes: Shapes, sites: Sequence[SiteSpec], sizes: Collection[Size], findings: Findings
) -> tuple[dict[str, str], frozenset[str]]:
    """Put each site on the nearest suitable road, adding nodes to the graph where they are needed.

    Returns each site's node by its label, and the labels of the sites off the main network. A site that is
    too far from every road gets a fault in `findings` and no node. `sizes` are those of the trucks.
    """
    snapper = _Snapper(shapes, sizes)
    positions, island_sites = {}, set()
    for site in sites:
        with findings.collecting():
            line, _ = match = snapper.choose(site)
            if cause := snapper.warning(site, match):
                findings.warn(site.where(), cause)
            if not snapper.components.on_main_network(line) and not snapper.is_private[line]:
                island_sites.add(site.label)
            along = shapes.lines[line].project(shapes.point(site.point))
            positions[site.label] = EdgePosition(shapes.edges[line], along, site.id)
    nodes = make_nodes(shapes, list(positions.values()))
    return dict(zip(positions, nodes, strict=True)), frozenset(island_sites)


class _Snapper:
    def __init__(self, shapes: Shapes, sizes: Collection[Size]) -> None:
        self.shapes = shapes
        self.tree = shapes.tree
        self.has_frontage = shapes.where(lambda road: road.has_frontage)
        reach = Reach(shapes.graph)
        private = {edge for edge, limits in reach.restricted.items() if is_private(limits)}
        self.is_private = _among(shapes, private)
        self.components = Components(shapes, self.tree, reach.without(private), ~self.is_private)
        self.leads_out = self.components.joined(reach) if private else self.is_private
        masks = {barred_edges(reach.restricted, size) for size in sizes} if reach.restricted else set()
        self.open_to = [self.components.joined(reach.without(mask)) & ~_among(shapes, mask) for mask in masks]
        doubts = {edge for size in sizes for edge in edges_with(reach.restricted, size, DOUBTS)}
        clear = [self.components.joined(reach.without(mask | doubts)) for mask in masks if doubts]
        self.is_clear = np.all([~_among(shapes, doubts), *clear], axis=0)

    def choose(self, site: SiteSpec) -> NearestLine:
        """The private road that the site lies on, or else a public one that trucks can get to."""
        if not self.open_to:
            return self._public(site) or self._refuse(site)
        public, point = self._public(site), self.shapes.point(site.point)
        lines, metres = self._around(point, public.metres + FOR_SOME_METRES if public else MAX_SNAP_METRES)
        has_frontage, on_private = self.has_frontage[lines], self.is_private[lines]
        private = _nearest(lines, metres, has_frontage & on_private & self.leads_out[lines])
        if private and not (public and public.metres <= private.metres + _TIE_METRES):
            return private
        if not public:
            return _nearest(lines, metres, on_private) or self._refuse(site)
        open_to = np.array([each[lines] for each in self.open_to]) & has_frontage
        open_to &= self.components.component[lines] == self.components.component[public.line]
        for_all = open_to.all(axis=0) & (metres <= public.metres + FOR_ALL_METRES)
        choices = for_all & self.is_clear[lines], for_all, np.asarray(open_to.any(axis=0))
        return next(filter(None, (_nearest(lines, metres, allowed) for allowed in choices)), public)

    def _refuse(self, site: SiteSpec) -> NoReturn:
        raise refusal(site.where(), self._too_far(site))

    def _public(self, site: SiteSpec) -> NearestLine | None:
        if cause := system_fault(self.shapes.graph, site.system):
            raise refusal(site.where(), f"{site.label} {cause}")
        if not self.shapes.edges:
            raise refusal(site.where(), f"{site.label}: no edge has both its ends in roads.nodes")
        point = self.shapes.point(site.point)
        for radius in (
            100.0,
            MAX_EXTRA_METRES,
            MAX_SNAP_METRES,
        ):  # Most sites are settled by the small search.
            lines, metres = self._around(point, radius)
            lines, metres = lines[~self.is_private[lines]], metres[~self.is_private[lines]]
            with_frontage = _nearest(lines, metres, self.has_frontage[lines])
            suitable = self.has_frontage[lines] & self.components.connected(lines)
            if with_frontage and self.components.on_island(with_frontage.line):
                suitable &= self.components.component[lines] == self.components.component[with_frontage.line]
            connected = _nearest(lines, metres, suitable)
            if with_frontage and connected and connected.metres <= with_frontage.metres + MAX_EXTRA_METRES:
                return connected
        return with_frontage or _nearest(lines, metres, np.ones(len(lines), dtype=bool))

    def warning(self, site: SiteSpec, match: NearestLine) -> str | None:
        """What the user should know of the choice, if anything."""
        served = f"{site.label}{SERVED_FROM}{format_metres(match.metres)} away"
        if match.metres > PAST_FRAGMENT_METRES and not self.components.on_fragment(match.line):
            lines, metres = self._around(self.shapes.point(site.point), match.metres - PAST_FRAGMENT_METRES)
            separate = np.array([self.components.on_fragment(line) for line in lines], dtype=bool)
            if fragment := _nearest(lines, metres, separate & ~self.is_private[lines]):
                return f"{served}; the road {format_metres(fragment.metres)} away is cut off from the network"
        return served if match.metres > WARNING_METRES else None

    def _around(self, point: shapely.Point, radius: float) -> tuple[NDArray[np.intp], NDArray[np.float64]]:
        lines = np.sort(self.tree.query(point, predicate="dwithin", distance=radius))
        return lines, shapely.distance(point, self.shapes.lines[lines])

    def _too_far(self, site: SiteSpec) -> str:
        _, metres = self.shapes.nearest(self.shapes.point(site.point))
        cause = f"{site.label} is {format_metres(metres)} from the nearest road that a truck may use"
        east, north = site.point
        if site.system == "x and y" or abs(east) <= 90:
            _, if_swapped = self.shapes.nearest(self.shapes.point((north, east)))
            if if_swapped <= MAX_SNAP_METRES:
                return f"{cause}; are {site.system} swapped?"
        return cause


def _among(shapes: Shapes, edges: Collection[Edge]) -> NDArray[np.bool_]:
    return shapes.edges.flags(edge for edge in edges if edge_shape(shapes.graph, edge))


def _nearest(
    lines: NDArray[np.intp], metres: NDArray[np.float64], allowed: NDArray[np.bool_]
) -> NearestLine | None:
    if not allowed.any():
        return None
    # To the millimetre, so that the order of the graph settles a tie and rounding noise does not.
    best = np.where(allowed, metres.round(3), np.inf).argmin()
    return NearestLine(int(lines[best]), float(metres[best]))


class Components:
    """Classifies each edge as on the main network, on an island or on a fragment.

    A `line` is an index into `shapes.lines`, and `tree` is the spatial index of those lines. `reach` has the
    roads that join them, and `counted` tells by line whether it is one of those.
    """

    def __init__(
        self, shapes: Shapes, tree: shapely.STRtree, reach: Reach, counted: NDArray[np.bool_]
    ) -> None:
        self._lines, self._tree = shapes.lines, tree
        starts, ends = shapes.edges.tails, shapes.edges.heads
        strong, self.component = reach.strong_parts[starts], reach.weak_parts[starts]
        inside = (strong == reach.strong_parts[ends]) & counted
        self._starts, self._ends = starts, ends
        # A shopping centre's service roads can be long and seem separate, yet they make no island.
        self._street = shapes.where(lambda road: road.kind != "service") & counted
        metres = np.bincount(strong, weights=shapely.length(shapes.lines) * (inside & self._street))
        component_of = dict(zip(strong[inside].tolist(), self.component[inside].tolist(), strict=True))
        cores: dict[int, int] = {}
        for candidate in sorted(component_of, key=lambda number: -metres[number]):
            cores.setdefault(component_of[candidate], candidate)
        self._main = next(iter(cores), None)
        large = [
            component
            for component, core in cores.items()
            if component == self._main or metres[core] >= ISLAND_METRES
        ]
        self._in_core = inside & np.isin(strong, list(cores.values()))
        self._in_large_core = self._in_core & np.isin(self.component, large)
        self._fragments = dict.fromkeys(large, False)  # Others are judged when a site comes near them.

    def on_main_network(self, line: int) -> bool:
        return self._main is None or bool(self.component[line] == self._main)

    def on_fragment(self, line: int) -> bool:
        return self._is_fragment(int(self.component[line]))

    def on_island(self, line: int) -> bool:
        return not self.on_main_network(line) and not self.on_fragment(line)

    def connected(self, lines: NDArray[np.intp]) -> NDArray[np.bool_]:
        """For each line, tell whether it is in the core of the main network or of an island."""
        components = self.component[lines]
        fragments = [
            component for component in np.unique(components).tolist() if self._is_fragment(component)
        ]
        return np.asarray(self._in_core[lines] & ~np.isin(components, fragments))

    def joined(self, reach: Reach) -> NDArray[np.bool_]:
        """For each line, whether the roads of `reach` join it both ways to the bulk of a core."""
        parts = reach.strong_parts[self._starts]
        inside = parts == reach.strong_parts[self._ends]
        counted = self._in_core & inside
        codes = self.component[counted].astype(np.int64) << 32 | parts[counted]
        pairs, sizes = np.unique(codes, return_counts=True)
        largest = dict(divmod(pair, 1 << 32) for pair in pairs[np.argsort(sizes, kind="stable")].tolist())
        return np.asarray(inside & np.isin(parts, list(largest.values())))

    def _is_fragment(self, component: int) -> bool:
        if component not in self._fragments:
            members = self.component == component
            _, near = self._tree.query(self._lines[members], predicate="dwithin", distance=ISLAND_GAP_METRES)
            self._fragments[component] = bool(
                not self._street[members].any() or self._in_large_core[near].any()
            )
        return self._fragments[component]
