"""The restrictions that the tags of an OSM way or node put on a fuel truck."""

from collections.abc import Callable, Collection, Iterator
from functools import partial
from itertools import zip_longest
from math import inf
from typing import TypeAlias

from scenarios.roads.restrictions import (
    BARRED,
    DESTINATION,
    DOUBTFUL,
    GATE,
    PRIVATE,
    UNREADABLE,
    Restriction,
)
from scenarios.roads.sources import units
from scenarios.roads.sources.conditional_tags import Clause, read_clauses, restrictions_under
from scenarios.roads.sources.conditions import timetable
from scenarios.roads.sources.tags import (
    ACCESS_KEYS,
    DIRECTIONS,
    NO_ACCESS,
    ONEWAY_KEYS,
    Direction,
    Tags,
    access_tags,
    directions,
    is_ferry,
    parts,
    written,
)
from scenarios.roads.sources.times import MapTimes

_Reader: TypeAlias = Callable[[Tags], Iterator[Restriction]]

MEASURES = {
    "maxheight": "height_m",
    "maxwidth": "width_m",
    "maxlength": "length_m",
    "maxweight": "weight_t",
    "maxweightrating": "weight_t",
    "maxaxleload": "axle_load_t",
    "maxbogieweight": "axle_load_t",
}
QUALIFIERS = "physical", "legal", "hgv", "goods", "hazmat"  # of a measure's key
HAZMAT_KEYS = "hazmat", "hazmat:D", "hazmat:E", "hazmat:water", "hazmat:explosive"
_SEASONS = "seasonal", "ice_road", "winter_road"
_SURFACE_KEYS = "smoothness", "impassable", *_SEASONS
# By the part of the key before any colon.
RESTRICTION_KEYS = (*MEASURES, *_SURFACE_KEYS, "barrier", "locked", "opening_hours", "hazmat", *ACCESS_KEYS)

_AXLES_OF_A_BOGIE = 2
_NO_LIMIT = {"none", "default", "no", "unsigned", "no_sign", "no_indications"}
_FOR_SITES = {"destination", "delivery"}
_DOUBTFUL_ACCESS = {"unsuitable", "discouraged", "customers"}
_TUNNEL_KEYS = "hazmat", "hazmat:adr_tunnel_cat", "hazmat:tunnel_cat"
_PASSABLE = {
    *("no", "none", "gate", "sliding_beam", "sally_port", "entrance", "toll_booth", "border_control"),
    *("checkpoint", "cattle_grid", "kerb", "spikes", "height_restrictor"),
}
_GATES_FOR_WALKERS = {"kissing_gate", "wicket_gate", "lych_gate"}
_ALWAYS = "24/7"


def way_restrictions(tags: Tags, direction: Direction, times: MapTimes) -> tuple[Restriction, ...]:
    """Those for driving a way in one direction."""
    is_main_road = is_motorway_or_trunk(tags.get("highway", ""))
    readers = _shared_readers(tags, direction) | {ACCESS_KEYS: partial(_way_access, direction=direction)}
    found = list(_decided(tags, direction, readers, times, is_main_road))
    # No doubt sends a truck the wrong way along a motorway, as on a reversible lane.
    is_usual = is_main_road and direction in directions(tags)
    found += _decided(
        tags, direction, {("oneway",): partial(_against_the_traffic, direction=direction)}, times, is_usual
    )
    return tuple(dict.fromkeys(found + _outside_hours(tags, BARRED, times, is_main_road)))


def node_restrictions(tags: Tags, times: MapTimes, *, is_main_road: bool) -> tuple[Restriction, ...]:
    """Those for passing a node, in any direction."""
    found: list[Restriction] = []
    for direction in DIRECTIONS:
        readers = _shared_readers(tags, direction)
        readers[*ACCESS_KEYS, "barrier", "locked"] = partial(_node_access, direction=direction)
        found += _decided(tags, direction, readers, times, is_main_road)
    barrier = tags.get("barrier")
    if barrier == "height_restrictor" and not _states_a_height(tags):
        found.append(Restriction(DOUBTFUL, "barrier=height_restrictor"))
    if barrier and barrier != "toll_booth":  # whose hours are those of its staff
        found += _outside_hours(tags, GATE, times, is_main_road)
    return tuple(dict.fromkeys(found))


