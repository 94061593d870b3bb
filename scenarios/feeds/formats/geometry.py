"""Reads Shapely geometries from GeoJSON, WKT, GML and lists of numbers."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from shapely.errors import ShapelyError
from shapely.geometry import shape
from shapely.geometry.base import BaseGeometry

from scenarios.feeds.formats.json_values import Object, required
from scenarios.feeds.formats.xml_elements import Element
from scenarios.feeds.record import RecordError
from scenarios.reading.gis.geojson import FaultyShape
from scenarios.schema.values import MAX_MAGNITUDE


def from_geojson(parent: Object, name: str) -> BaseGeometry:
    """Return the GeoJSON geometry in `parent[name]`. Raises `RecordError` if it is invalid or empty."""
    if isinstance(fault := parent.get(name), FaultyShape):
        raise RecordError(f"the {name} {fault}")
    written = required(parent, name, dict)
    try:
        with np.errstate(invalid="ignore"):
            geometry = shape(written)
    except (ShapelyError, ValueError, TypeError, LookupError, AttributeError, OverflowError):
        kind = written.get("type") or "geometry"
        raise RecordError(f"{name}: not a valid GeoJSON {kind}; check its type and coordinates") from None
    return _usable(geometry)


def from_wkt(text: str) -> BaseGeometry:
    """Return the geometry that WKT text describes. Raises `RecordError` if it is invalid or empty."""
    try:
        with np.errstate(invalid="ignore", over="ignore"):
            geometry = shapely.from_wkt(text.upper().removeprefix("SRID=4326;"))
    except (ShapelyError, NotImplementedError):
        example = "LINESTRING (-8.61 41.14, -8.60 41.15)"
        raise RecordError(f"expected WKT such as {example}, not {text[:60]!r}") from None
    return _usable(geometry)


def from_lat_lon_pairs(parent: Object, name: str) -> BaseGeometry:
    """Return the line or point whose numbers `parent[name]` lists. Raises `RecordError` if it is invalid."""
    if not (written := parent.get(name)):
        raise RecordError(f"{name!r} is missing")
    try:
        numbers = list(map(float, re.findall(r"[^\s,;\[\]']+", str(written))))
        points = list(zip(numbers[1::2], numbers[::2], strict=True))
        with np.errstate(invalid="ignore"):
            return _usable(shapely.Point(points[0]) if len(points) == 1 else shapely.LineString(points))
    except (ShapelyError, ValueError):
        expected = "pairs of latitude and longitude, such as 41.14 -8.61 41.15 -8.60"
        raise RecordError(f"{name}: expected {expected}, not {str(written)[:60]!r}") from None


def from_gml(geography: Element) -> BaseGeometry:
    """Return the geometry of an Open511 `<geography>`, longitude first. Raises `RecordError` if invalid."""
    try:
        (element,) = geography.children
        if "4326" not in (system := element.attributes.get("srsName", "4326")):
            raise RecordError(f"geography: the coordinates are in {system}, and must be in EPSG:4326")
        with np.errstate(invalid="ignore"):
            element = replace(element, name=element.name.replace("MultiCurve", "MultiLineString"))
            return _usable(shape({"type": element.name, "coordinates": _coordinates(element)}))
    except RecordError:
        raise
    except (ShapelyError, ValueError, TypeError, LookupError):
        raise RecordError(
            "geography: expected one GML point, line or polygon, or several of a kind"
        ) from None


def _coordinates(element: Element) -> Any:
    """Nested as in GeoJSON. GML has the latitude first."""
    if element.name.startswith("Multi"):
        return [_coordinates(part) for part in element.below(element.name.removeprefix("Multi"))]
    if element.name == "Polygon":
        return [_coordinates(ring) for ring in element.below("LinearRing")]
    numbers = [
        float(word) for part in element.below("pos") + element.below("posList") for word in part.text.split()
    ]
    points = list(zip(numbers[1::2], numbers[::2], strict=True))
    return points[0] if element.name == "Point" else points


def _usable(geometry: BaseGeometry) -> BaseGeometry:
    if geometry.is_empty:
        raise RecordError("the geometry has no coordinates")
    if not (np.abs(shapely.get_coordinates(geometry)) <= MAX_MAGNITUDE).all():
        raise RecordError("the geometry has a coordinate that is not a finite number")
    return geometry
