"""Faults in a scenario that reading the file cannot find."""

from scenarios.faults.errors import Fault, ScenarioError
from scenarios.model.scenario import Scenario
from sim.results.figures.expectations import check_paths
from sim.rules.given_plan import given_plan
from sim.rules.opening import opening_states
from sim.rules.snapshot import Snapshot

_OBSTACLES = {
    "unreachable": "no road that it may use leads to a stop and back",
    "window": "it would miss a station's window",
    "closed": "a station or the depot is closed by then",
    "tank_full": "a load does not fit its tank within the day",
    "no_stock": "the depot lacks the fuel",
    "no_truck": "it does not fit the day, or the driver's shift and limits",
}


def check_scenario(scenario: Scenario) -> None:
    """Raises `ScenarioError` if a cargo or the written plan does not fit, or `expect` names no figure."""
    faults: list[Fault] = []
    for check in (opening_states, given_plan, check_paths):
        try:
            check(scenario)
        except ScenarioError as error:
            faults += error.faults
    if faults:
        raise ScenarioError(*faults)


def check_locked_trips(scenario: Scenario) -> None:
    """Raises `ScenarioError` for each that a run would refuse. It loads the compiler only if there is one."""
    if any(trip.locked for trip in scenario.plan):
        from sim.roads.open_roads import OpenRoads
        from sim.world.dispatcher import Dispatcher

        refuse_released(Dispatcher(scenario, OpenRoads.of(scenario), given_plan(scenario)).snapshot())


def refuse_released(first: Snapshot) -> None:
    """Raises `ScenarioError` for each locked trip that cannot be driven, unless an event may be the cause."""
    written = {(given.truck, given.depart): given.where for given in first.scenario.plan if given.locked}
    faults = [
        Fault(
            written[trip.truck, trip.depart],
            f"plan: this locked trip of {trip.truck} cannot be driven: {_OBSTACLES.get(reason, reason)}",
        )
        for trip, reason in first.released
    ]
    if faults and not first.known.events:
        raise ScenarioError(*faults)
