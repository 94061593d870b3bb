"""The report of `evaluate`: how each policy's days are spread, paired differences, and sweep curves."""

import csv
import io
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from math import isfinite
from pathlib import Path
from typing import Any

from scenarios.archive.parsing import read_bytes, refusing_damage
from scenarios.faults.errors import Location
from sim.report import charts
from sim.report.page import render
from sim.results.figures.study_descriptions import MEASURES, comparisons, shown_measures
from sim.results.figures.verdict_texts import findings
from sim.results.storage.files import JsonObject
from sim.wording import cell_text

Days = Mapping[tuple[str, ...], Sequence[JsonObject]]  # by policy and swept values

_MOST_POINTS = 300  # days that are drawn one by one
_NO_CONCLUSION = (
    "This study cannot tell which policy is better, because the release that saved it did not test that;"
    " run it again in a new folder."
)


def evaluation_page(study: JsonObject, runs: Path) -> bytes:
    """The text of report.html for the contents of an evaluation.json, and the path of its runs.csv."""
    variants = study["variants"]
    labels = shown_measures(study)
    days = _days(runs, list(variants[0]["setting"]), list(labels))
    # A chart of nothing but zeros says less than a sentence.
    measures = [name for name in labels if any(row[name] for rows in days.values() for row in rows)]
    return render(
        "evaluation.html",
        study=study,
        conclusion=study.get("conclusion", _NO_CONCLUSION),
        findings=list(findings(study)) if "conclusion" in study else [],
        measures=measures,
        labels=labels,
        sweeps=list(_sweeps(study, measures)),
        variants=[
            {
                **variant,
                "box_plots": {name: _box_plot(variant, days, name) for name in measures},
                "paired": {name: _difference_chart(pairs, name) for name in measures},
                "pairs": pairs,
            }
            for variant in variants
            for pairs in [list(comparisons(study, variant))]
        ],
    )


def _days(runs: Path, swept: Sequence[str], measures: Sequence[str]) -> Days:
    days = defaultdict(list)
    with refusing_damage(Location(str(runs))):
        header, *rows = csv.reader(io.StringIO(read_bytes(runs).decode("utf-8-sig"), newline=""))
        columns = {name: header.index(name) for name in ("replication", *measures)}
        for row in filter(None, rows):
            values = row[len(row) - len(swept) :]
            days[row[0], *values].append(
                {name: float(row[at]) if row[at] else None for name, at in columns.items()}
            )
    return days


def _box_plot(variant: JsonObject, days: Days, measure: str) -> charts.Figure:
    traces = []
    for index, policy in enumerate(variant["policies"]):
        rows = days.get((policy, *map(cell_text, variant["setting"].values())), [])
        traces.append(
            {
                "type": "box",
                "orientation": "h",
                "y0": index,
                "x": [row[measure] for row in rows],
                "hovertext": [f"replication {row['replication']:.0f}" for row in rows],
                "hoverinfo": "x+text",
                "hoveron": "points",
                "boxpoints": "all" if len(rows) <= _MOST_POINTS else "outliers",
                "boxmean": True,
                "pointpos": 0,
                "jitter": 0.6,
                "marker": charts.marker(index) | {"size": 5},
                "line": {"width": 1.5},
            }
        )
    return charts.row_chart(traces, list(variant["policies"]), MEASURES[measure], row_height=48)


def _difference_chart(pairs: Sequence[tuple[str, str, JsonObject]], measure: str) -> charts.Figure:
    found = [pair[measure] for _, _, pair in pairs]
    trace = {
        "mode": "markers",
        "x": [difference["mean"] for difference in found],
        "y": list(range(len(pairs))),
        "error_x": _error_bars(found),
        "marker": charts.marker(0) | {"symbol": ["circle" if d["shown"] else "circle-open" for d in found]},
        "hoverinfo": "x",
    }
    rows = [
        f"{policy} less {against if 'against' in pair else 'the first setting'}"
        for policy, against, pair in pairs
    ]
    zero = {"rangemode": "tozero", "zerolinecolor": "black", "zerolinewidth": 2}
    return charts.row_chart([trace], rows, f"{MEASURES[measure]}, difference", row_height=36, xaxis=zero)


def _error_bars(intervals: Sequence[JsonObject]) -> dict[str, Any]:
    half_widths = [
        None if each["high"] is None else round(each["high"] - each["mean"], 6) for each in intervals
    ]
    return {"array": half_widths, "thickness": 1.5, "width": 5}


def _sweeps(study: JsonObject, measures: Sequence[str]) -> Iterator[dict[str, Any]]:
    """Along the field with most values, once for each setting of the other fields."""
    variants = study["variants"]
    if len(variants) < 2:
        return
    field = max(variants[0]["setting"], key=lambda key: len({each["setting"][key] for each in variants}))
    groups = defaultdict(list)
    for variant in variants:
        others = ", ".join(f"{key}={value}" for key, value in variant["setting"].items() if key != field)
        groups[others].append(variant)
    for others, group in groups.items():
        curves = {name: _curve(group, study["policies"], field, name) for name in measures}
        yield {"field": field, "others": others, "curves": curves}


def _curve(
    variants: Sequence[JsonObject], policies: Sequence[str], field: str, measure: str
) -> charts.Figure:
    values = [variant["setting"][field] for variant in variants]
    points = sorted(zip(_positions(values), variants, strict=True), key=lambda point: point[0])
    traces = []
    for index, policy in enumerate(policies):
        # Slightly apart, or one policy's interval would hide another's.
        offset = (index - (len(policies) - 1) / 2) * (points[-1][0] - points[0][0]) / 60
        means = [variant["policies"][policy][measure] for _, variant in points]
        traces.append(
            {
                "name": charts.label(policy),
                "mode": "lines+markers",
                "x": [position + offset for position, _ in points],
                "y": [mean["mean"] for mean in means],
                "error_y": _error_bars(means),
                "marker": charts.marker(index),
                "hoverinfo": "y+name",
            }
        )
    ticks = {"tickvals": _positions(values), "ticktext": list(map(charts.label, values)), "zeroline": False}
    return charts.figure(traces, field, MEASURES[measure], 300, xaxis=ticks, showlegend=True)


def _positions(values: Sequence[str]) -> list[float]:
    """Numbers stand at their size, and other values in the order given."""
    with suppress(ValueError):
        if all(map(isfinite, numbers := list(map(float, values)))):
            return numbers
    return list(range(len(values)))
