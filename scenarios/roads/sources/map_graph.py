"""Builds the road graph of a map: its travel times and restrictions under one scenario's settings."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache, partial
from itertools import pairwise
from math import inf
from typing import Any

from scenarios.faults.errors import listing
from scenarios.model.scenario import RoadGraph
from scenarios.roads.graph import FERRY, new_graph
from scenarios.roads.restrictions import BARRED, UNREADABLE, Restriction, TurnRestriction
from scenarios.roads.sources import units
from scenarios.roads.sources.conditional_tags import read_clauses, restrictions_under, speeds_under
from scenarios.roads.sources.map_data import Link, LinkTags, MapData, TagPairs
from scenarios.roads.sources.restriction_tags import is_motorway_or_trunk, node_restrictions, way_restrictions
from scenarios.roads.sources.tags import LIMIT_KEYS, Direction, Tags, is_ferry, parts, truck_speed
from scenarios.roads.sources.times import MapTimes
from scenarios.schema.roads import RoadsSpec

FERRY_KMH = 15.0
_MOST_LISTED = 3
_VEHICLES = "hazmat", "hgv", "motor_vehicle", "vehicle"  # the most specific first
_KEYS = *(f"restriction:{vehicle}" for vehicle in _VEHICLES), "restriction"


def to_graph(map_data: MapData, spec: RoadsSpec, times: MapTimes) -> tuple[RoadGraph, str]:
    """Return the graph, in the map's order, and words for any limits that cannot be read."""

    @cache
    def read(merged: LinkTags) -> tuple[float, tuple[Restriction, ...]]:
        """An edge that stands for several ways is as slow as the slowest, and has the limits of all."""
        ways = [(dict(pairs), direction) for pairs, direction in merged]
        speeds, slower = zip(*(_speeds(tags, way, spec, times) for tags, way in ways), strict=True)
        limits = [limit for tags, way in ways for limit in way_restrictions(tags, way, times)]
        return min(speeds), tuple(dict.fromkeys([*limits, *(limit for each in slower for limit in each)]))

    @cache
    def read_node(pairs: TagPairs, is_main_road: bool) -> tuple[Restriction, ...]:
        return node_restrictions(dict(pairs), times, is_main_road=is_main_road)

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
            data["minutes"], wait = ferries[link]
            limits = tuple(_on_boarding(limits, wait))
        if link.via is not None:
            data["via"] = link.via
        if link.part_of:
            data["part_of"] = link.part_of
        if limits:
            data["restrictions"] = limits
            unreadable |= _unreadable(f"way {', '.join(map(str, link.road.ways))}", limits)
        graph.add_edge(link.start, link.end, **data)
    for node, pairs in map_data.node_tags.items():
        if node in graph and (limits := read_node(pairs, _is_on_main_road(graph, node))):
            graph.nodes[node]["restrictions"] = limits
            unreadable |= _unreadable(f"node {node}", limits)
    graph.graph["turns"] = tuple(_turns(graph, map_data, times))
    return graph, _unreadable_text(unreadable)


def _speeds(
    tags: Tags, direction: Direction, spec: RoadsSpec, times: MapTimes
) -> tuple[float, list[Restriction]]:
    """The km/h on a way, and the restrictions under which it is lower."""
    if is_ferry(tags):
        return FERRY_KMH, []

    def kmh(values: dict[str, str]) -> float:
        return truck_speed({**tags, **values}, direction, spec.speeds.get(tags["highway"]))

    keys = {f"{key}{side}:conditional" for key in LIMIT_KEYS for side in ("", f":{direction}")}
    rules, _ = read_clauses({key: text for key, text in tags.items() if key in keys}, times)
    return speeds_under(rules, kmh, times) if rules else (kmh({}), [])


def _is_on_main_road(graph: RoadGraph, node: str) -> bool:
    """Whether every road that leads to the node is a motorway or a trunk road."""
    return all(is_motorway_or_trunk(data["road"].kind) for *_, data in graph.in_edges(node, data=True))


def _on_boarding(limits: Sequence[Restriction], wait: float | None) -> Iterator[Restriction]:
    """A ferry's hours bind where a truck boards. It must come so early that its wait is over by their end."""
    for limit in limits:
        if not limit.spans:
            yield limit
        elif wait is not None:
            spans = pairwise([(-inf, -inf), *limit.spans])
            yield limit._replace(
                spans=tuple(
                    (max(start - wait, min(start, opened + 1)), end) for (_, opened), (start, end) in spans
                )
            )


