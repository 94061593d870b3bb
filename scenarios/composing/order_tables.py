"""Reads `orders` and `random.history`: tables with a row for each order, and the site that it may bring."""

from collections.abc import Sequence, Set
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from scenarios.composing.order_times import arrival, count_from, first_date, in_local_time
from scenarios.composing.sources import source_at, source_rows
from scenarios.composing.station_table import LAYOUT, station_fields
from scenarios.faults.errors import Findings, did_you_mean
from scenarios.faults.limits import EVENTS, PAST_ORDERS
from scenarios.reading.spelling import speller
from scenarios.reading.tables.headings import misspelling, named_column
from scenarios.reading.tables.layout import Column, Kind, Layout
from scenarios.reading.tree import Fields, Items, Value, entries_at, id_of, mappings_at
from scenarios.schema.sources import OrderRows, PastOrderRow

_OF_THE_ORDER = "demand", "window"  # the other fields of a station are of its site
_PLACES = "node", "lat", "lon", "x", "y"
_CLOCK = "day.date", "day.timezone"
_MOST_HINTS = 20  # since each searches all the stations' ids


def _layout(kinds: dict[str, Kind]) -> Layout:
    def column(heading: str) -> Column | None:
        return named_column(heading, kinds) or LAYOUT.column(heading)

    def mistake(heading: str, present: Set[str]) -> str | None:
        missing = (name for name in kinds if name not in present)
        return misspelling(heading, missing) or LAYOUT.mistake(heading, present)

    return replace(LAYOUT, column=column, mistake=mistake, may_be_empty=True, fields=(*kinds, *LAYOUT.fields))


_ORDERS = _layout({"at": "time"})
_HISTORY = _layout({"at": "time", "sample": "note"})  # An id may be no date, and a sample often is.


def insert_order_tables(root: Fields, folder: Path, findings: Findings) -> OrderRows:
    """Add the rows of `orders` to the tree's events, and the new sites of both tables to its stations.

    Paths are relative to `folder`. The orders of the history stay out of the tree.
    """
    today, random = source_at(root, "orders", is_always_a_table=True), root.get("random")
    history = source_at(random, "history", is_always_a_table=True) if isinstance(random, Fields) else None
    if not (today or history):
        return OrderRows()
    stations, events = (_extended_list(root, name) for name in ("stations", "events"))
    sites, rows = _Sites(stations, findings), OrderRows()
    date, zone = (next(map(str, filter(None, entries_at(root, path))), None) for path in _CLOCK)
    if today:
        table = source_rows(today, folder, _ORDERS, EVENTS, findings, "events")
        table = in_local_time(_complete_rows(table, ["at", "id"], findings), zone, findings)
        count_from(table, date, findings)
        orders, new_sites = sites.read(table)
        for number, order in enumerate(orders, start=1):
            order.put("id", f"orders-{number}", order.where)
            events.add(order, order.where)
        for name, site in new_sites.items():
            sites.add(name, site)
        rows = OrderRows(tuple(str(order["id"]) for order in orders), frozenset(new_sites))
    if history:
        table = source_rows(history, folder, _HISTORY, PAST_ORDERS, findings, "random")
        if not table and "random" not in findings.unread:
            findings.fault(history.where, "random.history: the table has no sample, since it has no rows")
        table = in_local_time(_complete_rows(table, ["sample", "at", "id"], findings), zone, findings)
        rows = rows._replace(history=_past_orders(table, sites, findings))
    return rows


def _extended_list(root: Fields, name: str) -> Items:
    """A copy of that list, which takes its place in the tree. Anything else is left for the schema."""
    written = root.get(name)
    items = written.copy() if isinstance(written, Items) else Items(root.where)
    if not written or isinstance(written, Items):
        root.put(name, items, root.places.get(name, root.where))
    return items


def _complete_rows(rows: list[Fields], columns: list[str], findings: Findings) -> list[Fields]:
    """Those that have these columns and a volume. A column that no row has is one fault."""

    def lacks(row: Fields) -> list[str]:
        has_volume = any(map(_is_volume, row))
        return [name for name in columns if name not in row] + ([] if has_volume else ["demand_PRODUCT"])

    lacking = list(map(lacks, rows))
    if rows and (absent := [name for name in lacking[0] if all(name in names for names in lacking)]):
        advice = "name the file's own heading under `columns`, or give a value under `defaults`"
        findings.fault(rows[0].where, f"no row has `{absent[0]}`; {advice}")
        return []
    for row, names in zip(rows, lacking, strict=True):
        if names:
            findings.fault(row.where, f"this order has no `{names[0]}`")
    return [row for row, names in zip(rows, lacking, strict=True) if not names]


