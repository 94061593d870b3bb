"""What happens: roads and detours, actors, dispatch policies, results and the command line."""

from sim.api import plan, run
from sim.dispatch.trips import Trip, Visit
from sim.results.outcome import Outcome

__all__ = ["Outcome", "Trip", "Visit", "plan", "run"]