def is_private_road(tags: Tags, direction: Direction) -> bool:
    """Whether its plain access tags keep the way for its owners."""
    return any(limit.kind == PRIVATE for limit in _way_access(tags, direction))


def is_motorway_or_trunk(highway: str) -> bool:
    """Whether roads of this class, or their ramps, are better than any way round a mere doubt."""
    return highway.removesuffix("_link") in ("motorway", "trunk")


def _shared_readers(tags: Tags, direction: Direction) -> dict[tuple[str, ...], _Reader]:
    """The reader of each group of keys that decide something together, by the keys' first parts."""
    present = {key.partition(":")[0] for key in tags}
    return {
        **{(key,): partial(_measure, base=key, direction=direction) for key in MEASURES if key in present},
        ("hazmat",): partial(_dangerous_goods, direction=direction),
        _SURFACE_KEYS: _surface,
    }


def _decided(
    tags: Tags, direction: Direction, readers: dict[tuple[str, ...], _Reader], times: MapTimes,
    is_main_road: bool,
) -> Iterator[Restriction]:  # fmt: skip
    for group, read in readers.items():
        meant = {
            key: text
            for key, text in tags.items()
            if key.partition(":")[0] in group and _is_for_fuel_trucks(key, direction)
        }
        rules, unreadable = read_clauses(dict(map(_as_conditional, meant.items())), times)
        for tag in unreadable:
            yield Restriction(UNREADABLE, tag, is_obeyed=not is_main_road)
        if rules:
            reading = partial(_read_with, tags, read)
            yield from restrictions_under(rules, reading, times, is_main_road=is_main_road)
        else:
            yield from read(tags)


def _is_for_fuel_trucks(key: str, direction: Direction) -> bool:
    rest = [part for part in key.split(":") if part not in ("conditional", "lanes", direction)]
    if rest[0] in MEASURES:
        return {*QUALIFIERS, *_FOR_SITES}.issuperset(rest[1:])
    return len(rest) == 1 or ":".join(rest) in (*HAZMAT_KEYS, *_TUNNEL_KEYS, *ONEWAY_KEYS)


def _as_conditional(tag: tuple[str, str]) -> tuple[str, str]:
    """`maxweight:destination=none` is an older way to write `maxweight:conditional=none @ destination`."""
    key, _, errand = tag[0].rpartition(":")
    return (f"{key}:conditional", f"{tag[1]} @ {errand}") if errand in _FOR_SITES else tag


def _read_with(tags: Tags, read: _Reader, values: dict[str, str]) -> Iterator[Restriction]:
    """A conditional measure also overrules those for more vehicles or directions, but no physical one."""
    kept = dict(tags)
    for specific in (set(key.split(":")) for key in values if key.partition(":")[0] in MEASURES):
        kept = {key: text for key, text in kept.items() if not set(key.split(":")) - {"legal"} <= specific}
    return read(kept | values)


def _outside_hours(tags: Tags, kind: str, times: MapTimes, is_main_road: bool) -> list[Restriction]:
    if (hours := tags.get("opening_hours", _ALWAYS)) == _ALWAYS:
        return []
    rule = Clause("opening_hours", _ALWAYS, timetable(hours, times), f"opening_hours={hours}")
    return restrictions_under(
        [rule], lambda values: [] if values else [Restriction(kind, "")], times, is_main_road=is_main_road
    )


def _measure(tags: Tags, base: str, direction: Direction) -> Iterator[Restriction]:
    measure, axles = MEASURES[base], _AXLES_OF_A_BOGIE if base == "maxbogieweight" else 1
    for key, text in tags.items():
        first, *qualifiers = key.split(":")
        if first != base or not {*QUALIFIERS, "lanes", direction}.issuperset(qualifiers):
            continue
        lanes = [
            [inf if value in _NO_LIMIT else units.amount(measure, value) for value in parts(lane)]
            for lane in text.lower().split("|")
        ]
        most = max(min(filter(None, lane), default=inf) for lane in lanes)
        if most < inf:
            yield Restriction(measure, f"{key}={text}", most / axles)
        if any(None in lane for lane in lanes):
            yield Restriction(UNREADABLE, f"{key}={text}")


