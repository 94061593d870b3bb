"""The report of `alliances`: savings and truck mix by coalition, and each depot's share."""

from collections.abc import Sequence
from typing import Any

from sim.report import charts
from sim.report.page import render
from sim.results.figures.study_descriptions import saving
from sim.results.storage.files import JsonObject

_MOST_BARS = 32


def alliances_page(study: JsonObject) -> bytes:
    """The text of report.html for the contents of an alliances.json."""
    games = {"Without closures": study, "With the scenario's events": study["with_closures"]}
    shown = {title: _game(game) for title, game in games.items() if game}
    return render("alliances.html", study=study, games=shown, saved=percent_saved)


def percent_saved(now: JsonObject, before: JsonObject | None, figure: str) -> float | None:
    """The `saving` on a figure in percent, to three decimals. None if there was nothing to save on."""
    share = saving(now, before, figure)
    return None if share is None else round(100 * share, 3)


def _game(game: JsonObject) -> dict[str, Any]:
    coalitions = game["coalitions"]
    singles = [each for each in coalitions if len(each["depots"]) == 1]
    groups = [each for each in coalitions if len(each["depots"]) > 1]
    best = sorted(groups, key=lambda each: each["cost"] - each["alone"]["cost"])[:_MOST_BARS]
    return {
        **game,
        "grand_coalition": coalitions[-1],
        "singles": singles,
        "left_out": len(groups) - len(best),
        "savings": _savings(best) if best else None,
        "mix": _mix([*best, *singles]),
        "shares": _shares(game, singles),
    }


def _names(coalitions: Sequence[JsonObject]) -> list[str]:
    return ["+".join(each["depots"]) for each in coalitions]


def _savings(coalitions: Sequence[JsonObject]) -> charts.Figure:
    traces = [
        charts.bars([percent_saved(each, each["alone"], figure) or 0 for each in coalitions], name, index)
        for index, (figure, name) in enumerate({"cost": "Cost", "delivery_minutes": "Delivery time"}.items())
    ]
    return charts.row_chart(traces, _names(coalitions), "Saved on its depots alone, %", showlegend=True)


def _mix(coalitions: Sequence[JsonObject]) -> charts.Figure:
    traces = [
        charts.bars([each["trips_by_type"][kind] for each in coalitions], kind, index)
        for index, kind in enumerate(coalitions[0]["trips_by_type"])
    ]
    return charts.row_chart(traces, _names(coalitions), "Trips", barmode="stack", showlegend=True)


def _shares(game: JsonObject, singles: Sequence[JsonObject]) -> charts.Figure:
    traces = [
        charts.bars([single["cost"] for single in singles], "Alone", 4),
        charts.bars([game["shapley"][single["depots"][0]] for single in singles], "Its share"),
    ]
    return charts.row_chart(traces, _names(singles), "Cost", row_height=40, showlegend=True)
