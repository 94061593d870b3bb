"""The names of the result files, and their JSON text."""

import json
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

SUMMARY, PLAN, EVENTS, TIMING = "summary.json", "plan.json", "events.jsonl", "timing.json"
FORECAST = "forecast.jsonl"
RUN, SCENARIO, ROADS = "run.json", "scenario.json", "roads.json.gz"
REPORT, DRIVERS = "report.html", "drivers.html"
DELIVERIES, TRIPS, ROUTES, CLOSURES = "deliveries.csv", "trips.csv", "routes.geojson", "closures.geojson"
COMPARISON, DISCREPANCIES = "comparison.html", "discrepancies.csv"
DEBRIEF, SCORECARD, DRILL = "debrief.html", "scorecard.json", "exercise.yaml"
CHECKSUMS = "checksums.json"
STUDY, RUNS, EVALUATION, ALLIANCES = "study.json", "runs.csv", "evaluation.json", "alliances.json"
RISKS, RISKS_TABLE, RISKS_SHAPES, RISKS_MAP = "risks.json", "risks.csv", "risks.geojson", "risks-map.json"
STUDY_RESULTS = RUNS, EVALUATION, ALLIANCES, RISKS, RISKS_TABLE, RISKS_SHAPES, RISKS_MAP
JsonObject: TypeAlias = Mapping[str, Any]  # a summary, a plan, a study, or a part of one


def as_json(value: object) -> str:
    """The text of a JSON result file. An infinite number or NaN raises `ValueError`."""
    return json.dumps(value, indent=2, ensure_ascii=False, allow_nan=False) + "\n"


def as_lines(records: Iterable[object]) -> str:
    """The text of a JSON Lines file, with one record on each line."""
    return "".join(json.dumps(record, ensure_ascii=False, allow_nan=False) + "\n" for record in records)
