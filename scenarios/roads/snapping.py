"""Chooses the road for each site that is given by coordinates."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from scenarios.findings import Findings, refusal
from scenarios.roads.components import Components
from scenarios.roads.graph import system_fault
from scenarios.roads.shapes import Shapes, format_metres
from scenarios.roads.splitting import EdgePosition, make_nodes
from scenarios.schema.sites import SiteSpec

MAX_SNAP_METRES = 2000.0  # A site further from every road is a mistake.
WARNING_METRES = 300.0  # A longer move gets a warning.
MAX_EXTRA_METRES = 500.0  # how much further a site goes, to pass over a fragment or a one-way dead end
PAST_FRAGMENT_METRES = 100.0  # Going this much further to pass over a fragment gets a warning.


class NearestLine(NamedTuple):
    """An index into `Shapes.lines`, and that line's distance from a site."""

    line: int
    metres: float


def snap_sites(
    shapes: Shapes, sites: Sequence[SiteSpec], findings: Findings
) -> tuple[dict[str, str], frozenset[str]]:
    """Put each site on the nearest suitable road, adding nodes to the graph where they are needed.

    Returns each site's node by its label, and the labels of the sites off the main network. A site that is
    too far from every road gets a fault in `findings` and no node.
    """
    snapper = _Snapper(shapes)
    positions, island_sites = {}, set()
    for site in sites:
        with findings.collecting():
            line, _ = match = snapper.choose(site)
            if cause := snapper.warning(site, match):
                findings.warn(site.where(), cause)
            if not snapper.components.on_main_network(line):
                island_sites.add(site.label)
            along = shapes.lines[line].project(shapes.point(site.point))
            positions[site.label] = EdgePosition(shapes.edges[line], along, site.id)
    nodes = make_nodes(shapes, list(positions.values()))
    return dict(zip(positions, nodes, strict=True)), frozenset(island_sites)


class _Snapper:
    def __init__(self, shapes: Shapes) -> None:
        self.shapes = shapes
        self.tree = shapes.tree
        self.has_frontage = np.array([road.has_frontage for road in shapes.roads], dtype=bool)
        self.components = Components(shapes, self.tree)

    def choose(self, site: SiteSpec) -> NearestLine:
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
            with_frontage = _nearest(lines, metres, self.has_frontage[lines])
            suitable = self.has_frontage[lines] & self.components.connected(lines)
            if with_frontage and self.components.on_island(with_frontage.line):
                suitable &= self.components.component[lines] == self.components.component[with_frontage.line]
            connected = _nearest(lines, metres, suitable)
            if with_frontage and connected and connected.metres <= with_frontage.metres + MAX_EXTRA_METRES:
                return connected
        if match := with_frontage or _nearest(lines, metres, np.ones(len(lines), dtype=bool)):
            return match
        raise refusal(site.where(), self._too_far(site))

    def warning(self, site: SiteSpec, match: NearestLine) -> str | None:
        """What the user should know of the choice, if anything."""
        served = f"{site.label} is served from a road {format_metres(match.metres)} away"
        if match.metres > PAST_FRAGMENT_METRES and not self.components.on_fragment(match.line):
            lines, metres = self._around(self.shapes.point(site.point), match.metres - PAST_FRAGMENT_METRES)
            separate = np.array([self.components.on_fragment(line) for line in lines], dtype=bool)
            if fragment := _nearest(lines, metres, separate):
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


def _nearest(
    lines: NDArray[np.intp], metres: NDArray[np.float64], allowed: NDArray[np.bool_]
) -> NearestLine | None:
    if not allowed.any():
        return None
    # To the millimetre, so that the order of the graph settles a tie and rounding noise does not.
    best = np.where(allowed, metres.round(3), np.inf).argmin()
    return NearestLine(int(lines[best]), float(metres[best]))
