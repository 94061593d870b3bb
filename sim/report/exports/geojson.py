"""Routes, closures and power cuts as GeoJSON.

RFC 7946 allows longitude and latitude only. On other roads a feature has no geometry, and its `edges`
say where it is.
"""

import json
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from math import copysign, inf
from typing import Any

from scenarios.model.events import Closure, Edge, Event, PowerCut, Slowdown
from scenarios.model.scenario import Point, RoadGraph
from scenarios.model.wall_clock import WallClock
from scenarios.roads.graph import edge_shape
from sim.report.day.results import DayResults
from sim.report.day.trips import edge_traversals
from sim.report.exports.tables import hours_text, trip_row
from sim.results.storage.files import JsonObject

Feature = dict[str, Any]


def routes(day: DayResults) -> str:
    """The text of routes.geojson, which has a feature for each trip as it was driven."""
    features = []
    for trip in (trip for trips in day.trips.values() for trip in trips):
        traversals = [traversal for drive in trip.drives for traversal in edge_traversals(drive)]
        line: list[Point] = []
        shapes = [edge_shape(day.scenario.roads, s.edge)[:: -1 if s.backward else 1] for s in traversals]
        for shape in shapes:
            line += shape[1:] if line else shape
        edges = [traversal.edge for traversal in traversals]
        features.append(
            feature(day.scenario.roads, trip_row(day, trip), edges, [line if all(shapes) else []])
        )
    return collection(day.attribution, features)


def closures(day: DayResults) -> str:
    """The text of closures.geojson: the edges of each closure and slowdown, and each power cut's area."""
    features = []
    for event in day.scenario.events:
        if isinstance(event, Closure | Slowdown):
            lines = [edge_shape(day.scenario.roads, edge) for edge in event.edges]
            features.append(
                feature(day.scenario.roads, _properties(event, day.scenario.clock), event.edges, lines)
            )
        elif isinstance(event, PowerCut):
            features.append(_power_cut(day, event))
    return collection(day.attribution, features)


def _properties(event: Event, clock: WallClock) -> JsonObject:
    return {
        "id": event.id,
        "kind": event.kind,
        "place": event.subject,
        "note": event.note,
        "at": _time(event.at, clock),
        "until": _time(event.until, clock),
        "reported": _time(event.reported, clock),
        "factor": float(event.factor) if isinstance(event, Slowdown) else None,
    }


def _power_cut(day: DayResults, cut: PowerCut) -> Feature:
    properties, geometry = (
        {**_properties(cut, day.scenario.clock), "stations": cut.stations, "depots": cut.depots},
        None,
    )
    if cut.outline and day.scenario.roads.graph["system"] == "lat and lon":
        geometry = {"type": "MultiPolygon", "coordinates": list(_polygons(cut.outline))}
    elif cut.outline:
        properties["outline_km"] = _rounded(cut.outline)
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def _polygons(outline: Sequence[Point]) -> Iterator[list[list[Point]]]:
    """The rings of each part of the area, cut at the antimeridian and wound as RFC 7946 asks."""
    import shapely
    from shapely.affinity import translate
    from shapely.geometry.polygon import orient

    first = outline[0][0]
    area = shapely.make_valid(
        shapely.Polygon([(first + (x - first + 180) % 360 - 180, y) for x, y in outline])
    )
    for turn in (-360, 0, 360):
        for part in shapely.get_parts(translate(area, turn) & shapely.box(-180, -90, 180, 90)):
            if isinstance(part, shapely.Polygon) and part.area:
                wound = orient(part)
                yield [
                    _rounded(shapely.get_coordinates(ring).tolist())
                    for ring in (wound.exterior, *wound.interiors)
                ]


def _time(minutes: float, clock: WallClock) -> str | None:
    return None if abs(minutes) == inf else hours_text(minutes, clock)


def feature(
    graph: RoadGraph, properties: JsonObject, edges: Sequence[Edge], lines: Sequence[Sequence[Point]]
) -> Feature:
    """That of these edges, which run along the `lines`."""
    system, geometry, more = graph.graph["system"], None, {}
    has_coordinates = bool(lines) and all(lines)
    if has_coordinates and system == "lat and lon":
        parts = [_rounded(part) for line in lines for part in _cut_at_the_antimeridian(line)]
        geometry = {"type": "MultiLineString", "coordinates": parts}
    else:
        more = {"edges": edges} | ({"lines_km": list(map(_rounded, lines))} if has_coordinates else {})
    return {"type": "Feature", "properties": {**properties, **more}, "geometry": geometry}


def _rounded(line: Iterable[Point]) -> list[Point]:
    return [(round(float(x), 6), round(float(y), 6)) for x, y in line]


def _cut_at_the_antimeridian(line: Sequence[Point]) -> Iterator[list[Point]]:
    part = [line[0]]
    for (x, y), (next_x, next_y) in pairwise(line):
        if abs(next_x - x) > 180:
            edge = copysign(180, x)
            crossing = y + (next_y - y) * (edge - x) / (next_x + 2 * edge - x or 1.0)
            yield [*part, (edge, crossing)]
            part = [(-edge, crossing)]
        part.append((next_x, next_y))
    yield part


def collection(attribution: str, features: list[Feature]) -> str:
    """The text of a file with these features."""
    head = {"type": "FeatureCollection", "generator": "tankroute"}
    head |= {"attribution": attribution} if attribution else {}
    document = {**head, "features": features}
    return json.dumps(document, ensure_ascii=False, allow_nan=False, separators=(",", ":")) + "\n"
