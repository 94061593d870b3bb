"""A result's tables as plain rows, for a notebook."""

from collections.abc import Callable, Iterable
from typing import Any

from sim.report.day.results import DayResults
from sim.report.exports.tables import Row, delivery_rows, trip_rows
from sim.results.result import Result
from sim.settings import SettingError

_OF_THE_LOG: dict[str, Callable[[DayResults], Iterable[Row]]] = {
    "deliveries": delivery_rows,
    "trips": trip_rows,
}
_OF_THE_SUMMARY = {"stations": "station", "trucks": "truck", "days": "day"}


def result_rows(result: Result, table: str) -> list[dict[str, Any]]:
    """The rows of the table with that name. Raises `SettingError` for another name."""
    if table in _OF_THE_SUMMARY:
        scenario, key = result.origin and result.origin.scenario, _OF_THE_SUMMARY[table]
        names = (
            {name: own.name for name, own in scenario.stations.items()}
            if scenario and key == "station"
            else {}
        )
        return [
            {key: int(own) if key == "day" else own} | ({"name": names[own]} if names else {}) | figures
            for own, figures in result.summary.get(table, {}).items()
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
