"""Policies compared on the same random days."""

import csv
import io
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import asdict, dataclass, field, replace
from itertools import combinations, pairwise
from pathlib import Path
from typing import Any
from uuid import uuid4

from scenarios.model.policies import needs_of
from scenarios.model.scenario import Scenario
from scenarios.system.garbage_collection import GarbageCollector
from sim.model.records import RecordsByType
from sim.outcome import Outcome
from sim.policies.built_in import check_policy
from sim.policies.custom import name_of, source_file
from sim.progress import Progress, silent
from sim.results.figures.study_descriptions import MEASURES, setting_text
from sim.results.figures.summary import FORMAT, rounded
from sim.results.figures.verdict_texts import best, conclusion, unbeaten
from sim.results.storage.files import EVALUATION, RUNS, as_json
from sim.results.storage.inputs import scenario_digest
from sim.rules.costs import unpriced_tickets
from sim.rules.prices import Tariff, tariff
from sim.runner.day import Runner
from sim.settings import SettingError, Settings
from sim.studies.executor import FinishedJob, Job, JobResult, error_text
from sim.studies.folder import StudyFolder, identity
from sim.studies.jobs import ExecutorOptions, JobRunner
from sim.studies.ranking import rank_figures
from sim.studies.verdicts import Runs, compare, ranking
from sim.wording import cell_text
from sim.world.random_days import undisturbed

_COLUMNS = (
    *("cost", "delivery_minutes", "late_minutes", "unserved_volume", "dry_minutes", "stations_moved"),
    *("delivered_volume", "lost_sales", "queue_minutes", "km", "trips", "trucks_used", "replans"),
    *("shortage", "sold_volume", "low_minutes", "overtime_minutes", "break_minutes"),
    *("stranded", "weighted_unserved", "low_demand"),
    *("weighted_critical", "critical_unserved", "priced_cost", "priced_minutes"),
    *("critical_dry_minutes", "lost_without_power", "unsettled_volume"),
)
# Unknown if a ticket names no truck. As zero, they would make the records look cheap.
_NEED_A_TRUCK = "cost", "delivery_minutes", "km", "trips", "trucks_used", "priced_cost", "priced_minutes"

Row = dict[str, Any]


@dataclass(frozen=True)
class Variant:
    """The scenario with one value for each swept field."""

    setting: Mapping[str, str]
    scenario: Scenario


@dataclass
class _DayHandler:
    """Runs one day of one variant under every policy, for each job."""

    variants: Sequence[Variant]
    policies: Mapping[str, object]  # by name
    settings: Settings
    _ready: dict[int, tuple[Runner, Tariff]] = field(default_factory=dict)
    _collector: GarbageCollector = field(default_factory=GarbageCollector)

    def handle(self, job: Job) -> JobResult:
        self._collector.collect_if_due()
        scenario, number = self.variants[job["variant"]].scenario, job["replication"]
        if job["variant"] not in self._ready:
            earlier = next((runner for runner, _ in self._ready.values()), None)
            runner = Runner(
                scenario,
                self.settings,
                silent,
                open_roads=earlier.open_roads_for(scenario) if earlier else None,
            )
            self._ready = {job["variant"]: (runner, tariff(scenario, runner.open_roads))}
        runner, prices = self._ready[job["variant"]]
        day = runner.on(undisturbed(scenario)) if number is None else runner.replication(number)
        rows, failures = {}, {}
        for name, policy in self.policies.items():
            try:
                rows[name] = _figures(day.scenario, prices, day.run(deepcopy(policy)))
            except Exception as error:
                failures[name] = error_text(error)
        told = {sample.name for sample in day.scenario.chance.history}
        played = next((sample.name for sample in scenario.chance.history if sample.name not in told), "")
        return {"rows": rows, "failures": failures, "draw": scenario_digest(day.scenario), "sample": played}


