"""The part of the report on tanks: who ran dry and why, and the figures of each day."""

from collections import defaultdict
from math import ceil
from typing import Any, NamedTuple

from sim.explain.dry_periods import CAUSES, NO_POWER, DryPeriod, cause_sentences
from sim.model.records import Deliver
from sim.report import charts
from sim.report.day.results import DayResults
from sim.results.figures.days import figures_by_day
from sim.results.figures.summary import rounded
from sim.results.storage.files import JsonObject
from sim.rules.tanks import MOMENT, levels_after
from sim.wording import label_text


class DryRow(NamedTuple):
    """A dry period with its `cause` in words, the `days` that it touches, and a `moment` early in it."""

    period: DryPeriod
    cause: str
    days: range
    moment: float


def supply(day: DayResults) -> dict[str, Any] | None:
    """What `templates/day/supply.html` shows. None if no station has a tank."""
    scenario = day.scenario
    if not any(station.tanks for station in scenario.stations.values()):
        return None
    periods, lost = day.dry_periods, defaultdict[str, float](float)
    for period in periods:
        lost[period.station] += period.lost_sales
    days = rounded(figures_by_day(scenario, day.log, levels_after(scenario, day.by_type[Deliver])))

    def rank(period: DryPeriod) -> tuple[bool, float, float, str]:
        station = scenario.stations[period.station]
        return not station.critical, -station.priority, -lost[station.id], station.id

    def row(period: DryPeriod) -> DryRow:
        first, last = (scenario.clock.day_number(time) for time in (period.start, period.end - MOMENT))
        return DryRow(
            period, CAUSES[period.cause], range(first, last + 1), early_in(period.start, period.end)
        )

    rows = list(map(row, sorted(periods, key=rank)))
    return {
        "dry": rows,
        "dry_days": sorted({number for each in rows for number in each.days}),
        "without_power": any(period.cause == NO_POWER for period in periods),
        "causes": cause_sentences(periods, scenario.units.volume),
        "days": days,
        "charts": _charts(days, scenario.units.volume) if len(days) > 1 else {},
        "tank_chart": charts.figure([], "", label_text("Level", scenario.units.volume), 300),
    }


def early_in(start: float, end: float) -> float:
    """The first whole minute within a period, or its middle if that comes sooner."""
    return min(ceil(start + MOMENT), (start + end) / 2)


def _charts(days: JsonObject, unit: str) -> dict[str, charts.Figure]:
    def trace(key: str, name: str, **style: Any) -> dict[str, Any]:
        return {"name": name, "x": list(map(int, days)), "y": [each[key] for each in days.values()], **style}

    def by_day(traces: list[dict[str, Any]], y: str, **layout: Any) -> charts.Figure:
        axes = {"xaxis": {"dtick": 1 if len(days) < 20 else 7}, "yaxis": {"rangemode": "tozero"}}
        return charts.figure(traces, "Day", y, 230, **axes, **layout)

    volumes = [
        trace("sold_volume", "Sold", type="bar", marker=charts.fill(0)),
        trace("lost_sales", "Lost", type="bar", marker=charts.fill(1)),
        trace(
            "delivered_volume",
            "Delivered",
            mode="lines+markers",
            marker=charts.marker(2) | {"color": "black"},
        ),
    ]
    stock = trace("stock_percent", "Stock", mode="lines+markers", marker=charts.marker(0))
    dry = trace("stations_dry", "Dry", type="bar", marker=charts.fill(1))
    return {
        "Sales and deliveries": by_day(volumes, label_text("Volume", unit), barmode="stack", showlegend=True),
        "Stock in the tanks at the day's end": by_day([stock], "% of capacity"),
        "Stations with a dry tank": by_day([dry], "Stations"),
    }
