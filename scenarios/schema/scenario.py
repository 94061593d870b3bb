"""The top level of the file."""

from typing import Annotated, Literal, Self, TypeAlias

from pydantic import Discriminator, Field, Tag, model_validator

from scenarios.schema.events import EventSpec
from scenarios.schema.roads import RoadsSpec
from scenarios.schema.section import Section
from scenarios.schema.settings import (
    CooperationSpec,
    DaySpec,
    DispatchSpec,
    PenaltiesSpec,
    RandomSpec,
    UnitsSpec,
)
from scenarios.schema.sites import DepotSpec, ProductSpec, StationSpec, TruckTypeSpec
from scenarios.schema.sources import ActualSpec, Feed, TableSource
from scenarios.schema.values import Amount, Clock, Name


class StopSpec(Section):
    """A stop of a written trip, with the `volumes` to unload there. Without them it gets its order.

    `order` is the id of the event that brings that order.
    """

    station: Name
    volumes: dict[Name, Amount] | None = None
    order: Name | None = None
    top_up: bool | None = None

    @model_validator(mode="after")
    def _brings_fuel(self) -> Self:
        if self.volumes is not None and not any(self.volumes.values()):
            raise ValueError(f"the stop at {self.station} has no volume above zero")
        if self.volumes is None and (self.order or self.top_up):
            raise ValueError(f"the stop at {self.station} needs `volumes` with `order` or `top_up`")
        if self.order and self.top_up:
            raise ValueError(f"the stop at {self.station} serves an `order` or is a `top_up`, not both")
        return self


Stop: TypeAlias = Annotated[
    Annotated[Name, Tag("<id>")] | Annotated[StopSpec, Tag("<stop>")],
    Discriminator(lambda stop: "<stop>" if isinstance(stop, dict) else "<id>"),
]


class TripSpec(Section):
    """An item of `plan`: a trip that loads at `depot`, or else at the truck's home, and visits `stops`.

    It leaves at `depart`, or else in time to `arrive` at its first stop.
    """

    truck: Name
    depot: Name | None = None
    depart: Clock | None = None
    arrive: Clock | None = None
    set_off: Clock | None = None
    load_at: Clock | None = None
    reload: bool = False
    locked: bool = False
    stops: list[Stop] = Field(min_length=1)

    @property
    def stations(self) -> list[str]:
        return [stop if isinstance(stop, str) else stop.station for stop in self.stops]

    @property
    def volumes(self) -> list[dict[str, float]]:
        """For each stop, those that are written and above zero."""
        written = ({} if isinstance(stop, str) else stop.volumes or {} for stop in self.stops)
        return [{product: volume for product, volume in each.items() if volume} for each in written]

    @property
    def orders(self) -> list[str | None]:
        return [None if isinstance(stop, str) else stop.order for stop in self.stops]

    @property
    def top_ups(self) -> list[bool | None]:
        return [None if isinstance(stop, str) else stop.top_up for stop in self.stops]

    @model_validator(mode="after")
    def _has_a_time(self) -> Self:
        if self.depart is None and self.arrive is None:
            raise ValueError("needs `depart`, or the time at which to `arrive` at its first stop")
        return self


class BoundsSpec(Section):
    """The bounds of an entry of `expect`. Each is a number or a clock time, still as text."""

    min: Name | None = None
    max: Name | None = None

    @model_validator(mode="after")
    def _has_a_bound(self) -> Self:
        if self.min is None and self.max is None:
            raise ValueError("needs min, max or both")
        return self


ExpectedValue: TypeAlias = Annotated[
    Annotated[str | None, Tag("<value>")] | Annotated[BoundsSpec, Tag("<bounds>")],
    Discriminator(lambda wanted: "<bounds>" if isinstance(wanted, dict) else "<value>"),
]


class ScenarioSpec(Section):
    """A whole scenario file, with valid types and ranges but with its references not yet checked."""

    version: Literal["1"]
    # Merging uses these two up. They are here for editors, and for the hint on a misspelling.
    extends: Name | None = None
    without: list[Name] = Field(default_factory=list)
    name: str | None = None
    units: UnitsSpec = Field(default_factory=UnitsSpec)
    day: DaySpec = Field(default_factory=DaySpec)
    roads: RoadsSpec = Field(default_factory=RoadsSpec)
    products: dict[Name, ProductSpec] = Field(default_factory=dict)
    truck_types: dict[Name, TruckTypeSpec]
    depots: list[DepotSpec]
    stations: list[StationSpec]
    orders: TableSource | None = None
    penalties: PenaltiesSpec = Field(default_factory=PenaltiesSpec)
    cooperation: CooperationSpec = Field(default_factory=CooperationSpec)
    dispatch: DispatchSpec = Field(default_factory=DispatchSpec)
    plan: list[TripSpec] = Field(default_factory=list)
    events: list[EventSpec] = Field(default_factory=list)
    closures: list[Feed] = Field(default_factory=list)
    reopened: list[Name] = Field(default_factory=list)
    actual: ActualSpec | None = None
    random: RandomSpec | None = None
    expect: dict[Name, ExpectedValue] = Field(default_factory=dict)
