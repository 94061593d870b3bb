"""Builds the road graph of a map: its travel times and restrictions under one scenario's settings."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from functools import cache
from typing import Any

from scenarios.model import RoadGraph
from scenarios.roads.graph import FERRY, new_graph
from scenarios.roads.restrictions import UNREADABLE, Restriction, TurnRestriction
from scenarios.roads.sources import units
from scenarios.roads.sources.map_data import Link, LinkTags, MapData
from scenarios.roads.sources.restriction_tags import node_restrictions, turn_rules, way_restrictions
from scenarios.roads.sources.tags import is_ferry, truck_speed
from scenarios.schema.roads import RoadsSpec

FERRY_KMH = 15.0
_MOST_LISTED = 3


def to_graph(map_data: MapData, spec: RoadsSpec, dates: Sequence[date]) -> tuple[RoadGraph, str]:
    """Return the graph, in the map's order, and words for the limits that cannot be read, if there are any.

    `dates` are the days of the period, or none if the scenario has no date.
    """

    @cache
    def read(merged: LinkTags) -> tuple[float, tuple[Restriction, ...]]:
        """An edge that stands for several ways is as slow as the slowest, and has the limits of all."""
        ways = [(dict(pairs), direction) for pairs, direction in merged]
        speeds = (
            FERRY_KMH if is_ferry(tags) else truck_speed(tags, way, spec.speeds.get(tags["highway"]))
            for tags, way in ways
        )
        limits = (limit for tags, way in ways for limit in way_restrictions(tags, way, dates))
        return min(speeds), tuple(dict.fromkeys(limits))

    links = [link for link in map_data.links if spec.ferries or link.road.kind != FERRY]
    used = {node for link in links for node in link[:2]}
    graph, ferries = new_graph("lat and lon"), _ferry_minutes(links, spec.ferry_wait_minutes)
    graph.add_nodes_from((node, {"point": point}) for node, point in map_data.points.items() if node in used)
    unreadable: dict[str, str] = {}
    for link in links:
        kmh, limits = read(link.tags)
        minutes = max(60 * link.km / kmh, link.least_minutes) / spec.speed_factor
        data: dict[str, Any] = {"minutes": minutes, "km": link.km, "road": link.road, "shape": link.shape}
        if link.road.kind == FERRY:
            data["minutes"] = ferries[link]
        if link.via is not None:
            data["via"] = link.via
        if link.part_of:
            data["part_of"] = link.part_of
        if limits:
            data["restrictions"] = limits
            unreadable |= _unreadable(f"way {', '.join(map(str, link.road.ways))}", limits)
        graph.add_edge(link.start, link.end, **data)
    for node, pairs in map_data.node_tags.items():
        if node in graph and (limits := node_restrictions(dict(pairs), dates)):
            graph.nodes[node]["restrictions"] = limits
            unreadable |= _unreadable(f"node {node}", limits)
    graph.graph["turns"] = tuple(_turns(map_data, dates))
    return graph, _unreadable_text(unreadable)


def _ferry_minutes(links: Sequence[Link], wait: float) -> dict[Link, float]:
    """A way's `duration` is shared out by length, and a truck waits wherever it sails from a road."""
    ferries = [link for link in links if link.road.kind == FERRY]
    ashore = {node for link in links if link.road.kind != FERRY for node in link[:2]} if ferries else set()
    lengths: dict[object, float] = defaultdict(float)
    for link in ferries:
        lengths[link.road, link.tags] += link.km
    minutes = {}
    for link in ferries:
        duration, km = units.minutes(dict(link.tags[0][0]).get("duration", "")), lengths[link.road, link.tags]
        sailing = duration * link.km / km if duration and km else 60 * link.km / FERRY_KMH
        minutes[link] = sailing + wait * (link.start in ashore)
    return minutes


def _turns(map_data: MapData, dates: Sequence[date]) -> Iterator[TurnRestriction]:
    for ways, nodes, pairs in map_data.turns:
        for value, tag, is_obeyed in turn_rules(dict(pairs), dates):
            if value.startswith(("no_", "only_")) and not value.endswith("_on_red"):
                yield TurnRestriction(ways, nodes, value.startswith("only_"), tag, is_obeyed)


def _unreadable(place: str, limits: Sequence[Restriction]) -> dict[str, str]:
    return next(({place: limit.tag} for limit in limits if limit.kind == UNREADABLE), {})


def _unreadable_text(tags: dict[str, str]) -> str:
    listed = ", ".join(f"{place} ({tag[:60]})" for place, tag in list(tags.items())[:_MOST_LISTED])
    if len(tags) < 2:
        return listed and f"1 limit that cannot be read, and is not obeyed: {listed}"
    more = f" and {len(tags) - _MOST_LISTED:,} more" if len(tags) > _MOST_LISTED else ""
    return f"{len(tags):,} limits that cannot be read, and are not obeyed: {listed}{more}"
