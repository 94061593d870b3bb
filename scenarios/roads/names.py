"""Road names as people type them."""

import difflib
import unicodedata
from collections.abc import Iterable, Iterator

from scenarios.events import Edge
from scenarios.model import RoadGraph

# Letters whose stroke Unicode does not treat as an accent, and the apostrophe that word processors put in.
PLAIN = str.maketrans("ħłøđ\u0131\u2019", "hlodi'")


def fold(name: str) -> str:
    """The name without letter case, accents or extra spaces."""
    letters = unicodedata.normalize("NFKD", name.casefold())
    return " ".join("".join(c for c in letters if not unicodedata.combining(c)).translate(PLAIN).split())


class RoadNames:
    def __init__(self, graph: RoadGraph) -> None:
        self._edges: dict[str, list[Edge]] = {}  # by spelling on the map
        for start, end, key, data in graph.edges(keys=True, data=True):
            for name in data["road"].names + data["road"].refs:
                self._edges.setdefault(name, []).append((start, end, key))
        self._spellings: dict[str, list[str]] = {}
        for name in self._edges:
            self._spellings.setdefault(fold(name), []).append(name)

    def __iter__(self) -> Iterator[str]:
        """One spelling of each name."""
        return (spellings[0] for spellings in self._spellings.values())

    def edges(self, name: str) -> list[Edge]:
        return [edge for spelling in self._spellings.get(fold(name), []) for edge in self._edges[spelling]]

    def spelling(self, name: str) -> str:
        return self._spellings[fold(name)][0]

    def nearest(self, name: str) -> list[str]:
        """Up to three names, those that hold the typed words first."""
        typed = fold(name)
        holding = sorted((known for known in self._spellings if typed in known), key=len)[:2]
        similar = difflib.get_close_matches(typed, self._spellings) or difflib.get_close_matches(
            typed, self._spellings, cutoff=0
        )
        return [self._spellings[known][0] for known in dict.fromkeys(holding + similar)][:3]


def labels(graph: RoadGraph, edges: Iterable[Edge]) -> str:
    """The roads that the edges are on, in a few words."""
    names = list(dict.fromkeys(filter(None, (graph.get_edge_data(*edge)["road"].label for edge in edges))))
    return ", ".join(names[:3]) + (f" and {len(names) - 3} more" if len(names) > 3 else "")
