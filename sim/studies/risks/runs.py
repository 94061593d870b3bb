"""Does the jobs of a study of risks. Each is one whole run, with some events more or a remedy."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from scenarios.injects import InjectReader
from scenarios.model.scenario import Scenario
from scenarios.roads.graph import has_straight_lines
from scenarios.system.garbage_collection import GarbageCollector
from sim.model.records import Deliver, RecordsByType
from sim.outcome import Outcome
from sim.progress import silent
from sim.rules.prices import Tariff, tariff
from sim.runner.day import Runner
from sim.settings import Settings
from sim.studies.executor import Job, JobResult
from sim.studies.risks.harm import run_figures
from sim.studies.risks.losses import LossTime, RoadLosses, depot_losses, power_losses, truck_losses
from sim.studies.risks.remedies import candidate_remedies, with_remedy
from sim.studies.risks.screening import Screening
from sim.studies.risks.stakes import station_stakes


@dataclass
class RiskHandler:
    """A job may have `events`, a `remedy` or `seeds_on`, and may ask to `screen` or for `remedies`.

    Runs with the same seed and no remedy share their first plan, so a loss costs only its re-plans.
    """

    scenario: Scenario
    settings: Settings
    time: LossTime
    _collector: GarbageCollector = field(default_factory=GarbageCollector)

    def handle(self, job: Job) -> JobResult:
        self._collector.collect_if_due()
        scenario = self._reader.added_to(self.scenario, job.get("events", ()))
        added = {event.id for event in scenario.events[len(self.scenario.events) :]}
        runner = self._runner.on(scenario)
        if "remedy" in job or "seeds_on" in job:
            scenario = with_remedy(scenario, job["remedy"], self._reader) if "remedy" in job else scenario
            settings = replace(self.settings, seed=self.settings.seed + job.get("seeds_on", 0))
            runner = Runner(scenario, settings, silent, open_roads=runner.open_roads)
        outcome = runner.run(scenario.dispatch.policy)
        result = {"run": run_figures(scenario, self._tariff, outcome, self.time.at)}
        if "screen" in job:
            result |= self._candidates(outcome, job["screen"])
        if "remedies" in job:
            return result | {"remedies": candidate_remedies(scenario, runner.open_roads, outcome, added)}
        return result

    def screening(self, baseline: Outcome) -> Screening:
        """That of the roads, for this run."""
        span = self.time.span(self.scenario)
        stakes = station_stakes(self.scenario, RecordsByType(baseline.log)[Deliver], span)
        return Screening(self.scenario, self._runner.open_roads, baseline.log, span, stakes)

    def _candidates(self, baseline: Outcome, top: int) -> dict[str, Any]:
        """Each list of roads has its worst first, and the `top` ones of each have their events."""
        scenario, log = self.scenario, RecordsByType(baseline.log)
        sites = [find(scenario, log, self.time) for find in (depot_losses, power_losses, truck_losses)]
        found: dict[str, Any] = {"sites": sites, "stretches": 0, "cutting": [], "detouring": [], "pairs": []}
        if has_straight_lines(scenario.roads):  # They stand for roads that the scenario does not have.
            return found
        screening = self.screening(baseline)
        singles, roads = screening.singles(top), RoadLosses(scenario, screening, self.time)
        for single in singles:
            losses = found["cutting" if single.effect.cut_off else "detouring"]
            losses.append(
                roads.single(single) | ({"event": roads.event(single.links)} if len(losses) < top else {})
            )
        pairs = list(map(roads.pair, screening.pairs(singles)[:top]))
        return found | {"stretches": len(screening.candidates), "pairs": pairs}

    @cached_property
    def _runner(self) -> Runner:
        return Runner(self.scenario, self.settings, silent)

    @cached_property
    def _tariff(self) -> Tariff:
        return tariff(self.scenario, self._runner.open_roads)

    @cached_property
    def _reader(self) -> InjectReader:
        return InjectReader(self.scenario)
