"""Scripted events, and the places that they name."""

from typing import Annotated, Literal, Self, TypeAlias

from pydantic import Discriminator, Field, Tag, ValidationInfo, field_validator, model_validator

from scenarios.model.clock import MINUTES_PER_DAY, describe_backward_span
from scenarios.model.size import Size, Thresholds
from scenarios.schema.position import Position
from scenarios.schema.section import Section
from scenarios.schema.values import Amount, Clock, Name, Number, Positive, Window, list_of_two

KINDS = (
    *("block", "slow", "flood", "order", "breakdown", "outage"),
    *("surge", "power_cut", "restock", "waiver", "gauge"),
)
PLACE_FORMS = (
    {"between"},
    {"start", "end"},
    {"edges"},
    {"road"},
    {"road", "near"},
    {"way"},
    {"near"},
    {"polygon"},
    {"file"},
)

MAX_FACTOR = 1000
RASTERS = ".tif", ".tiff"

Factor: TypeAlias = Annotated[float, Field(ge=1, le=MAX_FACTOR)]
Corner: TypeAlias = Annotated[
    Annotated[tuple[Number, Number], list_of_two("numbers"), Tag("<pair>")]
    | Annotated[Position, Tag("<named>")],
    Discriminator(lambda corner: "<named>" if isinstance(corner, dict) else "<pair>"),
]


class Circle(Position):
    """The area within `radius_m` metres of a position."""

    radius_m: Positive


class ExactEdge(Section):
    """An item of a place's `edges`: one direction of one link. `number` counts parallel links from 1."""

    start: Name = Field(alias="from")
    end: Name = Field(alias="to")
    number: int = Field(default=1, ge=1)


class PlaceSpec(Section):
    """The roads that an event affects, written in exactly one of the `PLACE_FORMS`."""

    between: Annotated[tuple[Name, Name], list_of_two("nodes")] | None = None
    start: Name | None = Field(default=None, alias="from")
    end: Name | None = Field(default=None, alias="to")
    edges: Annotated[list[ExactEdge], Field(min_length=1)] | None = None
    road: Name | None = None
    way: int | None = None
    near: Circle | None = None
    polygon: Annotated[list[Corner], Field(min_length=3)] | None = None
    file: Name | None = None

    @property
    def is_area(self) -> bool:
        """Whether a circle or polygons bound it."""
        return bool(self.near or self.polygon or self.file)

    @property
    def nodes(self) -> tuple[str, ...]:
        """The junctions that the place names, if it is of that kind."""
        if self.edges:
            return tuple(node for edge in self.edges for node in (edge.start, edge.end))
        return self.between or tuple(node for node in (self.start, self.end) if node is not None)

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if self.model_fields_set.intersection(PlaceSpec.model_fields) not in PLACE_FORMS:
            raise ValueError(
                "a place is one of: between, from with to, edges, road, road with near, way, near, polygon,"
                " file"
            )
        return self


class BlockSpec(PlaceSpec):
    """An event's `block`: a place, and the sizes above which it is shut. With none it is shut to all."""

    over_height_m: Positive | None = None
    over_width_m: Positive | None = None
    over_length_m: Positive | None = None
    over_weight_t: Positive | None = None
    over_axle_load_t: Positive | None = None

    @property
    def over(self) -> Thresholds:
        return tuple((name, most) for name in Size._fields if (most := getattr(self, f"over_{name}")))


class SlowSpec(PlaceSpec):
    """An event's `slow`: a place, and how many times as long it takes to drive there."""

    factor: Factor


class FloodSpec(PlaceSpec):
    """An event's `flood`: a place with the depth of its water, or a raster `file` of depths."""

    depth_m: Amount | None = None

    @model_validator(mode="after")
    def _one_depth(self) -> Self:
        is_raster = (self.file or "").lower().endswith(RASTERS)
        if is_raster and self.depth_m is not None:
            raise ValueError("the raster has the depths, so leave out `depth_m`")
        if not is_raster and self.depth_m is None:
            advice = "; list a file whose polygons each have theirs under `closures`" if self.file else ""
            raise ValueError(f"a flood needs `depth_m`, or a GeoTIFF of depths as its `file`{advice}")
        return self


class OrderSpec(Section):
    """An event's `order`: a station's new volumes of the products named. An empty `demand` cancels all."""

    station: Name
    demand: dict[Name, Amount]
    window: Window = (None, None)


class BreakdownSpec(Section):
    """An event's `breakdown`: the id of the truck that stops."""

    truck: Name


class OutageSpec(Section):
    """An event's `outage`: the id of the one depot or station that stops work."""

    depot: Name | None = None
    station: Name | None = None

    @property
    def site(self) -> tuple[Literal["depot", "station"], str]:
        return ("depot", self.depot) if self.depot else ("station", self.station or "")

    @model_validator(mode="after")
    def _one_site(self) -> Self:
        if len(self.model_fields_set) != 1:
            raise ValueError("an outage is of one depot or one station")
        return self


