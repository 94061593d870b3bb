"""What a map file holds, as plain lists that depend on no setting, so that they can be cached."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from frozendict import frozendict

from scenarios.model.scenario import Point
from scenarios.roads.graph import Road
from scenarios.roads.sources.restriction_tags import RESTRICTION_KEYS
from scenarios.roads.sources.tags import SPEED_KEYS, Direction

TagPairs: TypeAlias = tuple[tuple[str, str], ...]
# The tags of each way that a link stands for, with the direction in which it runs along that way.
LinkTags: TypeAlias = tuple[tuple[TagPairs, Direction], ...]

_KEYS = frozenset([*SPEED_KEYS, *RESTRICTION_KEYS])


class Link(NamedTuple):
    """One directed edge of a map. `scenarios.roads.graph` describes its attributes."""

    start: str
    end: str
    km: float
    tags: LinkTags
    road: Road
    shape: tuple[Point, ...]
    via: tuple[int, ...] | None = None
    part_of: tuple[str, str] | None = None
    least_minutes: float = 0.0


class MappedTurn(NamedTuple):
    """A turn restriction's OSM ways in order, the nodes that join them, and its tags."""

    ways: tuple[int, ...]
    nodes: tuple[str, ...]
    tags: TagPairs


class MapData(NamedTuple):
    """The nodes, as (lon, lat), and the directed edges of a map file, with the warnings from reading it."""

    points: dict[str, Point]  # by node
    links: list[Link]
    warnings: list[str]
    node_tags: Mapping[str, TagPairs] = frozendict()
    turns: Sequence[MappedTurn] = ()


def tags_that_matter(tags: Mapping[str, object], keys: Collection[str] = _KEYS) -> TagPairs:
    """Return the tags whose keys begin with one of `keys`: by default, those on speed and restrictions."""
    return tuple([(key, str(value)) for key, value in tags.items() if key.partition(":")[0] in keys])
