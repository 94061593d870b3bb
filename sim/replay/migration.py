"""Read a result folder of any release as this release would have written it."""

from dataclasses import replace
from pathlib import Path

from scenarios.model.scenario import without_events
from sim.model.trips import Trip
from sim.results.result import Result
from sim.results.storage.folder import read_folder


def read_migrated(folder: Path) -> Result:
    """As `read_folder`. Version 0.1.0 saved no log for a plan, so its saved trips are played again."""
    result = read_folder(folder)
    if result.origin is None or result.origin.command != "plan" or result.forecast:
        return result
    # These load the compiler, which other folders do not need.
    from sim.roads.open_roads import OpenRoads
    from sim.world.dispatcher import play_plan

    scenario = without_events(result.origin.scenario)
    plan = tuple(map(Trip.from_record, result.plan["trips"]))
    return replace(result, forecast=play_plan(scenario, OpenRoads.of(scenario), plan))
