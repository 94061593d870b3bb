"""An opened feed, and its entries before they are read."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from scenarios.faults.errors import Fault, Location
from scenarios.feeds.formats.json_values import Object
from scenarios.feeds.record import Period, Record


class Entry(NamedTuple):
    """One record of a feed before it is read: its number from 1, its raw content and its location."""

    number: int
    content: Any
    where: Location

    @property
    def id(self) -> str:
        """The id that the feed gives the record, or an empty text."""
        parts = [self.content.get("properties"), self.content] if isinstance(self.content, dict) else []
        ids = (
            str(value).strip()
            for part in parts
            if isinstance(part, dict)
            for name, value in part.items()
            if name.strip().lower() in ("id", "road_event_id") and isinstance(value, str | int)
        )
        return next(filter(None, ids), "")

    @property
    def label(self) -> str:
        """How messages name the record, such as `line 4 (A7)` or `record 2`."""
        place = f"line {self.where.line}" if self.where.line else f"record {self.number}"
        return f"{place} ({self.id})" if self.id else place

    def fault(self, cause: str) -> Fault:
        """Return a fault at the record. The text names the record if the format has no lines."""
        return Fault(self.where, cause if self.where.line else f"{self.label}: {cause}")


@dataclass(frozen=True)
class Feed:
    """An opened feed: its format's name, its entries, and the functions that read an entry's content."""

    format: str
    entries: list[Entry]
    read: Callable[[Object], list[Record]]  # none for what stops no truck
    when: Callable[[Object], list[Period]]  # the most that an entry can cover, if it cannot be read
    warnings: tuple[str | None, ...] = ()
    not_kept: int = 0  # the entries that `where` has left out
    other_days: int = 0  # the faulty rows that are no entries, since they are for other days
