"""Shapes from GeoJSON and WKT."""

import numpy as np
import shapely
from shapely.errors import ShapelyError
from shapely.geometry import shape
from shapely.geometry.base import BaseGeometry

from scenarios.feeds.formats.document import Object, required
from scenarios.feeds.record import RecordError
from scenarios.schema.values import LARGEST


def from_geojson(parent: Object, name: str) -> BaseGeometry:
    written = required(parent, name, dict)
    try:
        with np.errstate(invalid="ignore"):
            geometry = shape(written)
    except (ShapelyError, ValueError, TypeError, LookupError, AttributeError, OverflowError):
        kind = written.get("type") or "geometry"
        raise RecordError(f"{name}: not a valid GeoJSON {kind}; check its type and coordinates") from None
    return _usable(geometry)


def from_wkt(text: str) -> BaseGeometry:
    try:
        with np.errstate(invalid="ignore", over="ignore"):
            geometry = shapely.from_wkt(text.removeprefix("SRID=4326;"))
    except (ShapelyError, NotImplementedError):
        example = "LINESTRING (-8.61 41.14, -8.60 41.15)"
        raise RecordError(f"expected WKT such as {example}, not {text[:60]!r}") from None
    return _usable(geometry)


def _usable(geometry: BaseGeometry) -> BaseGeometry:
    if geometry.is_empty:
        raise RecordError("the geometry has no coordinates")
    if not (np.abs(shapely.get_coordinates(geometry)) <= LARGEST).all():
        raise RecordError("the geometry has a coordinate that is not a finite number")
    return geometry