class SurgeSpec(Section):
    """An event's `surge`: sales are multiplied by `factor`. None means all stations, or all products."""

    factor: float = Field(ge=0, le=1000)
    stations: Annotated[list[Name], Field(min_length=1)] | None = None
    products: Annotated[list[Name], Field(min_length=1)] | None = None


class PowerCutSpec(Section):
    """An event's `power_cut`: the sites that lose mains power, by id, by an area, or `all` of them."""

    stations: Annotated[list[Name], Field(min_length=1)] | None = None
    depots: Annotated[list[Name], Field(min_length=1)] | None = None
    near: Circle | None = None
    polygon: Annotated[list[Corner], Field(min_length=3)] | None = None
    file: Name | None = None
    all: bool = False

    @model_validator(mode="before")
    @classmethod
    def _names_no_road(cls, written: object) -> object:
        of_roads = [name for name in PlaceSpec.field_names() if name not in cls.field_names()]
        if isinstance(written, dict) and (found := [name for name in of_roads if written.get(name)]):
            advice = "write `near` alone, or a `polygon`, or name the `stations` and `depots`"
            raise ValueError(f"a power cut is of sites, and `{found[0]}` names a road; {advice}")
        return written

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if sum(map(bool, (self.stations or self.depots, self.near, self.polygon, self.file, self.all))) != 1:
            raise ValueError("a power cut is one of: stations and depots, near, polygon, file, all: true")
        return self


class RestockSpec(Section):
    """An event's `restock`: the volumes, by product, that a depot receives."""

    depot: Name
    volumes: Annotated[dict[Name, Positive], Field(min_length=1)]


class GaugeSpec(Section):
    """An event's `gauge`: the levels, by product, that a station's tanks are found to have."""

    station: Name
    levels: Annotated[dict[Name, Amount], Field(min_length=1)]


class WaiverSpec(Section):
    """An event's `waiver`: the limits to which it raises those of every truck."""

    max_driving_minutes: Positive | None = None
    max_shift_minutes: Positive | None = None

    @model_validator(mode="after")
    def _names_a_limit(self) -> Self:
        if not self.model_fields_set:
            raise ValueError("a waiver needs max_driving_minutes, max_shift_minutes or both")
        return self


class HappeningSpec(Section):
    """An event without its times: exactly one of the fields named in `KINDS`."""

    id: Name | None = None
    end_known: bool = False
    note: str = ""
    block: BlockSpec | None = None
    slow: SlowSpec | None = None
    flood: FloodSpec | None = None
    order: OrderSpec | None = None
    breakdown: BreakdownSpec | None = None
    outage: OutageSpec | None = None
    surge: SurgeSpec | None = None
    power_cut: PowerCutSpec | None = None
    restock: RestockSpec | None = None
    waiver: WaiverSpec | None = None
    gauge: GaugeSpec | None = None

    @property
    def kind(self) -> str:
        return next(kind for kind in KINDS if kind in self.model_fields_set)

    @property
    def place(self) -> PlaceSpec | None:
        return self.block or self.slow or self.flood

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        kinds = [kind for kind in KINDS if kind in self.model_fields_set]
        if not kinds:
            raise ValueError(f"an event needs one of: {', '.join(KINDS)}")
        if len(kinds) > 1:
            raise ValueError(
                f"an event is of one kind, and this has {' and '.join(kinds)}; write one for each"
            )
        return self


class EventSpec(HappeningSpec):
    """An item of `events`: what happens, and when."""

    at: Clock
    repeat: Literal["daily"] | None = None
    until: Clock | None = None
    reported: Clock | None = None

    @field_validator("until")
    @classmethod
    def _after_at(cls, until: float, info: ValidationInfo) -> float:
        if (at := info.data.get("at")) is None:
            return until
        if info.data.get("repeat") and until <= min(at, MINUTES_PER_DAY):
            until = at + (until - at) % MINUTES_PER_DAY
        if until <= at:
            raise ValueError(f"the event {describe_backward_span(at, until)}")
        if info.data.get("repeat") and until - at > MINUTES_PER_DAY:
            raise ValueError("a daily event lasts at most 24 hours, since it then begins again")
        return until

    @model_validator(mode="after")
    def _times_suit_the_kind(self) -> Self:
        if self.restock and self.until is not None:
            raise ValueError("a restock happens at once, so it has no `until`")
        if self.gauge and (given := self.model_fields_set & {"until", "reported", "repeat"}):
            raise ValueError(f"a gauge is read once, and is news at once, so it has no `{min(given)}`")
        if self.repeat and "until" not in self.model_fields_set and not (self.restock or self.order):
            raise ValueError(f"a daily {self.kind} needs `until`, or its first day would never end")
        if (
            self.order
            and None not in (self.reported, self.until)
            and (self.reported or 0) >= (self.until or 0)
        ):
            raise ValueError("the order ends before it is reported, so nobody could serve it")
        return self
