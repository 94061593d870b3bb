"""Road names as people type them."""

import difflib
from collections.abc import Iterable, Iterator

from scenarios.model.events import Edge
from scenarios.model.scenario import RoadGraph
from scenarios.reading.spelling import normalize_name


class RoadNames:
    """Looks up a graph's edges by road name or route number, ignoring letter case and accents."""

    def __init__(self, graph: RoadGraph) -> None:
        self._edges: dict[str, list[Edge]] = {}  # by spelling on the map
        for start, end, key, data in graph.edges(keys=True, data=True):
            for name in data["road"].names + data["road"].refs:
                self._edges.setdefault(name, []).append((start, end, key))
        self._spellings: dict[str, list[str]] = {}
        for name in self._edges:
            self._spellings.setdefault(normalize_name(name), []).append(name)

    def __iter__(self) -> Iterator[str]:
        """One spelling of each name."""
        return (spellings[0] for spellings in self._spellings.values())

    def edges(self, name: str) -> list[Edge]:
        """Return the edges of the roads with this name; empty if there are none."""
        return [
            edge
            for spelling in self._spellings.get(normalize_name(name), [])
            for edge in self._edges[spelling]
        ]

    def spelling(self, name: str) -> str:
        """Return the map's spelling of a name. Raises `KeyError` if no road has it."""
        return self._spellings[normalize_name(name)][0]

    def nearest(self, name: str) -> list[str]:
        """Return up to three similar names, starting with those that contain the typed words."""
        typed = normalize_name(name)
        holding = sorted((known for known in self._spellings if typed in known), key=len)[:2]
        similar = difflib.get_close_matches(typed, self._spellings) or difflib.get_close_matches(
            typed, self._spellings, cutoff=0
        )
        return [self._spellings[known][0] for known in dict.fromkeys(holding + similar)][:3]


def labels(graph: RoadGraph, edges: Iterable[Edge]) -> str:
    """Return the names of the roads that the edges are on, such as `A, B, C and 2 more`; empty if unnamed."""
    names = list(dict.fromkeys(filter(None, (graph.get_edge_data(*edge)["road"].label for edge in edges))))
    return ", ".join(names[:3]) + (f" and {len(names) - 3} more" if len(names) > 3 else "")
