"""Reads every entry of a feed, and gathers the faults of those that cannot be read."""

from dataclasses import replace

import numpy as np
import shapely

from scenarios.errors import Fault, Location, ScenarioError
from scenarios.feeds.formats.detection import Feed
from scenarios.feeds.formats.document import checked
from scenarios.feeds.record import Record, RecordError
from scenarios.feeds.timeline import Timeline
from scenarios.model import RoadGraph
from scenarios.roads.graph import system_fault
from scenarios.schema.position import off_the_globe

MOST_FAULTS = 10


def read_records(feed: Feed, timeline: Timeline, graph: "RoadGraph | None") -> list[Record | None]:
    """One for each entry, and None for one that is no full closure."""
    records, faults = [], []
    for entry in feed.entries:
        timeline.doubts.clear()
        try:
            record = feed.read(checked(entry.content, dict, "the record"))
            if record and graph is not None:
                _check_coordinates(record, graph)
            records.append(record and replace(record, doubts=(*record.doubts, *timeline.doubts)))
        except RecordError as error:
            faults.append(entry.fault(str(error)))
    if len(faults) > MOST_FAULTS:
        rest = f"{len(faults):,} records have faults, and the first {MOST_FAULTS} are listed"
        faults[MOST_FAULTS:] = [Fault(Location(faults[0].where.file), rest)]
    if faults:
        raise ScenarioError(*faults)
    return records


def _check_coordinates(record: Record, graph: RoadGraph) -> None:
    if record.geometry is None or graph.graph["system"] is None:  # That is one fault, for the whole feed.
        return
    if cause := record.system and system_fault(graph, record.system):
        raise RecordError(f"the place {cause}")
    if graph.graph["system"] == "lat and lon":
        points = shapely.get_coordinates(record.geometry)
        for lon, lat in points[(np.abs(points) > (180, 90)).any(axis=1)]:
            raise RecordError(off_the_globe(lat, lon))
