"""Puts the members of an OSM turn restriction in order. One whose members do not join is left out."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product

from scenarios.roads.sources.map_data import MappedTurn
from scenarios.roads.sources.tags import Tags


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
