"""The part of the report on tanks: who ran dry and why, and the figures of each day."""

from collections import defaultdict
from typing import Any, NamedTuple

from sim.explain.dry_periods import NO_POWER, DryPeriod, lost_by_cause
from sim.model.records import Deliver
from sim.report import charts
from sim.report.day.results import DayResults
from sim.results.figures.days import figures_by_day
from sim.results.figures.summary import rounded
from sim.results.storage.files import JsonObject
from sim.rules.tanks import levels_after
from sim.wording import label_text


class DryStation(NamedTuple):
    """A station's dry periods in order. `causes` are in words, the one that lost most sales first."""

    number: int  # among the scenario's stations, from 0
    name: str
    periods: list[DryPeriod]
    lost_sales: float
    causes: list[str]


def supply(day: DayResults) -> dict[str, Any] | None:
    """What `templates/day/supply.html` shows. None if no station has a tank."""
    scenario = day.scenario
    if not any(station.tanks for station in scenario.stations.values()):
        return None
    periods, by_station = day.dry_periods, defaultdict(list)
    for period in periods:
        by_station[period.station].append(period)
    dry = [
        DryStation(number, name, own, sum(period.lost_sales for period in own), list(lost_by_cause(own)))
        for number, name in enumerate(scenario.stations)
        if (own := by_station.get(name))
    ]
    days = rounded(figures_by_day(scenario, day.log, levels_after(scenario, day.by_type[Deliver])))

    def rank(each: DryStation) -> tuple[bool, float, float]:
        station = scenario.stations[each.name]
        return not station.critical, -station.priority, -each.lost_sales

    return {
        "dry": sorted(dry, key=rank),
        "without_power": any(period.cause == NO_POWER for period in periods),
        "lost_by_cause": lost_by_cause(periods),
        "days": days,
        "charts": _charts(days, scenario.units.volume) if len(days) > 1 else {},
        "tank_chart": charts.figure([], "", label_text("Level", scenario.units.volume), 300),
    }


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
