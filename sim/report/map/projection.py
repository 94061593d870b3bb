"""Project the road graph onto the page, on which y runs down."""

from math import cos, radians

import numpy as np
from numpy.typing import NDArray

from scenarios.model.scenario import RoadGraph

Floats = NDArray[np.float64]

_STEPS = 2**17  # across the map: a metre in a county
_KM_PER_DEGREE = 111.195


class MapProjection:
    """Page coordinates for a road graph. `nodes` has an x and y for each junction, in the graph's order.

    Degrees get the equidistant cylindrical projection, true to scale at the map's middle. Junctions with no
    coordinates are laid out by travel time.
    """

    def __init__(self, graph: RoadGraph) -> None:
        no_point = np.nan, np.nan
        given = np.array([data.get("point", no_point) for _, data in graph.nodes(data=True)], np.float64)
        missing = np.isnan(given[:, 0])
        self.nodes_without_coordinates = int(missing.sum())
        self._degrees = graph.graph["system"] == "lat and lon" and not missing.all()
        if self._degrees:
            latitudes = given[~missing, 1]
            self._meridian = given[~missing, 0][0]
            self._longitude_scale = cos(radians((latitudes.min() + latitudes.max()) / 2))
        km = self._km(given)
        if self.nodes_without_coordinates:
            from sim.report.map.layout import lay_out

            km = lay_out(graph, km)
        self._corner = km.min(axis=0)
        self.km_per_step = (float(np.ptp(km, axis=0).max()) or 1.0) / _STEPS
        self.nodes: Floats = (km - self._corner) / self.km_per_step

    def project(self, points: Floats) -> Floats:
        """The page coordinates of points that are given as rows in the graph's own coordinates."""
        projected: Floats = (self._km(points) - self._corner) / self.km_per_step
        return projected

    def _km(self, points: Floats) -> Floats:
        x, y = points.T
        if self._degrees:
            east = (x - self._meridian + 180) % 360 - 180  # also across the antimeridian
            x, y = east * self._longitude_scale * _KM_PER_DEGREE, y * _KM_PER_DEGREE
        return np.column_stack([x, -y])
