"""The restrictions that the tags of an OSM way, node or turn restriction put on a fuel truck."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date
from typing import TypeAlias

from scenarios.roads.restrictions import BARRED, DESTINATION, GATE, OTHER, PRIVATE, UNREADABLE, Restriction
from scenarios.roads.sources import units
from scenarios.roads.sources.conditions import clauses, holds_on
from scenarios.roads.sources.tags import (
    ACCESS_KEYS,
    NO_ACCESS,
    Direction,
    Tags,
    directions,
    parts,
    written,
)

Reading: TypeAlias = Callable[[Tags], Iterator[Restriction]]

MEASURES = {
    "maxheight": "height_m",
    "maxwidth": "width_m",
    "maxlength": "length_m",
    "maxweight": "weight_t",
    "maxweightrating": "weight_t",
}
NEVER_OBEYED = "maxaxleload", "maxbogieweight", "seasonal", "ice_road", "winter_road"
# By the part of the key before any colon.
RESTRICTION_KEYS = (*MEASURES, *NEVER_OBEYED, "smoothness", "barrier", "locked", "hazmat", *ACCESS_KEYS)

_QUALIFIERS = {"physical", "legal", "hgv", "hazmat"}
_NO_LIMIT = {"none", "default", "no", "unsigned", "no_sign", "no_indications"}
_FOR_SITES = {"destination", "delivery"}
_HAZMAT_KEYS = "hazmat", "hazmat:D", "hazmat:E", "hazmat:water", "hazmat:explosive"
_TUNNEL_KEYS = "hazmat", "hazmat:adr_tunnel_cat", "hazmat:tunnel_cat"
_SOLID = {
    *("bollard", "block", "chain", "rope", "jersey_barrier", "planter", "log", "debris", "barrier_board"),
    *("cycle_barrier", "motorcycle_barrier", "bus_trap", "tank_trap", "fence", "wall", "hedge", "ditch"),
    *("stile", "horse_stile", "turnstile", "full-height_turnstile", "kissing_gate", "guard_rail"),
}
_TURN_VEHICLES = "hazmat", "hgv", "motor_vehicle", "vehicle"  # the most specific first


def way_restrictions(tags: Tags, direction: Direction, dates: Sequence[date]) -> tuple[Restriction, ...]:
    """Those for driving a way in one direction. `dates` are the period's days, if they are known."""

    def read(tags: Tags) -> Iterator[Restriction]:
        yield from _common(tags, direction)
        if access := _access(tags, direction):
            yield from _by_access(*access, private=PRIVATE)
        if direction not in directions(tags):
            yield Restriction(BARRED, f"oneway={tags.get('oneway:hgv') or tags.get('oneway', 'yes')}")

    return _with_conditions(tags, read, dates)


def node_restrictions(tags: Tags, dates: Sequence[date]) -> tuple[Restriction, ...]:
    """Those for passing a node, in any direction."""

    def read(tags: Tags) -> Iterator[Restriction]:
        yield from _common(tags, "forward")
        yield from _common(tags, "backward")
        barrier, access = tags.get("barrier", ""), _access(tags, "forward")
        if barrier == "height_restrictor":
            return
        if tags.get("locked") == "yes":
            yield Restriction(GATE, "locked=yes")
        for own in _by_access(*access, private=GATE) if access else ():
            yield own._replace(kind=GATE) if own.kind == BARRED and barrier not in _SOLID else own
        if barrier in _SOLID and not access:
            yield Restriction(BARRED, f"barrier={barrier}")

    return _with_conditions(tags, read, dates)


