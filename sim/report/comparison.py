"""The page that sets two runs of one scenario side by side."""

from collections.abc import Callable
from functools import partial
from math import inf
from typing import Any, NamedTuple

from sim.explain.dry_periods import NO_POWER
from sim.model.records import Deliver, RecordContradicts, recorded_until
from sim.report import charts
from sim.report.day.results import DayResults
from sim.report.page import render
from sim.results.figures.descriptions import figure_label
from sim.results.figures.records import by_kind, fit_text, row_text
from sim.results.figures.summary import summarise
from sim.results.result import Result
from sim.rules.costs import unpriced_tickets
from sim.rules.tanks import TankLevels, levels_after
from sim.wording import label_text, minutes_text, volume_text

_MOST_STATIONS = 10


class Side(NamedTuple):
    """One of the two runs. `summary` is worked out anew, as an older folder's may lack a figure."""

    name: str
    day: DayResults
    levels: TankLevels
    summary: dict[str, Any]


class Figure(NamedTuple):
    """A figure of both runs, which is None where it is unknown. `better` is -1 or 1, or 0 if neither is."""

    label: str
    before: float | None
    after: float | None
    better: int
    decimals: int = 0


class StationChange(NamedTuple):
    """What a station went without in each run. `number` is its place in the chart of tanks, if it has one."""

    label: str
    number: int | None
    before: float
    after: float


def comparison_page(original: Result, alternative: Result) -> bytes:
    """The contents of comparison.html."""
    sides = _side(original), _side(alternative)
    if sides[0].name == sides[1].name:
        sides = sides[0]._replace(name=f"{sides[0].name}, as saved"), sides[1]
    before, after = sides
    scenario, found = after.day.scenario, before.day.by_type[RecordContradicts]
    changes = _station_changes(before, after)
    return render(
        "comparison.html",
        day=after.day,
        units=scenario.units,
        sides=sides,
        headline=_headline(before, after),
        figures=_figures(before, after),
        caveats=_caveats(before, after),
        by_day=_charts_by_day(sides),
        gaining=[each for each in changes if each.after < each.before][:_MOST_STATIONS],
        losing=[each for each in reversed(changes) if each.after > each.before][:_MOST_STATIONS],
        tanks=_tanks(before, after),
        tank_chart=charts.figure([], "", label_text("Level", scenario.units.volume), 320),
        fit=fit_text(scenario, before.day.log),
        discrepancies=found,
        kinds=by_kind(found),
        row_text=row_text,
    )


def _side(result: Result) -> Side:
    day = DayResults.from_result(result)
    scenario, origin = day.scenario, day.origin
    first = "What happened" if recorded_until(day.by_type) > -inf else origin.policy
    later = (f"{policy} from {scenario.clock.text(round(at))}" for at, policy in origin.switches)
    summary = summarise(scenario, day.log, origin.policy, origin.settings.seed)
    return Side(", then ".join([first, *later]), day, levels_after(scenario, day.by_type[Deliver]), summary)


def _headline(before: Side, after: Side) -> str:
    """In the order in which plans rank: critical sites, then shortage, then cost."""
    old, new, scenario = before.summary, after.summary, after.day.scenario
    clauses, fuel = [], partial(volume_text, unit=scenario.units.volume)
    for key, some, none, text in (
        ("critical_dry_minutes", "left critical sites dark for", "left no critical sites dark", minutes_text),
        ("lost_sales", "lost sales of", "lost no sales", fuel),
        ("unserved_volume", "left orders short by", "left no orders short", fuel),
    ):
        if abs(new[key] - old[key]) >= 0.5:
            would = f"{some} {text(new[key])}" if new[key] >= 0.5 else none
            clauses.append(f"{would} (against {text(old[key]) if old[key] >= 0.5 else 'none'})")
    outcome = " and ".join(clauses) or "had the same shortage"
    if old["cost_per_volume"] and new["cost_per_volume"]:
        change = round(100 * (new["cost_per_volume"] / old["cost_per_volume"] - 1))
        size = f"{abs(change)}% {'more' if change > 0 else 'less'}" if change else "the same"
        outcome += f". Each unit delivered would have cost {size}"
    return f"Under {after.name.removeprefix('What happened, then ')}, the fleet would have {outcome}."


