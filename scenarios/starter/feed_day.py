"""Chooses the date and the time zone of a new scenario that has a closure feed."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from importlib.resources import files
from math import inf
from zoneinfo import ZoneInfo

import numpy as np

from scenarios.faults.errors import Location
from scenarios.feeds.formats.detection import open_standard_feed
from scenarios.feeds.record import Period, RecordError
from scenarios.feeds.timeline import Timeline
from scenarios.feeds.timestamps import Timestamp, parse_timestamp
from scenarios.model.clock import MINUTES_PER_DAY
from scenarios.model.scenario import Point
from scenarios.reading.text import read_text
from scenarios.roads.distance import km_between
from scenarios.schema.settings import DaySpec
from scenarios.starter.sources import Recognised

_WHERE = Location("--closures")
_WITH_OFFSET = re.compile(r"\d{4}-\d\d-\d\dT[\d:.]+[+-](?!00:?00)\d\d:?\d\d")
_CITY = re.compile(r"^\w\w\t([+-]\d\d)(\d\d)\d*([+-]\d{3})(\d\d)\d*\t(\S+)", re.MULTILINE)


def feed_day(found: Recognised, point: Point | None) -> tuple[date, str | None]:
    """Return a date on which the feed has closures, and a zone for the roads at `point` if it needs one.

    For a log the date is its latest. For another feed it is today, or else the nearest start of a closure.
    """
    if found.headings:
        zoned = [stamp for stamp in found.times if stamp.zone and stamp.day]
        zone = _zone_near(point, zoned[-1:]) if zoned else None
        return max((_local_date(stamp, zone) for stamp in found.times), default=date.today()), zone
    stamps = []
    if written := _WITH_OFFSET.search(read_text(found.path, _WHERE, encoding=found.encoding)):
        with suppress(RecordError):
            stamps.append(parse_timestamp(written[0]))
    zone, today = _zone_near(point, stamps), date.today()
    periods = list(_periods(found, Timeline(DaySpec.model_construct(date=today, timezone=zone))))
    if any(start < MINUTES_PER_DAY and end > 0 for start, end in periods):
        return today, zone
    days = [(end - 1 if start == -inf else start) // MINUTES_PER_DAY for start, end in periods]
    with suppress(OverflowError):
        return today + timedelta(min(days, key=abs, default=0)), zone
    return today, zone


def _periods(found: Recognised, timeline: Timeline) -> Iterator[Period]:
    feed = open_standard_feed(found.path, _WHERE, timeline, found.encoding)
    if feed is None:
        return
    for entry in feed.entries:
        with suppress(RecordError):  # Loading the scenario reports it.
            records = feed.read(entry.content) if isinstance(entry.content, dict) else []
            yield from (period for record in records for period in record.periods)


def _moment(stamp: Timestamp) -> datetime:
    return datetime.combine(stamp.day or date.today(), time(), stamp.zone) + timedelta(
        minutes=stamp.clock or 0
    )


def _local_date(stamp: Timestamp, zone: str | None) -> date:
    if stamp.zone and stamp.clock and zone:
        with suppress(OverflowError):
            return _moment(stamp).astimezone(ZoneInfo(zone)).date()
    return stamp.day or date.min


def _zone_near(point: Point | None, stamps: list[Timestamp]) -> str:
    """That of the nearest city in the time zone database whose clocks agree with the feed's local times."""
    if point is None:
        return "UTC"
    cities = _CITY.findall(files("tzdata").joinpath("zoneinfo", "zone.tab").read_text("utf-8"))
    places = np.array([(_degrees(*city[2:4]), _degrees(*city[:2])) for city in cities])
    distances = km_between("lat and lon", places, np.broadcast_to(point, places.shape))
    zones: list[str] = [cities[number][4] for number in np.argsort(distances)]
    with suppress(OverflowError):
        moments = [moment for moment in map(_moment, stamps) if moment.utcoffset()]
        for zone in zones:
            if all(moment.astimezone(ZoneInfo(zone)).utcoffset() == moment.utcoffset() for moment in moments):
                return zone
    return zones[0]


def _degrees(whole: str, minutes: str) -> float:
    return float(whole) + float(whole[0] + minutes) / 60
