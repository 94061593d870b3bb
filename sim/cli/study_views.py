"""What `evaluate` and `alliances` print."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from rich.console import RenderableType

from sim.cli.layout import show, table
from sim.wording import count_text

Record = Mapping[str, Any]

_MEASURES = {
    "cost": "Cost",
    "unserved_volume": "Unserved volume",
    "delivery_minutes": "Delivery minutes",
    "late_minutes": "Minutes late",
    "dry_minutes": "Minutes dry",
    "stations_moved": "Stations moved",
}
_MOST_ROWS = 32


def show_evaluation(study: Record, folder: Path) -> None:
    show(
        f"{study['name']}: {count_text(study['replications'], 'random day')}, seed {study['seed']}."
        " Every policy met the same days. Intervals are at 95%.",
        *(part for variant in study["variants"] for part in _variant(variant)),
        f"Results are in {folder}\nTo open a day: tankroute run SCENARIO --replication N --policy NAME,"
        " with the same seed and options.",
    )


def _variant(variant: Record) -> Iterator[RenderableType | None]:
    setting = "".join(f", {key}={value}" for key, value in variant["setting"].items())
    rows = (
        [
            label if index == 0 else "",
            policy,
            _figure(days[key]["mean"]),
            _interval(days[key]),
            _figure(days[key]["worst_tenth"]),
            _figure(days["undisturbed"] and days["undisturbed"][key]),
        ]
        for key, label in _MEASURES.items()
        for index, (policy, days) in enumerate(variant["policies"].items())
    )
    headers = ["", "Policy", ">Mean", ">Interval", ">Worst tenth", ">Undisturbed"]
    yield table(f"Each policy{setting}", headers, rows)
    for pair in variant["differences"]:
        rows = (
            [label, _figure(pair[key]["mean"], "+"), _interval(pair[key], "+"), _verdict(pair[key])]
            for key, label in _MEASURES.items()
        )
        title = f"{pair['policy']} less {pair['against']}, day by day{setting}"
        yield table(title, ["", ">Mean", ">Interval", "Verdict"], rows)


def _figure(value: float | None, sign: str = "") -> str:
    return "none" if value is None else f"{value:{sign},.1f}"


def _interval(figure: Record, sign: str = "") -> str:
    return (
        "none"
        if figure["low"] is None
        else f"{_figure(figure['low'], sign)} to {_figure(figure['high'], sign)}"
    )


def _verdict(difference: Record) -> str:
    return ("lower" if difference["mean"] < 0 else "higher") if difference["shown"] else "no difference shown"


def failure_text(failure: Record) -> str:
    day = "the undisturbed day" if failure["replication"] is None else f"replication {failure['replication']}"
    setting = "".join(f", {key}={value}" for key, value in failure["setting"].items())
    return f"{day} (seed {failure['seed']}{setting}) failed under {failure['policy']}: {failure['error']}"


def show_alliances(study: Record, folder: Path) -> None:
    sampled = study["sampled_orders"] and (
        f"With this many depots the shares are estimates from {study['sampled_orders']} sampled orders of"
        " joining, and only the sampled groups are tested for leaving."
    )
    show(
        f"{study['name']}: {count_text(len(study['coalitions']), 'coalition')}, seed {study['seed']}."
        " Each covers its own depots and stations.",
        sampled or None,
        *_game(study, "without closures"),
        *(_game(study["with_closures"], "with the scenario's events") if study["with_closures"] else ()),
        f"Results are in {folder}",
    )


def _game(game: Record, day: str) -> Iterator[RenderableType | None]:
    coalitions = game["coalitions"]
    whole, singles = coalitions[-1], [each for each in coalitions if len(each["depots"]) == 1]
    trips = f"Trips {' / '.join(whole['trips_by_type'])}"
    headers = [">Cost", ">Unserved", ">Minutes", trips]
    steps = {
        "One station a trip": (whole["one_station_a_trip"], None),
        "Each depot routed alone": (whole["alone"], whole["one_station_a_trip"]),
        "The alliance": (whole, whole["alone"]),
    }
    rows = ([name, *_figures(now), *_savings(now, before)] for name, (now, before) in steps.items())
    title = f"Routing, then cooperation, {day} (savings are on the row above)"
    yield table(title, ["", *headers, ">Cost saved", ">Time saved"], rows)
    shown = coalitions if len(coalitions) <= _MOST_ROWS else [*singles, whole]
    rows = (["+".join(each["depots"]), *_figures(each), *_savings(each, each["alone"])] for each in shown)
    title = f"Coalitions, {day} (savings are on its depots alone)"
    yield table(title, ["Depots", *headers, ">Cost saved", ">Time saved"], rows)
    yield table(
        f"Shapley shares, {day}", ["Depot", ">Alone", ">Unserved", ">Share", ">Saves"], _shares(game, singles)
    )
    leaving = [f"{'+'.join(group['depots'])} by {group['gain']:,.0f}" for group in game["would_leave"]]
    more = f", and {len(leaving) - 5} more" if len(leaving) > 5 else ""
    yield (
        f"Better off leaving: {', '.join(leaving[:5])}{more}."
        if leaving
        else "No group would do better by leaving."
    )
    if any(abs(each["unserved_volume"] - each["alone"]["unserved_volume"]) > 0.01 for each in coalitions):
        yield "Coalitions serve other volumes than their depots alone, so these costs are not like for like."


def _shares(game: Record, singles: list[Record]) -> Iterator[list[str]]:
    for single in singles:
        (depot,) = single["depots"]
        share, bounds = game["shapley"][depot], (game["shapley_intervals"] or {}).get(depot)
        text = f"{share:,.0f}" + (f" ({bounds['low']:,.0f} to {bounds['high']:,.0f})" if bounds else "")
        yield [depot, *_figures(single)[:2], text, f"{single['cost'] - share:,.0f}"]


def _figures(day: Record) -> list[str]:
    figures = (f"{day[key]:,.0f}" for key in ("cost", "unserved_volume", "delivery_minutes"))
    return [*figures, " / ".join(map(str, day["trips_by_type"].values()))]


def _savings(day: Record, before: Record | None) -> list[str]:
    return [
        f"{1 - day[key] / before[key]:.1%}" if before and before[key] else ""
        for key in ("cost", "delivery_minutes")
    ]
