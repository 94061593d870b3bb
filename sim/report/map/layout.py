"""Places for junctions that have no coordinates, so that distance on the page follows travel time.

Stress majorisation over the edges and the distances to a few far-apart pivots.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from scenarios.model.scenario import RoadGraph

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]

_PIVOTS = 40
_MOST_STEPS, _FEWEST_STEPS, _PAIR_UPDATES = 300, 10, 5_000_000
_GOLDEN_ANGLE = 2.399963


def lay_out(graph: RoadGraph, known: Floats) -> Floats:
    """An x and y for every node. `known` has a row for each, with NaN if it is to be placed."""
    tails, heads, lengths = _links(graph)
    pivots, distances = _pivot_distances(tails, heads, lengths, len(known))
    fixed = ~np.isnan(known[:, 0])
    scale = _scale(known, fixed, tails, heads, lengths)
    points = (
        _at_nearest_fixed_node(known, fixed, tails, heads, lengths)
        if fixed.any()
        else _initial_positions(distances)
    )
    # Small offsets along a spiral separate nodes that would start at one point and stay there.
    angles = _GOLDEN_ANGLE * np.arange(len(known))
    jitter = 0.1 * scale * (np.median(lengths) if len(lengths) else 1.0)
    points[~fixed] += jitter * np.column_stack([np.cos(angles), np.sin(angles)])[~fixed]
    sources = np.concatenate([tails, heads, np.tile(np.arange(len(known)), len(pivots))])
    targets = np.concatenate([heads, tails, np.repeat(pivots, len(known))])
    ideal_lengths = scale * np.concatenate([lengths, lengths, distances.ravel()])
    kept = (sources != targets) & ~fixed[sources]
    return _majorise(points, sources[kept], targets[kept], ideal_lengths[kept])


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
    median = np.median(lengths[lengths > 0]) if lengths.any() else 1.0
    return pairs[:, 0], pairs[:, 1], np.clip(lengths / median, 0.4, 4.0)


def _pivot_distances(tails: Ints, heads: Ints, lengths: Floats, count: int) -> tuple[Ints, Floats]:
    matrix = coo_array((lengths, (tails, heads)), shape=(count, count)).tocsr()
    pivots, rows, nearest = [], [], np.full(count, np.inf)
    for _ in range(min(count, _PIVOTS)):
        pivots.append(int(nearest.argmax()))
        rows.append(dijkstra(matrix, directed=False, indices=pivots[-1:])[0])
        nearest = np.minimum(nearest, rows[-1])
    distances = np.array(rows)
    beyond_all = distances[np.isfinite(distances)].max() + 1  # for nodes that no road joins
    return np.array(pivots), np.where(np.isinf(distances), beyond_all, distances)


def _initial_positions(distances: Floats) -> Floats:
    """Along the line between the first two pivots, which are far apart, and across it by the third."""
    if len(distances) < 3:
        return np.column_stack([distances[0], np.zeros(len(distances[0]))])
    return np.column_stack(
        [(distances[0] - distances[1]) / 2, (distances[0] + distances[1]) / 4 - distances[2] / 2]
    )


def _scale(known: Floats, fixed: NDArray[np.bool_], tails: Ints, heads: Ints, lengths: Floats) -> float:
    """The distance that a link of length 1 spans among the nodes that have coordinates."""
    ratios = np.hypot(*(known[tails] - known[heads]).T) / lengths
    if (ratios > 0).any():
        return float(np.median(ratios[ratios > 0]))
    extent = float(np.ptp(known[fixed], axis=0).max()) if fixed.any() else 0.0
    return extent / len(known) ** 0.5 or 1.0


def _at_nearest_fixed_node(
    known: Floats, fixed: NDArray[np.bool_], tails: Ints, heads: Ints, lengths: Floats
) -> Floats:
    matrix = coo_array((lengths, (tails, heads)), shape=(len(known), len(known))).tocsr()
    sources = np.flatnonzero(fixed)
    *_, nearest = dijkstra(matrix, directed=False, indices=sources, return_predecessors=True, min_only=True)
    return np.where(fixed[:, None], known, known[np.where(nearest < 0, sources[0], nearest)])


def _majorise(points: Floats, sources: Ints, targets: Ints, ideal_lengths: Floats) -> Floats:
    positions, weights = points[:, 0] + 1j * points[:, 1], ideal_lengths**-2
    totals = np.bincount(sources, weights, len(points))
    movable = totals > 0
    for _ in range(min(_MOST_STEPS, max(_FEWEST_STEPS, _PAIR_UPDATES // (len(sources) + 1)))):
        offsets = positions[sources] - positions[targets]
        proposals = weights * (positions[targets] + ideal_lengths * offsets / np.maximum(abs(offsets), 1e-12))
        sums = np.bincount(sources, proposals.real, len(points)) + 1j * np.bincount(
            sources, proposals.imag, len(points)
        )
        # Half a step, or neighbours would swap places.
        positions[movable] = (positions[movable] + sums[movable] / totals[movable]) / 2
    return np.column_stack([positions.real, positions.imag])
