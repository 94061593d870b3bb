"""A truck's size, and the limits that roads and closures put on it."""

import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple, TypeAlias

Thresholds: TypeAlias = tuple[tuple[str, float], ...]  # each a field of `Size` and its largest value

_WORDS = {
    "height_m": "m high",
    "width_m": "m wide",
    "length_m": "m long",
    "weight_t": "t",
    "axle_load_t": "t an axle",
}
_ROUNDING = 1e-9  # of a conversion from other units


class Size(NamedTuple):
    """A truck's outer measures in metres and laden weights in tonnes. The defaults are a rigid tanker's."""

    height_m: float = 3.6
    width_m: float = 2.55
    length_m: float = 12.0
    weight_t: float = 26.0
    axle_load_t: float = 10.0

    def exceeds(self, measure: str, most: float) -> bool:
        """Whether the field named `measure` is above `most`."""
        return bool(getattr(self, measure) > most + _ROUNDING)


DEFAULT_SIZE = Size()
ARTICULATED = Size(height_m=4.0, length_m=16.5, weight_t=44.0)
MOST_RIGID_LITRES = 20_000.0


def size_for(given: Mapping[str, float], volume: float, unit: str) -> Size:
    """The `given` fields, with the rest those of a truck that holds this volume, in the `unit` named."""
    words = unit.lower()
    is_imperial = re.search(r"\b(imp|uk|british)", words)
    litres = volume * ((4.54609 if is_imperial else 3.785411784) if "gal" in words else 1.0)
    size = (ARTICULATED if litres > MOST_RIGID_LITRES else DEFAULT_SIZE)._replace(**given)
    return size if "axle_load_t" in given else size._replace(axle_load_t=min(size.axle_load_t, size.weight_t))


def smallest(sizes: Iterable[Size]) -> Size:
    """The least of each measure, or the default size if there are no sizes."""
    return Size(*map(min, zip(*sizes, strict=True)))


def lightest(sizes: Iterable[Size]) -> Size:
    """The one of least weight, or the default size if there are no sizes."""
    return min(sizes, key=lambda size: (size.weight_t, size[::-1]), default=DEFAULT_SIZE)


def measure_text(measure: str, value: float) -> str:
    """A field of `Size` in words, such as `3.5 m high` or `12 t`."""
    return f"{round(value, 2):g} {_WORDS[measure]}"


def thresholds_text(over: Thresholds) -> str:
    """The end of a closure's description, such as `, for trucks over 12 t`. Empty if it holds for all."""
    return ", for trucks over " + " or ".join(measure_text(*each) for each in over) if over else ""
