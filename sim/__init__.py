"""What happens: roads and detours, actors, dispatch policies, results and the command line."""

from sim.api import plan, run
from sim.model.trips import Trip, Visit
from sim.runner.outcome import Outcome

__all__ = ["Outcome", "Trip", "Visit", "plan", "run"]