def _figures(scenario: Scenario, prices: Tariff, outcome: Outcome) -> Row:
    moved = sum(len(record["moved"]) for record in outcome.log if record["type"] == "replan")
    figures = outcome.summary | {"cost": outcome.summary["cost"]["total"], "stations_moved": moved}
    figures |= rank_figures(scenario, prices, outcome)
    if unpriced_tickets(RecordsByType(outcome.log)):
        figures |= dict.fromkeys(_NEED_A_TRUCK)
    return {name: figures[name] for name in _COLUMNS}


def _by_name(policies: Sequence[object]) -> dict[str, object]:
    """Objects of one class are numbered from the second on."""
    names = [policy for policy in policies if isinstance(policy, str)]
    if not policies or len(set(names)) < len(names):
        raise SettingError("--policies needs one or more names, each once, such as detour,reoptimize")
    for name in names:
        check_policy(name)
    seen, by_name = Counter[str](), {}
    for policy in policies:
        seen[name := name_of(policy)] += 1
        by_name[name if seen[name] == 1 else f"{name} {seen[name]}"] = policy
    return by_name


def evaluate(
    variants: Sequence[Variant], compared: Sequence[object], replications: int, settings: Settings, out: Path,
    executor_options: ExecutorOptions, progress: Progress,
) -> tuple[dict[str, Any], str]:  # fmt: skip
    """Run each policy on `replications` random days of each variant, and compare them.

    Returns what it writes to evaluation.json and runs.csv in `out`. Days already saved there are used again.
    A run that fails is listed under `failures`, and a wrong option raises `SettingError`.
    """
    if not 1 <= replications <= 1_000_000:
        raise SettingError(f"replications must be from 1 to a million, not {replications}")
    by_name = _by_name(compared)
    policies, names = list(by_name), [policy for policy in compared if isinstance(policy, str)]
    modules = [file for name in names if (file := source_file(name))]
    identifiers = identity("evaluate", [variant.scenario for variant in variants], settings, modules)
    if len(names) < len(policies):  # Nothing shows whether an object is the same in a later call.
        identifiers |= {"call": uuid4().hex}
    sweep = [dict(variant.setting) for variant in variants]
    folder = StudyFolder(out, identifiers | {"policies": list(policies), "sweep": sweep})
    jobs = [
        {
            "name": f"{index}-{'undisturbed' if number is None else number}",
            "variant": index,
            "replication": number,
        }
        for index in range(len(variants))
        for number in (None, *range(replications))
    ]
    handler = _DayHandler(variants, by_name, settings)
    with JobRunner(
        handler,
        folder,
        executor_options,
        progress,
        total=len(jobs),
        noun="days",
        algorithm=settings.algorithm,
        modules=modules,
    ) as runner:
        done = runner.run(jobs)
    by_variant = [done[start : start + replications + 1] for start in range(0, len(done), replications + 1)]
    evaluation = {
        "format": FORMAT,
        "name": variants[0].scenario.name,
        "units": asdict(variants[0].scenario.units),
        "seed": settings.seed,
        "replications": replications,
        "policies": list(policies),
        **_findings(variants, by_variant, policies),
        "failures": [each for day in done for each in _failures(day, variants, policies, settings.seed)],
    }
    evaluation["conclusion"] = conclusion(evaluation)
    runs = _runs_csv(variants, by_variant, policies, settings.seed)
    folder.write({RUNS: runs, EVALUATION: as_json(evaluation)})
    return evaluation, runs


def _rows(days: Sequence[FinishedJob], policy: str) -> dict[int, Row]:
    """By replication."""
    return {
        day.job["replication"]: row for day in days if day.result and (row := day.result["rows"].get(policy))
    }


def _runs(variant: Variant, days: Sequence[FinishedJob], policy: str) -> Runs:
    draws, samples = (
        {day.job["replication"]: day.result[key] for day in days if day.result} for key in ("draw", "sample")
    )
    objective = "priced_minutes" if variant.scenario.dispatch.prefer == "time" else "priced_cost"
    return Runs(policy, _rows(days, policy), draws, objective, needs_of(policy).plays_records, samples)


