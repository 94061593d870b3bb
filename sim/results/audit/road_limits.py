"""Trucks keep to the limits of the roads."""

from scenarios.model import Scenario
from scenarios.roads.restrictions import place_text
from sim.results.audit.common import Faults, Log
from sim.results.driven import banned_turns_taken, limits_met


def road_limit_faults(scenario: Scenario, log: Log) -> Faults:
    """Find trucks on roads that are barred to them, and banned turns."""
    for drive, edge, own in limits_met(scenario, log):
        if own.bars(scenario.trucks[drive["truck"]].type.size):
            yield (
                drive,
                f"{drive['truck']} drove {place_text(scenario.roads, edge, own)}, which has {own.tag}",
            )
    for drive, turn in banned_turns_taken(scenario, log):
        if turn.is_obeyed:
            yield drive, f"{drive['truck']} took a banned turn at {turn.nodes[-1]}: {turn.tag}"