def _states_a_height(tags: Tags) -> bool:
    keys = (key for key in tags if key.startswith("maxheight") and _is_for_fuel_trucks(key, "forward"))
    return any(tags[key] not in _NO_LIMIT - {"none"} for key in keys)


def _dangerous_goods(tags: Tags, direction: Direction) -> Iterator[Restriction]:
    def read(tags: Tags) -> Iterator[Restriction]:
        for found in filter(None, (written(tags, key, direction) for key in HAZMAT_KEYS)):
            yield from _by_access(*found, private=BARRED)
        for tag, values in filter(None, (written(tags, key, direction) for key in _TUNNEL_KEYS)):
            if {"d", "e"}.intersection(values):
                yield Restriction(BARRED, tag)

    return _with_lanes(tags, HAZMAT_KEYS, direction, read)


def _surface(tags: Tags) -> Iterator[Restriction]:
    for key, value in (("smoothness", "impassable"), ("impassable", "yes")):
        if tags.get(key) == value:
            yield Restriction(BARRED, f"{key}={value}")
    for key in _SEASONS:
        if tags.get(key, "no") != "no":
            yield Restriction(DOUBTFUL, f"{key}={tags[key]}")


def _way_access(tags: Tags, direction: Direction) -> Iterator[Restriction]:
    def read(tags: Tags) -> Iterator[Restriction]:
        for found in access_tags(tags, direction):
            yield from _by_access(*found, private=BARRED if is_ferry(tags) else PRIVATE)

    return _with_lanes(tags, ACCESS_KEYS, direction, read)


def _with_lanes(
    tags: Tags, keys: Collection[str], direction: Direction, read: _Reader
) -> Iterator[Restriction]:
    """Those of the whole way and, if every lane has one, that of the best lane."""
    yield from read(tags)
    lanes = {key: found for key in keys if (found := written(tags, f"{key}:lanes", direction))}
    values = zip_longest(*(";".join(found[1]).split("|") for found in lanes.values()), fillvalue="")
    kinds = [
        {
            limit.kind
            for limit in read({**tags, **{k: v for k, v in zip(lanes, lane, strict=True) if v.strip()}})
        }
        for lane in values
    ]
    if kinds and all(kinds):
        best = next(kind for kind in (DOUBTFUL, DESTINATION, PRIVATE, BARRED) if kind in set().union(*kinds))
        yield Restriction(best, " and ".join(tag for tag, _ in lanes.values()))


def _against_the_traffic(tags: Tags, direction: Direction) -> Iterator[Restriction]:
    if direction not in directions(tags):
        key = next((key for key in ONEWAY_KEYS if key in tags), "oneway")
        yield Restriction(BARRED, f"{key}={tags.get(key, 'yes')}")


def _node_access(tags: Tags, direction: Direction) -> Iterator[Restriction]:
    barriers, access = parts(tags.get("barrier", "").lower()), access_tags(tags, direction)
    is_solid = not all(map(_is_passable, barriers))
    if tags.get("locked") == "yes" and barriers != ["height_restrictor"]:
        yield Restriction(GATE, "locked=yes")
    for limit in (limit for found in access for limit in _by_access(*found, private=GATE)):
        yield limit._replace(kind=GATE) if limit.kind == BARRED and not is_solid else limit
    if is_solid and all(tag.startswith("motorcar") for tag, _ in access):
        yield Restriction(BARRED, f"barrier={tags['barrier']}")


def _is_passable(barrier: str) -> bool:
    return barrier in _PASSABLE or (barrier.endswith("_gate") and barrier not in _GATES_FOR_WALKERS)


def _by_access(tag: str, values: list[str], *, private: str) -> Iterator[Restriction]:
    if NO_ACCESS.issuperset(values):
        yield Restriction(private if "private" in values else BARRED, tag)
    elif (NO_ACCESS | _FOR_SITES | _DOUBTFUL_ACCESS).issuperset(values):
        yield Restriction(DESTINATION if _FOR_SITES.intersection(values) else DOUBTFUL, tag)
