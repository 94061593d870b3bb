"""The files of a study of risks: its results, a table, the losses as GeoJSON, and the data of its map."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from scenarios.model.events import Edge
from scenarios.model.scenario import Scenario
from scenarios.roads.graph import edge_shape
from sim.report.exports import geojson
from sim.report.exports.tables import as_csv
from sim.report.map.credit import attribution
from sim.report.map.lines import MapLines
from sim.results.figures.risk_descriptions import event_yaml, harm_class
from sim.results.figures.summary import FORMAT
from sim.results.storage import files
from sim.results.storage.files import JsonObject

LISTS = "losses", "pairs", "remedies", "screened"
_COLUMNS = (
    *("list", "rank", "kind", "name", "critical_dry_minutes", "shortage", "unserved_volume", "lost_sales"),
    *(
        "cost",
        "end_stock_fall",
        "hours_until_dry",
        "cut_off",
        "within_noise",
        "detour_minutes",
        "event",
        "set",
    ),
)


def risk_files(scenario: Scenario, study: JsonObject) -> dict[str, str]:
    """By name. In `study`, each loss still has the `edges` or the `node` that say where it is."""
    return {
        files.RISKS: files.as_json(without_places(study)),
        files.RISKS_TABLE: as_csv(_COLUMNS, risk_rows(study)),
        files.RISKS_SHAPES: _shapes(scenario, study),
        files.RISKS_MAP: json.dumps(_map(scenario, study), ensure_ascii=False, separators=(",", ":")),
    }


def without_places(study: JsonObject) -> dict[str, Any]:
    """The contents of risks.json."""
    lists = {
        name: [
            {key: value for key, value in each.items() if key not in ("edges", "node")}
            for each in study[name]
        ]
        for name in LISTS
    }
    return {**study, **lists}


def risk_rows(study: JsonObject) -> list[dict[str, Any]]:
    """The baseline, and then a row for each loss, pair, remedy and stretch that was only screened."""
    rows = [_row("baseline", None, study["baseline"])]
    rows += [_row("against", None, study["against"])] if study["against"] else []
    return rows + [_row(name, rank, each) for name, rank, each in _listed(study)]


def _listed(study: JsonObject) -> Iterator[tuple[str, int | None, JsonObject]]:
    for name in LISTS:
        for rank, each in enumerate(study[name], start=1):
            yield name, None if name == "screened" else rank, each


def _row(name: str, rank: int | None, entry: JsonObject) -> dict[str, Any]:
    texts = {
        "cut_off": "; ".join(entry.get("cut_off", ())),
        "within_noise": {True: "yes", False: "no"}.get(entry.get("within_noise", "")),
        # With no dash in front, which a spreadsheet would take for a formula.
        "event": "\n".join(line[2:] for line in event_yaml(entry).splitlines())
        if entry.keys() & {"event", "events"}
        else None,
        "set": "\n".join(entry.get("set", ())),
    }
    row = {**entry, "list": name, "rank": rank, **{key: text or None for key, text in texts.items()}}
    return {column: row.get(column) for column in _COLUMNS}


def _edges(entry: JsonObject) -> list[Edge]:
    return [(tail, head, key) for tail, head, key in entry.get("edges", ())]


def _shapes(scenario: Scenario, study: JsonObject) -> str:
    graph, features = scenario.roads, []
    for name, rank, entry in _listed(study):
        row = _row(name, rank, entry)
        if edges := _edges(entry):
            features.append(geojson.feature(graph, row, edges, [edge_shape(graph, edge) for edge in edges]))
        elif "node" in entry:
            point = (
                graph.nodes[entry["node"]].get("point") if graph.graph["system"] == "lat and lon" else None
            )
            geometry = point and {"type": "Point", "coordinates": [round(value, 6) for value in point]}
            features.append(
                {"type": "Feature", "properties": row | {"node": entry["node"]}, "geometry": geometry}
            )
    return geojson.collection(attribution(graph), features)


def _map(scenario: Scenario, study: JsonObject) -> Mapping[str, Any]:
    lines = MapLines(scenario.roads)
    longest = max((each["detour_minutes"] for each in study["screened"]), default=0.0)

    def drawn(name: str, entry: JsonObject) -> dict[str, Any]:
        if name != "screened":
            harm = harm_class(study, entry)
        else:
            harm = (
                "short"
                if entry["cut_off"]
                else "dearer"
                if entry["detour_minutes"] > longest / 4
                else "harmless"
            )
        return {
            "name": entry["name"],
            "harm": harm,
            "lines": [lines.line_index(edge) for edge in _edges(entry)],
            "at": lines.point(entry["node"]) if "node" in entry else None,
            "cutOff": entry["cut_off"],
            "dry": list(entry.get("dry_sooner", ())),
        }

    return {
        "format": FORMAT,
        "note": " · ".join(filter(None, (lines.note, attribution(scenario.roads)))),
        "depots": [
            {"id": key, "label": site.label, "at": lines.point(site.node)}
            for key, site in scenario.depots.items()
        ],
        "stations": [
            {"id": key, "label": site.label, "at": lines.point(site.node), "critical": site.critical}
            for key, site in scenario.stations.items()
        ],
        **{name: [drawn(name, entry) for entry in study[name]] for name in ("losses", "pairs", "screened")},
        **lines.as_data(),
    }
