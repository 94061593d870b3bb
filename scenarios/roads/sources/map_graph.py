"""Builds the road graph of a map: its travel times and restrictions under one scenario's settings."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache, partial
from itertools import pairwise
from math import inf

import numpy as np
from numpy.typing import NDArray

from scenarios.faults.errors import listing
from scenarios.model.scenario import RoadGraph
from scenarios.roads.graph import FERRY, new_graph
from scenarios.roads.restrictions import BARRED, UNREADABLE, Restriction, TurnRestriction
from scenarios.roads.sources import units
from scenarios.roads.sources.conditional_tags import read_clauses, restrictions_under, speeds_under
from scenarios.roads.sources.map_columns import MapColumns
from scenarios.roads.sources.map_data import LinkTags, TagPairs
from scenarios.roads.sources.restriction_tags import is_motorway_or_trunk, node_restrictions, way_restrictions
from scenarios.roads.sources.tags import LIMIT_KEYS, Direction, Tags, is_ferry, parts, truck_speed
from scenarios.roads.sources.times import MapTimes
from scenarios.roads.stored_graph import StoredEdges, add_stored_edges, keys_and_firsts
from scenarios.schema.roads import RoadsSpec

FERRY_KMH = 15.0
_MOST_LISTED = 3
_VEHICLES = "hazmat", "hgv", "motor_vehicle", "vehicle"  # the most specific first
_KEYS = *(f"restriction:{vehicle}" for vehicle in _VEHICLES), "restriction"


def to_graph(map_data: MapColumns, spec: RoadsSpec, times: MapTimes) -> tuple[RoadGraph, str]:
    """Return the graph, in the map's order, and words for any limits that cannot be read."""

    def read(merged: LinkTags) -> tuple[float, tuple[Restriction, ...]]:
        """An edge that stands for several ways is as slow as the slowest, and has the limits of all."""
        ways = [(dict(pairs), direction) for pairs, direction in merged]
        speeds, slower = zip(*(_speeds(tags, way, spec, times) for tags, way in ways), strict=True)
        limits = [limit for tags, way in ways for limit in way_restrictions(tags, way, times)]
        return min(speeds), tuple(dict.fromkeys([*limits, *(limit for each in slower for limit in each)]))

    @cache
    def read_node(pairs: TagPairs, is_main_road: bool) -> tuple[Restriction, ...]:
        return node_restrictions(dict(pairs), times, is_main_road=is_main_road)

    is_ferry_link = np.array([road.kind == FERRY for road in map_data.roads], np.bool_)[map_data.road_numbers]
    links = np.flatnonzero(spec.ferries | ~is_ferry_link)
    kinds, ferries = map_data.tag_numbers[links], np.flatnonzero(is_ferry_link[links])
    kmh, limits_of = np.ones(len(map_data.tags)), dict[int, tuple[Restriction, ...]]()
    for kind in np.unique(kinds).tolist():
        kmh[kind], limits_of[kind] = read(map_data.tags[kind])
    minutes = np.maximum(60 * map_data.km[links] / kmh[kinds], map_data.least_minutes[links])
    graph, stored = new_graph("lat and lon"), _stored(map_data, links, minutes / spec.speed_factor)
    add_stored_edges(graph, stored, map_data.node_points)
    ferry_tags = {edge: map_data.tags[kinds[edge]] for edge in ferries.tolist()}
    sailings, unreadable = _ferry_minutes(stored, ferry_tags, spec.ferry_wait_minutes), dict[str, str]()
    restricted = np.flatnonzero(np.isin(kinds, [kind for kind, limits in limits_of.items() if limits]))
    for edge in np.union1d(restricted, ferries).tolist():
        data, limits = graph.get_edge_data(*stored.edge(edge)), limits_of[kinds.item(edge)]
        if edge in sailings:
            data["minutes"], wait = sailings[edge]
            limits = tuple(_on_boarding(limits, wait))
        if limits:
            data["restrictions"] = limits
            unreadable |= _unreadable(f"way {', '.join(map(str, data['road'].ways))}", limits)
    for node, pairs in map_data.node_tags.items():
        if node in graph and (limits := read_node(pairs, _is_on_main_road(graph, node))):
            graph.nodes[node]["restrictions"] = limits
            unreadable |= _unreadable(f"node {node}", limits)
    graph.graph["turns"] = tuple(_turns(graph, map_data, times))
    return graph, _unreadable_text(unreadable)


def _stored(map_data: MapColumns, links: NDArray[np.intp], minutes: NDArray[np.float64]) -> StoredEdges:
    tails, heads = map_data.starts[links], map_data.ends[links]
    return StoredEdges(
        map_data.nodes, tails, heads, *keys_and_firsts(tails, heads), minutes, map_data.km[links],
        map_data.road_numbers[links], map_data.roads, map_data.points, map_data.shapes.take(links),
        map_data.vias.take(links) if map_data.vias else None, map_data.part_of[links],
    )  # fmt: skip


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


def _ferry_minutes(
    stored: StoredEdges, ferries: dict[int, LinkTags], wait: float
) -> dict[int, tuple[float, float | None]]:
    """The minutes of each, and the wait in them: a truck waits wherever it sails from a road, and only there.

    A way's `duration` is shared out by length.
    """
    is_ashore = np.zeros(len(stored.nodes), np.bool_)
    for ends in (stored.tails, stored.heads):
        is_ashore[np.delete(ends, list(ferries))] = True
    lengths: dict[object, float] = defaultdict(float)
    for edge, tags in ferries.items():
        lengths[stored.road_numbers[edge], tags] += stored.km.item(edge)
    minutes: dict[int, tuple[float, float | None]] = {}
    for edge, tags in ferries.items():
        km, whole = stored.km.item(edge), lengths[stored.road_numbers[edge], tags]
        duration = units.minutes(dict(tags[0][0]).get("duration", ""))
        sailing = duration * km / whole if duration and whole else 60 * km / FERRY_KMH
        minutes[edge] = (sailing + wait, wait) if is_ashore[stored.tails[edge]] else (sailing, None)
    return minutes


def _turns(graph: RoadGraph, map_data: MapColumns, times: MapTimes) -> Iterator[TurnRestriction]:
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
