"""Tells which rows of a register lie near a scenario's roads."""

from collections.abc import Mapping, Sequence
from itertools import compress
from pathlib import Path

from pydantic import ValidationError

from scenarios.faults.errors import Findings, ScenarioError, listing, refusal
from scenarios.model.scenario import RoadGraph
from scenarios.reading.table import TableReader
from scenarios.reading.tables.layout import Row
from scenarios.reading.tree import Fields, Value
from scenarios.roads.graph import new_graph
from scenarios.schema.messages import faults_of
from scenarios.schema.roads import RoadsSpec
from scenarios.schema.values import MAX_MAGNITUDE

POSITIONS = "node", "position", "lat", "lon", "x", "y"
_MOST_LINES = 5


def rows_on_map(
    reader: TableReader, rows: Sequence[Row], roads: Value, folder: Path, findings: Findings
) -> list[Row]:
    """Return the rows that have a position near the `roads`, and warn of the others.

    Raises `ScenarioError` if no row has.
    """
    sound, ragged = list[Row](), list[Row]()
    for row in rows:
        (ragged if reader.row_fault(row) else sound).append(row)
    in_degrees = any(column.name in ("lat", "position") for column in reader.columns.values())
    east, north = ("lon", "lat") if in_degrees else ("x", "y")
    kept, points = set[int](), dict[int, tuple[float, float]]()
    for row, cells in zip(sound, reader.peek(sound, POSITIONS), strict=True):
        if "node" in cells:
            kept.add(row.line)
        elif point := _point(cells.get(east, ""), cells.get(north, ""), in_degrees=in_degrees):
            points[row.line] = point
    system = "lat and lon" if in_degrees else "x and y"
    unplaced = [row for row in sound if row.line not in kept and row.line not in points]
    kept.update(compress(points, near := are_near(_graph(roads, folder), list(points.values()), system)))
    counts = f"{near.count(False):,} over 2 km from any road, and {len(unplaced):,} with no position"
    if unplaced:
        counts += f" that can be read ({_lines(unplaced)})"
    if not kept:
        raise refusal(reader.where, f"on_map leaves no station: {counts}; are lat and lon the right columns?")
    if len(kept) < len(sound):
        findings.warn(
            reader.where, f"on_map leaves out {len(sound) - len(kept):,} of {len(rows):,} rows: {counts}"
        )
    if ragged:
        cause = f"on_map leaves out {len(ragged):,} more, whose cells do not line up with the header"
        findings.warn(reader.where, f"{cause} ({_lines(ragged)}); mend those that you need")
    return [row for row in sound if row.line in kept]


def _lines(rows: Sequence[Row]) -> str:
    noun = "lines" if len(rows) > 1 else "line"
    return f"{noun} {listing([str(row.line) for row in rows], _MOST_LINES)}"


def lon_and_lat(cells: Mapping[str, str]) -> tuple[float, float] | None:
    """Return the position in a row's `lon` and `lat`, or None if it has no valid one."""
    return _point(cells.get("lon", ""), cells.get("lat", ""), in_degrees=True)


def _point(east: str, north: str, *, in_degrees: bool) -> tuple[float, float] | None:
    """Registers write two zeros for a position that they lack."""
    try:
        point = float(east), float(north)
    except ValueError:
        return None
    most = (180, 90) if in_degrees else (MAX_MAGNITUDE, MAX_MAGNITUDE)
    is_valid = abs(point[0]) <= most[0] and abs(point[1]) <= most[1] and (any(point) or not in_degrees)
    return point if is_valid else None


def are_near(graph: RoadGraph, points: Sequence[tuple[float, float]], system: str) -> list[bool]:
    """For each point, tell whether a site there could be put on the roads.

    If the roads have no coordinates of that `system`, all could.
    """
    import numpy as np
    import shapely

    from scenarios.roads.shapes import Shapes
    from scenarios.roads.snapping import MAX_SNAP_METRES

    if not points or graph.graph["system"] != system or not (shapes := Shapes(graph)).edges:
        return [True] * len(points)
    metres, near = shapes.to_metres(points), np.zeros(len(points), np.bool_)
    bounds = shapely.total_bounds(shapes.lines).reshape(2, 2) + MAX_SNAP_METRES * np.array([[-1], [1]])
    inside = np.flatnonzero(((bounds[0] <= metres) & (metres <= bounds[1])).all(axis=1))
    places = np.asarray(shapely.points(metres[inside]))
    near[inside[shapes.tree.query_nearest(places, max_distance=MAX_SNAP_METRES)[0]]] = True
    return list(near.tolist())


def _graph(roads: Value, folder: Path) -> RoadGraph:
    """The roads as they are written, before the scenario is checked. Straight lines give an empty graph."""
    from scenarios.roads.sources import read_roads

    if not isinstance(roads, Fields):
        return new_graph(None)
    try:
        spec = RoadsSpec.model_validate(roads)
    except ValidationError as error:
        raise ScenarioError(*faults_of(error, roads)) from None
    return new_graph(None) if spec.are_straight_lines else read_roads(spec, folder, frozenset(), Findings())
