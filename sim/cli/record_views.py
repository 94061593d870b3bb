"""What `check` and `run` print of a scenario's records."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from rich.console import RenderableType

from scenarios.model.actual import Estimate
from scenarios.model.scenario import Scenario
from sim.cli.layout import capped, table
from sim.model.records import Record, RecordContradicts, RecordsByType, discrepancy_record
from sim.results.figures.descriptions import site_label
from sim.results.figures.records import by_kind, fit_text, row_text
from sim.wording import clock_text, volume_text

_MOST_ROWS = 15
_FATES = {
    "rows": "Rows",
    "used": "In the period",
    "around": "Just outside",
    "other_stations": "Other stations",
    "other_days": "Other days",
    "no_time": "No time",
    "no_figure": "No figure",
}
_FIELDS = "capacity", "level", "sales_per_hour"


def contents(scenario: Scenario) -> dict[str, Any]:
    """For `check --json`. Empty with no records."""
    if not (actual := scenario.actual):
        return {}
    tables = {"deliveries": actual.deliveries, "gauges": actual.gauges}
    return {
        "actual": {name: count and count._asdict() for name, count in tables.items()}
        | {
            "estimates": [each._asdict() for each in actual.estimates],
            "discrepancies": [each._asdict() for each in actual.discrepancies],
        }
    }


def read(scenario: Scenario) -> list[RenderableType | None]:
    """What was read, left out and estimated, and where the tables contradict each other."""
    if not (actual := scenario.actual):
        return []
    counts = filter(None, (actual.deliveries, actual.gauges))
    rows = ([count.file, *(f"{getattr(count, fate):,}" for fate in _FATES)] for count in counts)
    return [
        table("Records", ["Table", *(f">{label}" for label in _FATES.values())], rows),
        _estimates(actual.estimates),
        *_discrepancies(scenario, list(map(discrepancy_record, actual.discrepancies)), "--json lists all"),
    ]


def played(scenario: Scenario, log: Sequence[Record]) -> list[RenderableType | None]:
    """How far a run is from the readings, and its discrepancies."""
    return [
        fit_text(scenario, log) or None,
        *_discrepancies(scenario, RecordsByType(log)[RecordContradicts], "see discrepancies.csv"),
    ]


def _estimates(estimates: Sequence[Estimate]) -> RenderableType | None:
    by_tank: dict[tuple[str, str], dict[str, str]] = defaultdict(dict)
    for station, product, field, value, basis in estimates:
        by_tank[station, product][field] = volume_text(value) + " (median)" * (basis == "median")
    rows = [[*tank, *(values.get(field, "") for field in _FIELDS)] for tank, values in by_tank.items()]
    headers = ["Station", "Product", *(f">{field}" for field in _FIELDS)]
    return table("Estimated from the records", headers, capped(rows, _MOST_ROWS, "--json lists all"))


def _discrepancies(
    scenario: Scenario, found: Sequence[RecordContradicts], rest: str
) -> list[RenderableType | None]:
    rows = [
        [
            row_text(each),
            clock_text(each["t"], scenario.clock),
            site_label(scenario, each["station"]),
            each["cause"],
        ]
        for each in found
    ]
    counts = [[kind, f"{count:,}"] for kind, count in by_kind(found).items() if len(found) > _MOST_ROWS]
    return [
        table("Discrepancies by kind", ["", ">"], counts),
        table("Discrepancies", ["Row", "When", "Station", "Cause"], capped(rows, _MOST_ROWS, rest)),
    ]
