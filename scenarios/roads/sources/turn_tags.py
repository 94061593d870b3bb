"""What the tags of an OSM turn restriction mean for a fuel truck."""

from collections.abc import Iterator
from functools import partial

from scenarios.roads.restrictions import BARRED, UNREADABLE, Restriction
from scenarios.roads.sources.conditional_tags import read_clauses, restrictions_under
from scenarios.roads.sources.tags import Tags, parts
from scenarios.roads.sources.times import MapTimes

_VEHICLES = "hazmat", "hgv", "motor_vehicle", "vehicle"  # the most specific first
_KEYS = *(f"restriction:{vehicle}" for vehicle in _VEHICLES), "restriction"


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
