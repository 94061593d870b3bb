"""Depots with their trucks, and stations with their orders."""

import math
from typing import Annotated, ClassVar, Self, TypeAlias

from pydantic import AfterValidator, Discriminator, Field, Tag, field_validator, model_validator

from scenarios.model.scenario import MAX_COMPARTMENTS
from scenarios.model.size import DEFAULT_SIZE
from scenarios.schema.position import MaybePosition
from scenarios.schema.section import Section
from scenarios.schema.values import Amount, Clock, DailySpans, Name, Positive, Window

MAX_TRUCKS_OF_A_TYPE = 10_000


class BreakSpec(Section):
    """A truck type's `break`: how long a driver may drive without one, how long it takes, and what counts."""

    after_minutes: Annotated[Positive, Field(ge=1)]
    minutes: Positive
    work_counts: bool = False


class ProductSpec(Section):
    """An entry of `products`: what one unit of volume weighs."""

    kg_per_unit: Positive


class TruckTypeSpec(Section):
    """An entry of `truck_types`. Its fields become those of `scenarios.model.scenario.TruckType`."""

    compartments: list[Positive] = Field(min_length=1)
    metered: bool = True
    cost_per_hour: Amount = 0.0
    cost_per_km: Amount = 0.0
    fixed_cost: Amount = 0.0
    trip_cost: Amount = 0.0
    load_per_minute: Positive = math.inf
    unload_per_minute: Positive = math.inf
    max_shift_minutes: Positive = math.inf
    max_driving_minutes: Positive = math.inf
    break_rule: BreakSpec | None = Field(default=None, alias="break")
    shifts: DailySpans | None = None
    height_m: Positive = DEFAULT_SIZE.height_m
    width_m: Positive = DEFAULT_SIZE.width_m
    length_m: Positive = DEFAULT_SIZE.length_m
    weight_t: Positive = DEFAULT_SIZE.weight_t
    axle_load_t: Positive = DEFAULT_SIZE.axle_load_t
    payload_kg: Positive = math.inf
    products: Annotated[list[Name], Field(min_length=1)] | None = None

    @field_validator("compartments")
    @classmethod
    def _few_enough(cls, sizes: list[float]) -> list[float]:
        if len(sizes) > MAX_COMPARTMENTS:
            raise ValueError(f"a truck has at most {MAX_COMPARTMENTS} compartments, not {len(sizes)}")
        return sizes


def _one_product(held: dict[str, float]) -> dict[str, float]:
    if len(held) > 1:
        raise ValueError(f"a compartment holds one product, not {' and '.join(held)}")
    return held


Cargo: TypeAlias = Annotated[
    Annotated[dict[Name, Amount], Tag("<products>")]
    | Annotated[list[Annotated[dict[Name, Amount], AfterValidator(_one_product)] | None], Tag("<list>")],
    Discriminator(lambda cargo: "<list>" if isinstance(cargo, list) else "<products>"),
]


class StartSpec(MaybePosition):
    """A truck's `start`: where it is, if not at home, what it has aboard, and what its driver has used."""

    node: Name | None = None
    cargo: Cargo = Field(default_factory=dict)
    since: Clock | None = None
    driven_minutes: Amount = 0.0
    since_break_minutes: Amount | None = None
    free_at: Clock | None = None
    depot: Name | None = None
    under_way: bool = False
    shift_over: bool = False
    resting_since: Clock | None = None
    queued_since: Clock | None = None
    trapped_since: Clock | None = None
    came_by: list[Name] = Field(default_factory=list)
    may_turn: bool = False

    @model_validator(mode="after")
    def _agrees(self) -> Self:
        if self.node is not None and self.has_point:
            raise ValueError(f"give a node or {self.system}, not both")
        if self.depot is not None and (self.node is not None or self.has_point or self.under_way):
            raise ValueError("a truck stands at a `depot` or is somewhere on the roads, not both")
        if (self.since_break_minutes or 0) > self.driven_minutes:
            raise ValueError("since_break_minutes is a part of driven_minutes, and cannot be more")
        return self


class TruckSpec(Section):
    """A truck that a depot lists by id, with the name of its type. Its `shifts` replace the type's."""

    id: Name
    type: Name
    shifts: DailySpans | None = None
    start: StartSpec | None = None

    @property
    def whereabouts(self) -> "SiteSpec | None":
        """Its position at the start as a site, to be put on the roads as one is. None if it gives none."""
        if self.start is None or (self.start.node is None and not self.start.has_point):
            return None
        fields = self.start.model_dump(include={"node", "lat", "lon", "x", "y"})
        site = _Whereabouts.model_construct(id=f"{self.id} at the start", **fields)
        site._written = self.start._written
        return site


Fleet: TypeAlias = Annotated[
    Annotated[dict[Name, Annotated[int, Field(ge=0, le=MAX_TRUCKS_OF_A_TYPE)]], Tag("<counts>")]
    | Annotated[list[TruckSpec], Tag("<list>")],
    Discriminator(lambda fleet: "<list>" if isinstance(fleet, list) else "<counts>"),
]


class SiteSpec(MaybePosition):
    """What depots and stations share: an id, opening hours, and either a road node or coordinates."""

    kind: ClassVar[str]

    id: Name
    name: Name | None = None
    node: Name | None = None
    hours: DailySpans | None = None
    backup_power: bool = False

    @property
    def label(self) -> str:
        """The kind and the id, such as `depot D`, which is unique among all sites."""
        return f"{self.kind} {self.id}"

    @model_validator(mode="after")
    def _one_place(self) -> Self:
        if self.node is None and not self.has_point:
            raise ValueError("needs a node, or lat and lon, or x and y")
        if self.node is not None and self.has_point:
            raise ValueError(f"give a node or {self.system}, not both")
        return self


class _Whereabouts(SiteSpec):
    kind = "truck"


class DepotSpec(SiteSpec):
    """An item of `depots`. `trucks` is a count by type or a list. No `stock` or `bays` means no limit."""

    kind = "depot"

    trucks: Fleet = Field(default_factory=list)
    extra_trucks: list[Name] = Field(default_factory=list)  # one more like each of those with these ids
    stock: dict[Name, Amount] | None = None
    load_minutes: Amount = 0.0
    loading_hours: DailySpans | None = None
    bays: Annotated[int, Field(ge=1, le=MAX_TRUCKS_OF_A_TYPE)] | None = None
    fixed_cost: Amount = 0.0


class TankSpec(Section):
    """One product's tank at a station. `level` is its volume at the day's start, unless gauges tell that."""

    capacity: Positive = math.inf
    level: Amount | None = None
    sales_per_hour: Amount = 0.0
    generator: bool = False

    @model_validator(mode="after")
    def _not_overfull(self) -> Self:
        if self.level is not None and self.level > self.capacity:
            raise ValueError(f"the level, {self.level:g}, is above the capacity, {self.capacity:g}")
        return self


class StationSpec(SiteSpec):
    """An item of `stations`, or a row of the station table. With no `depot`, the nearest one owns it."""

    kind = "station"

    depot: Name | None = None
    window: Window = (None, None)
    demand: dict[Name, Amount] = Field(default_factory=dict)
    service_minutes: Amount = 0.0
    priority: Positive = 1.0
    critical: bool = False
    tanks: dict[Name, TankSpec] = Field(default_factory=dict)
    truck_types: Annotated[list[Name], Field(min_length=1)] | None = None
