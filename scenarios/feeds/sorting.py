"""Decides what becomes of each record of one feed, and keeps the count."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from textwrap import shorten

import shapely

from scenarios.events import Closure, Edge
from scenarios.feeds.formats.detection import Entry
from scenarios.feeds.matching.index import RoadIndex
from scenarios.feeds.matching.matcher import Matcher
from scenarios.feeds.record import Period, Record
from scenarios.feeds.timeline import Timeline
from scenarios.roads.names import labels
from scenarios.schema.feeds import FeedSpec

LEFT_OPEN = {
    "unstated": "no field says whether the road is closed, so it stays open; "
    "to go by the description, give the feed a phrase, as in `closed_if: [Road closed]`",
    "archived": "archived, so the road stays open; to replay such records, give the feed `archived: true`",
}
LONGEST_ID, LONGEST_NOTE, MOST_LISTED = 20, 120, 5


class Sorter:
    def __init__(self, name: str, options: FeedSpec, timeline: Timeline, index: RoadIndex) -> None:
        self._name, self._options, self._timeline, self._index = name, options, timeline, index
        self._concerns: dict[str, list[str]] = defaultdict(list)  # the records that each warning is about
        self.counts: Counter[str] = Counter()  # by field of `FeedCount`
        self.closures: list[Closure] = []

    def take(self, entry: Entry, record: Record | None) -> None:
        fate, concerns = self._fate(entry, record)
        self.counts[fate] += 1
        for concern in dict.fromkeys(concerns):
            self._concerns[concern].append(entry.label)

    def warnings(self) -> Iterator[str]:
        for concern, records in self._concerns.items():
            more = f" and {len(records) - MOST_LISTED:,} more" if len(records) > MOST_LISTED else ""
            yield f"{', '.join(records[:MOST_LISTED])}{more}: {concern}"

    def _fate(self, entry: Entry, record: Record | None) -> tuple[str, list[str]]:
        if record is None:
            return "not_closures", []
        periods = self._timeline.within_day(record.periods)
        if not periods:
            return "outside_day", []
        matcher = Matcher(self._index, record, self._options.tolerance_m)
        if not matcher.is_on_the_map():
            hint = "outside the map, but inside it with the coordinates swapped; east comes before north"
            return "outside_map", [hint] if self._fits_if_swapped(record) else []
        if record.state != "closed":
            return record.state, [LEFT_OPEN[record.state]]
        edges = matcher.edges()
        if not edges:
            reach = f"{record.radius_m or self._options.tolerance_m:g} m"
            return "no_road", [f"inside the map, but on no road that a truck may use, to within {reach}"]
        self.closures += [self._closure(entry, record, edges, period) for period in periods]
        return "matched", [*record.doubts, *matcher.doubts]

    def _fits_if_swapped(self, record: Record) -> bool:
        swapped = shapely.transform(record.geometry, lambda points: points[:, ::-1])
        if (
            self._index.shapes.graph.graph["system"] != "lat and lon"
            or max(map(abs, swapped.bounds[1::2])) > 90
        ):
            return False
        return Matcher(
            self._index, replace(record, geometry=swapped), self._options.tolerance_m
        ).is_on_the_map()

    def _closure(self, entry: Entry, record: Record, edges: tuple[Edge, ...], period: Period) -> Closure:
        own_id = entry.id.rpartition("/")[2]  # Open511 puts the publisher first.
        roads = labels(self._index.shapes.graph, edges) or ", ".join(record.roads)
        reported = record.reported
        if reported is None:
            reported = self._timeline.start if self._options.announced else period.start
        return Closure(
            id=f"{self._name}-{own_id if 0 < len(own_id) <= LONGEST_ID else entry.number}",
            at=period.start,
            until=period.end,
            reported=max(reported, self._timeline.start),
            end_known=self._options.end_known if record.end_known is None else record.end_known,
            note=shorten(record.note, LONGEST_NOTE, placeholder="..."),
            subject=f"{roads}, from {entry.label}" if roads else entry.label,
            edges=edges,
        )
