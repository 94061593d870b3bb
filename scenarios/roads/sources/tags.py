"""What an OSM way's tags mean for a fuel truck: whether it may drive there, which way and how fast."""

import re
from collections.abc import Mapping
from typing import Literal, TypeAlias

from scenarios.model.road_classes import SPEEDS
from scenarios.roads.graph import FERRY, Road

Tags: TypeAlias = Mapping[str, str]
Direction: TypeAlias = Literal["forward", "backward"]


DIRECTIONS: tuple[Direction, Direction] = "forward", "backward"


SHARE_OF_LIMIT = 0.9  # Junctions and traffic keep the average below the limit.
WALKING_KMH = 6.0
KMH_PER_UNIT = {"": 1.0, "km/h": 1.0, "kmh": 1.0, "kph": 1.0, "mph": 1.609344, "knots": 1.852}
LIMIT = re.compile(r"(\d+(?:\.\d+)?) *(.*)")
ZONE = re.compile(r"(?P<country>[a-z]{2}(-[a-z]{2,3})?):((zone:?)?(?P<number>\d{1,3})|(?P<kind>[a-z_]+))")
# By kind of zone and country; "" is any other country. A truck's top speed for the class also binds.
IMPLICIT_KMH: dict[str, dict[str, float]] = {
    "urban": {"": 50, "be-bru": 30, "gb": 48, **dict.fromkeys(["ru", "by", "kz"], 60)},
    "rural": {"": 90, "de": 100, "at": 100, "se": 70, "be-vlg": 70, "be-bru": 70}
    | dict.fromkeys(["ch", "dk", "fi", "fr", "nl", "no"], 80),
    "living_street": {"": 20, "de": WALKING_KMH, "at": WALKING_KMH},
    **{kind: {"": kmh} for kind, kmh in {"bicycle_road": 30, "trunk": 100, "motorway": 110}.items()},
    **{kind: {"": kmh} for kind, kmh in {"nsl_restricted": 48, "nsl_single": 97, "nsl_dual": 113}.items()},
}

ACCESS_KEYS = ("hgv", "motorcar", "motor_vehicle", "vehicle", "access")  # the most specific first
NO_ACCESS = {
    *("no", "private", "permit", "agricultural", "forestry", "emergency", "military"),
    *("bus", "psv", "taxi"),
}
MINOR_SERVICES = {"parking_aisle", "driveway", "drive-through", "alley", "emergency_access"}
SPEED_KEYS = ("highway", "route", "duration", "area", "service", "oneway", "junction", "maxspeed")
LIMIT_KEYS = "maxspeed", "maxspeed:hgv", "maxspeed:hazmat"
ONEWAY_KEYS = "oneway:hgv", "oneway:motor_vehicle", "oneway:vehicle", "oneway"
NAME_KEYS = ("name", "bridge:name", "tunnel:name", "name:en", "alt_name", "official_name")


def is_ferry(tags: Tags) -> bool:
    """Tell whether the way is a ferry's route."""
    return tags.get("route") == "ferry"


def is_road(tags: Tags, direction: Direction) -> bool:
    """Tell whether a way belongs in the road graph, in that direction. A private road does, for its sites."""
    access = [values for _, values in access_tags(tags, direction)]
    is_of_class = tags.get("highway") in SPEEDS and tags.get("service") not in MINOR_SERVICES
    if not (access if is_ferry(tags) else is_of_class) or tags.get("area") == "yes":
        return False
    conditional = [key.replace(":conditional", "") for key in tags if ":conditional" in key]
    if direction not in directions(tags) and not any(key in ONEWAY_KEYS for key in conditional):
        return False
    if any(key.startswith(("hazmat", *ACCESS_KEYS)) for key in conditional):
        return True  # It may be open at some times, or to some trucks.
    bans = [values for values in access if "private" not in values or is_ferry(tags)]
    # hazmat is about the load, not the vehicle: it can bar a road, but never open one.
    return not any(
        values and NO_ACCESS.issuperset(values) for values in (*bans, _values(tags, "hazmat", direction))
    )


