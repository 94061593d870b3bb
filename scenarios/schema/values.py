"""The kinds of single value. Each arrives as text."""

import re
from typing import Annotated, TypeAlias

from pydantic import AfterValidator, BeforeValidator, Field, StringConstraints, WithJsonSchema

from scenarios.clock import ends_too_soon, parse_clock

# Far above any real figure, and low enough that sums and products stay finite.
LARGEST = 1e12


def _clock(text: object) -> float:
    minutes = parse_clock(text) if isinstance(text, str) else None
    if minutes is None:
        found = f", not {text!r}" if isinstance(text, str) else ""
        dated = re.match(r"\d{4}-\d\d-\d\d \d", str(text))
        hint = "; a station's window may have dates from `day.date` on, if that is set" if dated else ""
        raise ValueError(f'expected a clock time such as "08:30"{found}{hint}')
    return minutes


def two(what: str) -> BeforeValidator:
    def check(items: object) -> object:
        if not isinstance(items, list) or len(items) != 2:
            raise ValueError(f"expected a list of two {what}")
        return items

    return BeforeValidator(check)


def _forwards(span: tuple[float | None, float | None]) -> tuple[float | None, float | None]:
    start, end = span
    if start is not None and end is not None and end < start:
        raise ValueError(ends_too_soon(start, end))
    return span


Name: TypeAlias = Annotated[str, StringConstraints(pattern=r"\S")]
Number: TypeAlias = Annotated[float, Field(ge=-LARGEST, le=LARGEST)]
Amount: TypeAlias = Annotated[float, Field(ge=0, le=LARGEST)]
Positive: TypeAlias = Annotated[float, Field(gt=0, le=LARGEST)]
Speed: TypeAlias = Annotated[float, Field(ge=0.001, le=LARGEST)]
Clock: TypeAlias = Annotated[float, BeforeValidator(_clock), WithJsonSchema({"format": "clock"})]
# An end that is left empty is that of the day.
Window: TypeAlias = Annotated[
    tuple[Clock | None, Clock | None],
    two('clock times, such as ["08:00", "10:00"]'),
    AfterValidator(_forwards),
]
