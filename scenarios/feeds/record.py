"""What a feed says of one event, whatever its format."""

from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

from shapely.geometry.base import BaseGeometry

from scenarios.model.scenario import CoordinateSystem
from scenarios.model.size import Thresholds

# In degrees clockwise from north.
COMPASS = {"n": 0, "ne": 45, "e": 90, "se": 135, "s": 180, "sw": 225, "w": 270, "nw": 315}
BOUND = {"northbound": 0, "eastbound": 90, "southbound": 180, "westbound": 270}
BEARINGS = (
    COMPASS
    | BOUND
    | {name.removesuffix("bound"): bearing for name, bearing in BOUND.items()}
    | {f"{name[0]}b": bearing for name, bearing in BOUND.items()}
)
NOT_OBEYED = "is not obeyed"  # in a warning that says why a road stays open
BOTH = "both", "both directions", "both ways", "all", "all directions"

State: TypeAlias = Literal["closed", "described", "unstated", "archived"]


class RecordError(ValueError):
    """A record cannot be read. The caller that catches it adds the file and the record to the message."""


class Period(NamedTuple):
    """A span of time in the scenario's minutes. An open end is infinite."""

    start: float
    end: float


@dataclass(frozen=True, kw_only=True)
class Record:
    """An event that is, or may be, a full closure. With no direction it shuts all lanes of its road."""

    state: State = "closed"
    periods: list[Period]
    geometry: BaseGeometry | None  # None for the whole of a named road
    system: CoordinateSystem | None = "lat and lon"  # None takes that of the roads
    in_order: bool = False  # whether it shuts only the way in which its coordinates run
    bearings: tuple[int, ...] = ()  # the compass directions that it shuts
    both_ways: bool = False  # whether it says so, and thus takes in the other carriageway
    ends_only: bool = False  # whether its points are the two ends of a stretch
    radius_m: float = 0
    over: Thresholds = ()  # the sizes above which it holds; with none, it holds for all trucks
    local_access: bool = False  # whether trucks may still drive to the sites along it
    depth_m: float | None = None  # of the water, if that decides whether the road is closed or slow
    roads: tuple[str, ...] = ()
    note: str = ""
    reported: float | None = None
    end_known: bool | None = None
    warnings: tuple[str, ...] = ()  # what had to be assumed, for a warning
