"""The figures by which a run ranks, as plans do."""

from math import fsum

from optimizer.tuning import LOW_SHARE
from scenarios.model.scenario import Scenario
from sim.model.records import Deliver, RecordsByType
from sim.results.figures.summary import ordering_stations
from sim.results.result import Result
from sim.rules.prices import Tariff
from sim.rules.tanks import dark_minutes, levels_after


def unserved_orders(scenario: Scenario, result: Result) -> dict[str, float]:
    """The volume by station. What a policy has ordered for a tank does not count against it."""
    ordering, stations = ordering_stations(scenario, RecordsByType(result.log)), result.summary["stations"]
    return {name: stations[name]["unserved_volume"] for name in stations if name in ordering}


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
        name: stations[name].priority * volume for name, volume in unserved_orders(scenario, result).items()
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
            volume for key, volume in unserved.items() if stations[key].critical and not stations[key].tanks
        ),
        "weighted_unserved": fsum(unserved.values()),
        "low_demand": low,
        "priced_cost": cost,
        "priced_minutes": minutes,
    }
    stranded = sum(truck["status"] == "stranded" for truck in summary["trucks"].values())
    return {"stranded": stranded} | {name: round(value, 6) for name, value in figures.items()}
