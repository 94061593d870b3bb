"""The order in which the searches number a road graph's nodes. It decides between routes that tie."""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components, reverse_cuthill_mckee

from scenarios.model.scenario import RoadGraph
from scenarios.roads.graph import has_stable_order


def neighbours_together(graph: RoadGraph) -> list[str]:
    """The nodes in reverse Cuthill-McKee order, which keeps a search within the processor's cache."""
    nodes = list(graph)
    index = {node: number for number, node in enumerate(nodes)}
    pairs = np.array([(index[tail], index[head]) for tail, head in graph.edges()], np.int32).reshape(-1, 2)
    links = _links(pairs[:, 0], pairs[:, 1], len(nodes))
    order = _stable_order(links) if has_stable_order(graph) else reverse_cuthill_mckee(links)
    return [nodes[number] for number in order.tolist()]


def _stable_order(links: "csr_array[np.float64]") -> NDArray[np.intp]:
    """As SciPy's order, but that starts from whichever node of least degree the processor sorts first."""
    both_ways, size = (links + links.T).tocoo(), links.shape[0]
    by_degree = np.argsort(np.bincount(both_ways.row, minlength=size), kind="stable")
    ranks = np.argsort(by_degree)
    tails, heads = ranks[both_ways.row], ranks[both_ways.col]
    _, parts = connected_components(_links(tails, heads, size), directed=False)
    # One more node leads to the first of each part, so that a single search reaches them all.
    firsts = np.unique(parts, return_index=True)[1]
    rooted = _links(np.append(tails, np.full(len(firsts), size)), np.append(heads, firsts), size + 1)
    reached = breadth_first_order(rooted, size, return_predecessors=False)[1:]
    return by_degree[reached[np.argsort(parts[reached], kind="stable")]][::-1]


def _links(tails: NDArray[np.integer], heads: NDArray[np.integer], size: int) -> "csr_array[np.float64]":
    return csr_array((np.ones(len(tails)), (tails.astype(np.int32), heads.astype(np.int32))), (size, size))
