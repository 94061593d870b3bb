"""Count a model's volumes in a unit of its own, so that a search goes the same way in litres and in gallons.

In that unit, compartments, tanks and chosen volumes are whole numbers, and no rounding error breaks a tie.
"""

from fractions import Fraction
from math import inf, lcm

import numpy as np

from optimizer import tuning
from optimizer.kernel.layout import NEVER, Model
from optimizer.problem import TOLERANCE, Floats, Problem

_UNITS_IN_A_STEP = 16  # so that the kernel's tolerance stays below the simulator's
# Converted figures are rounded to these, since a difference in the last bit would break ties another way.
_GRAIN, _RATE_BITS = 2.0**-24, 34
_FINE_ENOUGH = 1_000  # steps in the largest compartment; a tiny tank then calls for no finer ones
_HOURLY_GRAIN = 2.0**-30  # finer, so that days of sales stay within the tolerance
_TANK_VOLUMES = (
    "capacity", "level", "demand", "whole_demand", "lost", "reserve", "unavoidable",
    "excused", "wanted", "useful", "share", "claims",
)  # fmt: skip


def volume_step(problem: Problem) -> float:
    """Return the largest volume of which all compartments and tanks are multiples, or a round part of it.

    Chosen volumes are multiples of it, so they are round numbers where those sizes are.
    """
    sizes = {size for vehicle in problem.vehicles for size in vehicle.compartments}
    sizes |= {
        tank.capacity for site in problem.stations for tank in site.tanks if tank and tank.capacity < inf
    }
    smallest, (fewest, most) = min(sizes, default=1.0), tuning.VOLUME_STEPS
    steps = lcm(*(Fraction(size / smallest).limit_denominator(most).denominator for size in sizes))
    largest = max((size for vehicle in problem.vehicles for size in vehicle.compartments), default=smallest)
    while steps < fewest and steps * largest / smallest < _FINE_ENOUGH * (1 - TOLERANCE):
        steps *= 10
    return smallest / min(steps, most)


def count_in_steps(model: Model) -> None:
    """Change the new model's volumes to its own unit, and note that in `rules.volume_unit`."""
    rules, trucks, tanks = model.rules, model.trucks, model.tanks
    rules["volume_unit"] = unit = float(rules[0]["volume_step"]) / _UNITS_IN_A_STEP
    volumes = [
        model.demand, model.stops["volume"], model.compartments["volume"], model.cargo["volume"],
        model.capacities, model.initial_stock, model.initial_spare, model.initial_balance,
        trucks["capacity"], trucks["smallest"],
        *(rules[name] for name in ("tanker_capacity", "min_drop", "volume_step", "largest_load")),
        *(tanks[name] for name in _TANK_VOLUMES),
    ]  # fmt: skip
    for array in volumes:
        array[...] = np.where(array == NEVER, NEVER, (array / unit / _GRAIN).round() * _GRAIN)
    tanks["sales_per_hour"] = (tanks["sales_per_hour"] / unit / _HOURLY_GRAIN).round() * _HOURLY_GRAIN
    rates = [
        model.payload_shares, trucks["load_minutes_per_volume"], trucks["unload_minutes_per_volume"],
        rules["lost_sale"], rules["returned"],
        *(tanks[name] for name in ("discount", "dark_minutes", "wanted_price", "useful_price")),
    ]  # fmt: skip
    for array in rates:
        array[...] = np.where(array == NEVER, NEVER, _rounded(array * unit))
    tanks["delay_price"] = _rounded(tanks["delay_price"] * unit**2)
    rules["critical_minute"] = _rounded(rules["critical_minute"])


def _rounded(rates: Floats) -> Floats:
    fractions, exponents = np.frexp(rates)
    return np.asarray(np.ldexp(np.ldexp(fractions, _RATE_BITS).round(), exponents - _RATE_BITS))


def in_model_units(model: Model, volumes: tuple[float, ...]) -> list[float]:
    """Return volumes of the problem as the model counts them."""
    unit = float(model.rules[0]["volume_unit"])
    return [volume if unit == 1 else round(volume / unit / _GRAIN) * _GRAIN for volume in volumes]


def in_problem_units(model: Model, volumes: list[float]) -> tuple[float, ...]:
    """Return volumes of the model as the problem counts them."""
    unit = float(model.rules[0]["volume_unit"])
    return tuple(volume if unit == 1 else float(f"{volume * unit:.15g}") for volume in volumes)
