"""Limits on input, far above real use, so that a wrong or hostile file is refused before it fills memory."""

from typing import NamedTuple

from scenarios.faults.errors import Location, refusal

MB = 1_000_000


class Limit(NamedTuple):
    """The largest allowed count of something. `what` gives the unit, and any advice, for the message."""

    maximum: int
    what: str

    def check(self, count: float, where: Location) -> None:
        """Raise `ScenarioError` at `where` if `count` is over the limit."""
        if count > self.maximum:
            raise refusal(where, f"over the limit of {self.maximum:,} {self.what}")


FILE_MB = Limit(100, "MB for a scenario, table, feed or benchmark file")
YAML_VALUES = Limit(1_000_000, "values in a YAML file; long lists belong in tables")
WORKBOOK_MB = Limit(50, "MB for a workbook, unpacked")
WORKBOOK_TAGS = Limit(4_000_000, "XML tags in a workbook")
ROWS = Limit(500_000, "rows in a table")
COLUMNS = Limit(1_000, "columns in a table")
CELLS = Limit(10_000_000, "cells in a table")
GIS_MB = Limit(250, "MB for a shapefile or GeoPackage, unpacked")
RASTER_CELLS = Limit(1_000_000_000, "cells in a raster; cut the region out of it, or use larger cells")
RASTER_STRIP = Limit(50_000_000, "cells in one row of a raster's blocks; save it with smaller blocks")
ARCHIVE_FILES = Limit(10_000, "files in an archive")
OSM_MB = Limit(1_000, "MB for an OpenStreetMap file, unpacked; cut the region out of it")
GRAPHML_MB = Limit(250, "MB for a GraphML file, unpacked")
OSM_ROADS = Limit(750_000, "roads in an OpenStreetMap file; cut the region out of it")
JUNCTIONS = Limit(750_000, "junctions")  # A result folder takes 7 kB for each when it is opened again.
STRAIGHT_SITES = Limit(1_500, "places joined by straight lines; give roads.file or roads.edges")
STATIONS = Limit(10_000, "stations")
DEPOTS = Limit(500, "depots")
TRUCKS = Limit(10_000, "trucks")
EVENTS = Limit(10_000, "events")
PAST_ORDERS = Limit(100_000, "rows in the history of orders; keep fewer with `where`")
PLAN_STOPS = Limit(20_000, "rows in the table of a plan")
RECORDS = Limit(250_000, "rows in a table of deliveries or gauges; keep fewer with `where`")
BENCHMARK_NODES = Limit(10_000, "nodes in a benchmark file")
BENCHMARK_VEHICLES = Limit(100_000, "vehicles in a benchmark file")
