"""Chooses the road for each site that is given by coordinates."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from scenarios.findings import Findings, refusal
from scenarios.roads.graph import system_fault
from scenarios.roads.reach import Reach
from scenarios.roads.shapes import Shapes, format_metres
from scenarios.roads.splitting import Spot, make_nodes
from scenarios.schema.sites import SiteSpec

FAR_METRES = 2000.0  # A site further from every road is a mistake.
NOTABLE_METRES = 300.0  # A longer move gets a warning.
STRETCH_METRES = 500.0  # how much further a site goes, to pass over a fragment or a one-way dead end
ISLAND_METRES = 5000.0  # Separate streets that add up to this, counting each direction, are no fragment.


class Match(NamedTuple):
    line: int
    metres: float


def snap_sites(
    shapes: Shapes, sites: Sequence[SiteSpec], findings: Findings
) -> tuple[dict[str, str], frozenset[str]]:
    """Each site's node by label, and the labels of those off the main network. Adds nodes to the graph."""
    snapper = _Snapper(shapes)
    spots, islanders = {}, set()
    for site in sites:
        with findings.collecting():
            line, metres = snapper.choose(site)
            if metres > NOTABLE_METRES:
                findings.warn(
                    site.where(), f"{site.label} is served from a road {format_metres(metres)} away"
                )
            if not snapper.joins_main[line]:
                islanders.add(site.label)
            along = shapes.lines[line].project(shapes.point(site.point))
            spots[site.label] = Spot(shapes.edges[line], along, site.id)
    nodes = make_nodes(shapes, list(spots.values()))
    return dict(zip(spots, nodes, strict=True)), frozenset(islanders)


class _Snapper:
    def __init__(self, shapes: Shapes) -> None:
        self.shapes = shapes
        self.tree = shapely.STRtree(self.shapes.lines)
        self.has_frontage = np.array([road.has_frontage for road in shapes.roads], dtype=bool)
        self.connected, self.joins_main = _classify(Reach(shapes.graph), shapes)

    def choose(self, site: SiteSpec) -> Match:
        if cause := system_fault(self.shapes.graph, site.system):
            raise refusal(site.where(), f"{site.label} {cause}")
        if not self.shapes.edges:
            raise refusal(site.where(), f"{site.label}: no edge has both its ends in roads.nodes")
        point = self.shapes.point(site.point)
        for radius in (100.0, STRETCH_METRES, FAR_METRES):  # Most sites are settled by the small search.
            lines = np.sort(self.tree.query(point, predicate="dwithin", distance=radius))
            metres = shapely.distance(point, self.shapes.lines[lines])
            fronting = _nearest(lines, metres, self.has_frontage[lines])
            connected = _nearest(lines, metres, self.has_frontage[lines] & self.connected[lines])
            if fronting and connected and connected.metres <= fronting.metres + STRETCH_METRES:
                return connected
        if match := fronting or _nearest(lines, metres, np.ones(len(lines), dtype=bool)):
            return match
        raise refusal(site.where(), self._too_far(site))

    def _too_far(self, site: SiteSpec) -> str:
        _, metres = self.shapes.nearest(self.shapes.point(site.point))
        cause = f"{site.label} is {format_metres(metres)} from the nearest road that a truck may use"
        east, north = site.point
        if site.system == "x and y" or abs(east) <= 90:
            _, if_swapped = self.shapes.nearest(self.shapes.point((north, east)))
            if if_swapped <= FAR_METRES:
                return f"{cause}; are {site.system} swapped?"
        return cause


def _nearest(
    lines: NDArray[np.intp], metres: NDArray[np.float64], allowed: NDArray[np.bool_]
) -> Match | None:
    if not allowed.any():
        return None
    # To the millimetre, so that the order of the graph settles a tie and rounding noise does not.
    best = np.where(allowed, metres.round(3), np.inf).argmin()
    return Match(int(lines[best]), float(metres[best]))


def _classify(reach: Reach, shapes: Shapes) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """For each edge: whether it is in the core of the mainland or of an island, and whether on the mainland.

    A land is a set of roads that touch. Its core is its longest part in which every node reaches every other.
    """
    starts = np.array([reach.number[start] for start, _, _ in shapes.edges], dtype=np.intp)
    ends = np.array([reach.number[end] for _, end, _ in shapes.edges], dtype=np.intp)
    part, land = reach.strong_parts[starts], reach.weak_parts[starts]
    inside = part == reach.strong_parts[ends]
    if not inside.any():
        return inside, ~inside
    # A shopping centre's service roads can be long and seem separate, yet they make no island.
    street = np.array([road.kind != "service" for road in shapes.roads])
    metres = np.bincount(part, weights=shapely.length(shapes.lines) * (inside & street))
    land_of = dict(zip(part[inside].tolist(), land[inside].tolist(), strict=True))
    cores: dict[int, int] = {}
    for candidate in sorted(land_of, key=lambda number: -metres[number]):
        if not cores or metres[candidate] >= ISLAND_METRES:
            cores.setdefault(land_of[candidate], candidate)
    return inside & np.isin(part, list(cores.values())), land == next(iter(cores))
