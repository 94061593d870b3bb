"""Reads `orders` and `random.history`: tables with a row for each order, and the site that it may bring."""

from collections.abc import Iterable, Set
from dataclasses import replace
from pathlib import Path

from scenarios.composing.dated_times import as_clock_time
from scenarios.composing.sources import source_at, source_rows
from scenarios.composing.station_table import LAYOUT, WINDOW, station_fields
from scenarios.faults.errors import Findings, did_you_mean
from scenarios.faults.limits import EVENTS, PAST_ORDERS
from scenarios.reading.spelling import speller
from scenarios.reading.tables.headings import misspelling, named_column
from scenarios.reading.tables.layout import Column, Kind, Layout
from scenarios.reading.tree import Fields, Items, id_of, mappings_at
from scenarios.schema.sources import OrderRows, PastOrderRow

_OF_THE_ORDER = "demand", "window"  # the other fields of a station are of its site
_PLACES = "node", "lat", "lon", "x", "y"
_MOST_HINTS = 20  # since each searches all the stations' ids


def _layout(kinds: dict[str, Kind]) -> Layout:
    def column(heading: str) -> Column | None:
        return named_column(heading, kinds) or LAYOUT.column(heading)

    def mistake(heading: str, present: Set[str]) -> str | None:
        missing = (name for name in kinds if name not in present)
        return misspelling(heading, missing) or LAYOUT.mistake(heading, present)

    return replace(LAYOUT, column=column, mistake=mistake, may_be_empty=True, fields=(*kinds, *LAYOUT.fields))


_ORDERS, _HISTORY = _layout({"at": "time"}), _layout({"at": "time", "sample": "id"})


def insert_order_tables(root: Fields, folder: Path, findings: Findings) -> OrderRows:
    """Add the rows of `orders` to the tree's events, and the new sites of both tables to its stations.

    Paths are relative to `folder`. The orders of the history stay out of the tree.
    """
    today, random = source_at(root, "orders"), root.get("random")
    history = source_at(random, "history") if isinstance(random, Fields) else None
    if not (today or history):
        return OrderRows()
    stations, events = (_extended_list(root, name) for name in ("stations", "events"))
    sites, rows = _Sites(stations, findings), OrderRows()
    if today:
        table = source_rows(today, folder, _ORDERS, EVENTS, findings, "events")
        orders, new_sites = sites.read(_complete_rows(table, ["at", "id"], findings))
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
        has_volume = any(name.startswith("demand") for name in row)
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

    def read(self, rows: Iterable[Fields]) -> tuple[list[Fields], dict[str, Fields]]:
        """The rows of one period as events, and their new sites by id. The first row of each describes it."""
        orders, sites = [], dict[str, Fields]()
        for row in rows:
            site, name = station_fields(row), self._spelt(str(row["id"]))
            order = Fields(row.where)
            order.put("station", name, row.where)
            for field in _OF_THE_ORDER:
                order.put(field, site.pop(field, None), row.where)
            event = Fields(row.where)
            event.put("at", site.pop("at"), row.where)
            event.put("order", order, row.where)
            site.pop("sample", None)
            if name not in self._listed:
                if cause := self._site_fault(name, site, sites.get(name)):
                    self._findings.fault(row.where, cause)
                    continue
                sites.setdefault(name, site)
            orders.append(event)
        return orders, sites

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

    def _site_fault(self, name: str, site: Fields, earlier: Fields | None) -> str | None:
        if "tanks" in site:
            return f"{name} has tanks, so list it under `stations`"
        if earlier is not None:
            is_moved = any(site[field] != earlier.get(field) for field in _PLACES if field in site)
            return f"{name} has another position on line {earlier.where.line}" if is_moved else None
        if site.keys().isdisjoint(_PLACES) and "stations" not in self._findings.unread:
            hint = did_you_mean(name, self._listed) if len(self._findings.faults) < _MOST_HINTS else ""
            return f"{name} is no station's id, so its order needs a node, or lat and lon, or x and y{hint}"
        return None


def _past_orders(rows: list[Fields], sites: _Sites, findings: Findings) -> tuple[PastOrderRow, ...]:
    samples: dict[str, list[Fields]] = {}
    for row in _complete_rows(rows, ["sample", "at", "id"], findings):
        samples.setdefault(str(row["sample"]), []).append(row)
    found: list[PastOrderRow] = []
    # Ids may be order numbers, which neither tell sites apart nor come again. So equal sites are added once.
    added: dict[str, str] = {}
    for sample, of_sample in samples.items():
        _count_from_first_date(of_sample)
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


def _count_from_first_date(rows: list[Fields]) -> None:
    """Turn the dates of a sample into days of the period. Its first order came on day 1."""
    dates = [str(row["at"])[:10] for row in rows if str(row["at"])[4:5] == "-"]
    if not dates:
        return
    for row in rows:
        row.update({name: as_clock_time(row[name], min(dates)) for name in ("at", *WINDOW) if name in row})
