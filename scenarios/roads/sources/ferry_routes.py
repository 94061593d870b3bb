"""Gives a ferry's ways the `duration` and `opening_hours` that stand on their route relation."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from scenarios.roads.sources import units
from scenarios.roads.sources.tags import NO_ACCESS, Tags, access_tags


def inherited_tags(
    routes: Sequence[tuple[Tags, Sequence[int]]], km: Mapping[int, float]
) -> Iterator[tuple[int, dict[str, str]]]:
    """Each way's id with the tags that it takes from the routes, which are their tags and their ways.

    `km` has the length of each ferry way. Where routes share a way, the slowest that takes trucks counts.
    """
    by_way: dict[int, list[tuple[float, str]]] = defaultdict(list)
    for tags, members in routes:
        if any(NO_ACCESS.issuperset(values) for _, values in access_tags(tags, "forward")):
            continue
        ways = [way for way in dict.fromkeys(members) if km.get(way)]
        minutes = units.minutes(tags.get("duration", "")) or 0.0
        for way in ways:
            by_way[way].append(
                (minutes * km[way] / sum(map(km.__getitem__, ways)), tags.get("opening_hours", ""))
            )
    for way, found in by_way.items():
        minutes, hours = max(found)
        seconds = round(60 * minutes)
        duration = f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}" if seconds else ""
        yield way, {key: text for key, text in (("duration", duration), ("opening_hours", hours)) if text}