def _figures(before: Side, after: Side) -> list[Figure]:
    units, stations = after.day.scenario.units, after.day.scenario.stations.values()

    def figure(label: str, value: Callable[[Side], float | None], better: int, decimals: int = 0) -> Figure:
        return Figure(label, value(before), value(after), better, decimals)

    def volume(label: str, key: str, better: int) -> Figure:
        return figure(label_text(label, units.volume), lambda side: side.summary[key], better)

    def dry_stations(side: Side) -> int:
        return len({period.station for period in side.day.dry_periods if period.cause != NO_POWER})

    found = []
    if any(station.critical for station in stations):
        found += [
            figure("Critical hours dark", lambda side: side.summary["critical_dry_minutes"] / 60, -1, 1)
        ]
    if after.levels:
        found += [volume("Sales lost", "lost_sales", -1), volume("Sold", "sold_volume", 1)]
        found += [figure("Stations that ran dry", dry_stations, -1)]
    if before.day.ordering_stations:
        found += [volume("Ordered and not delivered", "unserved_volume", -1)]
        found += [figure("Minutes late", lambda side: side.summary["late_minutes"], -1)]
    each_unit = figure_label("cost_per_volume", "Cost for each unit", units)
    return [
        *found,
        volume("Delivered", "delivered_volume", 0),
        figure(
            label_text("Cost", units.currency),
            lambda side: None if unpriced_tickets(side.day.by_type) else side.summary["cost"]["total"],
            0,
        ),
        figure(each_unit, lambda side: side.summary["cost_per_volume"], -1, 4),
        figure(
            "Kilometres", lambda side: None if unpriced_tickets(side.day.by_type) else side.summary["km"], 0
        ),
    ]


def _caveats(before: Side, after: Side) -> list[str]:
    actual, notes = after.day.scenario.actual, []
    if unnamed := max(unpriced_tickets(before.day.by_type), unpriced_tickets(after.day.by_type)):
        notes.append(f"{unnamed:,} of the tickets name no truck, so their cost and distance are unknown.")
    if actual and actual.with_real_fuel:
        notes.append("A depot with no stated stock has only the fuel that was really delivered.")
    if actual and actual.tanks:
        notes.append(
            "Both runs meet the demand that the gauges tell. No gauge counts the customers of a dry tank,"
            " so lost sales are an estimate from its usual rate."
        )
    return notes


def _charts_by_day(sides: tuple[Side, Side]) -> dict[str, charts.Figure]:
    scenario = sides[1].day.scenario
    days = [side.summary["days"] for side in sides]
    shown = {
        "critical_dry_minutes": ("Critical hours dark", "Hours", 60),
        "lost_sales": ("Sales lost", label_text("Volume", scenario.units.volume), 1),
        "stations_dry": ("Stations with a dry tank", "Stations", 1),
        "delivered_volume": ("Delivered", label_text("Volume", scenario.units.volume), 1),
    }
    axes = {"xaxis": {"dtick": 1 if len(days[0]) < 20 else 7}, "yaxis": {"rangemode": "tozero"}}
    found = {}
    for key, (title, axis, scale) in shown.items():
        traces = [
            {"type": "bar", "name": charts.label(side.name), "marker": charts.fill(index)}
            | {"x": list(map(int, figures)), "y": [round(each[key] / scale, 2) for each in figures.values()]}
            for index, (side, figures) in enumerate(zip(sides, days, strict=True))
        ]
        if any(each[key] for figures in days for each in figures.values()):
            found[title] = charts.figure(traces, "Day", axis, 240, showlegend=True, **axes)
    return found


def _station_changes(before: Side, after: Side) -> list[StationChange]:
    """The one that gains most comes first. An order counts where no tank's lost sales stand for it."""
    numbers = {key: number for number, key in enumerate(after.levels)}

    def lacked(side: Side, key: str) -> float:
        figures = side.summary["stations"][key]
        return float(figures["lost_sales"] if key in numbers else figures["unserved_volume"])

    changes = (
        StationChange(after.day.station_label(key), numbers.get(key), lacked(before, key), lacked(after, key))
        for key in after.day.scenario.stations
    )
    return sorted(
        (each for each in changes if abs(each.after - each.before) >= 0.5),
        key=lambda each: each.after - each.before,
    )


def _tanks(before: Side, after: Side) -> dict[str, Any]:
    """The data of `scripts/comparison.js`. A line is its times and its levels."""
    scenario = after.day.scenario
    period, histories = scenario.day, scenario.actual.histories if scenario.actual else {}

    def line(points: list[tuple[float, float]]) -> list[list[float]]:
        return [[round(point[axis], 1) for point in points] for axis in (0, 1)]

    def tank(station: str, product: str) -> dict[str, Any]:
        history = histories.get((station, product))
        read = [each for each in history.readings if period.start <= each[0] <= period.end] if history else []
        levels = [line(side.levels[station][product].curve(period.end)) for side in (before, after)]
        return {"product": product, "levels": levels, "readings": line(read)}

    step = (
        next(hours for hours in (2, 6, 12, 24, 48, 168, 336) if period.end - period.start <= 600 * hours) * 60
    )
    first, last = (int(scenario.clock.local(time) // step) for time in (period.start, period.end))
    ticks = [scenario.clock.elapsed(number * step) for number in range(first, last + 1)]
    return {
        "names": [before.name, after.name],
        "axis": {
            "range": [period.start, period.end],
            "tickvals": ticks,
            "ticktext": list(map(scenario.clock.text, ticks)),
        },
        "stations": [
            {"label": after.day.station_label(key), "tanks": [tank(key, product) for product in tanks]}
            for key, tanks in after.levels.items()
        ],
    }
