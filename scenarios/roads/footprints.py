"""The area of an event from a file: polygons, or a raster of depths."""

from pathlib import Path
from typing import cast

import numpy as np
import shapely
from shapely.errors import ShapelyError
from shapely.geometry import shape

from scenarios.faults.errors import Findings, Location, refusal
from scenarios.model.scenario import RoadGraph
from scenarios.reading.gis.arcgis import arcgis_features, is_arcgis
from scenarios.reading.gis.geojson import ONE_PAGE, features_of, is_one_page, parse_json
from scenarios.reading.gis.layers import is_gis_file, read_layer
from scenarios.reading.gis.rasters import DepthRaster, open_depths
from scenarios.reading.text import read_text
from scenarios.roads.distance import median_point
from scenarios.roads.edge_table import EdgeTable
from scenarios.roads.floods import Water, is_above_water, water_kmh
from scenarios.roads.graph import system_fault
from scenarios.roads.stored_graph import Floats, Indices
from scenarios.schema.events import RASTERS
from scenarios.schema.values import MAX_MAGNITUDE

_SAMPLE_CELLS = 0.25  # between the points of a road at which the depth is looked up
_DEEPEST_METRES = 50.0  # that is likely on a road


def read_footprint(path: Path, named_at: Location, graph: RoadGraph, findings: Findings) -> shapely.Geometry:
    """Return all the polygons of a file as one, in the roads' coordinates. Raises `ScenarioError`."""
    where = Location(str(path))
    if path.suffix.lower() in RASTERS:
        raise refusal(named_at, f"{path.name} is a raster, which only a `flood` reads; expected polygons")
    if is_gis_file(path):
        _require_degrees(graph, path, named_at)
        features = read_layer(path, named_at, None)
    else:
        root = parse_json(read_text(path, named_at, findings), str(path))
        if not isinstance(root, dict):
            raise refusal(where, "expected GeoJSON with polygons")
        if is_one_page(root):
            raise refusal(where, ONE_PAGE.partition(";")[0] + "; save all its polygons in one file")
        features = arcgis_features(root, where) if is_arcgis(root) else features_of(root, where)
    polygons = [_polygon(feature, number, where) for number, feature in enumerate(features, start=1)]
    area = shapely.union_all(polygons)
    if area.is_empty:
        raise refusal(where, "the file has no polygon")
    west, south, east, north = area.bounds
    if graph.graph["system"] == "lat and lon" and (max(-west, east) > 180 or max(-south, north) > 90):
        raise refusal(
            where, "the coordinates are not longitude and latitude; save them as WGS 84 (EPSG:4326)"
        )
    return area


def _polygon(feature: object, number: int, where: Location) -> shapely.Geometry | None:
    """Published outlines often touch themselves, so they are mended."""
    if isinstance(feature, dict) and feature.get("geometry", "") is None:
        return None
    try:
        with np.errstate(invalid="ignore"):
            found = shapely.force_2d(shape(cast("dict[str, dict[str, object]]", feature)["geometry"]))
    except (ShapelyError, ValueError, TypeError, LookupError, AttributeError, OverflowError):
        raise refusal(where, f"feature {number} has no valid geometry") from None
    if not (np.abs(shapely.get_coordinates(found)) <= MAX_MAGNITUDE).all():
        raise refusal(where, f"feature {number} has a coordinate that is not a finite number")
    if not found.is_empty and shapely.get_dimensions(found) < 2:
        advice = "list a file of points or lines under `closures`"
        raise refusal(where, f"feature {number} is a {found.geom_type}, and not a polygon; {advice}")
    return shapely.buffer(shapely.make_valid(found), 0)


def read_water(path: Path, named_at: Location, graph: RoadGraph, findings: Findings) -> Water:
    """Return the water that a GeoTIFF puts on the roads. Raises `ScenarioError` if it misses them all."""
    _require_degrees(graph, path, named_at)
    table = EdgeTable(graph)
    points, bounds = table.shapes(or_straight=True)
    owners = np.repeat(np.arange(len(table.edges), dtype=np.int32), np.diff(bounds))
    if shapeless := int((np.diff(bounds) == 0).sum()):
        cause = f"the raster cannot flood the {shapeless} edges with an end missing from roads.nodes"
        findings.warn(named_at, cause)
    minutes, km = table.amounts("minutes"), table.amounts("km")
    deepest, added = np.zeros((2, len(table.edges)))
    with open_depths(path, named_at) as raster:
        positions = raster.positions(points)
        is_placed = ~np.isin(owners, owners[~np.isfinite(positions).all(axis=1)])
        rows, numbers = np.unique(owners[is_placed], return_inverse=True)
        lines = np.asarray(shapely.linestrings(positions[is_placed], indices=numbers) if len(rows) else [])
        tree, is_met = shapely.STRtree(lines), False
        for strip in raster.strips():
            sampled, shares, depths = _samples(raster, strip, tree)
            edges, is_met = rows[sampled], is_met or len(sampled) > 0
            np.maximum.at(deepest, edges, depths)
            delay = np.maximum(0.0, 60 * km[edges] / water_kmh(depths) - minutes[edges])
            np.add.at(added, edges, shares * delay * (depths > 0))
        if not is_met:
            there, here = (f"{lat:.3f}, {lon:.3f}" for lon, lat in (raster.centre, median_point(points)))
            raise refusal(raster.where, f"the raster misses the roads: it is at {there}, and they at {here}")
    roads, road_numbers = table.roads()
    wet = np.flatnonzero((deepest > 0) & ~np.array(list(map(is_above_water, roads)))[road_numbers])
    if (most := deepest[wet].max(initial=0.0)) > _DEEPEST_METRES:
        advice = "are its values depths in metres, and is its no-data value set?"
        findings.warn(named_at, f"{path.name} puts {most:g} m of water on a road; {advice}")
    return Water(tuple(table.edges.take(wet)), deepest[wet], minutes[wet], km[wet], added[wet])


def _samples(raster: DepthRaster, strip: range, tree: shapely.STRtree) -> tuple[Indices, Floats, Floats]:
    """For each short piece of road in these rows: its line, its share of that line, and its depth."""
    # A road along the border of two strips belongs to the second.
    box = -1e-9, strip.start - 1e-9, raster.width - 1e-9, strip.stop - 1e-9
    near = np.sort(tree.query(shapely.box(*box))).astype(np.int32)
    parts, of_part = shapely.get_parts(shapely.clip_by_rect(tree.geometries[near], *box), return_index=True)
    points, of_point = shapely.get_coordinates(shapely.segmentize(parts, _SAMPLE_CELLS), return_index=True)
    starts = np.flatnonzero((of_point[:-1] == of_point[1:]) & np.diff(points, axis=0).any(axis=1))
    if not len(starts):
        return near[:0], np.zeros(0), np.zeros(0)
    lines, steps = near[of_part[of_point[starts]]], points[starts + 1] - points[starts]
    columns, rows = (points[starts] + steps / 2).astype(np.intp).T
    depths = raster.depths(strip)[np.clip(rows - strip.start, 0, len(strip) - 1), columns]
    return lines, np.sqrt((steps * steps).sum(axis=1)) / shapely.length(tree.geometries)[lines], depths


def _require_degrees(graph: RoadGraph, path: Path, named_at: Location) -> None:
    if cause := system_fault(graph, "lat and lon"):
        raise refusal(named_at, f"{path.name} {cause}")
