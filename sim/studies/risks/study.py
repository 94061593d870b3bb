"""Screens the losses, simulates the worst with some pairs and remedies, and ranks them."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, replace
from itertools import chain, zip_longest
from math import ceil, inf
from pathlib import Path
from typing import Any, NamedTuple

from scenarios.model.policies import DEFAULT_POLICY, needs_of
from scenarios.model.scenario import Scenario
from sim.checks import check_scenario
from sim.policies.built_in import check_policy
from sim.policies.custom import source_file
from sim.progress import Progress
from sim.report.exports.risks import risk_files, without_places
from sim.results.figures.summary import FORMAT, rounded
from sim.results.storage.checksums import checksum
from sim.settings import SettingError, Settings
from sim.studies.executor import Job, JobResult
from sim.studies.folder import StudyFolder, identity
from sim.studies.jobs import ExecutorOptions, JobRunner, StudyError
from sim.studies.risks.harm import Yardstick
from sim.studies.risks.losses import Loss, LossTime
from sim.studies.risks.options import loss_time, named_loss
from sim.studies.risks.remedies import Remedy
from sim.studies.risks.runs import RiskHandler

_REPEATS = 2  # of a baseline with other seeds, which show the noise
_ROAD_SHARE = 0.6  # of the losses that are simulated, if there are enough of the other kinds
_PAIR_SHARE, _REMEDY_SHARE = 0.2, 0.4  # so many more runs, as shares of the losses
_FEWEST_REMEDIES = 6  # one of each kind
_MOST_TOP = 10_000
_WORKING_FIELDS = "run", "stake", "change", "detour_minutes"


class RiskOptions(NamedTuple):
    """The options `--top`, `--from`, `--hours`, `--against` and `--policy`."""

    top: int = 20
    start: str | None = None
    hours: float | None = None
    against: str | Mapping[str, Any] | None = None
    policy: str | None = None


def risks(
    scenario: Scenario, options: RiskOptions, settings: Settings, out: Path,
    executor_options: ExecutorOptions, progress: Progress,
) -> dict[str, Any]:  # fmt: skip
    """Write risks.json and its exports in `out`, and return its contents. Saved runs are used again.

    A run that fails is listed under `failures`, but one of a baseline raises `StudyError`. A wrong option
    raises `SettingError`.
    """
    if not 1 <= options.top <= _MOST_TOP:
        raise SettingError(f"--top must be from 1 to {_MOST_TOP:,}, not {options.top}")
    policy = options.policy or scenario.dispatch.policy
    check_policy(policy)
    if needs_of(policy).plays_records:  # Tickets are facts, which no loss changes.
        policy = DEFAULT_POLICY
    scenario = replace(scenario, dispatch=replace(scenario.dispatch, policy=policy))
    check_scenario(scenario)
    time = loss_time(scenario, options.start, options.hours)
    against = named_loss(scenario, time, options.against) if options.against else None
    modules = list(filter(None, [source_file(policy)]))
    folder = StudyFolder(out, identity("risks", [scenario], settings, modules))
    with JobRunner(
        RiskHandler(scenario, settings, time), folder, executor_options, progress,
        total=_most_runs(options.top), noun="runs", algorithm=settings.algorithm, modules=modules,
    ) as runner:  # fmt: skip
        found = _Study(runner, time, options.top).results(against)
    study = {
        "format": FORMAT,
        "name": scenario.name,
        "units": asdict(scenario.units),
        "seed": settings.seed,
        "policy": policy,
        "from": scenario.clock.text(time.at),
        "hours": None if time.until == inf else rounded((time.until - time.at) / 60),
        "stations": {key: station.label for key, station in scenario.stations.items()},
        **found,
    }
    folder.write(risk_files(scenario, study))
    return without_places(study)


def _most_runs(top: int) -> int:
    return 1 + _REPEATS + top + ceil(_PAIR_SHARE * top) + _remedy_count(top)


def _remedy_count(top: int) -> int:
    return max(_FEWEST_REMEDIES, ceil(_REMEDY_SHARE * top))


class _Study:
    """The rounds of jobs. What is run depends on results alone, and never on their timing."""

    def __init__(self, runner: JobRunner, time: LossTime, top: int) -> None:
        self._runner, self._time, self._top = runner, time, top
        self._done, self._failures = 0, list[dict[str, str]]()

    def results(self, against: Loss | None) -> dict[str, Any]:
        found, yardstick = self._baseline({"screen": self._top} | ({} if against else {"remedies": True}))
        extra = {"events": [against["event"]]} if against else {}
        before, under_loss = (
            self._baseline(extra | {"remedies": True}, extra) if against else (found, yardstick)
        )
        remedies = _in_turn(before["remedies"])[: _remedy_count(self._top)]
        pairs = found["pairs"][: ceil(_PAIR_SHARE * self._top)]
        cutting, detouring = found["cutting"], found["detouring"]
        sites, roads = _share_out(_in_turn(found["sites"]), len(cutting) + len(detouring), self._top)
        self._runner.expect(self._done + len(remedies) + len(pairs) + len(sites) + roads)
        # A cut-off station and a long detour have no common measure, so a third of the runs tries each sort.
        third = roads // 3
        self._simulate([*cutting[:third], *detouring[:third], *sites, *pairs], remedies, extra)

        def least_harm(tried: Sequence[Loss]) -> list[float]:
            return min((yardstick.harm(loss["run"]) for loss in tried if "run" in loss), default=[])

        rest = [cutting[third:], detouring[third:]]
        if least_harm(detouring[:third]) > least_harm(cutting[:third]):
            rest.reverse()
        self._simulate([*rest[0], *rest[1]][: roads - len(cutting[:third]) - len(detouring[:third])])
        return {
            "baseline": yardstick.figures(yardstick.baseline),
            "noise": yardstick.noise,
            "stretches": found["stretches"],
            "losses": _ranked([*cutting, *detouring, *sites], yardstick),
            "pairs": _ranked(pairs, yardstick),
            "against": against
            and against | yardstick.figures(under_loss.baseline) | {"noise": under_loss.noise},
            "remedies": _ranked_remedies(remedies, under_loss, yardstick),
            "screened": [
                {key: value for key, value in loss.items() if key != "event"}
                for loss in (*cutting, *detouring)
                if "run" not in loss
            ],
            "failures": self._failures,
        }

    def _baseline(self, job: Job, shared: Job | None = None) -> tuple[JobResult, Yardstick]:
        repeats = [(shared or {}) | {"seeds_on": number + 1} for number in range(_REPEATS)]
        first, *others = self._run([job, *repeats], ["the baseline"] * (1 + _REPEATS))
        if first is None or self._failures:
            raise StudyError(f"the baseline failed: {self._failures[0]['error']}")
        return first, Yardstick(first["run"], [other["run"] for other in others if other])

    def _simulate(
        self, losses: Sequence[Loss], remedies: Sequence[Remedy] = (), extra: Job | None = None
    ) -> None:
        """Give each its `run`. Remedies take longest, so they go first."""
        jobs = [
            (extra or {}) | {"remedy": {key: each[key] for key in ("kind", "change")}} for each in remedies
        ]
        jobs += [{"events": loss.get("events") or [loss["event"]]} for loss in losses]
        tried = [*remedies, *losses]
        for each, result in zip(tried, self._run(jobs, [each["name"] for each in tried]), strict=True):
            if result:
                each["run"] = result["run"]

    def _run(self, jobs: Sequence[Job], names: Sequence[str]) -> list[JobResult | None]:
        timed = [job | {"time": list(map(str, self._time))} for job in jobs]
        done = self._runner.run([job | {"name": checksum(json.dumps(job).encode())[:16]} for job in timed])
        self._done += len(jobs)
        self._failures += [
            {"name": name, "error": each.error} for name, each in zip(names, done, strict=True) if each.error
        ]
        return [each.result for each in done]


def _in_turn(kinds: Iterable[Sequence[Loss]]) -> list[Loss]:
    """The one with the largest stake of each kind, then the second of each, and so on."""
    ordered = (sorted(kind, key=lambda each: -each["stake"]) for kind in kinds)
    return list(filter(None, chain.from_iterable(zip_longest(*ordered))))


def _share_out(sites: Sequence[Loss], roads: int, top: int) -> tuple[list[Loss], int]:
    """The losses of sites and trucks to simulate, and how many of the roads. Idle ones get what is left."""
    busy = [loss for loss in sites if loss["stake"]]
    roads = min(roads, max(round(_ROAD_SHARE * top), top - len(busy)))
    return [*busy, *(loss for loss in sites if not loss["stake"])][: top - roads], roads


def _ranked(losses: Iterable[Loss], yardstick: Yardstick) -> list[Loss]:
    simulated = (loss for loss in losses if "run" in loss)
    ordered = sorted(simulated, key=lambda loss: yardstick.harm(loss["run"]), reverse=True)
    return [_shown(loss) | yardstick.of_loss(loss["run"]) for loss in ordered]


def _ranked_remedies(remedies: Iterable[Remedy], before: Yardstick, baseline: Yardstick) -> list[Remedy]:
    simulated = (remedy for remedy in remedies if "run" in remedy)
    ordered = sorted(simulated, key=lambda remedy: before.harm(remedy["run"]))
    return [
        _shown(remedy) | baseline.figures(remedy["run"]) | before.of_remedy(remedy["run"])
        for remedy in ordered
    ]


def _shown(candidate: Loss) -> Loss:
    return {key: value for key, value in candidate.items() if key not in _WORKING_FIELDS}
