"""The values wanted under `expect`."""

import math

from scenarios.faults.errors import Location, refusal
from scenarios.model.clock import parse_clock
from scenarios.model.scenario import Expectation, is_time_of_day
from scenarios.resolve.context import Context
from scenarios.schema.scenario import BoundsSpec

# These hold words or ids, and a truck's id may look like a number.
TEXT_FIELDS = ("truck", "status", "reason", "policy")


def resolve_expectations(context: Context) -> tuple[Expectation, ...]:
    """Return the entries of `expect` as texts or numeric bounds. Faults go to `context.findings`."""
    expectations = []
    for path, wanted in context.spec.expect.items():
        where = context.spec.where("expect", path)
        with context.findings.collecting():
            expectations.append(
                _bounded(context, path, wanted, where)
                if isinstance(wanted, BoundsSpec)
                else _exact(context, path, wanted, where)
            )
    return tuple(expectations)


def _exact(context: Context, path: str, wanted: str | None, where: Location) -> Expectation:
    text = "null" if wanted is None else wanted
    number = None if path.rpartition(".")[2] in TEXT_FIELDS else _number(context, path, text, where)
    if number is None:
        return Expectation(path, text, text, -math.inf, math.inf, where)
    return Expectation(path, text, None, number, number, where)


def _bounded(context: Context, path: str, bounds: BoundsSpec, where: Location) -> Expectation:
    low = -math.inf if bounds.min is None else _number(context, path, bounds.min, where)
    high = math.inf if bounds.max is None else _number(context, path, bounds.max, where)
    if low is None or high is None:
        text = bounds.min if low is None else bounds.max
        raise refusal(where, f"expect.{path}: expected a number or a clock time, not {text!r}")
    if low > high:
        raise refusal(where, f"expect.{path}: min {bounds.min} is above max {bounds.max}")
    words = [f"{word} {text}" for word, text in (("at least", bounds.min), ("at most", bounds.max)) if text]
    return Expectation(path, " and ".join(words), None, low, high, where)


def _number(context: Context, path: str, text: str, where: Location) -> float | None:
    try:
        number = float(text)
    except ValueError:
        local = parse_clock(text)
        return context.clock.elapsed(local) if local is not None and is_time_of_day(path) else local
    if not math.isfinite(number):
        raise refusal(where, f"expect.{path}: expected a finite number, not {text!r}")
    return number
