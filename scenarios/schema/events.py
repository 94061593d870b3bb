"""Scripted events, and the places that they name."""

from typing import Annotated, Self, TypeAlias

from pydantic import Discriminator, Field, Tag, ValidationInfo, field_validator, model_validator

from scenarios.clock import ends_too_soon
from scenarios.schema.position import Position
from scenarios.schema.section import Section
from scenarios.schema.values import Clock, Name, Number, Positive, two

PLACE_FORMS = ({"between"}, {"start", "end"}, {"road"}, {"road", "near"}, {"way"}, {"near"}, {"polygon"})

Corner: TypeAlias = Annotated[
    Annotated[tuple[Number, Number], two("numbers"), Tag("<pair>")] | Annotated[Position, Tag("<named>")],
    Discriminator(lambda corner: "<named>" if isinstance(corner, dict) else "<pair>"),
]


class Circle(Position):
    radius_m: Positive


class PlaceSpec(Section):
    between: Annotated[tuple[Name, Name], two("nodes")] | None = None
    start: Name | None = Field(default=None, alias="from")
    end: Name | None = Field(default=None, alias="to")
    road: Name | None = None
    way: int | None = None
    near: Circle | None = None
    polygon: Annotated[list[Corner], Field(min_length=3)] | None = None

    @property
    def nodes(self) -> tuple[str, ...]:
        """The two junctions that the place names, if it is of that kind."""
        return self.between or tuple(node for node in (self.start, self.end) if node is not None)

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if self.model_fields_set not in PLACE_FORMS:
            raise ValueError(
                "a place is one of: between, from with to, road, road with near, way, near, polygon"
            )
        return self


class EventSpec(Section):
    planned = ("slow", "order", "breakdown", "outage", "reported", "end_known")

    id: Name | None = None
    at: Clock
    until: Clock | None = None
    block: PlaceSpec
    note: str = ""

    @field_validator("until")
    @classmethod
    def _after_at(cls, until: float, info: ValidationInfo) -> float:
        if "at" in info.data and until <= info.data["at"]:
            raise ValueError(f"the event {ends_too_soon(info.data['at'], until)}")
        return until
