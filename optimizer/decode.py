"""Turn the kernel's solutions into plans."""

from collections.abc import Iterator

from optimizer.kernel.layout import Model, PackedSolution
from optimizer.plan import Plan, Score, Trip


def score_of(solution: PackedSolution) -> Score:
    """Return the unserved volume, cost and delivery minutes of a solution that the kernel has priced."""
    totals = solution.totals[0]
    return Score(max(0.0, float(totals["unserved"])), float(totals["cost"]), float(totals["minutes"]))


def decode_plan(model: Model, solution: PackedSolution) -> Plan:
    """Return the trips and score of a solution whose departures the kernel has filled in."""
    return Plan(
        tuple(trip for truck in range(len(model.trucks)) for trip in _trips(model, solution, truck)),
        score_of(solution),
    )


def _trips(model: Model, solution: PackedSolution, truck: int) -> Iterator[Trip]:
    first, last = int(solution.starts[truck]), int(solution.starts[truck + 1])
    nodes, set_off = solution.nodes[first:last].tolist(), float(solution.set_off[truck])
    begins = [position for position, node in enumerate(nodes) if node < 0 or position == 0]
    for begin, end in zip(begins, [*begins[1:], len(nodes)], strict=False):
        stops = tuple(node for node in nodes[begin:end] if node >= 0)
        volumes = tuple(tuple(solution.amounts[stop].tolist()) for stop in stops)
        if nodes[begin] >= 0:
            yield Trip(truck, None, stops, volumes, set_off)
        else:
            depot, standing_at = ~nodes[begin], model.trucks[truck]["standing_at"]
            drives_empty = begin == 0 and standing_at >= 0 and standing_at != depot
            depart = float(solution.departs[first + begin])
            yield Trip(truck, depot, stops, volumes, depart, set_off if drives_empty else None)