def _ferry_minutes(links: Sequence[Link], wait: float) -> dict[Link, tuple[float, float | None]]:
    """The minutes of each, and the wait in them: a truck waits wherever it sails from a road, and only there.

    A way's `duration` is shared out by length.
    """
    ferries = [link for link in links if link.road.kind == FERRY]
    ashore = {node for link in links if link.road.kind != FERRY for node in link[:2]} if ferries else set()
    lengths: dict[object, float] = defaultdict(float)
    for link in ferries:
        lengths[link.road, link.tags] += link.km
    minutes: dict[Link, tuple[float, float | None]] = {}
    for link in ferries:
        duration, km = units.minutes(dict(link.tags[0][0]).get("duration", "")), lengths[link.road, link.tags]
        sailing = duration * link.km / km if duration and km else 60 * link.km / FERRY_KMH
        minutes[link] = (sailing + wait, wait) if link.start in ashore else (sailing, None)
    return minutes


def _turns(graph: RoadGraph, map_data: MapData, times: MapTimes) -> Iterator[TurnRestriction]:
    rules = cache(lambda pairs, is_main: list(turn_rules(dict(pairs), times, is_main_road=is_main)))
    for ways, nodes, pairs in map_data.turns:
        for is_only, limits in rules(pairs, nodes[-1] in graph and _is_on_main_road(graph, nodes[-1])):
            always = next((limit for limit in limits if limit == Restriction(BARRED, limit.tag)), None)
            tag = (always or limits[0]).tag
            yield TurnRestriction(ways, nodes, is_only, tag, limits=() if always else tuple(limits))


def _unreadable(place: str, limits: Sequence[Restriction]) -> dict[str, str]:
    return next(({place: limit.tag} for limit in limits if limit.kind == UNREADABLE), {})


def _unreadable_text(tags: dict[str, str]) -> str:
    listed = listing([f"{place} ({tag[:60]})" for place, tag in tags.items()], _MOST_LISTED)
    if len(tags) < 2:
        return listed and f"1 limit that cannot be read, and is taken as doubtful: {listed}"
    return f"{len(tags):,} limits that cannot be read, and are taken as doubtful: {listed}"


def turn_rules(
    tags: Tags, times: MapTimes, *, is_main_road: bool
) -> Iterator[tuple[bool, list[Restriction]]]:
    """Whether the turn is the only one allowed, or else banned, with the restrictions that say when."""
    if {*parts(tags.get("except", "").replace(",", ";"))} & {*_VEHICLES}:
        return
    if tags.get("type", "").partition(":")[2] not in ("", *_VEHICLES):
        return
    meant = {
        key: text for key, text in _as_conditional(tags).items() if key.removesuffix(":conditional") in _KEYS
    }
    rules, unreadable = read_clauses(meant, times)
    for prefix in ("no_", "only_"):
        read = partial(_bans, meant, prefix)
        found = restrictions_under(rules, read, times, is_main_road=is_main_road) if rules else list(read({}))
        found += [
            Restriction(UNREADABLE, tag, is_obeyed=not is_main_road) for tag in unreadable if prefix in tag
        ]
        if found:
            yield prefix == "only_", found


def _bans(tags: Tags, prefix: str, values: dict[str, str]) -> Iterator[Restriction]:
    tags = {**tags, **values}
    key = next((key for key in _KEYS if key in tags), None)
    if key and tags[key].startswith(prefix) and not tags[key].endswith("_on_red"):
        yield Restriction(BARRED, f"{key}={tags[key]}")


def _as_conditional(tags: Tags) -> Tags:
    """`day_on`, `day_off`, `hour_on`, `hour_off` and `time` are an older way to write a condition."""
    days = "-".join(tags[key] for key in ("day_on", "day_off") if key in tags)
    starts, ends = (
        [hour if ":" in hour else f"{hour}:00" for hour in parts(tags.get(key, ""))]
        for key in ("hour_on", "hour_off")
    )
    hours = ",".join(map("{}-{}".format, starts, ends or "?")) or tags.get("time", "").replace(";", ",")
    if not (when := f"{days} {hours}".strip()):
        return tags
    return {**{f"{key}:conditional": f"{tags[key]} @ ({when})" for key in _KEYS if key in tags}} | {
        key: text for key, text in tags.items() if key not in _KEYS
    }