def turn_rules(tags: Tags, dates: Sequence[date]) -> Iterator[tuple[str, str, bool]]:
    """Each value of a turn restriction that is meant for fuel trucks, its tag, and whether it is obeyed.

    One that holds on any of the `dates` is obeyed on all.
    """
    if {*parts(tags.get("except", "").replace(",", ";"))} & {*_TURN_VEHICLES}:
        return
    if tags.get("type", "").partition(":")[2] not in ("", *_TURN_VEHICLES):
        return
    keys = [*(f"restriction:{vehicle}" for vehicle in _TURN_VEHICLES), "restriction"]
    by_the_clock = any(key in tags for key in ("hour_on", "day_on", "time"))  # an older way to write it
    if key := next((key for key in keys if key in tags), None):
        yield tags[key], f"{key}={tags[key]}", not by_the_clock
    for key in (f"{key}:conditional" for key in keys):
        for value, condition in clauses(tags.get(key, "")):
            found = [holds_on(condition, day) for day in dates] or [None]
            if found[0] is None or any(found):
                yield value, f"{key}={tags[key]}", any(found)


def _common(tags: Tags, direction: Direction) -> Iterator[Restriction]:
    for key, text in tags.items():
        base, *qualifiers = key.split(":")
        is_meant = _QUALIFIERS.union([direction]).issuperset(qualifiers)
        for value in parts(text.lower()) if is_meant and base in (*MEASURES, *NEVER_OBEYED) else ():
            if value in _NO_LIMIT:
                continue
            if base in NEVER_OBEYED:
                yield Restriction(OTHER, f"{key}={text}", is_obeyed=False)
            elif most := (units.tonnes if MEASURES[base] == "weight_t" else units.metres)(value):
                yield Restriction(MEASURES[base], f"{key}={text}", most)
            else:
                yield Restriction(UNREADABLE, f"{key}={text}", is_obeyed=False)
    for found in filter(None, (written(tags, key, direction) for key in _HAZMAT_KEYS)):
        yield from _by_access(*found, private=BARRED)
    for tag, values in filter(None, (written(tags, key, direction) for key in _TUNNEL_KEYS)):
        if {"d", "e"}.intersection(values):
            yield Restriction(BARRED, tag)
    if tags.get("smoothness") == "impassable":
        yield Restriction(BARRED, "smoothness=impassable")


def _access(tags: Tags, direction: Direction) -> tuple[str, list[str]] | None:
    return next(filter(None, (written(tags, key, direction) for key in ACCESS_KEYS)), None)


def _by_access(tag: str, values: list[str], *, private: str) -> Iterator[Restriction]:
    if NO_ACCESS.issuperset(values):
        yield Restriction(private if "private" in values else BARRED, tag)
    elif _FOR_SITES.intersection(values) and (NO_ACCESS | _FOR_SITES | {"customers"}).issuperset(values):
        yield Restriction(DESTINATION, tag)


def _with_conditions(tags: Tags, read: Reading, dates: Sequence[date]) -> tuple[Restriction, ...]:
    """Reads the tags as they stand on each day, and then as each other condition would make them."""
    conditional = {
        key.removesuffix(":conditional"): text for key, text in tags.items() if key.endswith(":conditional")
    }
    usual = dict.fromkeys(read(tags))
    if not conditional:
        return tuple(usual)

    def read_with(values: dict[str, str]) -> Iterator[Restriction]:
        for own in read({**tags, **values}):
            key = own.tag.partition("=")[0]
            yield own._replace(tag=f"{key}:conditional={conditional[key]}") if key in values else own

    rules = [(key, *clause) for key, text in conditional.items() for clause in clauses(text)]
    days: dict[Restriction, list[int]] = {}
    for number, day in enumerate(dates):
        for own in dict.fromkeys(
            read_with({key: value for key, value, when in rules if holds_on(when, day)})
        ):
            days.setdefault(own, []).append(number)
    # A road that is for sites only on some days is taken to be so on all.
    found = [
        own if len(on) == len(dates) or own.kind == DESTINATION else own._replace(days=tuple(on))
        for own, on in days.items()
    ]
    others = [
        own._replace(is_obeyed=False)
        for key, value, when in rules
        if not dates or holds_on(when, dates[0]) is None
        for own in read_with({key: value})
        if own not in usual
    ]
    unreadable = [
        Restriction(UNREADABLE, f"{key}:conditional={text}", is_obeyed=False)
        for key, text in conditional.items()
        if "@" not in text and key in RESTRICTION_KEYS
    ]
    return tuple(dict.fromkeys([*(found if dates else usual), *others, *unreadable]))
