"""Divide a plan's trucks between two particles, so that both improve it at once and their gains add up."""

import numpy as np

from optimizer import tuning
from optimizer.kernel.layout import NONE, Model, PackedSolution
from optimizer.problem import Flags


def can_halve(model: Model, solution: PackedSolution) -> bool:
    """Whether the plan is large enough, and has no volumes to choose, which tie all routes together."""
    rules, routes = model.rules[0], np.count_nonzero(np.diff(solution.starts))
    fewest_stops = tuning.FEWEST_HALVED_WITH_TRANSFERS if rules["transfers"] else tuning.FEWEST_HALVED_STOPS
    is_large = len(model.neighbours) >= fewest_stops and routes >= tuning.FEWEST_HALVED_ROUTES
    return bool(is_large and not rules["tanks"] and not rules["any_parts"])


def second_half(model: Model, solution: PackedSolution, rng: np.random.Generator) -> Flags:
    """By truck, whether it works on one side of a random line that halves the stops.

    The idle trucks of each class go to both sides in turn.
    """
    is_placed, count = solution.trucks != NONE, len(model.trucks)
    trucks, places = solution.trucks[is_placed], model.stops["place"][is_placed]
    one, other = places[rng.integers(len(places), size=2)]
    stops = np.bincount(trucks, minlength=count)
    nearer = np.bincount(trucks, model.minutes[one, places] - model.minutes[other, places], count)
    order, idle = np.argsort(nearer / stops.clip(1), kind="stable"), np.flatnonzero(stops == 0)
    found = np.zeros(count, np.bool_)
    found[order] = 2 * np.cumsum(stops[order]) - stops[order] > len(trucks)
    idle = idle[np.argsort(model.trucks["vehicle_class"][idle], kind="stable")]
    found[idle] = (np.arange(len(idle)) + rng.integers(2)) % 2
    return found


def joined(first: PackedSolution, second: PackedSolution, is_second: Flags) -> PackedSolution:
    """The plan in which each truck has its route of `first` or, where `is_second`, that of `second`.

    The kernel has not priced it. It needs repair if both halves took the same stock, bay or unserved order.
    """
    lengths = np.where(is_second, np.diff(second.starts), np.diff(first.starts))
    starts, size = np.append(0, np.cumsum(lengths)), len(first.nodes)
    shifts = np.where(is_second, second.starts[:-1] + size, first.starts[:-1]) - starts[:-1]
    taken = np.resize(np.arange(starts[-1]) + np.repeat(shifts, lengths), size)
    from_first = np.append(~is_second, False)[first.trucks]
    from_second = np.append(is_second, False)[second.trucks]
    return PackedSolution(
        nodes=np.append(first.nodes, second.nodes)[taken],
        starts=starts.clip(max=size),
        trucks=np.where(from_second, second.trucks, np.where(from_first, first.trucks, NONE)),
        amounts=np.where(from_second[:, None], second.amounts, first.amounts),
        departs=np.append(first.departs, second.departs)[taken],
        set_off=np.where(is_second, second.set_off, first.set_off),
        loads_at=np.append(first.loads_at, second.loads_at)[taken],
        unloads_at=np.where(from_second, second.unloads_at, first.unloads_at),
        totals=first.totals.copy(),
    )
