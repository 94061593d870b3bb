"""A result's tables, as CSV and as plain rows for a notebook."""

import csv
import io
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from math import fsum
from typing import Any

from scenarios.model.clock import format_hours
from scenarios.model.wall_clock import WallClock
from sim.model.orders import REORDER
from sim.model.records import Deliver, OrderChange, RecordContradicts, Return
from sim.report.day.results import DayResults
from sim.report.day.trips import DrivenTrip
from sim.results.result import Result
from sim.rules.costs import late_minutes
from sim.settings import SettingError
from sim.wording import cell_text

Row = Mapping[str, Any]

DELIVERY_COLUMNS = (
    *("truck", "trip", "stop", "station"),
    *("arrived", "start", "end", "opens", "closes", "late_minutes", "volume"),
)
TRIP_COLUMNS = (
    *("truck", "trip", "depot", "depart", "end_depot", "end"),
    *("minutes", "km", "stops", "loaded", "delivered", "stations"),
)
NAME_COLUMNS = "depot_name", "end_depot_name", "station_names"  # if any site has a name
_OF_THE_SUMMARY = {"stations": "station", "trucks": "truck", "days": "day"}


def deliveries(day: DayResults) -> str:
    """The text of deliveries.csv, which has a row for each stop, by truck and trip."""
    columns = [*DELIVERY_COLUMNS, *(f"volume_{product}" for product in _products(day))]
    has_names = any(station.name for station in day.scenario.stations.values())
    columns += ["station_name"] * has_names + ["depot", "end_depot"] * _has_trips_from_allies(day)
    columns += ["order"] * bool(_order_changes(day))
    return as_csv(columns, delivery_rows(day))


def delivery_rows(day: DayResults) -> Iterator[Row]:
    """Each stop's values by column of deliveries.csv."""
    products, stations = _products(day), day.scenario.stations
    names_depots, changes = _has_trips_from_allies(day), _order_changes(day)

    def row(record: Deliver, trip: int | None = None, stop: int | None = None) -> dict[str, Any]:
        more = {"station_name": stations[record["station"]].name}
        if changes:
            more["order"] = _order_served(record, changes.get(record["station"], ()))
        return _delivery(record, trip, stop, products, day.scenario.clock) | more

    for trip in (trip for trips in day.trips.values() for trip in trips):
        depots = {"depot": trip.depart["depot"], "end_depot": trip.end and trip.end["depot"]}
        for number, stop in enumerate(trip.stops, 1):
            yield row(stop.record, trip.number, number) | (depots if names_depots else {})
    yield from (row(record) for record in day.by_type[Deliver] if not record["truck"])


def _order_changes(day: DayResults) -> dict[str, list[OrderChange]]:
    """Those that events have made, by station."""
    changes: dict[str, list[OrderChange]] = {}
    for record in day.by_type[OrderChange]:
        if record["id"] != REORDER:
            changes.setdefault(record["station"], []).append(record)
    return changes


def _order_served(record: Deliver, changes: Sequence[OrderChange]) -> str:
    """The id of the event whose order it served, or nothing."""
    earlier = [change["id"] for change in changes if change["t"] <= record["start"]]
    return "" if record.get("top_up") or not earlier else earlier[-1] or ""


def _has_trips_from_allies(day: DayResults) -> bool:
    return any(each["depot"] != day.scenario.trucks[each["truck"]].home for each in day.by_type[Return])


def _products(day: DayResults) -> list[str]:
    return sorted({product for record in day.by_type[Deliver] for product in record["volumes"]})


def trips(day: DayResults) -> str:
    """The text of trips.csv, which has a row for each trip, by truck."""
    return as_csv([*TRIP_COLUMNS, *NAME_COLUMNS * day.has_names], trip_rows(day))


def trip_rows(day: DayResults) -> Iterator[Row]:
    """Each trip's values by column of trips.csv."""
    return (trip_row(day, trip) for trips in day.trips.values() for trip in trips)


