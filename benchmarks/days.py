"""A day's first plan as a problem, with every answer scored by playing it in the audited simulator."""

from optimizer.plan import Plan, Score
from scenarios.drills.generator import generate
from scenarios.loader import parse_scenario
from scenarios.model.scenario import Scenario, without_events
from sim.planning.translation import Translation
from sim.results.audit import audit
from sim.results.figures.summary import summarise
from sim.roads.open_roads import OpenRoads
from sim.world.dispatcher import initial_snapshot, play_plan

EQUAL = 1e-3  # in cost or volume; summaries are rounded


def generated(depots: int, stations: int, seed: int = 0) -> Scenario:
    """Return a generated river city with these numbers of depots and stations."""
    return parse_scenario(generate(depots, stations, seed))


class Day:
    """A scenario without its events. `problem` is its first plan as the optimiser sees it."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = without_events(scenario)
        self._open_roads = OpenRoads.of(scenario)
        self._translation = Translation(initial_snapshot(self._scenario, self._open_roads), cut_first=True)
        self.problem = self._translation.problem()

    def simulated_score(self, plan: Plan) -> Score:
        """Simulate and audit a plan for `problem`, and return its score.

        Raises RuntimeError if that is not the score that the plan states.
        """
        scenario = self._scenario
        records = play_plan(scenario, self._open_roads, self._translation.from_optimizer(plan))
        audit(scenario, records)
        summary = summarise(scenario, records, "detour", 0)
        orders = summary["stations"].items()
        unserved = sum(scenario.stations[key].priority * order["unserved_volume"] for key, order in orders)
        score = Score(
            unserved, summary["cost"]["total"] - summary["cost"]["depots"], summary["delivery_minutes"]
        )
        if any(abs(one - other) > EQUAL for one, other in zip(score[:3], plan.score[:3], strict=True)):
            raise RuntimeError(f"a plan stated at {plan.score} played at {score}")
        return score