def _findings(
    variants: Sequence[Variant], by_variant: Sequence[Sequence[FinishedJob]], policies: Sequence[str]
) -> dict[str, Any]:
    """The `variants` and `ignored` of evaluation.json. Each variant's days begin with the undisturbed one."""
    runs = [
        {policy: _runs(variant, days[1:], policy) for policy in policies}
        for variant, days in zip(variants, by_variant, strict=True)
    ]
    entries: list[dict[str, Any]] = [{"setting": dict(variant.setting)} for variant in variants]
    for entry, by_policy, (calm, *_) in zip(entries, runs, by_variant, strict=True):
        entry |= _policies_compared(by_policy, calm.result["rows"] if calm.result else {})
        entry["against_first_setting"] = []
    for entry, by_policy in zip(entries[1:], runs[1:], strict=True):
        for policy in policies:
            later = replace(by_policy[policy], name=setting_text(entry))
            first = replace(runs[0][policy], name=setting_text(entries[0]))
            entry["against_first_setting"].append({"policy": policy, **compare(later, first)})
    return {"variants": entries, "ignored": _ignored(variants, runs)}


def _policies_compared(by_policy: Mapping[str, Runs], undisturbed_rows: Mapping[str, Row]) -> dict[str, Any]:
    described = {
        policy: {
            "days": len(runs.rows),
            **{name: runs.described(name) for name in MEASURES},
            "undisturbed": undisturbed_rows.get(policy),
        }
        for policy, runs in by_policy.items()
    }
    # Every policy is measured from `hindsight`, wherever that stands in the list.
    pairs = combinations(sorted(by_policy, key=lambda policy: not needs_of(policy).foresight), 2)
    differences = [
        {"policy": policy, "against": against, **compare(by_policy[policy], by_policy[against])}
        for against, policy in pairs
    ]
    return {
        "policies": rounded(described),
        "best": best(list(by_policy), differences),
        "unbeaten": unbeaten(list(by_policy), differences),
        "ranking": ranking(by_policy.values(), differences),
        "differences": differences,
    }


def _ignored(variants: Sequence[Variant], runs: Sequence[Mapping[str, Runs]]) -> dict[str, list[str]]:
    """By swept field, the policies whose days are the same for all its values, whatever the other fields."""
    ignored = {}
    for key in variants[0].setting:
        groups = defaultdict(list)
        for variant, by_policy in zip(variants, runs, strict=True):
            groups[tuple(value for other, value in variant.setting.items() if other != key)].append(by_policy)
        pairs = [pair for group in groups.values() for pair in pairwise(group)]
        alike = [name for name in runs[0] if all(one[name].fares_as(other[name]) for one, other in pairs)]
        if pairs and alike:
            ignored[key] = alike
    return ignored


def _failures(day: FinishedJob, variants: Sequence[Variant], policies: Sequence[str], seed: int) -> list[Row]:
    errors = day.result["failures"] if day.result else dict.fromkeys(policies, day.error)
    identifiers = {
        "replication": day.job["replication"],
        "seed": seed,
        "setting": dict(variants[day.job["variant"]].setting),
    }
    return [{"policy": policy, **identifiers, "error": error} for policy, error in errors.items()]


def _runs_csv(
    variants: Sequence[Variant],
    by_variant: Sequence[Sequence[FinishedJob]],
    policies: Sequence[str],
    seed: int,
) -> str:
    text = io.StringIO()
    table = csv.writer(text, lineterminator="\n")
    table.writerow(["policy", "replication", *_COLUMNS, "seed", *variants[0].setting])
    for variant, days in zip(variants, by_variant, strict=True):
        for policy in policies:
            for number, row in _rows(days[1:], policy).items():
                figures = (row[name] for name in _COLUMNS)
                table.writerow([policy, number, *figures, seed, *map(cell_text, variant.setting.values())])
    return text.getvalue()