class _Sites:
    """Tells the listed stations from the sites that rows bring."""

    def __init__(self, stations: Items, findings: Findings) -> None:
        self._stations, self._findings = stations, findings
        self._listed = dict.fromkeys(filter(None, map(id_of, stations)))
        self._spelt, self._taken = speller(self._listed), set(self._listed)

    def read(self, rows: Sequence[Fields]) -> tuple[list[Fields], dict[str, Fields]]:
        """The rows of one period as events, and their new sites by id."""
        by_site: dict[str, list[Fields]] = {}
        for row in sorted(rows, key=arrival):
            by_site.setdefault(self._name(row), []).append(row)
        sites, unplaced = {}, set()
        for name, of_site in by_site.items():
            self._refuse_orders_at_once(name, of_site)
            if name in self._listed:
                continue
            if site := self._new_site(name, of_site):
                sites[name] = site
            else:
                unplaced.add(name)
        return [_event(self._name(row), row) for row in rows if self._name(row) not in unplaced], sites

    def add(self, name: str, site: Fields) -> str:
        """Add the site to the stations, under that name or else a free one like it, which is returned."""
        free, number = name, 1
        while free in self._taken:
            number += 1
            free = f"{name} ({number})"
        self._taken.add(free)
        site.put("id", free, site.where)
        self._stations.add(site, site.where)
        return free

    def _name(self, row: Fields) -> str:
        return self._spelt(str(row["id"]))

    def _refuse_orders_at_once(self, name: str, rows: Sequence[Fields]) -> None:
        """One would replace the other, and only the order of the rows would say which."""
        first: dict[tuple[str, str], Fields] = {}
        for row in rows:
            for column in filter(_is_volume, row):
                if (other := first.setdefault((str(row["at"]), column), row)) is not row:
                    cause = f"{name} has another `{column}` at the same time on line {other.where.line}"
                    self._findings.fault(row.where, f"{cause}; add them up, or give each order its own id")
                    break

    def _new_site(self, name: str, rows: Sequence[Fields]) -> Fields | None:
        """Each field comes from the earliest of these rows that has it. None if the site has a fault."""
        described = list(map(station_fields, rows))
        placed = [each for each in described if not each.keys().isdisjoint(_PLACES)]
        site = Fields((placed or described)[0].where)
        for each in described:
            if "tanks" in each:
                self._findings.fault(each.where, f"{name} has tanks, so list it under `stations`")
                return None
            if any(_differ(site[field], each[field]) for field in site.keys() & each.keys() & {*_PLACES}):
                self._findings.fault(each.where, f"{name} has another position on line {site.where.line}")
                return None
            for field, value in each.items():
                if field not in site and field not in ("at", "sample", *_OF_THE_ORDER):
                    site.put(field, value, each.where)
        if not placed and "stations" not in self._findings.unread:
            hint = did_you_mean(name, self._listed) if len(self._findings.faults) < _MOST_HINTS else ""
            cause = f"{name} is no station's id, so its order needs a node, or lat and lon, or x and y{hint}"
            self._findings.fault(site.where, cause)
            return None
        return site


def _is_volume(column: str) -> bool:
    return column.startswith("demand")


def _differ(one: Value, other: Value) -> bool:
    """41.2 and 41.20 are the same."""
    with suppress(ValueError):
        return float(str(one)) != float(str(other))
    return one != other


def _event(station: str, row: Fields) -> Fields:
    fields, order, event = station_fields(row), Fields(row.where), Fields(row.where)
    order.put("station", station, row.where)
    for field in _OF_THE_ORDER:
        order.put(field, fields.get(field), row.where)
    event.put("at", row["at"], row.where)
    event.put("order", order, row.where)
    return event


def _past_orders(rows: list[Fields], sites: _Sites, findings: Findings) -> tuple[PastOrderRow, ...]:
    samples: dict[str, list[Fields]] = {}
    for row in rows:
        samples.setdefault(str(row["sample"]), []).append(row)
    found: list[PastOrderRow] = []
    # Ids may be order numbers, which neither tell sites apart nor come again. So equal sites are added once.
    added: dict[str, str] = {}
    for sample, of_sample in samples.items():
        count_from(of_sample, first_date(of_sample), findings)
        orders, new_sites = sites.read(of_sample)
        keys = {}
        for name, site in new_sites.items():
            description = repr([item for item in site.items() if item[0] != "id"])
            if description not in added:
                added[description] = sites.add(name, site)
            keys[name] = added[description]
        for event in orders:
            station = str(mappings_at(event, "order")[0]["station"])
            found.append(PastOrderRow(sample, event, keys.get(station)))
    return tuple(found)
