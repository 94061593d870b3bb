"""What an OSM way's tags mean for a fuel truck: whether it may drive there, which way and how fast."""

import re
from collections.abc import Mapping
from typing import Literal, NamedTuple, TypeAlias

from scenarios.roads.graph import Road

Tags: TypeAlias = Mapping[str, str]
Direction: TypeAlias = Literal["forward", "backward"]


class Speeds(NamedTuple):
    """A fuel truck's speeds on one class of road."""

    usual: float  # km/h where no limit is mapped
    maximum: float  # km/h however high the limit


SPEEDS = {
    "motorway": Speeds(85, 90),
    "trunk": Speeds(70, 85),
    "primary": Speeds(55, 80),
    "secondary": Speeds(50, 70),
    "tertiary": Speeds(40, 60),
    "unclassified": Speeds(35, 50),
    "road": Speeds(25, 40),
    "residential": Speeds(25, 35),
    "service": Speeds(15, 20),
    "living_street": Speeds(10, 10),
    "motorway_link": Speeds(45, 60),
    "trunk_link": Speeds(40, 55),
    "primary_link": Speeds(35, 50),
    "secondary_link": Speeds(30, 45),
    "tertiary_link": Speeds(30, 40),
}
SHARE_OF_LIMIT = 0.9  # Junctions and traffic keep the average below the limit.
WALKING_KMH = 6.0
KMH_PER_UNIT = {"": 1.0, "km/h": 1.0, "kmh": 1.0, "kph": 1.0, "mph": 1.609344, "knots": 1.852}
LIMIT = re.compile(r"(\d+(?:\.\d+)?) *(.*)")

ACCESS_KEYS = ("hgv", "motorcar", "motor_vehicle", "vehicle", "access")  # the most specific first
BARRED = {"no", "private", "agricultural", "forestry", "emergency", "military", "permit", "bus", "psv"}
MINOR_SERVICES = {"parking_aisle", "driveway", "drive-through", "alley", "emergency_access"}
SPEED_KEYS = ("highway", "area", "service", "oneway", "junction", "maxspeed", "hazmat", *ACCESS_KEYS)
NAME_KEYS = ("name", "bridge:name", "tunnel:name", "name:en", "alt_name", "official_name")


def truck_speed(tags: Tags, direction: Direction) -> float | None:
    """Return a fuel truck's km/h on a way with these tags, or None if it may not drive in that direction."""
    speeds = SPEEDS.get(tags.get("highway", ""))
    if speeds is None or tags.get("area") == "yes" or tags.get("service") in MINOR_SERVICES:
        return None
    if direction not in _directions(tags) or not _open_to_fuel(tags, direction):
        return None
    values = (value for key in ("maxspeed", "maxspeed:hgv") for value in _values(tags, key, direction))
    limits = [limit for value in values if (limit := _limit_kmh(value))]
    return min(SHARE_OF_LIMIT * min(limits), speeds.maximum) if limits else speeds.usual


def describe_road(tags: Tags, ways: tuple[int, ...]) -> Road:
    """Return the `Road` that these OSM tags describe. `ways` are the ids of its OSM ways."""
    kinds = _parts(tags.get("highway", ""))
    ramp_or_motorway = any(kind == "motorway" or kind.endswith("_link") for kind in kinds)
    structure = next((key for key in ("bridge", "tunnel") if tags.get(key, "no") != "no"), "")
    return Road(
        names=tuple(dict.fromkeys(name for key in NAME_KEYS if key in tags for name in _parts(tags[key]))),
        refs=tuple(_parts(tags["ref"])) if "ref" in tags else (),
        ways=ways,
        kind=next(iter(kinds), ""),
        has_frontage=not (ramp_or_motorway or structure or tags.get("motorroad") == "yes"),
        structure=structure,
    )


def _directions(tags: Tags) -> tuple[Direction, ...]:
    oneway = next(iter(_parts(tags.get("oneway:hgv") or tags.get("oneway", ""))), "").lower()
    if oneway in ("yes", "true", "1"):
        return ("forward",)
    if oneway in ("-1", "reverse"):
        return ("backward",)
    if oneway == "reversible":  # It changes with the time of day, so neither way can be counted on.
        return ()
    implied = tags["highway"] == "motorway" or tags.get("junction") in ("roundabout", "circular")
    return ("forward",) if implied and oneway not in ("no", "false", "0") else ("forward", "backward")


def _open_to_fuel(tags: Tags, direction: Direction) -> bool:
    access = next(filter(None, (_values(tags, key, direction) for key in ACCESS_KEYS)), [])
    # hazmat is about the load, not the vehicle: it can bar a road, but never open one.
    return not any(
        values and BARRED.issuperset(values) for values in (access, _values(tags, "hazmat", direction))
    )


def _limit_kmh(value: str) -> float | None:
    """None for `none`, `signals`, a zone such as `AT:urban`, or anything else that is not a number."""
    if value == "walk":
        return WALKING_KMH
    match = LIMIT.fullmatch(value)
    return float(match[1]) * KMH_PER_UNIT[match[2]] if match and match[2] in KMH_PER_UNIT else None


def _values(tags: Tags, key: str, direction: Direction) -> list[str]:
    value = tags.get(f"{key}:{direction}") or tags.get(key)
    return _parts(value.lower()) if value else []


def _parts(value: str) -> list[str]:
    return [part for part in map(str.strip, value.split(";")) if part]
