"""Tells which rows of a register lie near a scenario's roads."""

from collections.abc import Sequence
from itertools import compress
from pathlib import Path

from pydantic import ValidationError

from scenarios.errors import ScenarioError
from scenarios.findings import Findings, refusal
from scenarios.reading.table import TableReader
from scenarios.reading.tables.grid import Row
from scenarios.reading.tree import Fields, Value
from scenarios.schema.messages import faults_of
from scenarios.schema.roads import RoadsSpec
from scenarios.schema.values import MAX_MAGNITUDE

POSITIONS = "node", "lat", "lon", "x", "y"
_MOST_LINES = 5


def rows_on_map(
    reader: TableReader, rows: Sequence[Row], roads: Value, folder: Path, findings: Findings
) -> list[Row]:
    """Return the rows that have a position near the `roads`, and warn of the others.

    Raises `ScenarioError` if no row has.
    """
    sound, ragged = (
        [row for row in rows if not reader.row_fault(row)],
        [row for row in rows if reader.row_fault(row)],
    )
    east, north = ("lon", "lat") if any(own.name == "lat" for own in reader.columns.values()) else ("x", "y")
    kept, points = set[int](), dict[int, tuple[float, float]]()
    for row, cells in zip(sound, reader.peek(sound, POSITIONS), strict=True):
        if "node" in cells:
            kept.add(row.line)
        elif point := _point(cells.get(east, ""), cells.get(north, ""), in_degrees=east == "lon"):
            points[row.line] = point
    system = "lat and lon" if east == "lon" else "x and y"
    unplaced = len(sound) - len(kept) - len(points)
    kept.update(compress(points, near := _are_near_roads(list(points.values()), system, roads, folder)))
    counts = f"{near.count(False):,} over 2 km from any road, and {unplaced:,} with no position"
    if not kept:
        raise refusal(reader.where, f"on_map leaves no station: {counts}; are lat and lon the right columns?")
    if len(kept) < len(sound):
        findings.warn(
            reader.where, f"on_map leaves out {len(sound) - len(kept):,} of {len(rows):,} rows: {counts}"
        )
    if ragged:
        lines = ", ".join(str(row.line) for row in ragged[:_MOST_LINES]) + ", ..." * (
            len(ragged) > _MOST_LINES
        )
        cause = f"on_map leaves out {len(ragged):,} more, whose cells do not line up with the header (lines {lines})"
        findings.warn(reader.where, f"{cause}; mend those that you need")
    return [row for row in sound if row.line in kept]


def _point(east: str, north: str, *, in_degrees: bool) -> tuple[float, float] | None:
    """Registers write two zeros for a position that they lack."""
    try:
        point = float(east), float(north)
    except ValueError:
        return None
    most = (180, 90) if in_degrees else (MAX_MAGNITUDE, MAX_MAGNITUDE)
    is_valid = abs(point[0]) <= most[0] and abs(point[1]) <= most[1] and (any(point) or not in_degrees)
    return point if is_valid else None


def _are_near_roads(
    points: Sequence[tuple[float, float]], system: str, roads: Value, folder: Path
) -> list[bool]:
    """For each point, tell whether a site there could be put on the `roads`, as they are written.

    If the roads have no coordinates of that system, all are. Raises `ScenarioError` for a fault in the roads.
    """
    import numpy as np
    import shapely

    from scenarios.roads.shapes import Shapes
    from scenarios.roads.snapping import MAX_SNAP_METRES
    from scenarios.roads.sources import read_roads

    spec = RoadsSpec()
    if isinstance(roads, Fields):
        try:
            spec = RoadsSpec.model_validate(roads)
        except ValidationError as error:
            raise ScenarioError(*faults_of(error, roads)) from None
    if spec.are_straight_lines or not points:
        return [True] * len(points)
    shapes = Shapes(read_roads(spec, folder, frozenset(), Findings()))
    if shapes.graph.graph["system"] != system or not shapes.edges:
        return [True] * len(points)
    metres, near = shapes.to_metres(points), np.zeros(len(points), np.bool_)
    bounds = shapely.total_bounds(shapes.lines).reshape(2, 2) + [[-MAX_SNAP_METRES], [MAX_SNAP_METRES]]
    inside = np.flatnonzero(((bounds[0] <= metres) & (metres <= bounds[1])).all(axis=1))
    found = shapes.tree.query_nearest(
        np.asarray(shapely.points(metres[inside])), max_distance=MAX_SNAP_METRES
    )
    near[inside[found[0]]] = True
    return list(near.tolist())
