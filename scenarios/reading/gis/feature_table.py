"""Features as the rows of a table, with the centre of each one's geometry under `lat` and `lon`."""

import json
from collections.abc import Sequence
from typing import Any

from scenarios.faults.errors import Location
from scenarios.faults.limits import CELLS, COLUMNS, ROWS
from scenarios.reading.gis.geojson import FaultyShape, properties_of, property_names
from scenarios.reading.spelling import normalize_text
from scenarios.reading.tables.grid import Grid, Row, WorkbookCell, faulty_cell
from scenarios.reading.tables.layout import Layout

_POSITION = "lat", "lon", "x", "y"


def feature_grid(features: Sequence[Any], layout: Layout, where: Location) -> Grid:
    """Return a header, and a row for each feature, whose line is its number from 1."""
    names = property_names(features)
    ROWS.check(len(features), where)
    COLUMNS.check(len(names), where)
    CELLS.check(len(features) * len(names), where)
    fields = list(map(layout.field, names))
    rows = [[_cell(properties_of(feature).get(name)) for name in names] for feature in features]
    header, members = (
        [str(_cell(name)) for name in names],
        [f if isinstance(f, dict) else {} for f in features],
    )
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
