"""Turns the feeds that a scenario lists into closures."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path

from scenarios.faults.errors import Location, refusal
from scenarios.faults.limits import EVENTS
from scenarios.feeds.classification import RecordClassifier
from scenarios.feeds.formats.detection import open_feed
from scenarios.feeds.formats.feed import read_records
from scenarios.feeds.local_access import sparing_sites
from scenarios.feeds.matching.index import FeedRoads
from scenarios.feeds.timeline import Timeline, UndatedDayError
from scenarios.model.events import Closure, Event, RoadEvent
from scenarios.model.scenario import FeedCount
from scenarios.resolve.context import Context
from scenarios.resolve.network import Network
from scenarios.schema.sources import FeedSpec


def resolve_feeds(
    context: Context, network: Network | None, scripted: Sequence[Event]
) -> tuple[tuple[RoadEvent, ...], tuple[FeedCount, ...]]:
    """Return the closures of all the scenario's feeds, and a count of the records of each feed.

    The closures' ids differ from those of the `scripted` events. Faults and warnings go to
    `context.findings`. `network` is None if the roads have a fault; the feeds are then only checked.
    """
    if not context.is_valid("day"):
        return (), ()
    timeline = Timeline(context.spec.day)
    roads = FeedRoads(network.graph, network.shapes) if network else None
    closures, local_access, counts = list[RoadEvent](), list[Closure](), []
    for position, listed in enumerate(context.spec.closures):
        options = FeedSpec(file=listed) if isinstance(listed, str) else listed
        where = context.spec.where("closures", position, "file")
        with context.findings.collecting():
            earlier = len(scripted) + len(closures) + len(local_access)
            classifier, count = _resolve_feed(context, options, where, timeline, roads, earlier)
            if classifier:
                closures += classifier.closures
                local_access += classifier.local_access
            counts.append(count)
    if network and local_access:
        closures += sparing_sites(local_access, network.reach, list(network.nodes.values()))
    return tuple(_with_unique_ids(closures, {event.id for event in scripted})), tuple(counts)


def _check_shapes(context: Context, roads: FeedRoads) -> None:
    where = context.spec.where("closures")
    if not roads.shapes.edges:
        raise refusal(where, "a feed needs roads with coordinates; give them under roads.nodes")
    if shapeless := roads.shapes.shapeless:
        cause = f"no feed can shut the {shapeless} edges with an end missing from roads.nodes"
        context.findings.warn(where, cause)


def _resolve_feed(
    context: Context, options: FeedSpec, where: Location, timeline: Timeline, roads: FeedRoads | None,
    earlier_events: int,
) -> tuple[RecordClassifier | None, FeedCount]:  # fmt: skip
    """With no roads to match, the feed is still read, for its own faults."""
    written = Path(options.file)
    name = written.name if written.is_absolute() else options.file
    feed = open_feed(context.file.parent / written, where, timeline, options, context.findings)
    try:
        records = read_records(feed, timeline, roads.graph if roads else None)
    except UndatedDayError:
        missing = [f"day.{field}" for field in ("date", "timezone") if not getattr(context.spec.day, field)]
        example = "day: {date: 2026-03-31, timezone: Europe/Lisbon}"
        cause = f"{name} has dates, so the scenario needs {' and '.join(missing)}, as in `{example}`"
        raise refusal(where, cause) from None
    if roads is None:
        return None, FeedCount(name, feed.format, len(records))
    if any(record.geometry and timeline.within_day(record.periods) for record in chain(*records)):
        _check_shapes(context, roads)
    classifier = RecordClassifier(written.stem, options, timeline, roads, context.max_water_m)
    for entry, found in zip(feed.entries, records, strict=True):
        classifier.add(entry, found)
        EVENTS.check(earlier_events + len(classifier.closures) + len(classifier.local_access), where)
    classifier.counts["outside_day"] += feed.other_days
    for warning in filter(None, [*feed.warnings, *classifier.warnings()]):
        context.findings.warn(where, f"{name}: {warning}")
    total = len(records) + feed.not_kept + feed.other_days
    return classifier, FeedCount(name, feed.format, total, not_kept=feed.not_kept, **classifier.counts)


def _with_unique_ids(closures: Iterable[RoadEvent], taken: set[str]) -> Iterator[RoadEvent]:
    """A record may hold several times in a day, and feeds repeat ids."""
    uses: Counter[str] = Counter()
    for closure in closures:
        name = closure.id
        while name in taken:
            uses[closure.id] += 1
            name = f"{closure.id}.{uses[closure.id] + 1}"
        taken.add(name)
        yield replace(closure, id=name)
