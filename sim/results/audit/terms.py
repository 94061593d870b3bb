"""What the checks have in common."""

from collections.abc import Iterator, Sequence
from typing import Any

Record = dict[str, Any]
Log = Sequence[Record]
Faults = Iterator[tuple[Record, str]]

MARGIN = 1e-3  # minutes or volume


def differs(one: float, other: float) -> bool:
    return abs(one - other) > MARGIN
