"""The features of a GeoJSON document."""

import json
from collections.abc import Iterable
from typing import Any

from scenarios.faults.errors import Location, refusal

ONE_PAGE = "this is one page of a longer feed; list the other pages too"
SHAPES = (
    "Point",
    "LineString",
    "Polygon",
    "MultiPoint",
    "MultiLineString",
    "MultiPolygon",
    "GeometryCollection",
)
_DEGREES = "CRS84", "4326", "4269", "4258"  # NAD 83 and ETRS 89 are within two metres of WGS 84.


class FaultyShape(str):
    """Stands for a geometry that cannot be read. Its words say why, after the geometry's name."""


def parse_json(text: str, file: str) -> object:
    """Parse JSON text. Raises `ScenarioError`, naming `file`, for bad syntax or a repeated key."""
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        cause = f"not valid JSON: {error.msg.removesuffix(' at').lower()} at column {error.colno}"
        raise refusal(Location(file, error.lineno), cause) from None
    except (ValueError, RecursionError) as error:
        raise refusal(Location(file), f"not valid JSON: {error}") from None


def features_of(root: dict[str, Any], where: Location) -> list[Any]:
    """Return the features of a collection, or of one feature or geometry. May raise `ScenarioError`."""
    crs = str(root.get("crs") or "CRS84")
    if not any(name in crs for name in _DEGREES):
        raise refusal(where, f"the coordinates are in another system, {crs}; save them as WGS 84 (EPSG:4326)")
    if "features" in root:
        if not isinstance(features := root["features"], list):
            raise refusal(where, f"features: expected a list, not {json.dumps(features)[:60]}")
        return features
    return [root if root.get("type") == "Feature" else {"geometry": root}]


def is_one_page(root: object) -> bool:
    """Tell whether an ArcGIS server says that it has cut the features short."""
    return isinstance(root, dict) and any(
        isinstance(part, dict) and part.get("exceededTransferLimit")
        for part in (root, root.get("properties"))
    )


def properties_of(feature: object) -> dict[str, Any]:
    """Return a feature's properties; empty if it has none, or is no feature."""
    properties = feature.get("properties") if isinstance(feature, dict) else None
    return properties if isinstance(properties, dict) else {}


def property_names(features: Iterable[object]) -> list[str]:
    """Return the names that any of the features has among its properties, in the order first met."""
    return list(dict.fromkeys(name for feature in features for name in properties_of(feature)))


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        names = [name for name, _ in pairs]
        raise ValueError(f"{max(members, key=names.count)!r} is repeated in one object")
    return members
