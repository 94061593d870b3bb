"""What happens: roads and detours, actors, dispatch policies, results and the command line."""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = [
    "Outcome",
    "PlanError",
    "Simulation",
    "Study",
    "Trip",
    "Visit",
    "alliances",
    "check",
    "evaluate",
    "load_outcome",
    "plan",
    "risks",
    "run",
    "save_state",
]

if TYPE_CHECKING:
    from sim.api import Study, alliances, check, evaluate, load_outcome, plan, risks, run, save_state
    from sim.model.trips import Trip, Visit
    from sim.outcome import Outcome
    from sim.planning.service import PlanError
    from sim.simulation import Simulation
else:
    _HOMES = {
        "Outcome": "sim.outcome",
        "PlanError": "sim.planning.service",
        "Simulation": "sim.simulation",
        "Trip": "sim.model.trips",
        "Visit": "sim.model.trips",
    }

    def __getattr__(name):
        # The command must be ready for Ctrl-C before anything slow is imported.
        if name in __all__:
            return getattr(import_module(_HOMES.get(name, "sim.api")), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__():
        return [*globals(), *__all__]
