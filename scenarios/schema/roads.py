"""The `roads` section."""

from typing import Annotated, Self

from pydantic import Field, field_validator, model_validator

from scenarios.faults.errors import unknown
from scenarios.model.road_classes import SPEEDS
from scenarios.model.scenario import MAX_WATER_M
from scenarios.schema.position import Position
from scenarios.schema.section import Section
from scenarios.schema.sources import TableSpec
from scenarios.schema.values import Amount, Name, Positive, Speed


class EdgeSpec(Section):
    """A road between two nodes, with its `minutes`, its `km` or both. It is two-way unless `oneway`."""

    start: Name = Field(alias="from")
    end: Name = Field(alias="to")
    minutes: Amount | None = None
    km: Amount | None = None
    speed_kmh: Speed | None = None
    name: Name | None = None
    ref: Name | None = None
    oneway: bool = False
    bridge: bool = False
    max_height_m: Positive | None = None
    max_width_m: Positive | None = None
    max_length_m: Positive | None = None
    max_weight_t: Positive | None = None
    max_axle_load_t: Positive | None = None

    @model_validator(mode="after")
    def _can_be_driven(self) -> Self:
        if self.minutes is None and self.km is None:
            raise ValueError(f"the edge from {self.start} to {self.end} needs minutes, or km")
        if self.minutes is not None and self.speed_kmh is not None:
            raise ValueError("give minutes or speed_kmh, not both")
        if self.start == self.end:
            raise ValueError(f"the edge leads from {self.start} to itself")
        return self


class RoadsSpec(TableSpec):
    """The `roads` section: a map `file` or a list of `edges`. With neither, straight lines join the sites."""

    file: Name | None = None
    nodes: dict[Name, Position] = Field(default_factory=dict)
    edges: Annotated[list[EdgeSpec], Field(min_length=1)] | None = None
    speed_kmh: Speed = 40.0
    turn_back_minutes: Amount = 15.0
    max_water_m: Positive = MAX_WATER_M
    speed_factor: Annotated[float, Field(ge=0.01, le=100)] = 1.0
    speeds: dict[Name, Speed] = Field(default_factory=dict)
    ferries: bool = True
    ferry_wait_minutes: Amount = 30.0

    @property
    def are_straight_lines(self) -> bool:
        return self.file is None and self.edges is None

    @property
    def are_saved(self) -> bool:
        """Whether they are those of an earlier run, with its speeds and limits already worked in."""
        return (self.file or "").lower().endswith(".json.gz")

    @field_validator("speeds")
    @classmethod
    def _of_known_classes(cls, speeds: dict[str, float]) -> dict[str, float]:
        if (name := next((name for name in speeds if name not in SPEEDS), None)) is not None:
            raise ValueError(unknown("road class", name, SPEEDS))
        return speeds

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.file is not None and self.edges is not None:
            raise ValueError("give file or edges, not both")
        return self
