"""Faults in a scenario that reading the file cannot find."""

from scenarios.faults.errors import Fault, ScenarioError
from scenarios.model.scenario import Scenario
from sim.results.figures.expectations import check_paths
from sim.rules.given_plan import given_plan
from sim.rules.opening import opening_states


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
