"""Classifies each record of one feed, as matched or as left out for some reason, and counts them."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from textwrap import shorten
from typing import Any

import shapely
from shapely.geometry.base import BaseGeometry

from scenarios.faults.errors import listing
from scenarios.feeds.formats.feed import Entry
from scenarios.feeds.matching.index import FeedRoads
from scenarios.feeds.matching.matcher import DirectionFilter, Matcher
from scenarios.feeds.record import NOT_OBEYED, Period, Record
from scenarios.feeds.timeline import BACKWARD, Timeline
from scenarios.model.events import Closure, Edge, RoadEvent
from scenarios.model.size import thresholds_text
from scenarios.roads.floods import depth_words, even_water, flood_events
from scenarios.roads.names import labels
from scenarios.schema.sources import FeedSpec

LEFT_OPEN = {
    "unstated": "no field says whether the road is closed, so it stays open; "
    "to go by the description, give the feed a phrase, as in `closed_if: [Road closed]`",
    "archived": "archived, so the road stays open; to replay such records, give the feed `archived: true`",
}
CLOSED_BY_DESCRIPTION = "no field says whether the road is closed, but the description does, so it is shut"
SWAPPED = "outside the map, but inside it with the coordinates swapped; east comes before north"
ONLY_IN_ORDER = "no road there runs in the named direction, so the order of the coordinates decides"
NEVER = "starts and ends at the same moment, so it never holds"
STAGES = "not_closures", "outside_day", "outside_map", "unstated", "archived", "no_road", "matched"
MAX_ID_LENGTH, MAX_NOTE_LENGTH, MAX_LISTED = 20, 120, 5


class RecordClassifier:
    """Turns the records of one feed into `closures`, and keeps `counts` of what became of them.

    `name` is the prefix of the closures' ids.
    """

    def __init__(
        self, name: str, options: FeedSpec, timeline: Timeline, roads: FeedRoads, max_water_m: float
    ) -> None:
        self._max_water_m = max_water_m
        self._name, self._options, self._timeline, self._roads = name, options, timeline, roads
        self._labels_by_warning = defaultdict[str, list[str]](list)  # the records that each is about
        self.counts: Counter[str] = Counter()  # by field of `FeedCount`
        self.closures: list[RoadEvent] = []  # with the slowdowns of shallow water
        self.local_access: list[Closure] = []  # to through traffic only, and not among `closures`

    def add(self, entry: Entry, records: list[Record]) -> None:
        """Count one entry by the record that came furthest, and add the closures of all its records."""
        outcomes = [self._classify(entry, record) for record in records]
        self.counts[max((category for category, _ in outcomes), key=STAGES.index, default=STAGES[0])] += 1
        for warning in dict.fromkeys(warning for _, warnings in outcomes for warning in warnings):
            self._labels_by_warning[warning].append(entry.label)

    def warnings(self) -> Iterator[str]:
        """Yield each warning once, with the records that it is about."""
        for warning, records in self._labels_by_warning.items():
            yield f"{listing(records, MAX_LISTED)}: {warning}"

    def _classify(self, entry: Entry, record: Record) -> tuple[str, list[str]]:
        periods = self._timeline.within_day(record.periods)
        if not periods:
            day = Period(self._timeline.start, self._timeline.end)
            is_instant = any(day.start <= start == end < day.end for start, end in record.periods)
            if is_instant:
                return "outside_day", [*record.warnings, NEVER]
            return "outside_day", [BACKWARD] if BACKWARD in record.warnings else []
        if record.geometry and not self._matcher(record, record.geometry).is_on_the_map():
            return "outside_map", [SWAPPED] if self._fits_if_swapped(record, record.geometry) else []
        if record.state in LEFT_OPEN:
            unobeyed = [warning for warning in record.warnings if NOT_OBEYED in warning]
            return record.state, unobeyed or [LEFT_OPEN[record.state]]
        edges, warnings = (
            self._by_shape(record, record.geometry) if record.geometry else self._by_name(record)
        )
        if not edges:
            return "no_road", warnings
        for period in periods:
            fields = self._fields(entry, record, edges, period)
            if record.depth_m is not None:
                self.closures += self._flood(entry, record, record.depth_m, edges, fields)
            else:
                closures = self.local_access if record.local_access else self.closures
                closures.append(Closure(**fields, over=record.over, edges=edges))
        if record.state == "described":
            warnings = [*warnings, CLOSED_BY_DESCRIPTION]
        return "matched", [*record.warnings, *warnings]

    def _by_shape(self, record: Record, geometry: BaseGeometry) -> tuple[tuple[Edge, ...], list[str]]:
        matcher = self._matcher(record, geometry)
        if edges := matcher.edges():
            return edges, matcher.warnings
        if record.in_order and record.bearings:  # A ramp bears the direction of the road that it joins.
            matcher = self._matcher(replace(record, bearings=()), geometry)
            if edges := matcher.edges():
                return edges, [*matcher.warnings, ONLY_IN_ORDER]
        way = " in that direction" if record.in_order or record.bearings else ""
        radius = f"{record.radius_m or self._options.tolerance_m:g} m"
        return (), [f"inside the map, but on no road that a truck may use{way}, to within {radius}"]

    def _by_name(self, record: Record) -> tuple[tuple[Edge, ...], list[str]]:
        (name,), directions = record.roads, DirectionFilter(record.bearings)
        edges = self._roads.names.edges(name) or self._roads.edges_named_alike(name)
        if not edges:
            return (), [self._roads.names.unknown(name)]
        if record.bearings:
            edges = [edge for edge in edges if directions.allows(*self._roads.chord(edge))]
        return tuple(sorted(set(edges))), directions.warnings if edges else [f"{name} does not run that way"]

    def _matcher(self, record: Record, geometry: BaseGeometry) -> Matcher:
        return Matcher(self._roads.index, record, geometry, self._options.tolerance_m)

    def _fits_if_swapped(self, record: Record, geometry: BaseGeometry) -> bool:
        swapped = shapely.transform(geometry, lambda points: points[:, ::-1])
        if self._roads.graph.graph["system"] != "lat and lon" or max(map(abs, swapped.bounds[1::2])) > 90:
            return False
        return self._matcher(record, swapped).is_on_the_map()

    def _flood(
        self, entry: Entry, record: Record, depth_m: float, edges: tuple[Edge, ...], fields: dict[str, Any]
    ) -> list[RoadEvent]:
        graph = self._roads.graph
        is_area = record.radius_m > 0 or shapely.get_dimensions(record.geometry) == 2
        water = even_water(graph, edges, depth_m, is_named=bool(record.roads) or not is_area)
        fields = fields | {"subject": f"{fields['subject']}, {depth_words(depth_m)}"}
        return flood_events(graph, water, self._max_water_m, fields, entry.where)

    def _fields(
        self, entry: Entry, record: Record, edges: tuple[Edge, ...], period: Period
    ) -> dict[str, Any]:
        short_id = entry.id.rpartition("/")[2]  # Open511 puts the publisher first.
        roads = labels(self._roads.graph, edges) or ", ".join(record.roads)
        reported = record.reported
        if reported is None:
            reported = self._timeline.start if self._options.announced else period.start
        trucks = ", for through traffic" if record.local_access else thresholds_text(record.over)
        return {
            "id": f"{self._name}-{short_id if 0 < len(short_id) <= MAX_ID_LENGTH else entry.number}",
            "at": period.start,
            "until": period.end,
            "reported": max(reported, self._timeline.start),
            "end_known": self._options.end_known if record.end_known is None else record.end_known,
            "note": shorten(record.note, MAX_NOTE_LENGTH, placeholder="..."),
            "subject": (f"{roads}, from {entry.label}" if roads else entry.label) + trucks,
        }
