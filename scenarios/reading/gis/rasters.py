"""Reads a GeoTIFF of water depths, strip by strip, so that a large one need not fit in memory."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pyproj import Transformer

from scenarios.faults.errors import Location, ScenarioError, refusal
from scenarios.faults.limits import RASTER_CELLS, RASTER_STRIP
from scenarios.reading.text import require_file

Floats = NDArray[np.float64]

_STRIP_CELLS = 4_000_000
_METRES = {"cm": 0.01, "centimet": 0.01, "mm": 0.001, "millimet": 0.001, "ft": 0.3048, "foot": 0.3048}
_METRES |= {"feet": 0.3048, "us survey f": 0.3048}  # by the beginning of a band's unit


class DepthRaster:
    """An open raster. Positions on it are columns and rows, counted from its first corner."""

    def __init__(self, dataset: Any, where: Location) -> None:
        self._dataset, self.where = dataset, where
        self.width: int = dataset.width
        self.height: int = dataset.height
        RASTER_CELLS.check(self.width * self.height, where)
        RASTER_STRIP.check(self.width * dataset.block_shapes[0][0], where)
        if dataset.count != 1:
            raise refusal(where, f"the raster has {dataset.count} bands; expected one, of depths in metres")
        if not dataset.crs or dataset.transform.is_identity or dataset.transform.is_degenerate:
            cause = "the raster has no coordinate system, so its places are unknown; set one in a GIS"
            raise refusal(where, cause)
        self._from_degrees = Transformer.from_crs("EPSG:4326", dataset.crs.to_wkt(), always_xy=True)
        unit = (dataset.units[0] or "").lower()
        self._metres = next((metres for name, metres in _METRES.items() if unit.startswith(name)), 1.0)

    @property
    def centre(self) -> tuple[float, float]:
        """The longitude and latitude of its middle."""
        east, north = self._dataset.xy(self.height // 2, self.width // 2)
        lon, lat = self._from_degrees.transform(float(east), float(north), direction="INVERSE")
        return lon, lat

    def positions(self, points: Floats) -> Floats:
        """Those of rows of longitude and latitude. They are not finite where its system does not reach."""
        east, north = self._from_degrees.transform(*points.T)
        a, b, c, d, e, f = (~self._dataset.transform)[:6]
        with np.errstate(invalid="ignore"):
            return np.column_stack([a * east + b * north + c, d * east + e * north + f])

    def strips(self) -> list[range]:
        """Its rows, in runs that are read at once."""
        block = self._dataset.block_shapes[0][0]
        step = max(1, _STRIP_CELLS // self.width // block) * block
        return [range(first, min(first + step, self.height)) for first in range(0, self.height, step)]

    def depths(self, rows: range) -> Floats:
        """The metres in these rows, with 0 for no data. Raises `ScenarioError` for a negative depth."""
        dataset = self._dataset
        cells = dataset.read(1, window=((rows.start, rows.stop), (0, self.width)), masked=True)
        scaled = (cells.astype(np.float64) * dataset.scales[0] + dataset.offsets[0]) * self._metres
        metres: Floats = np.nan_to_num(scaled.filled(0.0), copy=False)
        if metres.min() < 0:
            row, column = divmod(int(metres.argmin()), self.width)
            cause = f"row {rows.start + row + 1}, column {column + 1} has a negative depth"
            advice = "if that stands for no data or dry land, make it the raster's no-data value, or 0"
            raise refusal(self.where, f"{cause}, {cells[row, column]:g}; {advice}")
        return metres


@contextmanager
def open_depths(path: Path, named_at: Location) -> Iterator[DepthRaster]:
    """Open the raster. Raises `ScenarioError` if it cannot be read or placed, or needs the `gis` extra."""
    require_file(path, named_at)
    try:
        rasterio = import_module("rasterio")
    except ImportError:
        raise refusal(named_at, f'{path.name} needs the gis extra: pip install "tankroute[gis]"') from None
    where = Location(str(path))
    try:
        # GDAL's other formats can name further files or addresses to open.
        with warnings.catch_warnings(action="ignore"), rasterio.open(path.absolute(), driver="GTiff") as file:
            yield DepthRaster(file, where)
    except ScenarioError:
        raise
    except (OSError, ValueError, RuntimeError, rasterio.errors.RasterioError) as error:
        cause = str(error.__cause__ or error).partition("\n")[0]
        raise refusal(where, f"not readable as a GeoTIFF: {cause}") from None
