"""An entry of `closures`: the path of a feed, or a mapping that adds options."""

from typing import Annotated, TypeAlias

from pydantic import AfterValidator, Discriminator, Field, Tag

from scenarios.schema.sources import SourceSpec
from scenarios.schema.values import Name, known_zone


class FeedSpec(SourceSpec):
    """A closure feed's path and its options, as docs/feeds.md describes them."""

    defaults: dict[Name, Name] = Field(default_factory=dict)
    timezone: Annotated[Name, AfterValidator(known_zone)] | None = None
    tolerance_m: float = Field(default=30.0, ge=1, le=1000)
    closed_if: Annotated[list[Name], Field(min_length=1)] | None = None
    archived: bool = False
    announced: bool = False
    end_known: bool = False


Feed: TypeAlias = Annotated[
    Annotated[Name, Tag("<path>")] | Annotated[FeedSpec, Tag("<options>")],
    Discriminator(lambda feed: "<options>" if isinstance(feed, dict) else "<path>"),
]
