"""Times, numbers and mappings as a scenario file writes them."""

from collections.abc import Mapping
from math import inf
from typing import Any

from scenarios.model.clock import MINUTES_PER_DAY
from scenarios.model.scenario import CoordinateSystem, Point, Scenario
from scenarios.schema.section import Section

Written = dict[str, Any]

_DECIMALS = 6  # of seconds, volumes and minutes; what is lost stays well within the tolerance of the rules


class Times:
    """Writes the minutes of a scenario as local times."""

    def __init__(self, scenario: Scenario) -> None:
        self.clock, self.period = scenario.clock, scenario.day
        self.has_moved = False  # whether a time lay in an hour that the clocks repeat

    def __call__(self, minute: float | None) -> str | None:
        """None for no time, or one that never comes."""
        if minute is None or minute == inf:
            return None
        for at, minutes in self.clock.changes:
            if at <= minute < at - minutes:  # A file can name only the first of the two hours.
                minute, self.has_moved = at - minutes, True
        # A day past the period would be taken for a slip.
        return local_text(max(0.0, self.clock.local(minute)), by_day=minute <= self.period.end)


def local_text(local: float, *, by_day: bool = False) -> str:
    """A local time, with as many digits of its seconds as it needs."""
    minutes, parts = divmod(round(local * 60 * 10**_DECIMALS), 60 * 10**_DECIMALS)
    days = minutes // MINUTES_PER_DAY if by_day and local > MINUTES_PER_DAY else 0
    hours, minutes = divmod(minutes - days * MINUTES_PER_DAY, 60)
    seconds = f":{parts / 10**_DECIMALS:0{_DECIMALS + 3}.{_DECIMALS}f}".rstrip("0").rstrip(".")
    return f"{f'day {days + 1} ' if days else ''}{hours:02}:{minutes:02}{seconds if parts else ''}"


def amount(value: float) -> float:
    """A computed number, without the noise in its last digits."""
    return round(value, _DECIMALS)


def amounts(volumes: Mapping[str, float]) -> dict[str, float]:
    """The same for each product."""
    return {product: amount(volume) for product, volume in volumes.items()}


def position(system: CoordinateSystem, point: Point) -> Written:
    """The fields of a point."""
    return {"lat": point[1], "lon": point[0]} if system == "lat and lon" else {"x": point[0], "y": point[1]}


def section(spec: type[Section], source: object = None, **values: Any) -> Written:
    """The fields of that part of the file, in its order, without those that have their default.

    Each is among the `values`, or else the attribute of `source` that has its name. None leaves it out.
    """
    found = {}
    for name, field in spec.model_fields.items():
        value = values[name] if name in values else getattr(source, name, None)
        is_empty = value in ({}, (), []) and field.default_factory is not None
        if value is not None and value != field.default and not is_empty:
            found[field.alias or name] = list(value) if isinstance(value, tuple) else value
    return found
