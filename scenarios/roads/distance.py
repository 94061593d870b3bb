"""Distances between points, given as x and y or as longitude and latitude."""

from collections.abc import Iterable
from itertools import chain

import numpy as np
from numpy.typing import ArrayLike, NDArray

from scenarios.model.scenario import CoordinateSystem, Point


def points_of(shapes: Iterable[Iterable[Point]]) -> NDArray[np.float64]:
    """Return the points of all the shapes as one array, with a point in each row."""
    return np.fromiter(chain.from_iterable(chain.from_iterable(shapes)), dtype=np.float64).reshape(-1, 2)


def point_between(system: CoordinateSystem | None, start: Point, end: Point, share: float) -> Point:
    """Return the point that share of the way from `start` to `end`, also across the 180th meridian."""
    east, north = end[0] - start[0], end[1] - start[1]
    if system == "lat and lon" and abs(east) > 180:
        return _wrapped(start[0] + share * _wrapped(east)), start[1] + share * north
    return start[0] + share * east, start[1] + share * north


def median_point(points: ArrayLike) -> Point:
    """Return the median longitude and latitude of some points, also across the 180th meridian."""
    lons, lats = np.reshape(points, (-1, 2)).T
    lon = float(np.median(lons % 360 if np.ptp(lons) > 180 else lons))
    return lon - 360 if lon > 180 else lon, float(np.median(lats))


def _wrapped(degrees: float) -> float:
    return (degrees + 180) % 360 - 180


def km_between(system: CoordinateSystem, starts: ArrayLike, ends: ArrayLike) -> NDArray[np.float64]:
    """Return the km from each start to the end in the same row; on the WGS 84 ellipsoid for lat and lon."""
    first, second = np.reshape(starts, (-1, 2)), np.reshape(ends, (-1, 2))
    if system == "x and y":
        return np.asarray(np.hypot(*(second - first).T), dtype=np.float64)

    from pyproj import Geod

    # As lists, because pyproj takes an array of one for a scalar.
    columns = (first.T.tolist() + second.T.tolist()) if len(first) == 1 else [*first.T, *second.T]
    return np.asarray(Geod(ellps="WGS84").inv(*columns)[2], dtype=np.float64) / 1000
