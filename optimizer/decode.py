"""Turn the kernel's solutions into plans."""

from collections.abc import Iterator
from typing import Any

from optimizer.kernel.layout import Model, PackedSolution
from optimizer.plan import Plan, Score, Trip
from optimizer.problem import Prices
from optimizer.volume_units import in_problem_units


def score_of(model: Model, solution: PackedSolution) -> Score:
    """Return the score of a solution that the kernel has priced."""
    return score_from(model, solution.totals[0])


def score_from(model: Model, totals: Any) -> Score:
    """Return the score that one record of the kernel's totals stands for."""
    unserved, shortage, critical = (
        max(0.0, float(totals[name])) for name in ("unserved", "shortage", "critical")
    )
    prices = Prices(cost_of_a_minute=float(model.rules[0]["cost_of_a_minute"]))
    cost, minutes = prices.priced(float(totals["cost"]), float(totals["minutes"]), float(totals["penalty"]))
    unit = float(model.rules[0]["volume_unit"])
    return Score(unserved * unit, cost, minutes, shortage * unit, int(totals["extra_visits"]), critical)


def decode_plan(model: Model, solution: PackedSolution) -> Plan:
    """Return the trips and score of a solution whose departures the kernel has filled in."""
    return Plan(
        tuple(trip for truck in range(len(model.trucks)) for trip in _trips(model, solution, truck)),
        score_of(model, solution),
    )


def _trips(model: Model, solution: PackedSolution, truck: int) -> Iterator[Trip]:
    first, last = int(solution.starts[truck]), int(solution.starts[truck + 1])
    nodes, set_off = solution.nodes[first:last].tolist(), float(solution.set_off[truck])
    begins = [position for position, node in enumerate(nodes) if node < 0 or position == 0]
    for begin, end in zip(begins, [*begins[1:], len(nodes)], strict=False):
        visits = [node for node in nodes[begin:end] if node >= 0]
        stops = tuple(model.stops["order"][visits].tolist())
        volumes = tuple(in_problem_units(model, amounts) for amounts in solution.amounts[visits].tolist())
        if nodes[begin] >= 0:
            yield Trip(truck, None, stops, volumes, set_off)
        else:
            depot, standing_at = int(model.depots["site"][~nodes[begin]]), model.trucks[truck]["standing_at"]
            drives_empty = begin == 0 and standing_at >= 0 and standing_at != depot
            depart = float(solution.departs[first + begin])
            load_at = float(solution.loads_at[first + begin]) if model.rules[0]["uneven"] else None
            yield Trip(truck, depot, stops, volumes, depart, set_off if drives_empty else None, load_at)
