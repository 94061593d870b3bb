"""What `evaluate` and `alliances` print."""

from collections.abc import Iterator
from pathlib import Path

from rich.console import RenderableType

from sim.cli.layout import show, table
from sim.results.figures.study_descriptions import (
    comparisons,
    figure_text,
    interval_text,
    remarks,
    sampling_text,
    saving,
    saving_steps,
    shown_measures,
    units_text,
    verdict_text,
)
from sim.results.figures.verdict_texts import findings
from sim.results.storage.files import JsonObject
from sim.wording import count_text

_MOST_ROWS = 32


def show_evaluation(study: JsonObject, folder: Path) -> None:
    show(
        study["conclusion"],
        "\n".join(findings(study)) or None,
        f"{study['name']}: {count_text(study['replications'], 'random day')}, seed {study['seed']}."
        f" Every policy met the same days. Intervals are at 95%.{units_text(study)}",
        *(part for variant in study["variants"] for part in _variant(study, variant)),
        f"Results are in {folder}\nTo open a day: tankroute run SCENARIO --replication N --policy NAME,"
        " with the same seed and options.",
    )


def _variant(study: JsonObject, variant: JsonObject) -> Iterator[RenderableType | None]:
    measures = shown_measures(study)
    setting = "".join(f", {key}={value}" for key, value in variant["setting"].items())
    rows = (
        [
            label if index == 0 else "",
            policy,
            figure_text(days[key]["mean"]),
            interval_text(days[key]),
            figure_text(days[key]["worst_tenth"]),
            figure_text(days["undisturbed"] and days["undisturbed"][key]),
        ]
        for key, label in measures.items()
        for index, (policy, days) in enumerate(variant["policies"].items())
    )
    headers = ["", "Policy", ">Mean", ">Interval", ">Worst tenth", ">Undisturbed"]
    yield table(f"Each policy{setting}", headers, rows)
    for policy, against, pair in comparisons(study, variant):
        rows = (
            [
                label,
                figure_text(pair[key]["mean"], "+"),
                interval_text(pair[key], "+"),
                verdict_text(pair[key]),
            ]
            for key, label in measures.items()
        )
        title = f"{policy} less {against}, day by day{setting}"
        yield table(title, ["", ">Mean", ">Interval", "Verdict"], rows)


def show_alliances(study: JsonObject, folder: Path) -> None:
    show(
        f"{study['name']}: {count_text(len(study['coalitions']), 'coalition')}, seed {study['seed']}."
        f" Each covers its own depots and stations.{units_text(study)}",
        sampling_text(study),
        *_game(study, "without closures"),
        *(_game(study["with_closures"], "with the scenario's events") if study["with_closures"] else ()),
        f"Results are in {folder}",
    )


def _game(game: JsonObject, day: str) -> Iterator[RenderableType | None]:
    coalitions = game["coalitions"]
    grand_coalition, singles = coalitions[-1], [each for each in coalitions if len(each["depots"]) == 1]
    trips = f"Trips {' / '.join(grand_coalition['trips_by_type'])}"
    headers = [">Cost", ">Unserved", ">Minutes", trips]
    rows = (
        [name, *_figures(now), *_savings(now, before)]
        for name, (now, before) in saving_steps(grand_coalition).items()
    )
    title = f"Routing, then cooperation, {day} (savings are on the row above)"
    yield table(title, ["", *headers, ">Cost saved", ">Time saved"], rows)
    shown = coalitions if len(coalitions) <= _MOST_ROWS else [*singles, grand_coalition]
    rows = (["+".join(each["depots"]), *_figures(each), *_savings(each, each["alone"])] for each in shown)
    title = f"Coalitions, {day} (savings are on its depots alone)"
    yield table(title, ["Depots", *headers, ">Cost saved", ">Time saved"], rows)
    yield table(
        f"Shapley shares, {day}", ["Depot", ">Alone", ">Unserved", ">Share", ">Saves"], _shares(game, singles)
    )
    yield from remarks(game)


def _shares(game: JsonObject, singles: list[JsonObject]) -> Iterator[list[str]]:
    for single in singles:
        (depot,) = single["depots"]
        share, bounds = game["shapley"][depot], (game["shapley_intervals"] or {}).get(depot)
        text = f"{share:,.0f}" + (f" ({bounds['low']:,.0f} to {bounds['high']:,.0f})" if bounds else "")
        yield [depot, *_figures(single)[:2], text, f"{single['cost'] - share:,.0f}"]


def _figures(day: JsonObject) -> list[str]:
    figures = (f"{day[key]:,.0f}" for key in ("cost", "unserved_volume", "delivery_minutes"))
    return [*figures, " / ".join(map(str, day["trips_by_type"].values()))]


def _savings(day: JsonObject, before: JsonObject | None) -> list[str]:
    shares = (saving(day, before, key) for key in ("cost", "delivery_minutes"))
    return ["" if share is None else f"{share:.1%}" for share in shares]
