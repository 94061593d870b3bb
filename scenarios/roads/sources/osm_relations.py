"""What OpenStreetMap's relations say of their ways: ferry routes and turn restrictions."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import product

from scenarios.roads.sources import units
from scenarios.roads.sources.map_data import MappedTurn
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


def mapped_turns(
    tags: Tags, members: Sequence[tuple[str, str, str]], ends: Mapping[int, tuple[int, int]]
) -> Iterator[MappedTurn]:
    """Yield a turn for each pair of a `from` and a `to` way.

    Each member is its type's letter, its id and its role. `ends` has the first and last node of each way.
    """

    def ids(kind: str, role: str) -> list[int]:
        return [int(number) for letter, number, its_role in members if (letter, its_role) == (kind, role)]

    via_nodes, via_ways = ids("n", "via"), ids("w", "via")
    if len(via_nodes) + bool(via_ways) != 1 or not all(way in ends for way in via_ways):
        return
    for first, last in product(ids("w", "from"), ids("w", "to")):
        for start in dict.fromkeys(ends.get(first, ())):
            ways, nodes, left = [first], [start], list(via_ways)
            while (way := next((way for way in left if nodes[-1] in ends[way]), None)) is not None:
                left.remove(way)
                ways.append(way)
                nodes.append(ends[way][ends[way][0] == nodes[-1]])
            if not left and nodes[-1] in ends.get(last, ()) and via_nodes in ([], nodes):
                yield MappedTurn((*ways, last), tuple(map(str, nodes)), tuple(tags.items()))
