"""Finds the stations or closures in a JSON document, as flat features or as the rows of a table."""

import json
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from scenarios.faults.errors import Location, refusal, unknown
from scenarios.faults.limits import CELLS, COLUMNS, ROWS
from scenarios.reading.gis.arcgis import arcgis_features, is_arcgis
from scenarios.reading.gis.geojson import SHAPES, FaultyShape, features_of, properties_of, property_names
from scenarios.reading.spelling import normalize_text
from scenarios.reading.tables.layout import Grid, Layout, Row, WorkbookCell, faulty_cell

_NAMED = re.compile(r"(.*\.(?:geo)?json)#(.+)", re.IGNORECASE)  # and the key of a list
_MOST_LEVELS = 6
_MOST_ITEMS = 4  # of an inner list, that become columns
_POSITION = "lat", "lon", "x", "y"


def split_key(path: Path) -> tuple[Path, str | None]:
    """Return the file and the key that `file.json#key` names. Any other path has no key."""
    named = _NAMED.fullmatch(path.name)
    return (path.with_name(named[1]), named[2]) if named else (path, None)


def json_features(
    document: object, key: str | None, layout: Layout, where: Location
) -> tuple[str, list[Any]]:
    """Return the name of a document's format, and its features or records as GeoJSON features.

    An inner field becomes a property with dots in its name. `key` chooses among several lists of records, and
    without it `layout` does. Raises `ScenarioError` if that leaves no list, or several.
    """
    root = document if isinstance(document, dict) else {"features": document}
    if is_arcgis(root):
        return "ArcGIS", arcgis_features(root, where)
    if "features" in root or root.get("type") in ("Feature", *SHAPES):
        items = features_of(root, where)
    else:
        items = _chosen(dict(_lists(root)), key, layout, where)
    return "JSON" if any(map(_is_record, items)) else "GeoJSON", list(map(_feature, items))


def _lists(parent: dict[str, Any], path: tuple[str, ...] = ()) -> Iterator[tuple[str, list[Any]]]:
    for name, value in parent.items():
        if isinstance(value, list) and (not value or any(isinstance(item, dict) for item in value)):
            yield ".".join((*path, name)), value
        elif isinstance(value, dict) and len(path) < _MOST_LEVELS:
            yield from _lists(value, (*path, name))


def _chosen(lists: dict[str, list[Any]], key: str | None, layout: Layout, where: Location) -> list[Any]:
    if not lists:
        raise refusal(
            where, "expected an object with `features`, `events` or a list of records, or such a list"
        )
    if key is not None:
        if key not in lists:
            raise refusal(where, unknown("list", key, lists))
        return lists[key]
    names = [name for name, items in lists.items() if items] or list(lists)
    if len(names) > 1:
        fits = {name: layout.fit(property_names(map(_feature, lists[name][:100]))) for name in names}
        best = [name for name in names if fits[name] == max(fits.values()) > 1000]
        names = best or names
    if len(names) > 1:
        listed, longest = ", ".join(map(repr, names[:15])), max(names, key=lambda name: len(lists[name]))
        example = f"{Path(where.file).name}#{longest}"
        raise refusal(where, f"the file has the lists {listed}; name one, as in {example}")
    return lists[names[0]]


def _is_record(item: object) -> bool:
    if not isinstance(item, dict) or item.get("type") == "Feature":
        return False
    members = item.keys() & {"geometry", "properties"}
    return len(members) < 2 and (not members or not item.keys() <= {"type", "id", "bbox", *members})


def _feature(item: Any) -> Any:
    if _is_record(item):
        shapes = [name for name, value in item.items() if _is_shape(value)]
        fields = {name: value for name, value in item.items() if name not in shapes}
        item = {"properties": fields, "geometry": item[shapes[0]] if shapes else None}
    properties = item.get("properties") if isinstance(item, dict) else None
    if isinstance(properties, dict) and any(isinstance(value, dict | list) for value in properties.values()):
        return item | {"properties": dict(_flat(properties))}
    return item


def _is_shape(value: object) -> bool:
    return isinstance(value, dict) and value.get("type") in SHAPES and "coordinates" in value


def _flat(parent: dict[str, Any], path: tuple[str, ...] = ()) -> Iterator[tuple[str, object]]:
    """A list of texts is one cell, as in a table. The items of another list are numbered from 0."""
    for name, value in parent.items():
        if isinstance(value, list) and all(isinstance(item, str) for item in value):
            value = "; ".join(value)
        elif isinstance(value, list):
            value = {str(number): item for number, item in enumerate(value[:_MOST_ITEMS])}
        if not isinstance(value, dict):
            yield ".".join((*path, name)), value
        elif len(path) < _MOST_LEVELS:
            yield from _flat(value, (*path, name))


def feature_grid(features: Sequence[Any], layout: Layout, where: Location) -> Grid:
    """Return a header, and a row for each feature, whose line is its number from 1."""
    names = property_names(features)
    ROWS.check(len(features), where)
    COLUMNS.check(len(names), where)
    CELLS.check(len(features) * len(names), where)
    fields = list(map(layout.field, names))
    rows = [[_cell(properties_of(feature).get(name)) for name in names] for feature in features]
    header = [str(_cell(name)) for name in names]
    members = [f if isinstance(f, dict) else {} for f in features]
    if "id" not in fields and any("id" in member for member in members):
        header.append("id")
        rows = [[*row, _cell(member.get("id"))] for row, member in zip(rows, members, strict=True)]
    if "node" not in fields and layout.field("lat") and any(member.get("geometry") for member in members):
        # A GIS often copies the coordinates into properties, which may be in other units or out of date.
        header[: len(names)] = [
            f"#{n}" if field in _POSITION else n for n, field in zip(header, fields, strict=False)
        ]
        header += ["lat", "lon"]
        rows = [[*row, *_centre(member.get("geometry"))] for row, member in zip(rows, members, strict=True)]
    body = [Row(number, cells or [""]) for number, cells in enumerate(rows, start=1)]
    return Grid([Row(0, header), *body] if features and header else [], is_features=True)


def _cell(value: object) -> str:
    if value is None or isinstance(value, str):
        return normalize_text((value or "").encode(errors="replace").decode()).strip()
    cell = WorkbookCell(json.dumps(value, default=str).removesuffix(".0"))
    cell.number = str(cell) if isinstance(value, int | float) and not isinstance(value, bool) else None
    return cell


def _centre(geometry: Any) -> list[str]:
    import numpy as np
    from shapely.errors import ShapelyError
    from shapely.geometry import shape

    if not geometry:
        return ["", ""]
    if isinstance(geometry, FaultyShape):
        return [faulty_cell(geometry), ""]
    try:
        with np.errstate(all="ignore"):
            found = shape(geometry)
            if found.is_empty:
                return ["", ""]
            centre = found if found.geom_type == "Point" else found.centroid
            lon, lat = centre.coords[0][:2]
    except (ShapelyError, ValueError, TypeError, LookupError, AttributeError, OverflowError):
        return [faulty_cell("is not a valid GeoJSON geometry; check its type and coordinates"), ""]
    return [_cell(float(lat)), _cell(float(lon))]
