"""Coordinates: `lat` and `lon` in degrees, or `x` and `y` in km."""

from typing import Self

from pydantic import model_validator

from scenarios.model.scenario import CoordinateSystem, Point
from scenarios.schema.section import Section
from scenarios.schema.values import Number


class MaybePosition(Section):
    """Optional coordinates: `lat` and `lon`, or `x` and `y`, or neither pair."""

    lat: Number | None = None
    lon: Number | None = None
    x: Number | None = None
    y: Number | None = None

    @property
    def system(self) -> CoordinateSystem:
        return "x and y" if self.lat is None else "lat and lon"

    @property
    def point(self) -> Point:
        """The coordinates as (lon, lat) or (x, y). Use it only if `has_point`."""
        east, north = (self.x, self.y) if self.lat is None else (self.lon, self.lat)
        assert east is not None
        assert north is not None
        return east, north

    @property
    def has_point(self) -> bool:
        return self.lat is not None or self.x is not None

    @model_validator(mode="after")
    def _one_whole_pair(self) -> Self:
        given = [name for name in ("lat", "lon", "x", "y") if getattr(self, name) is not None]
        if given not in ([], ["lat", "lon"], ["x", "y"]):
            raise ValueError(f"give lat and lon, or x and y; found {', '.join(given)}")
        if self.lat is not None and self.lon is not None and (cause := lat_lon_fault(self.lat, self.lon)):
            raise ValueError(cause)
        return self


class Position(MaybePosition):
    """Required coordinates: `lat` and `lon`, or `x` and `y`."""

    @model_validator(mode="after")
    def _has_point(self) -> Self:
        if not self.has_point:
            raise ValueError("needs lat and lon, or x and y")
        return self


def lat_lon_fault(lat: float, lon: float) -> str | None:
    """Return an error text if the latitude or the longitude is out of range, and else None."""
    if abs(lat) > 90:
        swapped = "; are lat and lon swapped?" if abs(lon) <= 90 and abs(lat) <= 180 else ""
        return f"lat must be from -90 to 90, not {lat:g}{swapped}"
    return f"lon must be from -180 to 180, not {lon:g}" if abs(lon) > 180 else None
