"""Trucks keep to the limits of the roads."""

from math import inf

from scenarios.model.scenario import Scenario
from scenarios.roads.restrictions import place_text
from sim.results.audit.common import Faults, Log
from sim.results.figures.driven import banned_turns_taken, limits_met


def road_limit_faults(scenario: Scenario, log: Log) -> Faults:
    """Find trucks on roads that are barred to them, and banned turns."""
    for drive, edge, entered, limit, behind in limits_met(scenario, log):
        # A truck may drive out of a road on which a ban with no end has caught it.
        is_caught = any(
            each.spans and each.spans[-1][0] <= entered < each.spans[-1][1] == inf for each in behind
        )
        if limit.bars_at(scenario.trucks[drive["truck"]].type.size, entered) and not (
            limit.spans and is_caught
        ):
            place = place_text(scenario.roads, edge, limit)
            yield drive, f"{drive['truck']} drove {place}, which has {limit.tag}"
    for drive, turn in banned_turns_taken(scenario, log):
        if turn.is_obeyed:
            yield drive, f"{drive['truck']} took a banned turn at {turn.nodes[-1]}: {turn.tag}"
