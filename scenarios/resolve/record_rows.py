"""Turns the rows of the tables under `actual` into tickets and readings, and counts those left out."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping
from datetime import UTC, datetime, time, timedelta
from math import inf
from pathlib import PurePath
from typing import NamedTuple
from zoneinfo import ZoneInfo

from frozendict import frozendict

from scenarios.faults.errors import listing, refusal
from scenarios.feeds.record import RecordError
from scenarios.feeds.timestamps import on_date, parse_timestamp
from scenarios.model.actual import Discrepancy, TableCount, Ticket
from scenarios.model.clock import MINUTES_PER_DAY, ON_A_DAY, parse_clock
from scenarios.model.wall_clock import MINUTE
from scenarios.reading.spelling import speller
from scenarios.reading.tree import Fields, mappings_at
from scenarios.resolve.context import Context
from scenarios.schema.sources import FIGURES
from scenarios.schema.values import MAX_MAGNITUDE

NEAR_MINUTES = 2 * MINUTES_PER_DAY  # how far outside the period a reading still tells the demand within it
_LEFT_OUT = {
    "other_stations": "for other stations",
    "other_days": "outside the period",
    "no_time": "with no time",
    "no_figure": "with no figure",
}

TankKey = tuple[str, str]  # a station and a product


class Reading(NamedTuple):
    """A gauge showed this `level` at `time`, by a `line` of its table."""

    time: float
    level: float
    line: int | None


class _Row(NamedTuple):
    time: float
    station: str
    figures: dict[str, float]
    cells: Fields


class RecordTables:
    """The scenario's records for these `stations`. Faults and warnings go to `context.findings`.

    `tickets` are those of the period. `drops` and `readings` are by tank, in order, and reach beyond it.
    """

    def __init__(
        self, context: Context, stations: Collection[str], trucks: Collection[str], depots: Collection[str]
    ) -> None:
        self._context, self._stations = context, stations
        self._known = {"truck": trucks, "depot": depots, "end_depot": depots}
        self._spellers = {column: speller(known) for column, known in self._known.items()}
        self._fates: dict[str, Counter[str]] = defaultdict(Counter)
        self._strangers: dict[str, dict[str, None]] = defaultdict(dict)
        self.discrepancies: list[Discrepancy] = []
        self.readings = self._read_gauges()
        self.drops: dict[TankKey, list[tuple[float, float]]] = defaultdict(list)
        self.tickets = self._read_tickets()
        self.deliveries, self.gauges = self._count("deliveries"), self._count("gauges")

    def file(self, table: str) -> str:
        """The name of that table's file, without its folders."""
        spec = self._context.spec.actual
        source = getattr(spec, table)
        return PurePath(source if isinstance(source, str) else source.file).name

    def _read_gauges(self) -> dict[TankKey, list[Reading]]:
        rows, day = sorted(self._rows("gauges"), key=lambda row: row.time), self._context.day
        by_tank: dict[TankKey, list[Reading]] = defaultdict(list)
        for row in rows:
            for product, level in row.figures.items():
                if level >= 0:
                    by_tank[row.station, product].append(Reading(row.time, level, row.cells.where.line))
                elif day.start <= row.time <= day.end:
                    self._note("gauges", "reading", row, f"a level of {level:g} of {product} is left out")
        for key, readings in by_tank.items():
            near = [
                each for each in readings if day.start - NEAR_MINUTES <= each.time <= day.end + NEAR_MINUTES
            ]
            first = max((each.time for each in near if each.time <= day.start), default=day.start)
            last = min((each.time for each in near if each.time >= day.end), default=day.end)
            by_tank[key] = [each for each in near if first <= each.time <= last]
        for row in rows:
            self._fates["gauges"][self._fate(row, by_tank)] += 1
        return {key: readings for key, readings in by_tank.items() if readings}

    def _read_tickets(self) -> tuple[Ticket, ...]:
        rows, day = sorted(self._rows("deliveries"), key=lambda row: row.time), self._context.day
        tickets: list[Ticket] = []
        latest: dict[tuple[object, ...], int] = {}  # so that each product may have a row of its own
        begun: set[tuple[object, object]] = set()
        for row in rows:
            if negative := [volume for volume in row.figures.values() if volume < 0]:
                cause = f"a volume cannot be {negative[0]:g}; take a correction off the ticket that it is for"
                self._context.findings.fault(row.cells.where, cause)
            volumes = {product: volume for product, volume in row.figures.items() if volume > 0}
            for product, volume in volumes.items():
                self.drops[row.station, product].append((row.time, volume))
            trip, fate = (row.cells.get("truck"), row.cells.get("trip")), self._fate(row, self.readings)
            if row.time > day.end and trip in begun and row.time - day.end < MINUTES_PER_DAY / 2:
                fate = "used"  # A trip that has begun is finished in overtime.
            self._fates["deliveries"][fate if volumes else "no_figure"] += 1
            if fate != "used" or not volumes:
                continue
            if all(trip):
                begun.add(trip)
            ticket = self._ticket(row, volumes)
            key = ticket._replace(volumes=frozendict(), line=None)
            if key in latest and (first := tickets[latest[key]]).volumes.keys().isdisjoint(volumes):
                tickets[latest[key]] = first._replace(volumes=frozendict({**first.volumes, **volumes}))
            else:
                latest[key] = len(tickets)
                tickets.append(ticket)
        return tuple(tickets)

    def _ticket(self, row: _Row, volumes: Mapping[str, float]) -> Ticket:
        names = {column: str(row.cells[column]) for column in (*self._known, "trip") if column in row.cells}
        for column, known in self._known.items():
            if column not in names:
                continue
            names[column] = self._spellers[column](names[column])
            if names[column] not in known:
                cause = f"the scenario has no {column.removeprefix('end_')} {names.pop(column)!r}"
                self._note("deliveries", "unknown", row, cause)
        arrived = None
        with self._context.findings.collecting():
            arrived = self._minute(row.cells, "arrived")
        return Ticket(
            row.time,
            row.station,
            frozendict(volumes),
            row.cells.where.line,
            arrived=None if arrived is None or arrived > row.time else arrived,
            **names,
        )

    def _fate(self, row: _Row, readings: Mapping[TankKey, list[Reading]]) -> str:
        day = self._context.day
        if day.start <= row.time <= day.end:
            return "used"
        kept = (readings.get((row.station, product)) for product in row.figures)
        is_between = any(
            min(each[0].time, day.start) <= row.time <= max(each[-1].time, day.end) for each in kept if each
        )
        return "around" if is_between else "other_days"

    def _rows(self, table: str) -> Iterator[_Row]:
        """Those with a station of the scenario, a time and a figure."""
        fates = self._fates[table]
        for cells in self._context.records.get(table, ()):
            station = str(cells.get("station", ""))
            if station not in self._stations:
                fates["other_stations"] += 1
                self._strangers[table][station] = None
                continue
            with self._context.findings.collecting():
                minute = self._minute(cells, "time" if "time" in cells else "start")
                figures = {} if minute is None else _figures(cells)
                if minute is not None and figures:
                    yield _Row(minute, station, figures, cells)
                else:
                    fates["no_time" if minute is None else "no_figure"] += 1

    def _minute(self, cells: Fields, column: str) -> float | None:
        """None if the row has no time of day there."""
        if column not in cells:
            return None
        text, clock = _from_serial(str(cells[column])), self._context.clock
        if ON_A_DAY.fullmatch(text) and (local := parse_clock(text)) is not None:
            return clock.elapsed(local)
        try:
            dated = on_date(text, _from_serial(str(cells.get("date", ""))) or None)
            day, minutes, zone = parse_timestamp(dated or "")
        except RecordError as error:
            raise refusal(cells.where, f"{column}: {error}") from None
        if minutes is None:
            return None
        if (day or zone) and clock.date is None:
            raise refusal(cells.where, f"{column}: it has a date, so the scenario needs `day.date`")
        if clock.date is None or (day is None and zone is None):
            return clock.elapsed(minutes)
        if zone is None:
            return clock.elapsed(((day or clock.date) - clock.date).days * MINUTES_PER_DAY + minutes)
        if clock.timezone is None:
            cause = "it is in UTC or has an offset, so the scenario needs `day.timezone`"
            raise refusal(cells.where, f"{column}: {cause}")
        first = datetime.combine(clock.date, time(), ZoneInfo(clock.timezone)).astimezone(UTC)
        return (datetime.combine(day or clock.date, time(), zone) - first) / MINUTE + minutes

    def _note(self, table: str, kind: str, row: _Row, cause: str) -> None:
        line = row.cells.where.line
        self.discrepancies.append(Discrepancy(row.time, kind, row.station, self.file(table), line, cause))

    def _count(self, table: str) -> TableCount | None:
        """Also warns of the rows that are left out."""
        context, fates = self._context, self._fates[table]
        if table not in context.records or context.spec.actual is None:
            return None
        count = TableCount(self.file(table), len(context.records[table]), **fates)
        causes = {fate: f"{fates[fate]:,} {words}" for fate, words in _LEFT_OUT.items() if fates[fate]}
        if strangers := self._strangers[table]:
            causes["other_stations"] += f" ({listing(list(map(repr, strangers)), 3)})"
        where = context.spec.actual.where(table)
        if causes:
            left_out = count.rows - count.used - count.around
            cause = f"{count.file}: {left_out:,} of {count.rows:,} rows are left out"
            context.findings.warn(where, f"{cause}: {', '.join(causes.values())}")
        elif not count.rows and context.is_valid("actual"):
            context.findings.warn(where, f"{count.file} has no rows")
        return count


def _from_serial(text: str) -> str:
    """A spreadsheet's date that has lost its format is a count of days, for the years 1982 to 2091."""
    if not (match := re.fullmatch(r"[3-6]\d{4}([.,]\d+)?", text)):
        return text
    moment = datetime(1899, 12, 30) + timedelta(seconds=round(float(text.replace(",", ".")) * 86_400))
    return str(moment if match[1] else moment.date())


def _figures(cells: Fields) -> dict[str, float]:
    figures = {}
    for product, text in (item for written in mappings_at(cells, FIGURES) for item in written.items()):
        try:
            figures[product] = float(str(text))
        except ValueError:
            figures[product] = inf
        if not abs(figures[product]) <= MAX_MAGNITUDE:
            raise refusal(cells.where, f"{product}: expected a number, not {str(text)[:60]!r}")
    return figures
