"""Refuse a folder whose files are from different runs."""

from collections.abc import Iterator
from math import fsum, isclose
from pathlib import Path

from scenarios.faults.errors import Location, ScenarioError, refusal
from sim.model.records import Deliver, Drive, FirstPlan, RecordsByType, Replan
from sim.results.result import Result
from sim.results.storage import files
from sim.results.storage.checksums import is_unchanged, read_checksums
from sim.rules.costs import driving_minutes

# scenario.json and roads.json.gz are tied to run.json, which holds their checksums.
_RESULTS = files.RUN, files.EVENTS, files.FORECAST, files.PLAN, files.SUMMARY, *files.STUDY_RESULTS


def check_one_run(folder: Path, result: Result | None = None) -> None:
    """Raise `ScenarioError` unless the results in the folder are those of one run, plan or study.

    `result` is what was read from a run's or plan's folder. It serves where there are no checksums.
    """
    checksums = read_checksums(folder) or {}
    listed = [name for name in _RESULTS if name in checksums and (folder / name).exists()]
    if changed := [name for name in listed if not is_unchanged(folder / name, checksums)]:
        sign = f"{files.CHECKSUMS} does not match {', '.join(changed)}"
        raise _mixed(folder, sign, f", or remove {files.CHECKSUMS} if you made the change and mean it")
    if result and not listed:
        try:
            disagreement = next(_disagreements(result), None)
        except (ArithmeticError, AttributeError, LookupError, TypeError) as error:
            raise refusal(Location(str(folder)), f"damaged: a field is missing or wrong ({error})") from None
        if disagreement:
            raise _mixed(folder, disagreement)


def _mixed(folder: Path, sign: str, more: str = "") -> ScenarioError:
    cause = f"damaged: its files are from different runs, or were edited ({sign}); run the scenario again"
    return refusal(Location(str(folder)), cause + more)


def _disagreements(result: Result) -> Iterator[str]:
    """Only what every release has computed alike."""
    summary, origin = result.summary, result.origin
    if origin is None:
        if summary["cost"]["total"] != result.plan["front"][0]["cost"]:
            yield f"{files.SUMMARY} and {files.PLAN} differ in cost"
        return
    inputs = {"name": origin.scenario.name, "seed": origin.settings.seed}
    if origin.command == "run":
        inputs["policy"] = origin.switches[-1].policy if origin.switches else origin.policy
    for field, value in inputs.items():
        if summary[field] != value:
            yield f"{files.SUMMARY} and the saved inputs differ in {field}"
    for field, ids in (("stations", origin.scenario.stations), ("trucks", origin.scenario.trucks)):
        if summary[field].keys() != ids.keys():
            yield f"{files.SUMMARY} and the saved inputs differ in {field}"
    if not result.log:
        return
    log = RecordsByType(result.log)
    totals = {
        "km": fsum(drive["km"] for drive in log[Drive]),
        "driving_minutes": fsum(map(driving_minutes, log[Drive])),
        "delivered_volume": fsum(fsum(visit["volumes"].values()) for visit in log[Deliver]),
        "replans": len(log[Replan]),
    }
    for field, total in totals.items():
        if not isclose(summary[field], total, abs_tol=1e-3):
            yield f"{files.SUMMARY} and the log differ in {field}"
    if any(record["trips"] != result.plan["trips"] for record in log[FirstPlan][:1]):
        yield f"{files.PLAN} and the log differ in their trips"
