"""Policies in the order in which plans are ranked, by the means of their runs."""

from collections.abc import Mapping, Sequence
from functools import cmp_to_key
from math import fsum
from statistics import fmean
from typing import Any

from optimizer.pareto import serves_orders_better
from optimizer.plan import Score
from optimizer.tuning import LOW_SHARE
from scenarios.model.scenario import Scenario
from sim.model.records import Deliver, RecordsByType
from sim.results.result import Result
from sim.rules.prices import Tariff
from sim.rules.tanks import dark_minutes, levels_after


def rank_figures(scenario: Scenario, tariff: Tariff, result: Result) -> dict[str, float]:
    """The figures by which a run ranks, beyond those in its summary."""
    summary, stations, day, dispatch = result.summary, scenario.stations, scenario.day, scenario.dispatch
    levels, prices = levels_after(scenario, RecordsByType(result.log)[Deliver]), tariff.prices
    low = fsum(
        stations[name].priority * tank.demand_below(reserve, day.start, day.end)
        for name, tanks in levels.items()
        for tank in tanks.values()
        if dispatch.replenishes(stations[name]) and (reserve := tank.reserve(dispatch.reserve_hours))
    )
    critical = (
        stations[name].priority * dark_minutes(tanks.values(), day.start, day.end)
        for name, tanks in levels.items()
        if stations[name].critical
    )
    unserved = {
        name: stations[name].priority * figures["unserved_volume"]
        for name, figures in summary["stations"].items()
    }
    # Under an open end, fuel that is left in a tank spares a later delivery.
    gained = fsum(
        tank.level_at(day.end) - tank.tank.level
        for name, tanks in levels.items()
        for tank in tanks.values()
        if scenario.open_ended and dispatch.replenishes(stations[name])
    )
    cost, minutes = prices.priced(
        summary["cost"]["total"] + tariff.driving_minute * summary["driving_minutes"],
        summary["delivery_minutes"],
        prices.lost_sale * (summary["shortage"] + LOW_SHARE * low) - tariff.unit_cost * gained,
    )
    figures = {
        "weighted_critical": fsum(critical),
        "critical_unserved": fsum(
            unserved[key] for key, station in stations.items() if station.critical and not station.tanks
        ),
        "weighted_unserved": fsum(unserved.values()),
        "low_demand": low,
        "priced_cost": cost,
        "priced_minutes": minutes,
    }
    stranded = sum(truck["status"] == "stranded" for truck in summary["trucks"].values())
    return {"stranded": stranded} | {name: round(value, 6) for name, value in figures.items()}


def ranking(runs: Mapping[str, Sequence[Mapping[str, Any]]], objective: str) -> list[str]:
    """The policies that have any runs, best first. `objective` names the priced figure that decides last."""
    names = "stranded", "weighted_critical", "critical_unserved", "weighted_unserved", "shortage", objective
    means = {
        policy: [fmean(row[name] for row in rows) for name in names] for policy, rows in runs.items() if rows
    }

    def compare(one: str, other: str) -> int:
        (*first, unserved, short, value), (*second, other_unserved, other_short, other_value) = (
            means[one],
            means[other],
        )
        if first != second:
            return -1 if first < second else 1
        scores = Score(unserved, 0.0, 0.0, short), Score(other_unserved, 0.0, 0.0, other_short)
        return serves_orders_better(*scores[::-1]) - serves_orders_better(*scores) or (
            value > other_value
        ) - (value < other_value)

    return sorted(means, key=cmp_to_key(compare))
