"""An opened feed, and the reading of its entries."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import shapely

from scenarios.faults.errors import Fault, Location, ScenarioError
from scenarios.feeds.formats.json_values import Object, checked
from scenarios.feeds.record import Period, Record, RecordError
from scenarios.feeds.timeline import Timeline, is_of_another_day
from scenarios.model.scenario import RoadGraph
from scenarios.roads.graph import system_fault
from scenarios.schema.position import lat_lon_fault

MAX_LISTED_FAULTS = 10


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


def read_records(feed: Feed, timeline: Timeline, graph: "RoadGraph | None") -> list[list[Record]]:
    """Return the records of each entry of the feed. An entry that stops no truck has none.

    An entry that cannot be read, and is for another day, has a record with no periods. Coordinates are
    checked against `graph`, if it is given. Raises `ScenarioError` with the faults of the other entries that
    cannot be read, or `UndatedDayError` if the feed has dates and the scenario has none.
    """
    records, faults = [], []
    for entry in feed.entries:
        timeline.warnings.clear()
        try:
            found = feed.read(checked(entry.content, dict, "the record"))
            for record in found:
                _check_coordinates(record, graph)
            records.append([replace(each, warnings=(*each.warnings, *timeline.warnings)) for each in found])
        except RecordError as error:
            if is_of_another_day(entry.content, feed.when, timeline):
                records.append([Record(periods=[], geometry=None)])
            else:
                faults.append(entry.fault(str(error)))
    if len(faults) > MAX_LISTED_FAULTS:
        rest = f"{len(faults):,} records have faults, and the first {MAX_LISTED_FAULTS} are listed"
        faults[MAX_LISTED_FAULTS:] = [Fault(Location(faults[0].where.file), rest)]
    if faults:
        raise ScenarioError(*faults)
    return records


def _check_coordinates(record: Record, graph: "RoadGraph | None") -> None:
    # Roads with no coordinates are one fault, for the whole feed.
    if record.geometry is None or graph is None or graph.graph["system"] is None:
        return
    if cause := record.system and system_fault(graph, record.system):
        raise RecordError(f"the place {cause}")
    if graph.graph["system"] == "lat and lon":
        points = shapely.get_coordinates(record.geometry)
        for lon, lat in points[(np.abs(points) > (180, 90)).any(axis=1)]:
            raise RecordError(lat_lon_fault(lat, lon))
