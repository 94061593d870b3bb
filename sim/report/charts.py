"""Charts as plotly.js figures, which `scripts/charts.js` draws."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import Any

from sim.model.records import FrontPoint
from sim.results.storage.files import JsonObject
from sim.wording import label_text

Figure = dict[str, Any]

# Okabe and Ito's colours, which colour-blind readers can tell apart. Shapes and patterns repeat the point.
BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY = "#0072b2", "#d55e00", "#009e73", "#e69f00", "#cc79a7", "#56b4e9"
GREY = "#6b7580"
_COLOURS = BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY
_SYMBOLS = "circle", "square", "diamond", "triangle-up", "cross", "x", "star"
_PATTERNS = "", "/", ".", "x", "\\", "+", "-"


def label(text: str) -> str:
    """Escape text for a chart, since plotly.js reads tags and entities in any text."""
    return escape(text, quote=False)


def marker(index: int) -> dict[str, Any]:
    """The colour and symbol of the points in the series with this index."""
    return {"color": _COLOURS[index % len(_COLOURS)], "symbol": _SYMBOLS[index % len(_SYMBOLS)], "size": 9}


def fill(index: int) -> dict[str, Any]:
    """The colour and pattern of the bars in the series with this index."""
    pattern = {"shape": _PATTERNS[index % len(_PATTERNS)], "fillmode": "overlay", "fgcolor": "white"}
    return {"color": marker(index)["color"], "pattern": pattern | {"solidity": 0.15}}


def figure(traces: Iterable[JsonObject], x: str, y: str = "", height: int = 260, **layout: Any) -> Figure:
    """A chart of these traces, with the axis titles `x` and `y`. `layout` adds plotly.js layout options."""
    for axis, title in (("xaxis", x), ("yaxis", y)):
        layout[axis] = {"title": {"text": label(title)}, **layout.get(axis, {})}
    return {"data": list(traces), "layout": {"height": height, **layout}}


def row_chart(
    traces: Iterable[JsonObject], rows: Sequence[str], x: str, row_height: int = 26, **layout: Any
) -> Figure:
    """A chart with named rows, top down. Traces give row numbers as `y`, so names need not differ."""
    axis = {
        "tickvals": list(range(len(rows))),
        "ticktext": list(map(label, rows)),
        "range": [len(rows) - 0.5, -0.5],
        "showgrid": False,
        "zeroline": False,
    }
    return figure(traces, x, height=max(150, 90 + row_height * len(rows)), yaxis=axis, **layout)


def bars(values: Sequence[float], name: str, index: int = 0, **more: Any) -> dict[str, Any]:
    """A trace of horizontal bars for `row_chart`, one for each row. `index` picks the colour and pattern."""
    trace = {"type": "bar", "orientation": "h", "x": list(values), "y": list(range(len(values)))}
    return trace | {"name": label(name), "marker": fill(index), "hoverinfo": "x+name", **more}


def labelled_bars(values: Mapping[str, float], x: str) -> Figure:
    """A bar chart of the values by name, with each value written on its bar. `x` is the axis title."""
    text = [f"{value:,.0f}" for value in values.values()]
    trace = bars(list(values.values()), x, text=text, textposition="auto", hoverinfo="x")
    return row_chart([trace], list(values), x, row_height=32)


def front(
    points: Sequence[FrontPoint], chosen: FrontPoint, currency: str, before: FrontPoint | None = None
) -> Figure:
    """A chart of a Pareto front that rings the `chosen` plan, and marks the plan `before` if there is one."""

    def trace(name: str, shown: Sequence[FrontPoint], **style: Any) -> dict[str, Any]:
        return {
            "name": name,
            "mode": "markers",
            "x": [round(point["cost"], 2) for point in shown],
            "y": [round(point["delivery_minutes"], 2) for point in shown],
            "hovertemplate": "cost %{x:,.2f}<br>%{y:,.1f} minutes",
            **style,
        }

    ring = {"color": VERMILION, "symbol": "circle-open", "size": 18, "line": {"width": 3}}
    ordered = sorted(points, key=lambda point: point["cost"])
    traces = [
        trace("Front", ordered, mode="lines+markers", marker=marker(0), line={"width": 1, "shape": "hv"}),
        trace("Chosen", [chosen], marker=ring),
    ]
    if before:
        traces.append(trace("Old plan", [before], marker={"color": GREY, "symbol": "x", "size": 11}))
    return figure(traces, label_text("Cost", currency), "Delivery minutes", showlegend=True)
