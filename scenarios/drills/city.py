"""An invented street grid, on one piece of land or on the two banks of a river that runs north."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from scenarios.drills.rng import Rng

BLOCK_KM = 1.5
RIVER_KM = 0.6
JITTER_KM = 0.25
STREET_KMH = 30
MAIN_ROAD_KMH = 50
MAIN_ROAD_EVERY = 3

# Each bridge with its place from south (0) to north (1). The last lies far from the others.
BRIDGES = {"Harbour Bridge": 0.1, "Market Bridge": 0.35, "Mill Bridge": 0.6, "North Crossing": 1.0}


class Junction(NamedTuple):
    """A junction of the grid, counted from the south-west corner. `str` gives its node id."""

    column: int
    row: int

    def __str__(self) -> str:
        return f"c{self.column}r{self.row}"

    def blocks_to(self, other: "Junction") -> int:
        """Return the Manhattan distance to another junction, in blocks."""
        return abs(self.column - other.column) + abs(self.row - other.row)


class Street(NamedTuple):
    """A two-way street between neighbouring junctions, with its speed in km/h."""

    start: Junction
    end: Junction
    name: str
    kmh: int


@dataclass(frozen=True)
class City:
    """A street grid. `points` holds each junction's x and y, in km."""

    columns: int
    rows: int
    has_river: bool
    points: dict[Junction, tuple[float, float]]

    @classmethod
    def for_sites(cls, sites: int, has_river: bool, rng: Rng) -> "City":
        """Build a grid with about two junctions for each of this many sites."""
        columns = 2 * max(4, math.ceil(math.sqrt(2 * sites) / 2))
        rows = max(8, math.ceil(2 * sites / columns))
        points = {}
        for row in range(rows):
            for column in range(columns):
                x = column * BLOCK_KM + (RIVER_KM if has_river and column >= columns // 2 else 0)
                points[Junction(column, row)] = (
                    round(x + rng.uniform(0, 2 * JITTER_KM), 2),
                    round(row * BLOCK_KM + rng.uniform(0, 2 * JITTER_KM), 2),
                )
        return cls(columns, rows, has_river, points)

    def at(self, east: float, north: float) -> Junction:
        """Return the junction at these shares, from 0 to 1, of the city's width and height."""
        return Junction(round(east * (self.columns - 1)), round(north * (self.rows - 1)))

    def km(self, street: Street) -> float:
        return round(math.dist(self.points[street.start], self.points[street.end]), 2)

    def streets(self) -> Iterator[Street]:
        """Yield each street once. Only the `BRIDGES` cross the river."""
        bridges = {self.at(0, north).row: name for name, north in BRIDGES.items()}
        for start in self.points:
            column, row = start
            east, north = Junction(column + 1, row), Junction(column, row + 1)
            if self.has_river and east.column == self.columns // 2:
                if row in bridges:
                    yield Street(start, east, bridges[row], MAIN_ROAD_KMH)
            elif east in self.points:
                yield Street(start, east, f"Street {row + 1}", _speed(row))
            if north in self.points:
                yield Street(start, north, f"Avenue {column + 1}", _speed(column))


def _speed(line: int) -> int:
    return MAIN_ROAD_KMH if line % MAIN_ROAD_EVERY == 1 else STREET_KMH
