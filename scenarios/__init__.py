"""What the world is: the scenario model, and the readers that build it from files."""

from typing import TYPE_CHECKING

from scenarios.faults.errors import ScenarioError
from scenarios.model.scenario import Scenario

__all__ = ["Scenario", "ScenarioError", "load_scenario"]

if TYPE_CHECKING:
    from scenarios.loader import load_scenario
else:

    def __getattr__(name):
        # The loader brings in pydantic, networkx and SciPy, which `--help` should not wait for.
        if name == "load_scenario":
            from scenarios.loader import load_scenario

            return load_scenario
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
