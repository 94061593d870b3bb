"""Reads every entry of a feed, and gathers the faults of those that cannot be read."""

from dataclasses import replace

import numpy as np
import shapely

from scenarios.faults.errors import Fault, Location, ScenarioError
from scenarios.feeds.formats.feed import Feed
from scenarios.feeds.formats.json_values import checked
from scenarios.feeds.other_days import is_of_another_day
from scenarios.feeds.record import Record, RecordError
from scenarios.feeds.timeline import Timeline
from scenarios.model.scenario import RoadGraph
from scenarios.roads.graph import system_fault
from scenarios.schema.position import lat_lon_fault

MAX_LISTED_FAULTS = 10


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
