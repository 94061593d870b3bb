"""What both methods of finding quickest paths offer. Nodes and edges are those of `RoadArrays`."""

from typing import NamedTuple, Protocol

from sim.roads.positions import Floats, Indices


class Row(NamedTuple):
    """The time and length of the quickest way to each site. Both are infinite where there is none."""

    minutes: Floats
    km: Floats
    penalties: Floats | None = None  # for roads of last resort, if there are any


class Paths(Protocol):
    """Quickest paths while some edges are slower or shut. A site is an index into `RoadArrays.targets`."""

    def minutes(self, source: int, site: int) -> float:
        """The time of one leg. It equals that in the row to the last bit."""

    def row(self, source: int) -> Row:
        """The ways to all sites."""

    def load_tree(self, source: int, sites: Indices) -> None:
        """Put the ways to these sites into the shared scratch arrays, until the next search."""


class PathFinder(Protocol):
    """What is searched once on open roads, and kept for every closure."""

    def under(self, changed: Indices, minutes: Floats) -> Paths:
        """The paths when these sorted edges take these minutes, none of which is less than usual."""

    def minutes(self, source: int, site: int) -> float:
        """The time of a leg on open roads."""

    def via(self, source: int, site: int | None) -> Indices:
        """A tree, valid until the next search, that holds the way to the site on open roads."""

    def load(self) -> None:
        """Compile the searches or read them from the cache, so that no re-plan has to."""