def access_tags(tags: Tags, direction: Direction) -> list[tuple[str, list[str]]]:
    """Return the access tags that bind a truck, as `written` does.

    That is the most specific one. But `motorcar` can only add a ban, so the next one binds beside it.
    """
    found = list(filter(None, (written(tags, key, direction) for key in ACCESS_KEYS)))
    return found[: 2 if found and found[0][0].startswith("motorcar") else 1]


def truck_speed(tags: Tags, direction: Direction, chosen: float | None = None) -> float:
    """Return a fuel truck's km/h on a road with these tags. `chosen` is the user's speed for its class."""
    speeds = SPEEDS[tags["highway"]]
    values = (value for key in LIMIT_KEYS for value in _values(tags, key, direction))
    limits = [limit for value in values if (limit := _limit_kmh(value))]
    if chosen:
        return min(chosen, SHARE_OF_LIMIT * min(limits)) if limits and min(limits) < chosen else chosen
    return min(SHARE_OF_LIMIT * min(limits), speeds.maximum) if limits else speeds.usual


def describe_road(tags: Tags, ways: tuple[int, ...]) -> Road:
    """Return the `Road` that these OSM tags describe. `ways` are the ids of its OSM ways."""
    kinds = [FERRY] if is_ferry(tags) else parts(tags.get("highway", ""))
    has_no_entrance = any(kind in ("motorway", FERRY) or kind.endswith("_link") for kind in kinds)
    structure = next((key for key in ("bridge", "tunnel") if tags.get(key, "no") != "no"), "")
    return Road(
        names=tuple(dict.fromkeys(name for key in NAME_KEYS if key in tags for name in parts(tags[key]))),
        refs=tuple(parts(tags["ref"])) if "ref" in tags else (),
        ways=ways,
        kind=next(iter(kinds), ""),
        has_frontage=not (has_no_entrance or structure or tags.get("motorroad") == "yes"),
        structure=structure,
    )


def directions(tags: Tags) -> tuple[Direction, ...]:
    """Return the directions in which a truck may drive a way, as far as it is a one-way road."""
    given = next(filter(None, map(tags.get, ONEWAY_KEYS)), "")
    oneway = next(iter(parts(given)), "").lower()
    if oneway in ("yes", "true", "1"):
        return ("forward",)
    if oneway in ("-1", "reverse"):
        return ("backward",)
    if oneway == "reversible":  # It changes with the time of day, so neither way can be counted on.
        return ()
    implied = tags.get("highway") == "motorway" or tags.get("junction") in ("roundabout", "circular")
    return ("forward",) if implied and oneway not in ("no", "false", "0") else ("forward", "backward")


def _limit_kmh(value: str) -> float | None:
    """None for `none`, `signals`, or anything else that is neither a number nor a zone such as `de:urban`."""
    if value == "walk":
        return WALKING_KMH
    if zone := ZONE.fullmatch(value):
        if zone["number"]:
            return float(zone["number"]) * (KMH_PER_UNIT["mph"] if zone["country"] in ("gb", "uk") else 1)
        limits = IMPLICIT_KMH.get(zone["kind"], {})
        return limits.get(zone["country"], limits.get(""))
    match = LIMIT.fullmatch(value)
    return float(match[1]) * KMH_PER_UNIT[match[2]] if match and match[2] in KMH_PER_UNIT else None


def written(tags: Tags, key: str, direction: Direction) -> tuple[str, list[str]] | None:
    """Return the tag that gives a key's values in that direction, and those values in lower case."""
    key = f"{key}:{direction}" if tags.get(f"{key}:{direction}") else key
    values = parts(tags.get(key, "").lower())
    return (f"{key}={tags[key]}", values) if values else None


def _values(tags: Tags, key: str, direction: Direction) -> list[str]:
    return found[1] if (found := written(tags, key, direction)) else []


def parts(value: str) -> list[str]:
    """Return the values in a list such as `bus;taxi`."""
    return [part for part in map(str.strip, value.split(";")) if part]
