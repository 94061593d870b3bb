"""Places for junctions that have no coordinates, so that distance on the page follows travel time.

Stress majorisation over the edges and the distances to a few far-apart pivots.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from scenarios.model import RoadGraph

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]

_PIVOTS = 40
_MOST_STEPS, _FEWEST_STEPS, _WORK = 300, 10, 5_000_000
_GOLDEN_ANGLE = 2.399963


def lay_out(graph: RoadGraph, known: Floats) -> Floats:
    """`known` has a row for each node, NaN where it is to be placed. The others stay."""
    tails, heads, lengths = _links(graph)
    pivots, far = _pivot_distances(tails, heads, lengths, len(known))
    fixed = ~np.isnan(known[:, 0])
    scale = _scale(known, fixed, tails, heads, lengths)
    points = _near_the_known(known, fixed, tails, heads, lengths) if fixed.any() else _first_guess(far)
    # A spiral of nudges parts nodes that would start at one point and stay there.
    turns = _GOLDEN_ANGLE * np.arange(len(known))
    nudge = 0.1 * scale * (np.median(lengths) if len(lengths) else 1.0)
    points[~fixed] += nudge * np.column_stack([np.cos(turns), np.sin(turns)])[~fixed]
    movers = np.concatenate([tails, heads, np.tile(np.arange(len(known)), len(pivots))])
    anchors = np.concatenate([heads, tails, np.repeat(pivots, len(known))])
    wanted = scale * np.concatenate([lengths, lengths, far.ravel()])
    kept = (movers != anchors) & ~fixed[movers]
    return _relax(points, movers[kept], anchors[kept], wanted[kept])


def _links(graph: RoadGraph) -> tuple[Ints, Ints, Floats]:
    """Each pair of neighbours once. Very short and very long roads are evened out, to stay readable."""
    number = {node: index for index, node in enumerate(graph)}
    least: dict[tuple[int, int], float] = {}
    for start, end, data in graph.edges(data=True):
        if start != end:
            minutes = data["minutes"]
            pair = min(number[start], number[end]), max(number[start], number[end])
            least[pair] = min(minutes, least.get(pair, minutes))
    pairs, lengths = np.array(list(least), np.intp).reshape(-1, 2), np.array(list(least.values()), float)
    usual = np.median(lengths[lengths > 0]) if lengths.any() else 1.0
    return pairs[:, 0], pairs[:, 1], np.clip(lengths / usual, 0.4, 4.0)


def _pivot_distances(tails: Ints, heads: Ints, lengths: Floats, count: int) -> tuple[Ints, Floats]:
    matrix = coo_array((lengths, (tails, heads)), shape=(count, count)).tocsr()
    pivots, rows, nearest = [], [], np.full(count, np.inf)
    for _ in range(min(count, _PIVOTS)):
        pivots.append(int(nearest.argmax()))
        rows.append(dijkstra(matrix, directed=False, indices=pivots[-1:])[0])
        nearest = np.minimum(nearest, rows[-1])
    far = np.array(rows)
    return np.array(pivots), np.where(np.isinf(far), far[np.isfinite(far)].max() + 1, far)


def _first_guess(far: Floats) -> Floats:
    """Along the line between the first two pivots, which are far apart, and across it by the third."""
    if len(far) < 3:
        return np.column_stack([far[0], np.zeros(len(far[0]))])
    return np.column_stack([(far[0] - far[1]) / 2, (far[0] + far[1]) / 4 - far[2] / 2])


def _scale(known: Floats, fixed: NDArray[np.bool_], tails: Ints, heads: Ints, lengths: Floats) -> float:
    """The distance that a link of length 1 spans among the nodes that have coordinates."""
    ratios = np.hypot(*(known[tails] - known[heads]).T) / lengths
    if (ratios > 0).any():
        return float(np.median(ratios[ratios > 0]))
    extent = float(np.ptp(known[fixed], axis=0).max()) if fixed.any() else 0.0
    return extent / len(known) ** 0.5 or 1.0


def _near_the_known(
    known: Floats, fixed: NDArray[np.bool_], tails: Ints, heads: Ints, lengths: Floats
) -> Floats:
    matrix = coo_array((lengths, (tails, heads)), shape=(len(known), len(known))).tocsr()
    sources = np.flatnonzero(fixed)
    *_, nearest = dijkstra(matrix, directed=False, indices=sources, return_predecessors=True, min_only=True)
    return np.where(fixed[:, None], known, known[np.where(nearest < 0, sources[0], nearest)])


def _relax(points: Floats, movers: Ints, anchors: Ints, wanted: Floats) -> Floats:
    places, weights = points[:, 0] + 1j * points[:, 1], wanted**-2
    totals = np.bincount(movers, weights, len(points))
    moves = totals > 0
    for _ in range(min(_MOST_STEPS, max(_FEWEST_STEPS, _WORK // (len(movers) + 1)))):
        away = places[movers] - places[anchors]
        votes = weights * (places[anchors] + wanted * away / np.maximum(abs(away), 1e-12))
        sums = np.bincount(movers, votes.real, len(points)) + 1j * np.bincount(
            movers, votes.imag, len(points)
        )
        places[moves] = (places[moves] + sums[moves] / totals[moves]) / 2  # half a step, or neighbours swap
    return np.column_stack([places.real, places.imag])