def _delivery(
    record: Deliver, trip: int | None, stop: int | None, products: Sequence[str], clock: WallClock
) -> dict[str, Any]:
    volumes = record["volumes"]
    return {
        "truck": record["truck"],
        "trip": trip,
        "stop": stop,
        "station": record["station"],
        "arrived": hours_text(record["arrived"], clock),
        "start": hours_text(record["start"], clock),
        "end": hours_text(record["t"], clock),
        "opens": hours_text(record["opens"], clock),
        "closes": hours_text(record["closes"], clock),
        "late_minutes": late_minutes([record]),
        "volume": fsum(volumes.values()),
        **{f"volume_{product}": volumes.get(product, 0) for product in products},
    }


def trip_row(day: DayResults, trip: DrivenTrip) -> Row:
    """A trip's values by column of trips.csv. Those of its end are None if it reaches no depot."""
    depart, end, depots = trip.depart, trip.end, day.scenario.depots
    stations = [day.scenario.stations[stop.record["station"]] for stop in trip.stops]
    names = (
        depots[depart["depot"]].name,
        end and depots[end["depot"]].name,
        " > ".join(s.name or s.id for s in stations),
    )
    return {
        "truck": depart["truck"],
        "trip": trip.number,
        "depot": depart["depot"],
        "depart": hours_text(depart["t"], day.scenario.clock),
        "end_depot": end and end["depot"],
        "end": end and hours_text(end["t"], day.scenario.clock),
        "minutes": end and round(float(end["t"] - depart["t"]), 3),
        "km": round(trip.km, 3),
        "stops": len(trip.stops),
        "loaded": round(trip.loaded, 3),
        "delivered": round(trip.delivered, 3),
        "stations": " > ".join(station.id for station in stations),
        **(dict(zip(NAME_COLUMNS, names, strict=True)) if day.has_names else {}),
    }


def discrepancies(day: DayResults) -> str:
    """The text of discrepancies.csv, which has a row for each, in order of time."""
    return as_csv(["file", "line", "time", "station", "kind", "cause"], discrepancy_rows(day))


def discrepancy_rows(day: DayResults) -> Iterator[Row]:
    """Each discrepancy's values by column of discrepancies.csv."""
    for record in day.by_type[RecordContradicts]:
        place = {
            "file": record["file"],
            "line": record["line"],
            "time": hours_text(record["t"], day.scenario.clock),
        }
        yield place | {"station": record["station"], "kind": record["kind"], "cause": record["cause"]}


def hours_text(minutes: float, clock: WallClock) -> str:
    """The local time of that minute, with hours that go on past 24, as spreadsheets read them."""
    local = clock.local(minutes)
    return ("-" if local < 0 else "") + format_hours(abs(local))


def as_csv(columns: Sequence[str], rows: Iterable[Row]) -> str:
    """These columns of the rows as CSV text, with the byte-order mark that Excel needs to read UTF-8."""
    text = io.StringIO()
    table = csv.writer(text)
    table.writerow(columns)
    table.writerows([_cell(row.get(column)) for column in columns] for row in rows)
    return "\ufeff" + text.getvalue()


def _cell(value: str | float | None) -> str:
    if isinstance(value, str):
        return cell_text(value)
    return "" if value is None else f"{value:z.3f}".rstrip("0").removesuffix(".")


_OF_THE_LOG: dict[str, Callable[[DayResults], Iterable[Row]]] = {
    "deliveries": delivery_rows,
    "trips": trip_rows,
    "discrepancies": discrepancy_rows,
}


def result_rows(result: Result, table: str) -> list[dict[str, Any]]:
    """The rows of the table with that name. Raises `SettingError` for another name."""
    if table in _OF_THE_SUMMARY:
        scenario, key = result.origin and result.origin.scenario, _OF_THE_SUMMARY[table]
        names = (
            {name: station.name for name, station in scenario.stations.items()}
            if scenario and key == "station"
            else {}
        )
        return [
            {key: int(name) if key == "day" else name} | ({"name": names[name]} if names else {}) | figures
            for name, figures in result.summary.get(table, {}).items()
        ]
    if table not in _OF_THE_LOG:
        raise SettingError(
            f"table {table!r} is unknown; use one of {', '.join([*_OF_THE_LOG, *_OF_THE_SUMMARY])}"
        )
    if result.origin is None:
        raise SettingError(
            f"the plan of a VRPLIB or Solomon file has no table {table!r}; its routes are in `plan`"
        )
    return list(map(dict, _OF_THE_LOG[table](DayResults.from_result(result))))
