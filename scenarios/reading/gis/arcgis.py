"""Converts the features of ArcGIS's own JSON, which a query with `f=json` gives, to those of GeoJSON."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

from scenarios.faults.errors import Location, refusal
from scenarios.reading.gis.geojson import FaultyShape

_MEMBERS = {"attributes", "geometry", "centroid"}
_KINDS = "points", "paths", "rings"


def is_arcgis(root: dict[str, Any]) -> bool:
    """Tell whether a JSON object is an ArcGIS feature set."""
    features = root.get("features")
    return isinstance(features, list) and (
        "geometryType" in root
        or any(
            isinstance(item, dict) and "attributes" in item and item.keys() <= _MEMBERS for item in features
        )
    )


def arcgis_features(root: dict[str, Any], where: Location) -> list[Any]:
    """Return a feature set's features, in longitude and latitude.

    Raises `ScenarioError` if its coordinate system is unknown, or its coordinates are quantized.
    """
    if root.get("transform"):
        raise refusal(where, "the coordinates are quantized; ask ArcGIS again with no quantizationParameters")
    return [
        {
            "properties": item.get("attributes"),
            "geometry": _geometry(item.get("geometry"), root.get("spatialReference"), where),
        }
        if isinstance(item, dict)
        else item
        for item in root["features"]
    ]


def _geometry(written: Any, reference: Any, where: Location) -> object:
    import numpy as np
    import shapely
    from shapely.errors import ShapelyError

    if not isinstance(written, dict):
        return written and FaultyShape("is not an ArcGIS geometry")
    if "curvePaths" in written or "curveRings" in written:
        return FaultyShape("has curves; ask ArcGIS again with returnTrueCurves=false")
    # ArcGIS writes an empty shape with an empty list, or with no number for x.
    if written.get("x") in (None, "NaN") and not any(written.get(kind) for kind in _KINDS):
        is_known = written.keys() <= {"x", "y", "z", "m", "hasZ", "hasM", "spatialReference", *_KINDS}
        return None if is_known else FaultyShape("is not an ArcGIS point, line or polygon")
    convert = _converter(written.get("spatialReference") or reference, where)
    try:
        with np.errstate(all="ignore"):
            shape = shapely.transform(_shape(written), lambda xy: np.column_stack(convert(*xy.T.tolist())))
    except (ShapelyError, ValueError, TypeError, LookupError, OverflowError):
        return FaultyShape("is not a valid ArcGIS geometry; check its coordinates")
    return shapely.geometry.mapping(shape)


def _shape(written: dict[str, Any]) -> Any:
    """Without the height and the measure, which may follow each x and y."""
    import shapely

    if points := written.get("points"):
        return shapely.MultiPoint([point[:2] for point in points])
    if paths := written.get("paths"):
        lines = [[point[:2] for point in path] for path in paths]
        return shapely.MultiLineString(lines) if len(lines) > 1 else shapely.LineString(lines[0])
    if rings := written.get("rings"):
        # Outlines and holes share one list, so a place is inside if an odd number of rings go round it.
        area: Any = shapely.Polygon()
        for ring in rings:
            area ^= shapely.make_valid(shapely.Polygon([point[:2] for point in ring]))
        return area
    return shapely.Point(float(written["x"]), float(written["y"]))


def _converter(reference: Any, where: Location) -> Callable[..., Any]:
    stated = reference if isinstance(reference, dict) else {"wkid": reference}
    system = str(
        next(filter(None, map(stated.get, ("latestWkid", "wkid", "wkt2", "wkt"))), 4326)
    ).removesuffix(".0")
    if (convert := _to_degrees(system)) is None:
        raise refusal(where, f"unknown spatialReference {system[:60]!r}; ask ArcGIS again with outSR=4326")
    return convert


@lru_cache(maxsize=16)
def _to_degrees(system: str) -> Callable[..., Any] | None:
    """A well-known id is one of EPSG's, or else one of Esri's own."""
    from pyproj import CRS, Transformer
    from pyproj.exceptions import ProjError

    for authority in ("EPSG", "ESRI"):
        try:
            crs = CRS.from_authority(authority, system) if system.isdecimal() else CRS.from_wkt(system)
            return Transformer.from_crs(crs, "EPSG:4326", always_xy=True).transform
        except (ProjError, ValueError):
            continue
    return None
