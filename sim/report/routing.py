"""The report of a VRPLIB or Solomon plan, whose folder has no map and whose times are no clock times."""

from collections.abc import Iterator, Sequence

from sim.report import charts
from sim.report.exports.tables import DELIVERY_COLUMNS, TRIP_COLUMNS, as_csv
from sim.report.page import render
from sim.results.storage import files
from sim.results.storage.files import JsonObject


def routing_report_files(summary: JsonObject, plan: JsonObject) -> dict[str, str | bytes]:
    """The text of report.html, deliveries.csv and trips.csv by file name, for a benchmark's plan."""
    routes = [trip | {"end": summary["trucks"][trip["truck"]]["finished"]} for trip in plan["trips"]]
    chart = _timeline(routes, summary["stations"])
    return {
        files.REPORT: render("routing.html", summary=summary, plan=plan, routes=routes, timeline=chart),
        files.DELIVERIES: as_csv(DELIVERY_COLUMNS, _deliveries(routes, summary["stations"])),
        files.TRIPS: as_csv(TRIP_COLUMNS, map(_trip, routes)),
    }


def _timeline(routes: Sequence[JsonObject], customers: JsonObject) -> charts.Figure:
    visits = [(row, name, customers[name]) for row, route in enumerate(routes) for name in route["stops"]]
    spans = [route["end"] - route["depart"] for route in routes]
    waits = {
        "y": [row for row, _, _ in visits],
        "base": [visit["arrived"] for _, _, visit in visits],
        "width": 0.5,
    }
    starts = {
        "name": "Service starts",
        "mode": "markers",
        "x": [visit["start"] for _, _, visit in visits],
        "y": waits["y"],
        "hovertext": [f"Customer {charts.label(name)}" for _, name, _ in visits],
        "hoverinfo": "text+x",
        "marker": {"color": "white", "size": 7, "line": {"color": "black", "width": 1}},
    }
    traces = [
        charts.bars(spans, "On its route", base=[route["depart"] for route in routes], width=0.5),
        charts.bars([visit["start"] - visit["arrived"] for _, _, visit in visits], "Waiting", 4, **waits),
        starts,
    ]
    rows = [f"Vehicle {route['truck']}" for route in routes]
    return charts.row_chart(traces, rows, "Time", barmode="overlay", showlegend=True)


def _deliveries(routes: Sequence[JsonObject], customers: JsonObject) -> Iterator[JsonObject]:
    for route in routes:
        for number, name in enumerate(route["stops"], 1):
            yield customers[name] | {"trip": 1, "stop": number, "station": name}


def _trip(route: JsonObject) -> JsonObject:
    return {
        **route,
        "trip": 1,
        "end_depot": route["depot"],
        "minutes": route["end"] - route["depart"],
        "stops": len(route["stops"]),
        "stations": " > ".join(route["stops"]),
    }
