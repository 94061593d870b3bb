"""Everything that a first scenario takes from its map."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import compress
from pathlib import Path
from typing import Any

from scenarios.composing.on_map import are_near
from scenarios.faults.errors import Fault, Findings, Location, refusal
from scenarios.reading.text import require_file
from scenarios.reading.tree import Fields
from scenarios.roads.reach import Reach
from scenarios.roads.sources import is_map, read_roads
from scenarios.roads.sources.osm_extract import refusing_unreadable
from scenarios.roads.sources.osm_versions import present_state
from scenarios.schema.roads import RoadsSpec
from scenarios.starter.amenities import CRITICAL, FUEL, Amenity, amenities
from scenarios.starter.sites import (
    Site,
    depot_site,
    example_place,
    main_network,
    place_on_roads,
    placeholder_stations,
)

NAMED_AT = Location("--roads")


@dataclass(frozen=True)
class MapSummary:
    """The depot, the stations and the example closure that `tankroute new` chooses on a map."""

    depot: Site
    stations: dict[str, Site]  # by id
    critical: dict[str, Site]  # the map's hospitals and fire stations, by id
    round_trips: dict[str, float]  # driving minutes, for each station that the depot can reach
    place: dict[str, Any]  # for the example event
    warnings: list[Fault]
    cut_off: list[str]  # the critical sites that a truck cannot reach from the depot and return from
    has_lengths: bool  # so that a km can have a price

    @property
    def unreachable(self) -> list[str]:
        """The ids of the stations on a road that a truck cannot reach from the depot and return from."""
        return [name for name, site in self.stations.items() if site.node and name not in self.round_trips]

    @property
    def off_the_roads(self) -> list[str]:
        """The ids of the stations that are too far from every road."""
        return [name for name, site in self.stations.items() if site.node is None]

    @property
    def invented(self) -> list[str]:
        """The ids of the placeholder stations, which are not on the map."""
        return [name for name, site in self.stations.items() if not site.source]


def summarize_map(roads: Path, listed: Mapping[str, Amenity] | None = None) -> MapSummary:
    """Read a map or a table of edges and choose its sites. Raises `ScenarioError` if it cannot be used.

    Stations that are `listed` by id take the place of the map's own, as far as they are near its roads.
    """
    findings = Findings()
    spec = _spec(roads)
    graph = read_roads(spec, Path(), frozenset(), findings)
    has_lengths = is_map(spec) or all(data["km"] for _, _, data in graph.edges(data=True))
    points = [amenity.point for amenity in (listed or {}).values() if amenity.point]
    near = dict(compress((listed or {}).items(), are_near(graph, points, "lat and lon")))
    if not (mapped := list(near.values())):
        with refusing_unreadable(roads, NAMED_AT), present_state(roads) as readable:
            mapped = [amenity for amenity in amenities(readable) if amenity.kind == FUEL or listed is None]
    placed = place_on_roads(graph, mapped)
    sites = [site for site in placed if site.kind == FUEL]
    critical = {
        f"{letter}{number}": site
        for kind, letter in CRITICAL.items()
        for number, site in enumerate((site for site in placed if site.kind == kind), start=1)
    }
    network = main_network(graph)
    if len(network) < 2:
        raise refusal(
            NAMED_AT, f"{roads.name} has no road on which a truck could leave a depot and come back"
        )
    depot, members = depot_site(graph, network, sites), set(network)
    assert depot.node is not None
    if not any(site.node in members for site in sites):
        sites = placeholder_stations(graph, network, depot.node) + sites
    stations = {f"S{number}": site for number, site in enumerate(sites, start=1)}
    if len(near) == len(sites):
        stations = dict(zip(near, sites, strict=True))
    nodes = {name: str(site.node) for name, site in stations.items() if site.node in members}
    ends = list(nodes.values())
    round_trips = dict(zip(nodes, Reach(graph).round_trips(depot.node, ends).tolist(), strict=True))
    place = example_place(graph, depot.node, ends)
    cut_off = [name for name, site in critical.items() if site.node not in members]
    return MapSummary(depot, stations, critical, round_trips, place, findings.warnings, cut_off, has_lengths)


def _spec(roads: Path) -> RoadsSpec:
    require_file(roads, NAMED_AT)
    written = Fields(NAMED_AT)
    written.put("file", str(roads), NAMED_AT)
    return RoadsSpec.model_validate(written)
