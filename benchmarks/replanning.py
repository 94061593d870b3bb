"""The quality of a re-plan: warm against cold, and the default budget against thirty times as much."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from statistics import mean

from benchmarks.days import generated
from benchmarks.harness import options, print_table, run_parallel
from scenarios import Scenario, load_scenario
from sim.dispatch.policy import Proposal
from sim.planning.planner import Planner
from sim.policies.following import follow
from sim.progress import silent
from sim.rules.snapshot import Snapshot
from sim.settings import Settings
from sim.setup import Setup
from sim.simulation import Simulation
from sim.wording import clock_text
from sim.world.forecast import forecast

Trial = tuple[bool, float]  # warm or not, and the multiple of the default budget
WARM_AND_COLD: list[Trial] = [(False, 1), (True, 1 / 30), (True, 1 / 10), (True, 1)]
DEFAULT_AND_LONG: list[Trial] = [(True, 30), (True, 1)]


class Trials:
    """A policy that tries each search on the very same state, and follows the last.

    For the first `limit` re-plans, `costs` holds each trial's forecast cost by time of day.
    """

    every_minutes: float | None = None
    answers_news = True

    def __init__(self, trials: Sequence[Trial], seed: int, first: Proposal, limit: int) -> None:
        self._trials, self._settings, self._last, self._limit = trials, Settings(seed), first, limit
        self.costs: dict[str, list[float]] = {}

    def first_plan(self, snapshot: Snapshot) -> Proposal:
        return self._last

    def replan(self, snapshot: Snapshot) -> Proposal | None:
        if len(self.costs) == self._limit:
            return None
        proposals = [
            Planner(replace(self._settings, replan_effort=effort), silent).replan(
                snapshot, self._last.population if warm else None
            )
            for warm, effort in self._trials
        ]
        # The forecast is plain Python that shares no code with the kernel.
        forecasts = [forecast(snapshot, proposal.plan) for proposal in proposals]
        if any(forecast.unserved for forecast in forecasts):
            raise RuntimeError("a plan leaves orders out, so costs do not compare")
        self.costs[clock_text(snapshot.now, snapshot.scenario.clock)] = [
            forecast.cost for forecast in forecasts
        ]
        self._last = proposals[-1]
        return self._last


def measure(
    day: Path | tuple[int, int, int], trials: Sequence[Trial], seed: int, limit: int
) -> dict[str, list[float]]:
    """Simulate a day, and return the cost of each trial at its first `limit` re-plans, by time of day.

    `day` is a file, or the (depots, stations, seed) of a generated city.
    """
    scenario: Scenario = load_scenario(day) if isinstance(day, Path) else generated(*day)
    simulation = Simulation.of(Setup(scenario, Settings(seed), silent), "trials")
    policy = Trials(trials, seed, simulation.planner.first(simulation.dispatcher.snapshot()), limit)
    follow(simulation, policy)
    simulation.results("trials", with_steps=False)
    return policy.costs


def _over_the_first(runs: Sequence[list[float]], column: int) -> str:
    gaps = [costs[column] / costs[0] - 1 for costs in runs]
    return f"{mean(gaps):+.2%} (worst {max(gaps):+.2%})"


def main() -> None:
    """Print the tables that `--table` asks for: warm against cold, and the default budget against longer."""
    parser = options(__doc__, data=True)
    parser.add_argument("--table", choices=["warm", "long"], action="append", help="default: both")
    given = parser.parse_args()
    seeds, tables = range(given.seeds), given.table or ["warm", "long"]
    if "warm" in tables:
        days = {f"River city {n}, {size} stations": (5, size, n) for size in (100, 200) for n in range(3)}
        rows = []
        for name, day in {**days, "Porto, 500 stations": given.shared / "scenarios" / "porto.yaml"}.items():
            results = run_parallel(measure, [(day, WARM_AND_COLD, seed, 1) for seed in seeds], given.workers)
            runs = [costs for result in results for costs in result.values()]
            rows.append(
                [name, f"{mean(c[0] for c in runs):,.0f}", *(_over_the_first(runs, n) for n in (1, 2, 3))]
            )
        print_table(["Day", "Cold, whole budget", "Warm, a thirtieth", "Warm, a tenth", "Warm, whole"], rows)
    if "long" in tables:
        imperial = given.shared / "scenarios" / "imperial.yaml"
        results = run_parallel(
            measure, [(imperial, DEFAULT_AND_LONG, seed, 3) for seed in seeds], given.workers
        )
        by_time = {time: [result[time] for result in results] for time in results[0]}
        rows = [
            [at, f"{mean(c[0] for c in runs):,.0f}", _over_the_first(runs, 1)] for at, runs in by_time.items()
        ]
        print_table(["Imperial, re-plan at", "Cost with 30 times the budget", "Default budget"], rows)


if __name__ == "__main__":
    main()
