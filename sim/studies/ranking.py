"""Policies in the order in which plans are ranked, by the means of their runs."""

from collections.abc import Mapping, Sequence
from math import fsum
from statistics import fmean
from typing import Any

from optimizer.pareto import best_served
from optimizer.plan import Score
from scenarios.model import Scenario
from sim.model.records import Deliver, RecordsByType
from sim.results.result import Result
from sim.rules.tanks import levels_after


def rank_figures(scenario: Scenario, result: Result) -> dict[str, float]:
    """The figures by which a run ranks, beyond those in its summary."""
    summary, stations, day, dispatch = result.summary, scenario.stations, scenario.day, scenario.dispatch
    levels = levels_after(scenario, RecordsByType(result.log)[Deliver]) if dispatch.replenish else {}
    low = (
        stations[name].priority * tank.demand_below(reserve, day.start, day.end)
        for name, tanks in levels.items()
        for tank in tanks.values()
        if (reserve := tank.reserve(dispatch.reserve_hours))
    )
    unserved = (stations[name].priority * own["unserved_volume"] for name, own in summary["stations"].items())
    return {
        "stranded": sum(truck["status"] == "stranded" for truck in summary["trucks"].values()),
        "weighted_unserved": round(fsum(unserved), 6),
        "low_demand": round(fsum(low), 6),
    }


def ranking(runs: Mapping[str, Sequence[Mapping[str, Any]]], objective: str) -> list[str]:
    """The policies that have any runs, best first.

    `objective` names the figure that decides the last ties.
    """
    left = {
        policy: {name: fmean(row[name] for row in rows) for name in rows[0]}
        for policy, rows in runs.items()
        if rows
    }
    ranked = []
    while left:
        fewest = min(means["stranded"] for means in left.values())
        names = [name for name, means in left.items() if means["stranded"] == fewest]
        scores = [
            Score(own["weighted_unserved"], 0.0, 0.0, own["shortage"], 0, own["low_demand"])
            for own in map(left.__getitem__, names)
        ]
        ranked.append(
            min((names[index] for index in best_served(scores)), key=lambda name: left[name][objective])
        )
        del left[ranked[-1]]
    return ranked
